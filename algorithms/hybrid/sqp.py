"""One descent by sequential quadratic programming, cut short once it stops paying.

The line search, its merit function and the second-order correction are those of chapter 18 of
Nocedal and Wright (2006), Numerical Optimization.
"""

from collections import deque

import numpy as np
from numpy.random import Generator

from algorithms.core.differences import EPSILON, central, fine_steps, forward
from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population
from algorithms.hybrid.cliffs import fence_off
from algorithms.hybrid.model import Model
from algorithms.hybrid.qp import dot
from algorithms.hybrid.standing import rank
from problems.types import Array, Indices


class Descent:
    """Moves the `free` variables, on fine differences or on central ones with the given `steps`.

    point: the iterate, which may be infeasible. best: the best point visited.
    hopeless: it gave up, being too slow to catch the `rival`.
    stuck: f was flat, or not what its slopes had promised.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        start: Population,
        rival: Population,
        free: Indices,
        scale: Array,
        stride: float,
        steps: Array | None = None,
    ) -> None:
        self.evaluate, self.free, self.scale, self.steps = evaluate, free, scale, steps
        self.point = self.best = start
        self.rival, self.model = rank(rival), Model(evaluate, start, free, scale, stride)
        self.hopeless = self.stuck = False
        self._relaxed = bool(evaluate.discrete[free].any())
        self._history: deque[tuple[float, float]] = deque(maxlen=10)
        self._radius, self._stalls, self._fences = np.inf, 0, 0
        self._both_ways = self._misled = False

    def run(self) -> None:
        if self.point.f[0] == np.inf:
            return
        for _ in range(100 + 20 * len(self.free)):
            self.model.move(self.point, self._slopes())
            found = self._search() or self._retry()
            if found is None:
                self.stuck = (self._misled and not self.model.elastic) or self.model.flat
                break
            before, self.point = self.point, found
            if self._spent(before):
                break
            last = self.evaluate.budget - self.evaluate.used < len(self.free) + 12
            if self._worth_restoring() and (last or self.model.distance(found) < 1e-3):
                self.point = min(found, self._restore(tries=8 if last else 1), key=self._merit)
        if not self.hopeless and self._worth_restoring():
            self._restore(tries=8)

    def rounded(self, rng: Generator) -> Population:
        """After a run that moved discrete variables: the best of a few ways to round them."""
        model, point = self.model, self.point
        if point.f[0] == np.inf:
            return point
        whole = np.flatnonzero(self.evaluate.discrete[self.free])
        values, prices = self._values(point), 3 * model.prices
        found = [
            self._visit(self.evaluate.snap(model.dive(rng, point, values, whole)[None]))
            for _ in range(min(len(whole), 1 + 70 // len(whole)))
        ]
        model.prices = prices  # as before the dives, but keener on feasibility
        return min(*found, self.best, key=self._merit)

    def _search(self) -> Population | None:
        """Backtrack along the model's step until the merit falls by enough."""
        model, point, values = self.model, self.point, self._values(self.point)
        d, promise = model.step(values, self._radius)
        merit = model.merit(values)
        self._misled, alpha = promise > 1e-9 * abs(merit), 1.0
        for attempt in range(8 if self.steps is None else 4):
            if not EPSILON * abs(merit) < alpha * promise < np.inf:
                break
            trial = self._visit(model.shifted(point, alpha * d))
            reached, goal = self._merit(trial), merit - 0.05 * alpha * promise
            if reached <= goal:
                # Far from feasible, a step that had to be cut is a sign that the next will be too.
                cut = alpha < 0.3 and point.violation[0] > 0
                self._radius = 3 * (alpha * np.abs(d).max() if cut else self._radius)
                return trial
            if attempt == 0 and not model.elastic and (corrected := self._correct(trial, d, goal)):
                return corrected
            if attempt == 2 and self._fenced_off(trial, alpha * d):
                return self._search()
            least = 0.5 / (1 + (reached - merit) / (alpha * promise))  # of a parabola
            alpha *= max(least, 0.1) if reached < np.inf else 0.4
        return None

    def _retry(self) -> Population | None:
        """After a failed search: try more exact slopes, and then forget the curvature."""
        model, found = self.model, None
        if self.steps is not None or not self._misled:
            return None
        if not (self._both_ways or self.point.violation[0]) and rank(self.best) < self.rival:
            self._both_ways = True
            model.slopes = self._slopes() * model.scale
            found = self._search()
        if found is None and self._misled and model.updates:
            model.forget()
            found = self._search()
        return found

    def _correct(self, trial: Population, d: Array, goal: float) -> Population | None:
        """Second-order corrections: back onto the constraints that curved away from the step."""
        limit = np.inf
        for _ in range(2):
            if not 0 < trial.violation[0] < limit:
                break
            limit, fix = trial.violation[0] / 2, self.model.correction(trial, self._values(trial))
            if not dot(fix, fix) < dot(d, d) / 2:
                break
            trial = self._visit(self.model.shifted(trial, fix))
            if self._merit(trial) <= goal:
                return trial
        return None

    def _fenced_off(self, trial: Population, d: Array) -> bool:
        """Whether the step went over a cliff, whose edge is now a bound."""
        if self.steps is not None or self._fences == 3:
            return False
        fenced = fence_off(self.evaluate, self.model, self.point, trial, d)
        self._fences += fenced
        return fenced

    def _spent(self, before: Population) -> bool:
        """Whether to stop: the steps are too small to resolve, lead nowhere, or are hopeless."""
        point, history = self.point, self._history
        violation, f = point.violation.item(), self._values(point).item(0)
        if self.steps is not None and (np.abs(point.x - before.x) <= self.steps / 10).all():
            return True
        stalled = self.model.elastic and violation > 0.9 * before.violation[0]
        stalled |= any(f >= a - 1e-14 * abs(f) and violation >= 0.9 * b for a, b in history)
        self._stalls = self._stalls + 1 if stalled else 0
        if self._stalls >= (5 if self.steps is None else 2):
            return True
        if len(history) >= 2 and self.rival[0] == 0:
            pace = abs(history[-1][0] - f) + abs(history[-2][0] - f)
            self.hopeless = f - 30 * pace > self.rival[1]
        history.append((f, violation))
        return self.hopeless

    def _worth_restoring(self) -> bool:
        violation, f = rank(self.point)
        return violation > 0 and (0, f) < self.rival and not self._relaxed

    def _restore(self, tries: int) -> Population:
        """SQP ends as often just outside a constraint as inside. Step in, by a growing margin."""
        model, point, least = self.model, self.point, np.inf
        missed = np.zeros(len(model.prices))
        for attempt in range(tries):
            violation, f = rank(point)
            lost = (model.elastic and attempt > 1 and violation > least / 2) or (
                attempt > 2 and violation > 10 * least
            )
            if lost or not 0 < violation < np.inf or (0, f) >= rank(self.best):
                break
            least = min(least, violation)
            point = self._visit(model.shifted(point, model.restoration(point, missed, attempt)))
        return point

    def _visit(self, x: Array) -> Population:
        point = self.evaluate(x)
        if rank(point) < rank(self.best):
            self.best = point
        return point

    def _merit(self, point: Population) -> float:
        return self.model.merit(self._values(point)) if point.f[0] < np.inf else np.inf

    def _values(self, point: Population) -> Array:
        """f, g and h. Between the values of a discrete variable, they follow the slopes."""
        if not self._relaxed:
            return point.values
        offset = (point.x - self.evaluate.snap(point.x))[0, self.free] / self.model.scale
        return point.values + (self.model.slopes * offset).sum(axis=1)

    def _slopes(self) -> Array:
        evaluate, point, free = self.evaluate, self.point, self.free
        if self.steps is not None:
            return central(evaluate, point, free, self.steps)
        if self._both_ways:
            return central(
                evaluate, point, free, fine_steps(point.x[0], self.scale, evaluate.upper)
            )
        return forward(evaluate, point, free, self.scale)
