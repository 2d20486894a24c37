"""Random changes to one point. The operators are ours."""

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from algorithms.core.space.region import Region
from algorithms.hybrid import settings
from problems.types import Array, Indices


def evaluated_mutants(
    evaluate: Evaluator, rng: Generator, region: Region, point: Population,
    count: int, among: Indices, further: float, least_step: float,
) -> Population:  # fmt: skip
    """Return the `mutants` of `point`, inside the region's box."""
    box = region.lower, region.upper, evaluate.discrete, evaluate.labelled
    return evaluate(mutants(rng, point.x[0], count, among, *box, further, least_step))


def shaken(rng: Generator, x: Array, among: Indices, width: Array) -> Array:
    """Return x with a normal step in each variable of `among`, or one step for a run of them.

    Variables that stand side by side often belong together, as the sections of a beam do.
    """
    x, count = x.copy(), len(among)
    size = settings.SHAKE_STEP * settings.SHAKE_STEP_RANGE ** rng.uniform(-1, 1)
    if rng.random() < settings.RUN_CHANCE:
        length = int(np.ceil((count / 2) ** rng.random()))
        run = among[rng.integers(count - length + 1) :][:length]
        x[run] += size * width[run] * rng.choice((-1, 1))
    else:
        x[among] += size * width[among] * rng.standard_normal(count)
    return x


@stochastic
def redrawn(rng: Random, x: Array, count: int, among: Indices, lower: Array, upper: Array) -> Array:
    """Return `count` copies of x, each with a short run of the variables in `among` changed.

    The run is drawn anew, in a range that passes the bounds so that they are often hit. Or else it
    takes uniform steps, of one log-uniform size.
    """
    points = np.zeros((count, len(x)))
    for i in range(count):
        for j in range(len(x)):
            points[i, j] = x[j]
        anew, size = draw(rng) < settings.REDRAW_CHANCE, settings.ANNEALING_LEAST_STEP ** draw(rng)
        for j in among[below(rng, len(among)) :]:
            step = (upper[j] - lower[j]) * (2 * draw(rng) - 1)
            middle = (lower[j] + upper[j]) / 2
            value = middle + settings.REDRAW_REACH * step if anew else x[j] + size * step
            points[i, j] = min(max(value, lower[j]), upper[j])
            if draw(rng) >= settings.RUN_FURTHER_CHANCE:
                break
    return points


@stochastic
def mutants(
    rng: Random, x: Array, count: int, among: Indices,
    lower: Array, upper: Array, discrete: np.ndarray, labelled: np.ndarray,
    further: float, least_step: float,
) -> Array:  # fmt: skip
    """Return `count` changed copies of x, shape (count, n).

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
