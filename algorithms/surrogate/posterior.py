"""What the fitted Gaussian processes predict, all outputs at once, in their warped units."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.surrogate import cholesky, kernel
from algorithms.surrogate.cholesky import inner
from algorithms.surrogate.kernel import ROWS, TOTAL, warp
from algorithms.surrogate.likelihood import (
    BEND,
    FEATURES,
    Sample,
    factor_covariance,
    warped_feature,
    warped_output,
)
from problems.jit import compiled
from problems.types import Array, Indices


class Posterior(NamedTuple):
    """The fitted Gaussian processes of M outputs, in d features.

    Output i is Σ weights[i, k] covariance(w, node k), over P nodes.

    An output's first counts[i] nodes are evaluated points. Any others are `pivots`, at which
    random values make a draw from the posterior out of its mean.

    maps: the bend, offset and scale that turn each feature into w, shape (M, 3, d).
    scales: e^θ. `nodes` has shape (M, d, P), and Cholesky's `factors` (M, P, P).
    whitened: the warped output times U⁻ᵀ, shape (M, P). Its root mean square is `deviations`.
    """

    counts: Indices
    maps: Array
    scales: Array
    nodes: Array
    factors: Array
    whitened: Array
    deviations: Array
    weights: Array


def empty(outputs: int, d: int, nodes: int) -> Posterior:
    shapes = (3, d), (FEATURES + 2 * d,), (d, nodes), (nodes, nodes), (nodes,), (), (nodes,)
    return Posterior(np.zeros(outputs, np.int64), *(np.empty((outputs, *s)) for s in shapes))


@compiled
def condition(
    post: Posterior, i: int, sample: Sample, theta: Array, pivots: Array, estimate: bool
) -> Array:
    """Make output i that of `sample` under θ. `pivots`, shape (d, P - N), fill up the nodes.

    With `estimate`, it returns three rows over the sample's points: the warped output without its
    noise, and the standard deviations of that estimate and of the noise, as `sample.y` is scaled.
    """
    (d, count), total = sample.u.shape, post.nodes.shape[2]
    nodes, whitened, post.counts[i] = post.nodes[i], post.whitened[i], count
    for k in range(len(theta)):
        post.scales[i, k] = math.exp(theta[k])
    for j in range(d):
        bend = theta[FEATURES + d + j]
        offset, scale = warped_feature(sample, j, bend, nodes[j, :count])
        post.maps[i, 0, j], post.maps[i, 1, j], post.maps[i, 2, j] = bend, offset, scale
        for k in range(count, total):
            nodes[j, k] = (warp(pivots[j, k - count], bend)[0] - offset) * scale
    t, noise, _ = warped_output(sample, theta, theta[BEND])
    factor = post.factors[i]
    factor_covariance(nodes, noise, post.scales[i], np.zeros((1, ROWS, total)), factor)
    for k in range(total):
        whitened[k] = t[k] if k < count else 0.0
    cholesky.whiten(factor, whitened[:count])
    post.deviations[i] = math.sqrt(inner(whitened, whitened) / count)
    found = np.zeros((3, count))
    if estimate:
        inverse = cholesky.inverse(factor[:count, :count].copy())
        for k in range(count):
            variance = noise[0, k] + noise[1, k] + noise[2, k]
            found[0, k] = t[k] - variance * inner(inverse[k], t)
            deviation = post.deviations[i] * math.sqrt(variance) / warp(sample.y[k], theta[BEND])[1]
            found[1, k] = deviation * math.sqrt(max(1 - variance * inverse[k, k], 1 / count))
            found[2, k] = deviation
    return found


@compiled
def draw(post: Posterior, normals: Array) -> None:
    """Set the weights: to a draw's for standard `normals`, shape (M, P), or the mean's for 0."""
    for i in range(len(normals)):
        for k in range(normals.shape[1]):
            random = post.deviations[i] * normals[i, k]
            post.weights[i, k] = post.whitened[i, k] if k < post.counts[i] else random
        cholesky.unwhiten(post.factors[i], post.weights[i])


@compiled
def predict(post: Posterior, u: Array) -> tuple[Array, Array]:
    """Return the outputs at u, shape (M,), and their slopes, (M, d)."""
    outputs, d, total = post.nodes.shape
    values, slopes, parts = np.zeros(outputs), np.zeros((outputs, d)), np.zeros((ROWS, total))
    w = np.zeros(d)
    for i in range(outputs):
        nodes, scales, weights = post.nodes[i], post.scales[i], post.weights[i]
        relevance = scales[FEATURES : FEATURES + d]
        _map(post.maps[i], u, w, slopes[i])
        kernel.covariances(nodes, w, relevance, scales, parts, total)
        values[i] = inner(weights, parts[TOTAL])
        for j in range(d):
            linear, rest = kernel.slopes(nodes, w, relevance, scales, parts, weights, j)
            slopes[i, j] *= linear + rest
    return values, slopes


@compiled
def uncertainty(post: Posterior, u: Array) -> Array:
    """Return the standard deviation of each output's true value at u, shape (M,)."""
    outputs, d, total = post.nodes.shape
    found, parts, own = np.zeros(outputs), np.zeros((ROWS, total)), np.zeros((ROWS, 1))
    w, unused = np.zeros(d), np.zeros(d)
    for i in range(outputs):
        scales, relevance = post.scales[i], post.scales[i, FEATURES : FEATURES + d]
        _map(post.maps[i], u, w, unused)
        kernel.covariances(w.reshape(d, 1), w, relevance, scales, own, 1)
        kernel.covariances(post.nodes[i], w, relevance, scales, parts, post.counts[i])
        explained = parts[TOTAL, : post.counts[i]]
        cholesky.whiten(post.factors[i], explained)
        variance = max(own[TOTAL, 0] - inner(explained, explained), cholesky.JITTER)
        found[i] = post.deviations[i] * math.sqrt(variance)
    return found


@compiled
def _map(maps: Array, u: Array, w: Array, slopes: Array) -> None:
    """Fill w, and its slopes by u."""
    for j in range(len(u)):
        warped, slope = warp(u[j], maps[0, j])
        w[j], slopes[j] = (warped - maps[1, j]) * maps[2, j], slope * maps[2, j]
