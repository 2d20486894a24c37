"""Looks for an initial point with the constraints priced in, since few random points meet them.

With the best point's multipliers λ as the prices, the Lagrangian is f + λ·(g, h). Every better
feasible point has a lower Lagrangian than the best point. So do the infeasible points around it,
which are far easier to hit: those on the cheap side of a step in f, say.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.variation import uniform
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from algorithms.core.space.region import Region
from algorithms.hybrid import settings
from algorithms.hybrid.mutation import evaluated_mutants
from problems.types import Array, Indices


def cheapest(
    evaluate: Evaluator, rng: Generator, region: Region,
    best: Population, free: Indices, prices: Array,
) -> tuple[Population, float]:  # fmt: skip
    """Return the point of least Lagrangian in a short search, and how far that is below `best`'s.

    It changes the `free` variables. The first generation may be uniform in the box; the others
    are mutants of the cheapest point so far.
    """
    point, count = best, len(free) + 1
    for generation in range(1 + rng.integers(settings.PRICED_GENERATIONS)):
        if not generation and rng.random() < settings.PRICED_UNIFORM_CHANCE:
            x = best.x.repeat(settings.PRICED_UNIFORM_POINTS * count, axis=0)
            x[:, free] = uniform(rng, len(x), region.lower[free], region.upper[free])
            trials = evaluate(x)
        else:
            trials = evaluated_mutants(
                evaluate, rng, region, point, settings.PRICED_MUTANTS * count, free,
                settings.SEARCH_FURTHER_CHANCE, settings.HOP_LEAST_STEP,
            )  # fmt: skip
        trials += point
        point = trials[_lagrangians(trials, prices).argmin()]
    before, after = _lagrangians(best + point, prices)
    return point, before - after


def _lagrangians(points: Population, prices: Array) -> Array:
    priced = points.f + (points.values[:, 1:] * prices).sum(axis=1)
    return np.where(points.f < np.inf, priced, np.inf)
