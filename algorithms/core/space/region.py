"""A box that follows the best point, to search where the bounds are no guide. The idea is ours.

A variable is loose if a bound is open, or if its range is so wide that it tells nothing of the
variable's size. Random points, mutations and populations keep to the box. A descent takes only
its scale from it, and may leave it.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from problems.types import Array

LOOSE_RANGE = 1e5  # a variable is loose if its range is over this many times 1, or its size in x0
OPEN_RANGE = 1e15  # a range of this or more is never searched as a whole
REACH = 2.0  # the box reaches this many times a loose variable's size to each side
REACH_DECADES = 0.5  # a random reach grows by an exponential number of decades with this mean,
WHOLE_RANGE_CHANCE = 0.25  # or, with this chance, is the whole range
# A unit changes by this factor if it changes the outputs by more, or by less than 1 ÷ this,
UNIT_FACTOR = 100.0
MAX_UNIT_CHANGES = 8  # at most this many times
TINY_UNIT = 1e-4  # a unit below this share of the range, or of 1 if that is open, is doubted


class Region:
    """The box to search, with its `lower`, `upper` and `width`.

    It is the bounds, unless a variable is loose.

    unit: a loose variable's least size, which sets the box's reach where the variable is near 0.
    """

    def __init__(self, evaluate: Evaluator) -> None:
        self.evaluate, self.range = evaluate, evaluate.upper - evaluate.lower
        self.origin = np.clip(0.0, evaluate.lower, evaluate.upper)
        self.unit = np.maximum(np.abs(self.origin), 1.0)
        self.loose = self.range > LOOSE_RANGE * self.unit
        for x in evaluate.x0[:1]:  # a design shows a range to be wide in any units
            self.loose |= (self.range > LOOSE_RANGE * np.abs(x)) & ~evaluate.discrete
        self._guess = np.where(self.range < OPEN_RANGE, self.range / 2, self.unit)
        self.any_loose = bool(self.loose.any())
        self.lower, self.upper, self.width = evaluate.lower, evaluate.upper, self.range
        self.follow(evaluate.x0[0] if len(evaluate.x0) else self.origin)

    def follow(self, x: Array, rng: Generator | None = None) -> None:
        """Centre the box on x. With `rng` its reach is random, and is at times the whole range."""
        if not self.any_loose:
            return
        reach, whole = REACH * np.maximum(np.abs(x), self.unit), ~self.loose
        if rng is not None:
            reach *= 10 ** (REACH_DECADES * rng.exponential())
            if rng.random() < WHOLE_RANGE_CHANCE:
                whole, reach = self.range < OPEN_RANGE, np.maximum(reach, self._guess)
        evaluate = self.evaluate
        lower, upper = evaluate.snap(np.array([x - reach, x + reach]))
        self.lower = np.where(whole, evaluate.lower, lower)
        self.upper = np.where(whole, evaluate.upper, upper)
        self.width = self.upper - self.lower

    def find_units(self, initial: Population, known: bool) -> None:
        """Give each loose variable a unit that changes the outputs by about their own size.

        The first guess is its size in a `known` design, or else its range if that is not open.
        Without a design the variables first move together, since at 0 a product of them responds
        to none alone.
        """
        x, loose = initial.x[0], np.flatnonzero(self.loose & ~self.evaluate.discrete)
        self.unit[loose] = np.where(known & (x != 0), np.abs(x), self._guess)[loose]
        if not len(loose) or initial.f[0] == np.inf:
            return
        if not known:
            self.unit[loose] *= self._factor(initial, loose, may_shrink=True)
            initial = min(self._moved(initial, loose, 1.0), initial, key=lambda p: p.f[0] == np.inf)
        for j in loose:
            self.unit[j] *= self._factor(initial, np.array([j]), may_shrink=not (known and x[j]))

    def doubted_units(self) -> Array | None:
        """Return larger units to try, if some are tiny: a 1e-12 in x0 may only stand for 0."""
        tiny = self.loose & (TINY_UNIT * self._guess > self.unit)
        return np.where(tiny, self._guess, self.unit) if tiny.any() else None

    def _factor(self, initial: Population, among: np.ndarray, may_shrink: bool) -> float:
        """Return the power of UNIT_FACTOR by which these variables' units should change."""
        factor, way = 1.0, 0
        for _ in range(MAX_UNIT_CHANGES):
            values = self._moved(initial, among, factor).values[0]
            changes = np.abs(values / initial.values[0] - 1)[initial.values[0] != 0]
            changes = np.nan_to_num(changes[changes != 0], nan=np.inf)
            too_short = changes.max(initial=0) < 1 / UNIT_FACTOR
            too_long = may_shrink and len(changes) and changes.min() > UNIT_FACTOR
            turn = 1 if too_short else -1 if too_long else 0
            if turn in (0, -way) or (turn > 0 and (factor * self.unit > self.range)[among].all()):
                return factor
            factor, way = factor * UNIT_FACTOR**turn, turn
        return 1.0  # nothing responds

    def _moved(self, initial: Population, among: np.ndarray, factor: float) -> Population:
        """Evaluate `initial` with these variables moved `factor` units from the nearer bound."""
        evaluate, x = self.evaluate, initial.x[0].copy()
        ways = np.where(evaluate.upper - x >= x - evaluate.lower, factor, -factor)
        x[among] += (ways * self.unit)[among]
        return evaluate(x)
