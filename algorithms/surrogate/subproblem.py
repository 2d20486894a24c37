"""Minimises the objective's surrogate within a box, subject to the constraints' surrogates.

This is sequential quadratic programming with an ℓ1 merit function, as in chapter 18 of Nocedal and
Wright (2006), Numerical Optimization. Constraints that cannot all be met give way.
"""

import math

import numpy as np

from algorithms.core.numerics.bfgs import update_hessian
from algorithms.core.numerics.linear import dot, inverse_factor
from algorithms.core.numerics.qp import solve_qp
from algorithms.surrogate.posterior import Posterior, predict
from problems.jit import compiled
from problems.types import Array

ITERATIONS, BACKTRACKS = 40, 8  # the most of each
BACKTRACK = 0.35  # the share of a step that a backtrack keeps
SUFFICIENT_DECREASE = 0.01  # the share of its predicted reduction that a step must achieve
PENALTY_FACTOR = 1.5  # a penalty weight is at least this many times its multiplier
MULTIPLIER_CAP = 1e4  # a constraint gives way at this many times the objective's slope
LEAST_STEEPNESS = 1e-7  # a flatter objective counts as this steep
LEAST_SLOPE = 1e-9  # across the box, of a warped output: a smaller one is rounding error


@compiled
def minimise(
    post: Posterior, initial: Array, lower: Array, upper: Array, low: Array, high: Array,
    tolerance: float,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """Minimise f's surrogate from `initial`, with the constraints' surrogates in [low, high].

    It ends at a step below `tolerance`, as a share of the box.
    Returns the point, the outputs there, and the constraints' multipliers.
    """
    d, m = len(initial), len(low)
    u, width = initial.copy(), np.zeros(d)
    for j in range(d):
        u[j] = min(max(u[j], lower[j]), upper[j])
        width[j] = upper[j] - lower[j] if upper[j] > lower[j] else LEAST_SLOPE
    values, slopes = _scaled(post, u, width)
    hessian, penalties, multipliers = np.zeros((d, d)), np.zeros(m), np.zeros(m)
    rows, norms = np.zeros((m + d, d)), np.zeros(m)
    least, most, caps = np.zeros(m + d), np.zeros(m + d), np.zeros(m + d)
    steepness = max(math.sqrt(dot(slopes[0], slopes[0])), LEAST_STEEPNESS)
    for j in range(d):
        hessian[j, j], rows[m + j, j], caps[m + j] = steepness, 1.0, np.inf
    for _ in range(ITERATIONS):
        basis = inverse_factor(hessian)
        if not basis[-1, -1] < np.inf:
            break
        for i in range(m):
            norms[i] = max(math.sqrt(dot(slopes[1 + i], slopes[1 + i])), LEAST_SLOPE)
            for j in range(d):
                rows[i, j] = slopes[1 + i, j] / norms[i]
            least[i] = (low[i] - values[1 + i]) / norms[i]
            most[i] = (high[i] - values[1 + i]) / norms[i]
            caps[i] = MULTIPLIER_CAP * steepness
        for j in range(d):
            least[m + j], most[m + j] = (lower[j] - u[j]) / width[j], (upper[j] - u[j]) / width[j]
        step, found = solve_qp(basis, slopes[0], rows, least, most, caps, np.zeros(m + d))
        linear, elastic = values.copy(), False
        for i in range(m):
            multipliers[i], elastic = found[i] / norms[i], elastic or abs(found[i]) >= caps[i]
            needed = PENALTY_FACTOR * abs(multipliers[i])
            penalties[i] = max(needed, (penalties[i] + needed) / 2)
        for i in range(1 + m):
            linear[i] += dot(slopes[i], step)
        merit, alpha = _merit(values, low, high, penalties), 1.0
        reduction = merit - _merit(linear, low, high, penalties)
        trial, accepted = u.copy(), False
        for _ in range(BACKTRACKS if reduction > 0 else 0):
            for j in range(d):
                trial[j] = min(max(u[j] + alpha * step[j] * width[j], lower[j]), upper[j])
            new_values, new_slopes = _scaled(post, trial, width)
            goal = merit - SUFFICIENT_DECREASE * alpha * reduction
            if _merit(new_values, low, high, penalties) <= goal:
                if not elastic:
                    update_hessian(hessian, u, trial, slopes, new_slopes, width, multipliers)
                u, values, slopes, accepted = trial, new_values, new_slopes, True
                break
            alpha *= BACKTRACK
        if not accepted or alpha * math.sqrt(dot(step, step)) < tolerance:
            break
    return u, values, multipliers


@compiled
def _scaled(post: Posterior, u: Array, width: Array) -> tuple[Array, Array]:
    values, slopes = predict(post, u)
    for i in range(len(values)):
        for j in range(len(u)):
            slopes[i, j] *= width[j]
    return values, slopes


@compiled
def _merit(values: Array, low: Array, high: Array, penalties: Array) -> float:
    merit = values[0]
    for i in range(len(low)):
        merit += penalties[i] * max(low[i] - values[1 + i], values[1 + i] - high[i], 0.0)
    return merit
