"""The five local moves, the best point that they have found, and whose turn it is.

Each move has a cost: the evaluations that it has used, discounted whenever it improved the best
point. The move with the least weighted cost goes next, so the budget flows to what is working.
The scheme is ours.

A `first_step` is the length of a descent's first step, and a `difference_step` that of a coarse
finite difference. Both are shares of the variables' ranges.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.differences import continuous
from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population, rank
from algorithms.core.region import UNIT_FACTOR, Region
from algorithms.core.starts import first_starts, random_start
from algorithms.hybrid import settings
from algorithms.hybrid.bands import Bands
from algorithms.hybrid.comparison import improves
from algorithms.hybrid.domain import Domain
from algorithms.hybrid.evolution import Evolution
from algorithms.hybrid.mutation import mutants
from algorithms.hybrid.sqp import Descent
from problems.types import Array, Indices


class LocalSearch:
    """Making one runs the first descent, from x0 or else from a random start.

    best: the best point that the moves have found.
    free: the indices of the variables that are not fixed, each either `continuous` or `discrete`.
    """

    def __init__(self, evaluate: Evaluator, rng: Generator) -> None:
        self.evaluate, self.rng, self.region = evaluate, rng, Region(evaluate)
        self.continuous, self.free = continuous(evaluate), np.flatnonzero(self.region.range)
        self.discrete = self.free[evaluate.discrete[self.free]]
        self._ordered = self.free[~evaluate.labelled[self.free]]
        self._bands = Bands(evaluate)
        self._neighbours = [
            (j, step)
            for j in self.discrete
            for step in (range(1, int(self.width[j]) + 1) if evaluate.labelled[j] else (-1, 1))
        ]
        self._evolution: Evolution | None = None
        self._coarse_turns = 0
        self._tried: set[bytes] = set()  # the settings of the discrete variables that hops tried
        moves = {
            "restart": self._restart,
            "coarse": self._descend_coarsely,
            "hop": self._hop,
            "mutation": self._mutate_best,
            "population": self._descend_from_population,
        }
        mixed = len(self.discrete) and len(self.continuous)
        weights = settings.MIXED_MOVE_WEIGHTS if mixed else settings.MOVE_WEIGHTS
        self._moves = list(moves.values())
        self._weights = np.array([weights[name] for name in moves])
        self._costs = np.array([settings.FIRST_COSTS[name] for name in moves]) * (
            len(self.free) + 1
        )
        starts = first_starts(evaluate, rng, self.region)
        self.domain = Domain(evaluate.ledger)
        self.best = self._bands.fit(starts[0], self.width)
        first_step = settings.KNOWN_FIRST_STEP if len(evaluate.x0) else settings.LONG_FIRST_STEP
        if len(self.continuous):
            for start in starts:
                self.region.follow(start.x[0])
                self.descend(start, first_step)
            self._try_other_units()

    @property
    def width(self) -> Array:
        return self.region.width

    def make_moves(self, allowance: float, evolution: Evolution | None = None) -> None:
        """Make moves until their costs add up to more than `allowance`."""
        self._evolution = evolution
        while self._costs.sum() <= allowance:
            used, best = self.evaluate.used, self.best
            turn = (self._costs * self._weights).argmin()
            self.region.follow(best.x[0], self.rng)
            self._moves[turn]()
            self._costs[turn] += self.evaluate.used - used + settings.TURN_COST
            if improves(self.best, best, settings.SUCCESS_GAIN):
                self._costs[turn] /= settings.SUCCESS_DISCOUNT

    def descend(self, start: Population, first_step: float) -> None:
        """Go down from `start` on fine differences, or on coarse ones if those lead nowhere.

        Where no variable is continuous, a mutation search takes the descent's place.
        """
        if not len(self.continuous):
            self._mutation_search(start)
            return
        descent = self._fine_descents(start, first_step)
        moved = np.abs(descent.point.x - start.x)[0, self.continuous] / self.width[self.continuous]
        if descent.stuck and moved.max() < settings.STUCK_DISTANCE:
            share = 10 ** self.rng.uniform(*settings.STUCK_STEP_DECADES)
            self._implicit_filtering(descent.point, first_step**0.5 * share)

    def _try_other_units(self) -> None:
        """Descend once with them. Each variable that then moves far keeps what it has reached."""
        region, before = self.region, self.best
        if (other := region.doubted_units()) is None:
            return
        units, region.unit = region.unit, other
        region.follow(before.x[0])
        self._descent(before, self.continuous, self.width, settings.KNOWN_FIRST_STEP)
        if improves(self.best, before, settings.SUCCESS_GAIN):
            moved = np.abs(self.best.x - before.x)[0]
            region.unit = np.maximum(units, np.minimum(UNIT_FACTOR * moved, other))
            region.follow(self.best.x[0])
            self.descend(self.best, settings.KNOWN_FIRST_STEP)
        else:
            region.unit = units

    # The five moves.

    def _restart(self) -> None:
        """Descend from a random start."""
        self.descend(random_start(self.evaluate, self.rng, self.region), settings.LONG_FIRST_STEP)

    def _descend_coarsely(self) -> None:
        """Descend on differences wide enough to see through rounding, ripple and noise.

        The first turn has the widest step. Later ones spread evenly over its logarithm's range.
        """
        from_best = self.rng.random() < settings.COARSE_FROM_BEST
        point = self.best if from_best else random_start(self.evaluate, self.rng, self.region)
        place = self._coarse_turns * settings.GOLDEN_RATIO % 1
        difference_step = settings.WIDEST_DIFFERENCE_STEP * settings.DIFFERENCE_STEP_RANGE**-place
        self._coarse_turns += 1
        if len(self._ordered) > len(self.continuous):
            point, difference_step = self._relax_and_round(point, difference_step)
        if len(self.continuous):
            self._implicit_filtering(point, difference_step)
        else:
            self._mutation_search(point)

    def _hop(self) -> None:
        """Descend from a changed copy of the best point, as in basin hopping."""
        discrete_only = len(self.discrete) and self.rng.random() < settings.HOP_DISCRETE_CHANCE
        start = self._untried_neighbour() if discrete_only and len(self.continuous) else None
        if start is None:
            further = settings.DISCRETE_HOP_FURTHER_CHANCE
            if len(self.continuous):
                further = settings.HOP_FURTHER_CHANCE
            among = self.discrete if discrete_only else self.free
            start = self._mutants(self.best, 1, among, further, settings.HOP_LEAST_STEP)
        self.descend(start, settings.MEDIUM_FIRST_STEP)

    def _mutate_best(self) -> None:
        """Search from the best point by mutation alone, and descend from any improvement."""
        before = self.best
        self._mutation_search(before)
        if len(self.continuous) and improves(self.best, before, settings.POLISH_GAIN):
            self._fine_descents(self.best, settings.SHORT_FIRST_STEP)

    def _descend_from_population(self) -> None:
        """Descend from the population's best member, or restart if there is no population yet."""
        if self._evolution:
            self.descend(self._evolution.best, settings.MEDIUM_FIRST_STEP)
        else:
            self._restart()

    # The searches that the moves are made of.

    def _fine_descents(self, start: Population, first_step: float) -> Descent:
        """One descent, which is returned, and more from the best point while that improves.

        Repeats 0, 2, 4… scale each variable by its size, since its range may be far wider. The
        least such scale is LEAST_SCALE^(1 + repeat / 2) of the range.
        """
        before, first = self.best, self._descent(start, self.continuous, self.width, first_step)
        for repeat in range(settings.MAX_REPEATS):
            gain = settings.REPEAT_GAIN if repeat else settings.REPEAT_FIRST_GAIN
            if not improves(self.best, before, gain):
                break
            self.region.follow(self.best.x[0])
            before, least = self.best, settings.LEAST_SCALE ** (1 + repeat / 2) * self.width
            scale = self.width if repeat % 2 else np.clip(np.abs(before.x[0]), least, self.width)
            self._descent(before, self.continuous, scale, settings.LONG_FIRST_STEP)
        return first

    def _implicit_filtering(self, point: Population, difference_step: float) -> None:
        """Descents on ever shorter central differences, after Kelley, and then on fine ones."""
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

    def _relax_and_round(
        self, point: Population, difference_step: float
    ) -> tuple[Population, float]:
        """Descend as if no variable were discrete, and then round.

        A discrete variable's difference step is rounded up to whole values, and the steps shrink
        until all of those are 1. Returns the rounded point and the last difference step.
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
        rounded = descent.rounded(self.rng)
        self._keep_if_best(descent.best)
        return rounded, difference_step

    def _mutation_search(self, point: Population) -> None:
        """A (1 + λ) evolution strategy. A mutant wins a tie, so it drifts across plateaus."""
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
        start: Population,
        free: Indices,
        scale: Array,
        first_step: float,
        steps: Array | None = None,
    ) -> Descent:
        start, self.best = self._bands.current(start), self._bands.current(self.best)
        descent = Descent(
            self.evaluate, self.domain, start, self.best, free, scale, first_step, steps
        )
        descent.run()
        self._keep_if_best(descent.best)
        self.best = self._bands.fit(self.best, self.width)
        return descent

    def _untried_neighbour(self) -> Population | None:
        """The best point with one discrete variable one value away, unless all have been tried.

        Every label is one away from every other.
        """
        evaluate = self.evaluate
        for k in self.rng.permutation(len(self._neighbours)):
            x, (j, step) = evaluate.snap(self.best.x)[0], self._neighbours[k]
            x[j] = (x[j] + step) % (self.width[j] + 1) if evaluate.labelled[j] else x[j] + step
            key = x[self.discrete].tobytes()
            if evaluate.lower[j] <= x[j] <= evaluate.upper[j] and key not in self._tried:
                self._tried.add(key)
                return evaluate(x)
        return None

    def _mutants(
        self, point: Population, count: int, among: Indices, further: float, least_step: float
    ) -> Population:
        box = self.region.lower, self.region.upper, self.evaluate.discrete, self.evaluate.labelled
        return self.evaluate(mutants(self.rng, point.x[0], count, among, *box, further, least_step))

    def _keep_if_best(self, point: Population) -> None:
        self.best = min(self._bands.current(point), self._bands.current(self.best), key=rank)
