"""Random changes to a few variables of one point."""

import numpy as np

from algorithms.core.randomness import Random, below, draw, stochastic
from problems.types import Array, Indices


@stochastic
def mutants(
    rng: Random, x: Array, count: int, among: Indices,
    lower: Array, upper: Array, discrete: np.ndarray, more: float, finest: float,
) -> Array:  # fmt: skip
    """`count` copies of x. Each changes a variable from `among`, and again with chance `more`.

    Steps are of every size, from 1 if discrete, else from `finest` of the range. They go up and
    down in turn, so that a pair can keep a sum.
    """
    points = np.zeros((count, len(x)))
    for i in range(count):
        for j in range(len(x)):
            points[i, j] = np.rint(x[j]) if discrete[j] else x[j]
        way = 1.0 if draw(rng) < 0.5 else -1.0
        while True:
            j = among[below(rng, len(among))]
            value, width = points[i, j], upper[j] - lower[j]
            if discrete[j]:
                step = 1.0 if draw(rng) < 0.6 else np.ceil(width ** draw(rng))
            else:
                step = width * (0.7 * draw(rng) if draw(rng) < 0.5 else finest ** draw(rng))
            if not lower[j] <= value + way * step <= upper[j] and (discrete[j] or draw(rng) < 0.8):
                step = -step  # otherwise it lands on the bound, where optima often lie
            points[i, j], way = min(max(value + way * step, lower[j]), upper[j]), -way
            if draw(rng) >= more:
                break
    return points
