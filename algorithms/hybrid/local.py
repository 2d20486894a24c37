"""The local moves, and whose turn it is among them.

restart    Descends from a random point.
coarse     Descends on wide central differences, and then on ever narrower ones (implicit
           filtering). These see through rounding, ripple and noise. Discrete variables are first
           relaxed, then rounded, and then exchanged.
hop        Descends from a mutant of the best point.
shake      Descends from the best point with a normal step in every continuous variable, or one step
           in a run of neighbours. This leaves a basin that is wide in many variables. Its first
           turn comes late, so small budgets do not pay for it.
relief     Descends on the plain sum of violations, while no point is feasible. It too comes late.
           If the limits conflict, it finds the design that misses them least.
mutation   Searches by mutation alone, which crosses plateaus, from the best point or a mutant.
trend      Descends from the optimum of quadratics fitted to a wide random sample. This finds the
           funnel beneath many local minima. A constraint whose fit explains little is left out.
priced     Descends from a point whose Lagrangian is below that of the best point, without crossing
           a jump in f. This finds the cheap side of a step, where no random point would meet an
           equality.
exchange   Changes a few discrete variables at once, each to a value next to its own. This swaps
           switches, and moves units within a fixed sum.

The moves' weights depend on whether the variables are continuous, discrete or both, and on whether
there are equalities. Those of the last three moves rise as they fail to gain.

Annealing suits layouts, in which one part moves at a time. It and the shakes assume that variables
which belong together stand side by side.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population, rank
from algorithms.core.space.initial_points import first_initial_points, random_initial_point
from algorithms.core.space.region import UNIT_FACTOR, Region
from algorithms.hybrid import settings
from algorithms.hybrid.annealing import anneal
from algorithms.hybrid.comparison import improves
from algorithms.hybrid.mutation import shaken
from algorithms.hybrid.opening import Opened
from algorithms.hybrid.pricing import cheapest
from algorithms.hybrid.relief import relieve
from algorithms.hybrid.searches import Searches
from algorithms.hybrid.subproblem import Subproblem
from algorithms.hybrid.trend import Trend
from algorithms.hybrid.turns import Turns


class LocalSearch(Searches):
    """Makes the local moves, each in its turn.

    Creating it runs the first descent: from the opening's best point, x0 or a random point.
    """

    def __init__(self, evaluate: Evaluator, rng: Generator, opened: Opened | None) -> None:
        region = opened.region if opened else Region(evaluate)
        initial_points = [opened.best] if opened else first_initial_points(evaluate, rng, region)
        super().__init__(evaluate, rng, region, initial_points[0])
        self.turns = Turns(self._weights(), len(self.free))
        self._trend: Trend | None = None
        self._exchanged: Population | None = None  # the best point after the last exchange move
        self._relieved: Population | None = None  # and after the last relief
        self._coarse_turns = 0
        self._strays = 0  # the restarts that ended elsewhere, less those that came back
        self._moves = {
            "restart": self._restart,
            "coarse": self._descend_coarsely,
            "hop": self._hop,
            "shake": self._shake,
            "relief": self._relieve,
            "mutation": self._mutate_best,
            "trend": self._follow_trend,
            "priced": self._search_at_prices,
            "exchange": self._exchange_best,
        }
        first_step = settings.KNOWN_FIRST_STEP if len(evaluate.x0) else settings.LONG_FIRST_STEP
        first_step = settings.SHORT_FIRST_STEP if opened else first_step
        if len(self.continuous):
            for initial in initial_points:
                self.region.follow(initial.x[0])
                self.descend(initial, first_step)
            self._try_other_units()

    @property
    def multimodal(self) -> bool:
        """Whether most restarts have ended at some other f than the best."""
        return self._strays > 0

    def leads(self, rival: Population, before: Population) -> bool:
        """Return whether `rival` and the descent from it stayed well behind the best `before`."""
        caught_up = self.returned or improves(self.best, before, settings.SUCCESS_GAIN)
        return improves(before, rival, settings.SAME_MINIMUM) and not caught_up

    def make_moves(self, allowance: float, until: float = np.inf) -> None:
        """Make moves until their costs exceed `allowance`, or the run has used `until` evaluations.

        A move that only comes back to the best f costs more where its linear algebra is slow.
        """
        slowness = max(len(self.continuous) / settings.SLOW_SIZE, 1) ** 2
        while self.turns.spent <= allowance and (used := self.evaluate.used) < until:
            if self.evaluate.parallel > 1:  # the spare slots may have found a better point
                self._keep_if_best(self.evaluate.best())
            if not self.best.violation[0]:
                self.turns.weights.pop("relief", None)
            move, best, self.returned = self.turns.next, self.best, False
            self.region.follow(best.x[0], self.rng)
            self._moves[move]()
            succeeded = improves(self.best, best, settings.SUCCESS_GAIN)
            wasted = self.returned and not succeeded
            cost = self.evaluate.used - used
            self.turns.charge(move, cost * slowness if wasted else cost, succeeded)
            if move == "restart":
                self._strays += -1 if wasted else 1

    def anneal(self, allowance: float) -> None:
        """Walk from the best point for this many evaluations, if mutation has gained most often."""
        before, free = self.best, self.continuous
        if self.turns.favourite == "mutation" and len(free) and not before.violation[0]:
            self._keep_if_best(
                anneal(self.evaluate, self.rng, self.region, before, free, allowance)
            )
            self._polish(before)

    def _weights(self) -> dict[str, float]:
        """Return the weights of the moves that suit this kind of problem."""
        if not len(self.continuous):
            return dict(settings.DISCRETE_WEIGHTS)
        if len(self.discrete):
            return dict(settings.MIXED_WEIGHTS)
        equalities = len(referee_of(self.evaluate).ledger.tolerance)
        return settings.CONTINUOUS_WEIGHTS | (settings.EQUALITY_WEIGHTS if equalities else {})

    def _try_other_units(self) -> None:
        """Descend once with the region's doubted units, and keep larger ones if that gains."""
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

    def _restart(self) -> None:
        """Descend from a random point."""
        self.descend(
            random_initial_point(self.evaluate, self.rng, self.region), settings.LONG_FIRST_STEP
        )

    def _descend_coarsely(self) -> None:
        """Descend on differences wide enough to see through rounding, ripple and noise.

        The first turn has the widest step. Later ones spread evenly over its logarithm's range.
        """
        from_best = self.rng.random() < settings.COARSE_FROM_BEST
        point = (
            self.best if from_best else random_initial_point(self.evaluate, self.rng, self.region)
        )
        place = self._coarse_turns * settings.GOLDEN_RATIO % 1
        difference_step = settings.WIDEST_DIFFERENCE_STEP * settings.DIFFERENCE_STEP_RANGE**-place
        self._coarse_turns += 1
        if len(self._ordered) > len(self.continuous):
            point, difference_step = self._relax(point, difference_step)
            point = self._exchange_search(point)
        if len(self.continuous):
            self._implicit_filtering(point, difference_step)
        else:
            self._mutation_search(point)

    def _hop(self) -> None:
        """Descend from a changed copy of the best point, as in basin hopping."""
        discrete_only = len(self.discrete) and self.rng.random() < settings.HOP_DISCRETE_CHANCE
        further = settings.DISCRETE_HOP_FURTHER_CHANCE
        if len(self.continuous):
            further = settings.HOP_FURTHER_CHANCE
        among = self.discrete if discrete_only else self.free
        initial = self._mutants(self.best, 1, among, further, settings.HOP_LEAST_STEP)
        self.descend(initial, settings.MEDIUM_FIRST_STEP)

    def _shake(self) -> None:
        """Descend from the best point with many variables changed, to leave a wide basin."""
        x = shaken(self.rng, self.best.x[0], self.continuous, self.width)
        self.descend(self.evaluate(x), settings.MEDIUM_FIRST_STEP)

    def _relieve(self) -> None:
        """Descend on the violation alone, from the best point or a random one."""
        from_best = self._relieved is None or rank(self.best) < rank(self._relieved)
        initial = (
            self.best if from_best else random_initial_point(self.evaluate, self.rng, self.region)
        )
        first_step = settings.MEDIUM_FIRST_STEP
        qp = Subproblem(
            self.evaluate, self.domain, initial, self.continuous, self.width, first_step
        )
        self._keep_if_best(relieve(self.evaluate, qp, self._bands.current(initial), self.width))
        self._relieved = self.best

    def _mutate_best(self) -> None:
        """Search by mutation alone, from the best point or a mutant of it."""
        initial = before = self.best
        if self.rng.random() < settings.KICK_CHANCE:
            further, least_step = settings.HOP_FURTHER_CHANCE, settings.HOP_LEAST_STEP
            initial = self._mutants(before, 1, self.free, further, least_step)
        self._mutation_search(initial)
        self._polish(before)

    def _follow_trend(self) -> None:
        """Move the trend's window on, and descend from its centre."""
        if self._trend is None or self._trend.over:
            self._trend = Trend(self.evaluate, self.domain, self.region, self.best, self.continuous)
        self._fine_descents(self._trend.advance(self.rng), settings.SHORT_FIRST_STEP)
        if self._trend.over:  # another window will mostly go the same way
            self.turns.weights["trend"] *= settings.TREND_AGEING

    def _search_at_prices(self) -> None:
        """Descend from a point of lower Lagrangian, if one turns up. With no prices, hop."""
        if self._prices is None:
            self._hop()
            return
        before, free = self.best, self.continuous
        initial, promise = cheapest(
            self.evaluate, self.rng, self.region, before, free, self._prices
        )
        if promise > settings.SUCCESS_GAIN * abs(before.f[0]):
            least_jump = settings.PROMISED_JUMP * promise
            self._descent(initial, free, self.width, settings.MEDIUM_FIRST_STEP, None, least_jump)
            if not self._polish(before):
                self.turns.weights["priced"] *= settings.PRICED_AGEING

    def _exchange_best(self) -> None:
        """Search by exchanges from the best point or, if that has had a search, from a mutant."""
        initial = before = self.best
        searched = self._exchanged and not improves(
            initial, self._exchanged, settings.EXCHANGE_GAIN
        )
        if searched and self.rng.random() < settings.KICK_CHANCE:
            further = settings.DISCRETE_HOP_FURTHER_CHANCE
            initial = self._mutants(initial, 1, self.discrete, further, settings.HOP_LEAST_STEP)
        self._exchange_search(initial)
        if not self._polish(before):  # few variables soon run out of exchanges
            self.turns.weights["exchange"] *= 1 + settings.EXCHANGE_AGEING / len(self.discrete) ** 2
        self._exchanged = self.best
