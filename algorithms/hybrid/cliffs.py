"""Cliffs: where f jumps, or fails, as one variable passes a threshold (a price break, a log)."""

import numpy as np

from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population
from algorithms.hybrid.model import Model
from problems.types import Array


def fence_off(
    evaluate: Evaluator, model: Model, point: Population, trial: Population, d: Array
) -> bool:
    """If one variable's part in the step d to `trial` explains a jump, bound it at the edge."""
    x, f, linear = point.x[0], point.f[0], model.slopes[0] * d
    rise = trial.f[0] - f
    if not rise > 5 * np.abs(linear).sum():
        return False
    moves = np.eye(len(x))[model.free] * (d * model.scale)[:, None]
    jumps = evaluate(x + moves).f - f - linear
    k = jumps.argmax()
    if not jumps[k] >= rise / 2:
        return False
    j, near, far = model.free[k], 0.0, 1.0
    # The fence stands a finite-difference step back from the edge.
    gap = 2e-8 * max(abs(x[j]), 0.01 * model.scale[k]) / abs(moves[k, j])
    while far - near > gap:
        middle = (near + far) / 2
        jump = evaluate(x + middle * moves[k]).f[0] - f - middle * linear[k]
        if jumps[k] / 8 < jump < 0.75 * jumps[k]:
            return False  # only a steep slope
        near, far = (middle, far) if jump < jumps[k] / 2 else (near, middle)
    (model.upper if d[k] > 0 else model.lower)[k] = x[j] + max(near - gap, 0) * moves[k, j]
    return True
