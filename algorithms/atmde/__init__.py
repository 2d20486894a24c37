"""ATMDE: three DE strategies, an adaptive trade-off, and a shrinking search box.

Fu, Xu, Jiang et al. (2017), Improved Differential Evolution with Shrinking Space Technique for
Constrained Optimization. Chinese Journal of Mechanical Engineering 30, 553-565.

Each parent has three children: by DE/current-to-rand/1, by DE/rand/2, and by DE/rand/1, for which
DE/best/1 stands in as often as the parents are feasible. Its best member is the best by the
feasibility rules. `atmde1` is the paper's variant with `use_best` false.

Our copy of the paper lacks equations 16-19 and Algorithm 2, so the choice of survivors and the
shrinking are ours, built to fit its prose. Every `shrink_every` generations, each side of the box
becomes the population's span, widened about its middle to at least `shrink_to`^(1/n) of the present
side, and slid back inside the bounds. A side that is down to w / (20 · 3^log₁₀ w) stays as it is,
w being the variable's whole range. `bounds` applies to the shrunken box.
"""

from typing import Annotated

import numpy as np
from numpy.random import Generator

from algorithms.atmde.tradeoff import survivors
from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.operators.variation import Repair, repair, uniform
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Probability, Range, Weight
from problems.types import Array


def atmde(
    evaluate: Evaluator,
    rng: Generator,
    population: Annotated[int, Range(6)],
    F: Weight,
    CR: Probability,
    use_best: bool,
    shrink_every: Annotated[int, Range(0)],
    shrink_to: Annotated[float, Range(0, 1, open=True)],
    bounds: Repair,
) -> None:
    lower, upper = evaluate.lower, evaluate.upper
    parents = evaluate(uniform(rng, population, lower, upper))
    generation = 0
    while True:
        generation += 1
        phi = 1 - np.count_nonzero(parents.violation) / population if use_best else 0.0
        trial = _offspring(rng, parents.x, parents.best, phi, F, CR)  # §4.1
        repair(rng, trial, parents.x, lower, upper, bounds)
        pool = parents + evaluate(trial)
        parents = pool[survivors(pool, population)]  # §4.2
        if shrink_every and generation % shrink_every == 0:  # §4.3
            lower, upper = _shrink(lower, upper, parents.x, evaluate, shrink_to)


@stochastic
def _offspring(rng: Random, x: Array, best: int, phi: float, F: float, CR: float) -> Array:
    """Return three trial points a parent, shape (3 size, n). Row i's parent is row i % size."""
    size, n = x.shape
    trial, r = np.empty((3 * size, n)), np.empty(size, np.int64)
    for i in range(size):
        r[i] = i
    for row in range(3 * size):
        strategy, i = row // size, row % size
        k = 0
        while k < (5 if strategy == 2 else 3):  # shuffle that many other rows to the front of r
            pick = k + below(rng, size - k)
            r[k], r[pick] = r[pick], r[k]
            k += r[k] != i
        # Each mutant is x[base] + F (x[a] - x[b]) + F (x[c] - x[d]).
        if strategy == 0:  # Algorithm 1: best/1 with chance phi, else rand/1
            base, a, b, c, d = best if draw(rng) < phi else r[0], r[1], r[2], i, i
        elif strategy == 1:  # current-to-rand/1, eq. 12
            base, a, b, c, d = i, r[0], i, r[1], r[2]
        else:  # rand/2
            base, a, b, c, d = r[0], r[1], r[2], r[3], r[4]
        forced = below(rng, n)
        for j in range(n):  # binomial crossover, eq. 14
            mutant, parent = x[base, j] + F * (x[a, j] - x[b, j] + (x[c, j] - x[d, j])), x[i, j]
            trial[row, j] = mutant if (draw(rng) < CR) | (j == forced) else parent
    return trial


def _shrink(
    lower: Array, upper: Array, x: Array, first: Evaluator, volume: float
) -> tuple[Array, Array]:
    """Return the next box: the span of the points `x`, widened to keep `volume` of the present box.

    It slides back inside the first box. A side that is down to its threshold α stays as it is.
    """
    low, high, width = x.min(0), x.max(0), upper - lower
    beta = volume ** (1 / len(width))
    margin = np.maximum(beta * width - (high - low), 0) / 2
    low, high = low - margin, high + margin
    slide = np.maximum(first.lower - low, 0) - np.maximum(high - first.upper, 0)
    alpha = (first.upper - first.lower) ** (1 - np.log10(3)) / 20  # w / (20 * 3^log10 w)
    return (
        np.where(width > alpha, np.maximum(low + slide, first.lower), lower),
        np.where(width > alpha, np.minimum(high + slide, first.upper), upper),
    )
