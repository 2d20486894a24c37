"""Finds where f jumps, or fails, as one variable passes a threshold: a price break, a logarithm.

The threshold becomes a bound of the descent, which can then slide along it. The method is ours.
"""

import numpy as np

from algorithms.core.differences import LEAST_SIZE
from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population
from algorithms.hybrid import settings
from algorithms.hybrid.model import Model
from problems.types import Array


def bound_at_jump(
    evaluate: Evaluator, model: Model, point: Population, trial: Population, d: Array
) -> bool:
    """Whether the step from `point` to `trial` crossed a jump, which is now a bound of `model`.

    `d` is that step in the model's k variables, shape (k,). Each variable's part of it is
    evaluated alone, and its jump is f(x + d_j) - f(x) - slope_j d_j. If the largest jump accounts
    for much of the rise in f, bisection finds where along d_j it happens.
    """
    x, f, linear = point.x[0], point.f[0], model.slopes[0] * d
    rise = trial.f[0] - f
    if not rise > settings.JUMP_FACTOR * np.abs(linear).sum():
        return False
    moves = np.eye(len(x))[model.free] * (d * model.scale)[:, None]
    jumps = evaluate(x + moves).f - f - linear
    k = jumps.argmax()
    if not jumps[k] >= settings.JUMP_SHARE * rise:
        return False
    j, near, far = model.free[k], 0.0, 1.0  # the jump lies between these shares of moves[k]
    size = max(abs(x[j]), LEAST_SIZE * model.scale[k])
    clearance = settings.JUMP_CLEARANCE * size / abs(moves[k, j])
    low, high = (share * jumps[k] for share in settings.SLOPE_SHARES)
    while far - near > clearance:
        middle = (near + far) / 2
        jump = evaluate(x + middle * moves[k]).f[0] - f - middle * linear[k]
        if low < jump < high:
            return False  # only a steep slope
        near, far = (middle, far) if jump < jumps[k] / 2 else (near, middle)
    (model.upper if d[k] > 0 else model.lower)[k] = x[j] + max(near - clearance, 0) * moves[k, j]
    return True
