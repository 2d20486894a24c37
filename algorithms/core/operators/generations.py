"""A generation of DE/rand/1/bin, as `de` and `arde` make it."""

from typing import Literal

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.operators.variation import (
    Repair,
    rand1bin_inside,
    repair,
    select,
    select_evaluated,
    select_from,
    three_others,
)
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population
from problems.jit import compiled
from problems.types import Array, Indices

Updating = Literal["deferred", "immediate"]


class Evolution:
    """Evolves one population by DE/rand/1/bin. The first `parents` are the points x, evaluated."""

    def __init__(
        self, evaluate: Evaluator, rng: Generator, x: Array,
        F: float, CR: float, bounds: Repair, updating: Updating, penalty: float | None,
    ) -> None:  # fmt: skip
        self._evaluate, self._rng, self._penalty = evaluate, rng, penalty
        self._F, self._CR, self._bounds, self._updating = float(F), float(CR), bounds, updating
        # A view of the evaluator must see every call, and may return arrays of any kind.
        direct = type(evaluate) is Evaluator and penalty is None
        self._refill = referee_of(evaluate).refill if direct else None
        self.parents = self._score(x)
        self._trial = self.parents[:]

    def advance(self, low: Array, high: Array) -> None:
        """Run one generation, in which a trial point inside the box challenges each parent."""
        if self._updating == "immediate":
            self._replace_at_once(low, high)
            return
        parents, trial = self.parents, self._trial
        rand1bin_inside(self._rng, parents.x, self._F, self._CR, low, high, self._bounds, trial.x)
        if self._refill:
            select_evaluated(parents, self._refill(trial))
        else:
            select(parents, self._score(trial.x))

    def _replace_at_once(self, low: Array, high: Array) -> None:
        rng, parents = self._rng, self.parents
        donors, first = _donors(rng, len(parents)), 0
        while first < len(donors):
            trial = _next_trials(rng, parents.x, donors, first, self._F, self._CR)
            repair(rng, trial, parents.x[first:], low, high, self._bounds)
            select_from(parents, first, self._score(trial))
            first += len(trial)

    def _score(self, x: Array) -> Population:
        """Evaluate points. With a penalty, their violation is moved into their f."""
        points = self._evaluate(x)
        if self._penalty is not None:
            _penalise(points.f, points.violation, self._penalty)
        return points


@compiled(allocates=False)
def _penalise(f: Array, violation: Array, weight: float) -> None:
    """Move the weighted violation into f, in place. A point with no objective stays last."""
    for i in range(len(f)):
        if f[i] < np.inf:
            f[i], violation[i] = f[i] + weight * violation[i], 0.0


@stochastic
def _donors(rng: Random, size: int) -> Indices:
    """Return the three other members that make each member's mutant, shape (size, 3)."""
    donors = np.empty((size, 3), np.int64)
    for i in range(size):
        donors[i, 0], donors[i, 1], donors[i, 2] = three_others(rng, size, i)
    return donors


@stochastic
def _next_trials(rng: Random, x: Array, donors: Indices, first: int, F: float, CR: float) -> Array:
    """Return the trial points of the members from `first` on, up to one with a donor among them.

    None of these depends on whether another wins. So to evaluate them in one call is the same as
    to replace each member at once, and is several times faster.
    """
    size, n = x.shape
    trial = np.empty((size - first, n))
    for i in range(first, size):
        a, b, c = donors[i, 0], donors[i, 1], donors[i, 2]
        if first <= a < i or first <= b < i or first <= c < i:
            return trial[: i - first]
        forced = below(rng, n)
        for j in range(n):
            crossed = (draw(rng) < CR) | (j == forced)
            trial[i - first, j] = x[a, j] + F * (x[b, j] - x[c, j]) if crossed else x[i, j]
    return trial
