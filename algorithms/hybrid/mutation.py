"""Random changes to a few variables of one point. The operator is ours."""

import numpy as np
from numpy.random import Generator

from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population
from algorithms.core.randomness import Random, below, draw, stochastic
from algorithms.core.region import Region
from algorithms.hybrid import settings
from problems.types import Array, Indices


def evaluated_mutants(
    evaluate: Evaluator, rng: Generator, region: Region, point: Population,
    count: int, among: Indices, further: float, least_step: float,
) -> Population:  # fmt: skip
    """The `mutants` of `point`, inside the region's box."""
    box = region.lower, region.upper, evaluate.discrete, evaluate.labelled
    return evaluate(mutants(rng, point.x[0], count, among, *box, further, least_step))


@stochastic
def mutants(
    rng: Random, x: Array, count: int, among: Indices,
    lower: Array, upper: Array, discrete: np.ndarray, labelled: np.ndarray,
    further: float, least_step: float,
) -> Array:  # fmt: skip
    """`count` changed copies of x, shape (count, n). x, the bounds and `discrete` have shape (n,).

    Each copy changes one of the variables in `among`, and after each change another with the
    chance `further`. Changes go up and down in turn, so that a pair can keep a sum. With w the
    variable's range and u uniform on [0, 1), a step is 1 or ⌈w^u⌉ in a discrete variable, and
    w u LONGEST_UNIFORM_STEP or w least_step^u in a continuous one. A label becomes any other.
    """
    points = np.zeros((count, len(x)))
    for i in range(count):
        for j in range(len(x)):
            points[i, j] = np.rint(x[j]) if discrete[j] else x[j]
        sign = 1.0 if draw(rng) < 0.5 else -1.0
        while True:
            j = among[below(rng, len(among))]
            value, width = points[i, j], upper[j] - lower[j]
            if labelled[j]:
                other = below(rng, int(width))
                step = sign * (other + (other >= value) - value)
            elif discrete[j]:
                step = 1.0 if draw(rng) < settings.UNIT_STEP_CHANCE else np.ceil(width ** draw(rng))
            elif draw(rng) < settings.UNIFORM_STEP_CHANCE:
                step = width * (settings.LONGEST_UNIFORM_STEP * draw(rng))
            else:
                step = width * least_step ** draw(rng)
            outside = not lower[j] <= value + sign * step <= upper[j]
            if outside and (discrete[j] or draw(rng) < settings.REVERSE_CHANCE):
                step = -step  # otherwise it lands on the bound, where optima often lie
            points[i, j], sign = min(max(value + sign * step, lower[j]), upper[j]), -sign
            if draw(rng) >= further:
                break
    return points
