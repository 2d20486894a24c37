"""Simulated annealing by mutation, for problems on which changing a few variables pays best.

Each step offers some mutants of the current point. One whose f is higher by Δ may take its place
with the chance exp(−Δ / T), as in Kirkpatrick, Gelatt and Vecchi (1983). The temperature T is
steered so that the share of steps that go uphill falls geometrically, whatever f's units.
"""

import math

import numpy as np
from numpy.random import Generator

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population, rank
from algorithms.core.space.region import Region
from algorithms.hybrid import settings
from algorithms.hybrid.mutation import redrawn
from problems.types import Indices


def anneal(
    evaluate: Evaluator, rng: Generator, region: Region,
    point: Population, free: Indices, allowance: float,
) -> Population:  # fmt: skip
    """Return the best of a walk in the continuous `free` variables, from the feasible `point`."""
    best, temperature, count = point, 0.0, settings.ANNEALING_MUTANTS
    first, last = settings.UPHILL_SHARES
    for share in np.geomspace(first, last, int(allowance / count)).tolist():
        trials = evaluate(redrawn(rng, point.x[0], count, free, region.lower, region.upper))
        rises = np.where(trials.violation == 0, trials.f - point.f[0], np.inf)
        temperature = temperature or rises.max(where=rises < np.inf, initial=0.0)
        odds = rises - temperature * rng.standard_exponential(count)
        chosen = odds.argmin()
        uphill = odds[chosen] < 0 < rises[chosen]
        if odds[chosen] <= 0:
            point = trials[np.array([chosen])]
            best = min(best, point, key=rank)
        temperature *= math.exp(settings.TEMPERATURE_GAIN * (share - uphill) / math.sqrt(share))
    return best
