"""The covariance of a Gaussian process, and the warp of its inputs and outputs.

With z = w / length for each feature, and r the distance from z to z′, the covariance is

    1 + w·w′ + a₀ Σ (z_j z′_j)² + a₁ Σ ((z_j z′_j)³ + (z_j z′_j)⁴) + a₂ (z·z′)² + a₃ Matérn(r)

So it is a linear function, squares, higher powers of one variable, a full quadratic, and a smooth
remainder (Matérn 5/2). The likelihood sets the amplitudes a, and so finds the simplest that fits.

Below, `nodes` are P points of d features, shape (d, P), and `relevance` is 1 / length², shape (d,).
"""

import math

import numpy as np

from algorithms.surrogate.cholesky import inner
from problems.jit import compiled
from problems.types import Array

TERMS = 4  # the covariance's terms that have an amplitude
# The rows of `parts`: each of the TERMS without its amplitude, and then these.
DOT, MATERN_SLOPE, TOTAL, ROWS = 4, 5, 6, 7
STRAIGHT = 1e-9  # a warp that bends less than this is none
POLE_CLEARANCE = 0.05  # beyond [0, 1], a warp follows its tangent from this near to its pole


@compiled
def warp(u: float, bend: float) -> tuple[float, float]:
    """Return log(1 + (e^bend - 1) u) / bend, and its slope. It takes [0, 1] onto itself.

    It is a logarithm whose pole is below 0 if `bend` is positive, and above 1 if it is negative.
    """
    if abs(bend) < STRAIGHT:
        return u, 1.0
    rise = math.expm1(bend)
    held = max(rise * u, POLE_CLEARANCE * min(1.0, 1 + rise) - 1)
    return (math.log1p(held) + (rise * u - held) / (1 + held)) / bend, rise / (1 + held) / bend


@compiled
def warp_each(u: Array, bends: Array) -> tuple[Array, Array]:
    warped, slopes = np.zeros(len(u)), np.zeros(len(u))
    for i in range(len(u)):
        warped[i], slopes[i] = warp(u[i], bends[i])
    return warped, slopes


def unwarp(t: Array, bends: Array) -> Array:
    """Return the inverse of `warp`, along the last axis."""
    bends = np.where(np.abs(bends) < STRAIGHT, STRAIGHT, bends)
    held = np.maximum(t * bends, math.log(POLE_CLEARANCE) + np.minimum(bends, 0))
    return (np.expm1(held) + (t * bends - held) * np.exp(held)) / np.expm1(bends)


@compiled(allocates=False)
def covariances(
    nodes: Array, w: Array, relevance: Array, amplitudes: Array, parts: Array, count: int
) -> None:
    """Fill `parts`, shape (ROWS, P), for the first `count` nodes. Row TOTAL is the covariance."""
    squares, powers, dot, distance, total = parts[0], parts[1], parts[DOT], parts[3], parts[TOTAL]
    for k in range(count):
        squares[k], powers[k], dot[k], distance[k], total[k] = 0.0, 0.0, 0.0, 0.0, 1.0
    for j in range(len(w)):
        here, others, weight = w[j], nodes[j], relevance[j]
        for k in range(count):
            total[k] += here * others[k]
            dot[k] += weight * here * others[k]
            distance[k] += weight * (here - others[k]) * (here - others[k])
        for k in range(count):
            q = weight * here * others[k]
            squares[k] += q * q
            powers[k] += q * q * q * (1 + q)
    for k in range(count):
        r = math.sqrt(distance[k])
        decay = math.exp(-r)
        parts[2, k], parts[3, k] = dot[k] * dot[k], (1 + r + r * r / 3) * decay
        parts[MATERN_SLOPE, k] = -(1 + r) * decay / 3  # by r, over r
        for term in range(TERMS):
            total[k] += amplitudes[term] * parts[term, k]


@compiled(allocates=False)
def slopes(
    nodes: Array, w: Array, relevance: Array, amplitudes: Array, parts: Array, weights: Array,
    j: int,
) -> tuple[float, float]:  # fmt: skip
    """Return the slope by w_j of Σ weights_k covariance(w, node k): its linear term and the rest.

    `parts` is as `covariances` left it, but for the row TOTAL, which is overwritten.
    """
    here, others, weight = w[j], nodes[j], relevance[j]
    squares, powers, quadratic = 2 * amplitudes[0], amplitudes[1], 2 * amplitudes[2]
    dot, matern, smooth, rest = parts[DOT], parts[MATERN_SLOPE], amplitudes[3], parts[TOTAL]
    for k in range(len(weights)):
        q = weight * here * others[k]
        polynomial = q * (squares + powers * q * (3 + 4 * q)) + quadratic * dot[k]
        rest[k] = polynomial * others[k] + smooth * matern[k] * (here - others[k])
    return inner(weights, others), weight * inner(weights, rest)
