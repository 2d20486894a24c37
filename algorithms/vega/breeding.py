"""One generation of VEGA: selection, uniform crossover and non-uniform mutation (its §5)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.run.population import Population
from algorithms.vega.digits import Digits, Strings
from algorithms.vega.selection import Assignment, Selection, fitness, merge_infeasible, tournaments
from problems.types import Array, Indices


@dataclass(frozen=True)
class Breeder:
    digits: Digits
    crossover: float
    mutation: float
    b: float
    selection: Selection = "cases"
    elitism: bool = True

    def __call__(
        self,
        rng: Generator,
        strings: Strings,
        scored: Population,
        assignment: Assignment,
        age: float,
    ) -> Strings:
        """Return the next strings. With elitism, each subpopulation is led by its fittest.

        `age` is the paper's t / T.
        """
        return _generation(
            rng, strings, scored.f, scored.violation, scored.values, scored.tolerance,
            assignment, self.digits.low, self.digits.high,
            self.crossover, self.mutation, (1 - age) ** self.b,
            self.selection == "scalar", self.elitism,
        )  # fmt: skip


@stochastic
def _generation(
    rng: Random,
    strings: Strings,
    f: Array,
    violation: Array,
    values: Array,
    tolerance: Array,
    assignment: Assignment,
    low: Indices,
    high: Indices,
    crossover: float,
    mutation: float,
    reach: float,
    scalar: bool,
    elitism: bool,
) -> Strings:
    size = len(strings) // len(assignment)
    case, cost = fitness(f, violation, values, tolerance, assignment)
    if scalar:
        merge_infeasible(case)
    winners, fittest = tournaments(rng, case, cost, size)
    children = _cross(rng, strings, winners, crossover)
    _mutate(rng, children, low, high, mutation, reach)
    if elitism:
        for k in range(len(assignment)):
            for p in range(strings.shape[1]):
                children[k * size, p] = strings[fittest[k], p]
    return children


@stochastic
def _cross(rng: Random, strings: Strings, parents: Indices, rate: float) -> Strings:
    """Return children: each pair of parents swaps each digit by chance, as in Figure 8.

    An odd one out is copied.
    """
    length = strings.shape[1]
    children, swaps = np.empty((len(parents), length), np.int8), np.empty(length, np.int8)
    for i in range(0, len(parents), 2):
        for p in range(length):  # a loop of its own, so that the next has no branch
            swaps[p] = draw(rng) < rate
        k = min(i + 1, len(parents) - 1)
        mother, father = parents[i], parents[k]
        for p in range(length):
            a, b = strings[mother, p], strings[father, p]
            children[i, p], children[k, p] = a + (b - a) * swaps[p], b - (b - a) * swaps[p]
    return children


@stochastic
def _mutate(
    rng: Random, strings: Strings, low: Indices, high: Indices, rate: float, reach: float
) -> None:
    """Move one digit of a string by chance, in place. `reach` is the exponent (1 - t / T)^b."""
    for i in range(len(strings)):
        if draw(rng) < rate:
            p = below(rng, len(low))
            share = 1 - draw(rng) ** reach  # eq. 51
            share = max(share, 1e-9)  # which rounding would turn to 0 at the very end of a run
            if draw(rng) < 0.5:  # eq. 50
                strings[i, p] += math.ceil(share * (high[p] - strings[i, p]))
            else:
                strings[i, p] -= math.ceil(share * (strings[i, p] - low[p]))
