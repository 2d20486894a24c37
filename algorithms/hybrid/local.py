"""The local moves, the best point that they have found, and whose turn it is."""

import numpy as np
from numpy.random import Generator

from algorithms.core.differences import continuous
from algorithms.core.evaluator import Evaluator
from algorithms.core.operators import uniform
from algorithms.core.population import Population
from algorithms.hybrid.evolution import Evolution
from algorithms.hybrid.mutation import mutants
from algorithms.hybrid.sqp import Descent
from algorithms.hybrid.standing import gains, rank
from problems.types import Array, Indices


class LocalSearch:
    """`free` are the variables that can change: the `real` ones and the `whole` ones.

    A stride is the length of a descent's first step, and a blur that of a coarse difference, both
    as shares of the variables' ranges.
    """

    def __init__(self, evaluate: Evaluator, rng: Generator) -> None:
        self.evaluate, self.rng, self.width = evaluate, rng, evaluate.upper - evaluate.lower
        self.real, self.free = continuous(evaluate), np.flatnonzero(self.width)
        self.whole = self.free[evaluate.discrete[self.free]]
        self.evolution: Evolution | None = None
        self.blurs = 0
        self.tried: set[bytes] = set()  # settings of the discrete variables
        self.moves = (self._restart, self._blur, self._hop, self._stroll, self._follow)
        mixed = len(self.whole) and len(self.real)  # then hops matter more than restarts
        self.weights = np.array([1.5, 1.0, 0.3, 1.0, 1.5] if mixed else [0.5, 1.0, 1.0, 0.7, 1.5])
        self.debts = np.array([3.0, 1.0, 5.0, 10.0, 20.0]) * (len(self.free) + 1)
        self.best = self._fresh()
        if len(self.real):
            self.descend(self.best, stride=1.0)

    def spend(self, credit: float, evolution: Evolution | None = None) -> None:
        """Make moves until their debts exceed the `credit`."""
        self.evolution = evolution
        while self.debts.sum() <= credit:
            used, best = self.evaluate.used, self.best
            turn = (self.debts * self.weights).argmin()
            self.moves[turn]()
            self.debts[turn] += self.evaluate.used - used + 3  # no turn is free
            if gains(self.best, best, 1e-4):
                self.debts[turn] /= 4

    def descend(self, start: Population, stride: float) -> None:
        """Go down from `start`, on coarse differences if fine ones lead nowhere."""
        if not len(self.real):
            self._walk(start)
            return
        descent = self._sharp(start, stride)
        moved = np.abs(descent.point.x - start.x)[0, self.real] / self.width[self.real]
        if descent.stuck and moved.max() < 0.01:
            self._focus(descent.point, stride**0.5 * 10 ** self.rng.uniform(-1.5, -0.7))

    def _restart(self) -> None:
        self.descend(self._fresh(), stride=1.0)

    def _blur(self) -> None:
        point = self.best if self.rng.random() < 0.5 else self._fresh()
        blur = 0.2 * 20 ** -(self.blurs * 0.618 % 1)  # the widest first, then evenly down to 0.01
        self.blurs += 1
        if len(self.whole):
            point, blur = self._relax(point, blur)
        if len(self.real):
            self._focus(point, blur)
        else:
            self._walk(point)

    def _hop(self) -> None:
        among = self.whole if len(self.whole) and self.rng.random() < 0.7 else self.free
        more = 0.6 if len(self.real) else 0.85  # a walk would just undo a small change
        start = self._neighbour() if among is self.whole and len(self.real) else None
        self.descend(start or self._mutants(self.best, 1, among, more, finest=0.05), stride=0.1)

    def _neighbour(self) -> Population | None:
        """The best point with one discrete variable a step away, unless all have been tried."""
        evaluate = self.evaluate
        for k in self.rng.permutation(2 * len(self.whole)):
            x, j = evaluate.snap(self.best.x)[0], self.whole[k // 2]
            x[j] += 1 if k % 2 else -1
            key = x[self.whole].tobytes()
            if evaluate.lower[j] <= x[j] <= evaluate.upper[j] and key not in self.tried:
                self.tried.add(key)
                return evaluate(x)
        return None

    def _stroll(self) -> None:
        before = self.best
        self._walk(before)
        if len(self.real) and gains(self.best, before, 1e-6):
            self._sharp(self.best, stride=0.01)

    def _follow(self) -> None:
        if self.evolution:
            self.descend(self.evolution.best, stride=0.1)
        else:
            self._restart()

    def _sharp(self, start: Population, stride: float) -> Descent:
        """A descent on fine differences. While the best point gains, more follow from there.

        Every other one scales the variables by their size and not their range, which may be wide.
        """
        rival, first = self.best, self._descent(start, self.real, self.width, stride)
        for again in range(12):
            if not gains(self.best, rival, 1e-13 if again else 1e-11):
                break
            rival, least = self.best, 1e-4 ** (1 + again / 2) * self.width
            scale = self.width if again % 2 else np.clip(np.abs(rival.x[0]), least, self.width)
            self._descent(rival, self.real, scale, stride=1.0)
        return first

    def _focus(self, point: Population, blur: float) -> None:
        """Descents on ever finer differences, as in Kelley's implicit filtering."""
        for level in range(10):
            rival, steps = self.best, blur * self.width
            descent = self._descent(point, self.real, self.width, min(10 * blur, 1.0), steps)
            point, blur = descent.point, blur / 5
            if descent.hopeless and level:
                return
            if level >= 3 and not gains(self.best, rival, 1e-9):
                break
        self._sharp(point, stride=0.01)

    def _relax(self, point: Population, blur: float) -> tuple[Population, float]:
        """Descend as if no variable were discrete, then round. Returns the point and its blur."""
        for level in range(12):
            steps = blur * self.width
            steps[self.whole] = np.ceil(steps[self.whole])
            stride = 10 * (steps / self.width)[self.free].max()
            descent = self._descent(point, self.free, self.width, stride, steps)
            if steps[self.whole].max() == 1 and (level or not len(self.real)):
                break
            point, blur = descent.point, blur / 5
        rounded = descent.rounded(self.rng)
        self._offer(descent.best)
        return rounded, blur

    def _walk(self, point: Population) -> None:
        """A (1 + λ) evolution strategy. It takes ties, so it drifts across plateaus."""
        count, misses = max(12, len(self.free) // 3), 0
        while misses < 10 + len(self.whole) // 2:
            trial = self._mutants(point, count, self.free, more=0.4, finest=1e-3)
            best = trial[trial.best]
            misses = 0 if gains(best, point, 1e-4) else misses + 1
            point = min(best, point, key=rank)
        self._offer(point)

    def _descent(
        self,
        start: Population,
        free: Indices,
        scale: Array,
        stride: float,
        steps: Array | None = None,
    ) -> Descent:
        descent = Descent(self.evaluate, start, self.best, free, scale, stride, steps)
        descent.run()
        self._offer(descent.best)
        return descent

    def _mutants(
        self, point: Population, count: int, among: Indices, more: float, finest: float
    ) -> Population:
        box = self.evaluate.lower, self.evaluate.upper, self.evaluate.discrete
        return self.evaluate(mutants(self.rng, point.x[0], count, among, *box, more, finest))

    def _fresh(self) -> Population:
        sample = self.evaluate(uniform(self.rng, 3, self.evaluate.lower, self.evaluate.upper))
        return sample[sample.best]

    def _offer(self, point: Population) -> None:
        self.best = min(point, self.best, key=rank)
