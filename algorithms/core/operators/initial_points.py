"""The points that local searches start from."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.region import Region
from algorithms.core.operators.variation import uniform
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population, rank

START_SAMPLE = 3  # a random start is the best of this many uniform points


def first_starts(evaluate: Evaluator, rng: Generator, region: Region) -> list[Population]:
    """The known designs, best first, or else one random start. It also sizes the `region`."""
    known = len(evaluate.x0) > 0
    if not (known or region.any_loose):
        return [random_start(evaluate, rng, region)]
    # The random points show the constraints' usual sizes, and may work where the others fail.
    given = evaluate.x0 if known else region.origin[None]
    others = uniform(rng, START_SAMPLE - 1, region.lower, region.upper)
    sample = evaluate(np.vstack([given, others]))
    starts = sorted((sample[i] for i in range(len(given))), key=rank)
    if starts[0].violation[0] == np.inf:
        starts = [sample[sample.best]]
    region.find_units(starts[0], known)
    if known:
        return starts
    region.follow(region.origin)
    return [random_start(evaluate, rng, region)]


def random_start(evaluate: Evaluator, rng: Generator, region: Region) -> Population:
    sample = evaluate(uniform(rng, START_SAMPLE, region.lower, region.upper))
    return sample[sample.best]


def uniform_starts(evaluate: Evaluator, rng: Generator) -> Iterator[Population]:
    """One evaluated point of the box after another, for ever. The first is the best x0, if any."""
    while True:
        yield evaluate(uniform(rng, 1, evaluate.lower, evaluate.upper))
