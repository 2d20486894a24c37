"""Fits the hyperparameters θ of one output's Gaussian process, by their posterior density.

The likelihood and its gradient are those of chapter 5 of Rasmussen and Williams (2006), Gaussian
Processes for Machine Learning, with the overall variance at its best value. The output is warped,
and the warp's Jacobian counts, as in their section 9.3. With d features, θ holds:

    the logarithms of the kernel's TERMS amplitudes
    the logarithms of three variances of noise: a constant one, one that goes with the output²,
        and one that goes with a point's remoteness, so that a misfit falls on remote points
    the bend of the output's warp
    d logarithms of relevance
    d bends of the features' warps
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.surrogate import cholesky, kernel
from algorithms.surrogate.cholesky import inner
from algorithms.surrogate.kernel import ROWS, TERMS, TOTAL, warp
from problems.jit import compiled
from problems.types import Array

NOISE, BEND, FEATURES = TERMS, TERMS + 3, TERMS + 4  # where these start in θ
NUDGE = 1e-5  # the difference step for slopes by a bend
LEAST_VARIANCE = 1e-30  # of the warped output, which spans 1
# Riedmiller and Braun's (1993) Rprop: a step grows while its slope keeps its sign, or else shrinks.
GROWTH, SHRINK, LONGEST_STEP, SHORTEST_STEP = 1.3, 0.5, 1.5, 1e-3


class Sample(NamedTuple):
    """The data that one output's Gaussian process is fitted to: its values at N points.

    u: the points' features in [0, 1], shape (d, N). `centre`, shape (d,), is one more point.
    spread: the root mean square that each warped feature is scaled to, about the centre.
    y: the output, scaled to [0, 1], shape (N,). `size` is its magnitude on that scale.
    remoteness: grows with each point's distance from the centre, shape (N,).
    """

    u: Array
    centre: Array
    spread: Array
    y: Array
    size: Array
    remoteness: Array


@compiled
def warped_feature(sample: Sample, j: int, bend: float, w: Array) -> tuple[float, float]:
    """Fill w with (warp(u_j) - offset) × scale. Returns the offset and the scale."""
    offset = warp(sample.centre[j], bend)[0]
    for k in range(len(w)):
        w[k] = warp(sample.u[j, k], bend)[0] - offset
    length = math.sqrt(inner(w, w) / len(w))
    scale = sample.spread[j] / length if length > 0 else 1.0
    for k in range(len(w)):
        w[k] *= scale
    return offset, scale


@compiled
def warped_output(sample: Sample, theta: Array, bend: float) -> tuple[Array, Array, float]:
    """Return the warped output, shape (N,), its noise variances, (3, N), and the log Jacobian."""
    t, noise, jacobian = np.zeros(len(sample.y)), np.zeros((3, len(sample.y))), 0.0
    constant, relative = math.exp(theta[NOISE]), math.exp(theta[NOISE + 1])
    for k in range(len(t)):
        t[k], slope = warp(sample.y[k], bend)
        noise[0, k], noise[1, k] = constant * slope**2, relative * (slope * sample.size[k]) ** 2
        noise[2, k] = math.exp(theta[NOISE + 2]) * sample.remoteness[k]
        jacobian += math.log(slope)
    return t, noise, jacobian


@compiled
def factor_covariance(
    nodes: Array, noise: Array, scales: Array, parts: Array, factor: Array
) -> None:
    """Fill Cholesky's `factor` of the covariance of the P nodes. `scales` is e^θ.

    `parts` has shape (P, ROWS, P), for each node's with all others, or (1, ROWS, P) to keep none.
    """
    d, count = nodes.shape
    w, kept, relevance = np.zeros(d), len(parts) > 1, scales[FEATURES : FEATURES + d]
    for i in range(count):
        for j in range(d):
            w[j] = nodes[j, i]
        row = parts[i if kept else 0]
        kernel.covariances(nodes, w, relevance, scales, row, count if kept else i + 1)
        for k in range(i + 1):
            factor[k, i] = row[TOTAL, k]
        factor[i, i] += noise[0, i] + noise[1, i] + noise[2, i] if i < noise.shape[1] else 0.0
    cholesky.factorise(factor)


@compiled
def log_likelihood(
    sample: Sample, theta: Array, gradient: Array, parts: Array
) -> tuple[float, float]:
    """Return the log likelihood of θ and the overall variance, and fill `gradient`.

    `parts` is room to work in.
    """
    d, count = sample.u.shape
    nodes, nudged, scales = np.zeros((d, count)), np.zeros((d, count)), np.zeros(len(theta))
    for i in range(len(theta)):
        scales[i], gradient[i] = math.exp(theta[i]), 0.0
    for j in range(d):
        warped_feature(sample, j, theta[FEATURES + d + j], nodes[j])
        warped_feature(sample, j, theta[FEATURES + d + j] + NUDGE, nudged[j])
    t, noise, jacobian = warped_output(sample, theta, theta[BEND])
    nudged_t, nudged_noise, nudged_jacobian = warped_output(sample, theta, theta[BEND] + NUDGE)
    factor, alpha = np.empty((count, count)), t.copy()
    factor_covariance(nodes, noise, scales, parts, factor)
    cholesky.whiten(factor, alpha)
    variance = inner(alpha, alpha) / count + LEAST_VARIANCE
    cholesky.unwhiten(factor, alpha)
    value = jacobian - count * math.log(variance) / 2
    gradient[BEND] = (nudged_jacobian - jacobian) / NUDGE
    # The slope by K is V = (α αᵀ / variance - K⁻¹) / 2. Each row takes the place of K⁻¹'s.
    rows, w, relevance = cholesky.inverse(factor), np.zeros(d), scales[FEATURES : FEATURES + d]
    for i in range(count):
        v = rows[i]
        for k in range(count):
            v[k] = (alpha[i] * alpha[k] / variance - v[k]) / 2
        value -= math.log(factor[i, i])
        for term in range(TERMS):
            gradient[term] += scales[term] * inner(v, parts[i, term])
        gradient[BEND] -= alpha[i] / variance * (nudged_t[i] - t[i]) / NUDGE
        for kind in range(len(noise)):
            gradient[NOISE + kind] += v[i] * noise[kind, i]
            gradient[BEND] += v[i] * (nudged_noise[kind, i] - noise[kind, i]) / NUDGE
        for j in range(d):
            w[j] = nodes[j, i]
        for j in range(d):
            linear, rest = kernel.slopes(nodes, w, relevance, scales, parts[i], v, j)
            gradient[FEATURES + j] += rest * w[j]
            gradient[FEATURES + d + j] += 2 * (linear + rest) * (nudged[j, i] - w[j]) / NUDGE
    return value, variance


@compiled
def climb(sample: Sample, theta: Array, steps: Array, prior: Array, iterations: int) -> float:
    """Raise the log posterior of θ by Rprop, and return it. θ and its `steps` change in place.

    `prior` has four rows: the mean and the deviation of a normal prior, and the least and the
    greatest value. For the noise, the greatest is that of θ + the logarithm of the variance.
    """
    count = len(sample.y)
    parts, trial, best = np.empty((count, ROWS, count)), theta.copy(), -np.inf
    gradient, earlier = np.zeros(len(theta)), np.zeros(len(theta))
    for _ in range(iterations):
        value, variance = log_likelihood(sample, trial, gradient, parts)
        for i in range(len(theta)):
            value -= ((trial[i] - prior[0, i]) / prior[1, i]) ** 2 / 2
        for i in range(NOISE, BEND):
            value -= count * max(trial[i] + math.log(variance) - prior[3, i] - 1, 0.0)
        for i in range(len(theta)):
            theta[i] = trial[i] if value > best else theta[i]
            slope = gradient[i] - (trial[i] - prior[0, i]) / prior[1, i] ** 2
            if slope * earlier[i] > 0:
                steps[i] = min(steps[i] * GROWTH, LONGEST_STEP)
            elif slope * earlier[i] < 0:
                steps[i], slope = max(steps[i] * SHRINK, SHORTEST_STEP), 0.0
            move = steps[i] if slope > 0 else -steps[i] if slope < 0 else 0.0
            most = prior[3, i] - (math.log(variance) if NOISE <= i < BEND else 0.0)
            trial[i], earlier[i] = max(min(trial[i] + move, most), prior[2, i]), slope
        best = value if value > best else best
    return best
