"""From a point whose discrete variables were relaxed to one where they are whole.

This is a randomised form of the diving heuristic of mixed-integer programming, on the model alone.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.population import Population
from algorithms.hybrid import settings
from algorithms.hybrid.model import Model
from problems.types import Array, Indices


def dive(
    rng: Generator, model: Model, point: Population, values: Array, discrete: Indices
) -> Array:
    """A rounded point near `point`, shape (n,). It costs no evaluation.

    `discrete` indexes the model's variables. They are fixed a random group at a time, and after
    each group the model is solved again, so that the others make up for it. If the linear
    constraints then cannot be met, the group is rounded the other way.
    """
    model.x, bounds = point.x[0, model.free], (model.lower, model.upper)
    model.lower, model.upper = model.lower.copy(), model.upper.copy()
    reach = rng.integers(settings.DIVE_REACH + 1)
    model.lower[discrete] = np.maximum(model.lower, np.floor(model.x) - reach)[discrete]
    model.upper[discrete] = np.minimum(model.upper, np.ceil(model.x) + reach)[discrete]
    d, _ = model.step(values)
    groups = min(len(discrete), settings.MAX_DIVE_GROUPS)
    for group in np.array_split(rng.permutation(discrete), groups):
        relaxed = (model.x + d * model.scale)[group]
        rounded = np.floor(relaxed + rng.uniform(*settings.ROUNDING_OFFSETS, len(group)))
        other_way = np.sign(np.round(relaxed - rounded, settings.WHOLE_DECIMALS))
        for choice in (rounded, rounded + other_way):
            model.lower[group] = model.upper[group] = choice
            if other_way.any():
                d, _ = model.step(values)
            if not model.elastic:
                break
    model.lower, model.upper = bounds
    return model.shifted(point, d)
