"""The initial points of local searches."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.variation import uniform
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population, rank
from algorithms.core.space.region import Region

INITIAL_SAMPLE = 3  # a random initial point is the best of this many uniform points


def first_initial_points(evaluate: Evaluator, rng: Generator, region: Region) -> list[Population]:
    """Evaluate and return the known designs, best first, or else one random point.

    This also finds the units of the `region`.
    """
    known = len(evaluate.x0) > 0
    if not (known or region.any_loose):
        return [random_initial_point(evaluate, rng, region)]
    # The random points show the constraints' usual sizes, and may work where the others fail.
    given = evaluate.x0 if known else region.origin[None]
    others = uniform(rng, INITIAL_SAMPLE - 1, region.lower, region.upper)
    sample = evaluate(np.vstack([given, others]))
    points = sorted((sample[i] for i in range(len(given))), key=rank)
    if points[0].violation[0] == np.inf:
        points = [sample[sample.best]]
    region.find_units(points[0], known)
    if known:
        return points
    region.follow(region.origin)
    return [random_initial_point(evaluate, rng, region)]


def random_initial_point(evaluate: Evaluator, rng: Generator, region: Region) -> Population:
    sample = evaluate(uniform(rng, INITIAL_SAMPLE, region.lower, region.upper))
    return sample[sample.best]


def uniform_initial_points(evaluate: Evaluator, rng: Generator) -> Iterator[Population]:
    """Yield evaluated random points of the box for ever. The first is the best x0, if any."""
    while True:
        yield evaluate(uniform(rng, 1, evaluate.lower, evaluate.upper))
