"""Finds where f jumps, or fails, as one variable passes a threshold: a price break, a logarithm.

The threshold becomes a bound of the descent, which can then slide along it. The method is ours.
"""

import numpy as np

from algorithms.core.run.differences import LEAST_SIZE
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from algorithms.hybrid import settings
from algorithms.hybrid.subproblem import Subproblem
from problems.types import Array


def bound_at_jumps(
    evaluate: Evaluator, qp: Subproblem, point: Population, d: Array, least: float
) -> bool:
    """Bound `qp` at any jumps of `least` or more in the step d. Returns whether there are any.

    `d` is in the k variables of `qp`, shape (k,). Each variable's part of it is evaluated alone,
    and its excess is f(x + d_j) - f(x) - slope_j d_j. The largest are examined first, until one
    proves to be only curvature.
    """
    x, linear, moved = point.x[0], qp.slopes[0] * d, np.flatnonzero(d)
    moves = np.eye(len(x))[qp.free] * (d * qp.scale)[:, None]
    excess, found = np.zeros(len(d)), False
    excess[moved] = evaluate(x + moves[moved]).f - point.f[0] - linear[moved]
    for k in (-excess).argsort(kind="stable")[: (excess >= least).sum()]:
        j = qp.free[k]
        size = max(abs(x[j]), abs(x[j] + moves[k, j]), LEAST_SIZE * qp.scale[k])
        clearance = settings.JUMP_CLEARANCE * size / abs(moves[k, j])
        way = j, d[k] > 0
        hints = [(end - x[j]) / moves[k, j] for end in qp.domain.jumps.get(way, ())]
        ends = _bracket(evaluate, point, moves[k], linear[k], excess[k], clearance, hints)
        if ends is None:
            break
        qp.domain.jumps[way] = x[j] + np.array(ends) * moves[k, j]
        limit = x[j] + max(ends[0] - clearance, 0) * moves[k, j]
        (qp.upper if d[k] > 0 else qp.lower)[k], found = limit, True
    return found


def _bracket(
    evaluate: Evaluator, point: Population, move: Array,
    linear: float, excess: float, width: float, hints: list[float],
) -> tuple[float, float] | None:  # fmt: skip
    """Return two shares of `move`, at most `width` apart, that enclose much of its `excess`.

    This is bisection, after a look at the `hints`. None if the excess is spread out.
    """
    near, far, low, high = 0.0, 1.0, 0.0, excess
    while far - near > width:
        middle = next((hint for hint in hints if near < hint < far), (near + far) / 2)
        value = evaluate(point.x[0] + middle * move).f[0] - point.f[0] - middle * linear
        if value - low < high - value:
            near, low = middle, value
        else:
            far, high = middle, value
        if high - low < settings.SUDDEN_SHARE * excess:
            return None
    return near, far
