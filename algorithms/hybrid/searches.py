"""The searches that the local moves are made of, and the best point that they have found.

A `first_step` is the length of a descent's first step, and a `difference_step` that of a coarse
finite difference. Both are shares of the variables' ranges.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.run.differences import continuous
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population, rank
from algorithms.core.space.region import Region
from algorithms.hybrid import settings
from algorithms.hybrid.bands import Bands
from algorithms.hybrid.comparison import improves
from algorithms.hybrid.domain import Domain
from algorithms.hybrid.exchange import Exchange
from algorithms.hybrid.mutation import evaluated_mutants
from algorithms.hybrid.sqp import Descent
from problems.types import Array, Indices


class Searches:
    """Runs descents, and searches by mutation or exchange, inside a `region`.

    best: the best point that they have found; at first, `initial`.
    free: the indices of the variables that are not fixed, each either `continuous` or `discrete`.
    returned: whether the last descent ended at about the best f.
    """

    def __init__(
        self, evaluate: Evaluator, rng: Generator, region: Region, initial: Population
    ) -> None:
        self.evaluate, self.rng, self.region = evaluate, rng, region
        self.continuous, self.free = continuous(evaluate), np.flatnonzero(region.range)
        self.discrete = self.free[evaluate.discrete[self.free]]
        self._ordered = self.free[~evaluate.labelled[self.free]]
        self._bands, self.domain = Bands(evaluate), Domain(referee_of(evaluate).ledger)
        self._exchange = Exchange(evaluate, rng, self.domain, self.discrete, self._descend_blind)
        self._prices: Array | None = None  # the multipliers at the best point, unless all are 0
        self.returned = False
        self.best = self._bands.fit(initial, self.width)

    @property
    def width(self) -> Array:
        return self.region.width

    def descend(self, initial: Population, first_step: float) -> None:
        """Go down from `initial` on fine differences, or on coarse ones if those lead nowhere.

        Where no variable is continuous, a mutation search takes the descent's place.
        """
        if not len(self.continuous):
            self._mutation_search(initial)
            return
        descent = self._fine_descents(initial, first_step)
        moved = (
            np.abs(descent.point.x - initial.x)[0, self.continuous] / self.width[self.continuous]
        )
        if descent.stuck and moved.max() < settings.STUCK_DISTANCE:
            self._descend_blind(descent.point, first_step)

    def _polish(self, before: Population) -> bool:
        """Descend from the best point if it has improved on `before`. Returns whether it had."""
        improved = improves(self.best, before, settings.POLISH_GAIN)
        if improved and len(self.continuous):
            self._fine_descents(self.best, settings.SHORT_FIRST_STEP)
        return improved

    def _fine_descents(self, initial: Population, first_step: float) -> Descent:
        """Descend once, and again from the best point while that improves. Returns the first.

        Repeats 0, 2, 4… scale each variable by its size, since its range may be far wider. The
        least such scale is LEAST_SCALE^(1 + repeat / 2) of the range.
        """
        before, first = self.best, self._descent(initial, self.continuous, self.width, first_step)
        for repeat in range(settings.MAX_REPEATS):
            gain = settings.REPEAT_GAIN if repeat else settings.REPEAT_FIRST_GAIN
            if not improves(self.best, before, gain):
                break
            self.region.follow(self.best.x[0])
            before, least = self.best, settings.LEAST_SCALE ** (1 + repeat / 2) * self.width
            scale = self.width if repeat % 2 else np.clip(np.abs(before.x[0]), least, self.width)
            self._descent(before, self.continuous, scale, settings.LONG_FIRST_STEP)
        return first

    def _descend_blind(
        self, initial: Population, first_step: float = settings.MEDIUM_FIRST_STEP
    ) -> None:
        """Go down on coarse differences from a point where fine ones lead nowhere."""
        share = 10 ** self.rng.uniform(*settings.STUCK_STEP_DECADES)
        self._implicit_filtering(initial, first_step**0.5 * share)

    def _implicit_filtering(self, point: Population, difference_step: float) -> None:
        """Descend on ever shorter central differences, after Kelley, and then on fine ones."""
        for level in range(settings.MAX_FILTER_LEVELS):
            before, steps = self.best, difference_step * self.width
            first_step = min(settings.FIRST_STEP_IN_DIFFERENCES * difference_step, 1.0)
            descent = self._descent(point, self.continuous, self.width, first_step, steps)
            point = descent.point
            difference_step /= settings.DIFFERENCE_STEP_SHRINK
            if descent.abandoned and level:
                return
            tested = level >= settings.TESTED_FILTER_LEVEL
            if tested and not improves(self.best, before, settings.FILTER_GAIN):
                break
        self._fine_descents(point, settings.SHORT_FIRST_STEP)

    def _relax(self, point: Population, difference_step: float) -> tuple[Population, float]:
        """Descend as if no variable were discrete. The evaluator rounds each point.

        A discrete variable's difference step is rounded up to whole values, and the steps shrink
        until all of those are 1. Returns the last point and the last difference step.
        """
        for level in range(settings.MAX_RELAXED_LEVELS):
            steps = difference_step * self.width
            steps[self.discrete] = np.ceil(steps[self.discrete])
            steps[self.evaluate.labelled] = 1  # they stay as they are
            shares = (steps / self.width)[self._ordered]
            first_step = settings.FIRST_STEP_IN_DIFFERENCES * shares.max()
            descent = self._descent(point, self._ordered, self.width, first_step, steps)
            if steps[self.discrete].max() == 1 and (level or not len(self.continuous)):
                break
            point = descent.point
            difference_step /= settings.DIFFERENCE_STEP_SHRINK
        return descent.point, difference_step

    def _exchange_search(self, point: Population) -> Population:
        point = self._exchange.search(self._bands.current(point), self.width)
        self._keep_if_best(point)
        return point

    def _mutation_search(self, point: Population) -> None:
        """Run a (1 + λ) evolution strategy. A mutant wins a tie, so it drifts across plateaus."""
        count = len(self.free) // settings.SEARCH_VARIABLES_A_MUTANT
        count = max(settings.SEARCH_LEAST_MUTANTS, count)
        patience = len(self.discrete) // settings.SEARCH_DISCRETE_A_GENERATION
        patience += settings.SEARCH_PATIENCE
        failures = 0
        while failures < patience:
            trial = self._mutants(
                point, count, self.free, settings.SEARCH_FURTHER_CHANCE, settings.SEARCH_LEAST_STEP
            )
            best = trial[trial.best]
            failures = 0 if improves(best, point, settings.SEARCH_GAIN) else failures + 1
            point = min(best, point, key=rank)
        self._keep_if_best(point)

    def _descent(
        self,
        initial: Population,
        free: Indices,
        scale: Array,
        first_step: float,
        steps: Array | None = None,
        least_jump: float = np.inf,
    ) -> Descent:
        initial, self.best = self._bands.current(initial), self._bands.current(self.best)
        descent = Descent(
            self.evaluate, self.domain, initial, self.best, free, scale, first_step, steps
        )
        descent.run(least_jump=least_jump)
        qp, (violation, f), end = descent.qp, rank(self.best), descent.point.f[0]
        near = settings.SAME_MINIMUM * abs(f) + settings.SAME_FALL * abs(initial.f[0] - end)
        self.returned = bool(not violation and abs(end - f) <= near < np.inf)
        leads = rank(descent.best) <= (violation, f) and descent.best.feasible[0]
        if leads and steps is None and not qp.elastic:
            prices = qp.multipliers[: len(qp.penalties)]
            self._prices = prices if prices.any() else None
        self._keep_if_best(descent.best)
        self.best = self._bands.fit(self.best, self.width)
        return descent

    def _mutants(
        self, point: Population, count: int, among: Indices, further: float, least_step: float
    ) -> Population:
        return evaluated_mutants(
            self.evaluate, self.rng, self.region, point, count, among, further, least_step
        )

    def _keep_if_best(self, point: Population) -> None:
        self.best = min(self._bands.current(point), self._bands.current(self.best), key=rank)
