"""The referee: the part of an evaluator that algorithms do not see, which keeps a run correct."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy import array, empty  # `np.` is a slow look-up, and this is the hot path
from numpy.typing import ArrayLike

from algorithms.core.run.islands import Step
from algorithms.core.run.ledger import Ledger
from algorithms.core.run.population import Population, joined
from algorithms.core.run.watch import Watch
from problems.calling import finished_rows
from problems.guards import NoValuesYet
from problems.jit import compiled
from problems.problem import Problem
from problems.types import Array, ValueSource

# Takes a run's ledger, once that shows the constraints. Returns earlier points and their values.
Earlier: TypeAlias = Callable[[Ledger], tuple[Array, Array]]

INTERRUPTED = "it was interrupted"
STOP_ITERATION = "the function raised StopIteration"
SPARE_POINTS = 30  # random points to try if the function raises at every point of the first call
SPARE_DISTANCE = 1e-6  # every other spare point is only this share as far from the first point
FURTHEST = 1e50  # stands in for an open bound, so that every point is finite


class Stop(BaseException):
    """Raised when the run is over. It is no Exception, so `except Exception` cannot swallow it."""


class Referee:
    """Clips, snaps, evaluates and counts the points of one run, and ends the run on time.

    guard: the problem's function with its guards. A call of it is not counted.
    ledger: the count, the bands of the equalities, and the best points.
    x0: the known designs, shape (k, n).
    host: places the islands of `Evaluator.settle`.
    earlier: gives the simulations of the run's `start`, if it has one.
    simulated: whether the function runs an external program.
    margin: whether the result is moved a rounding error inside its inequalities at the end.
    over: whether the run has ended. `stopped` says why, if it ended early.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        target: float | None,
        source: ValueSource | None,
        host: Callable[..., Step],
        watch: Watch | None,
        earlier: Earlier | None,
    ) -> None:
        self.budget, self.host, self.earlier, self._watch = budget, host, earlier, watch
        self.simulated = getattr(problem.function, "external", False) is True
        self.space = space = problem.space
        self._least = np.where(space.lower > -np.inf, space.lower, -FURTHEST)
        self._most = np.where(space.upper < np.inf, space.upper, FURTHEST)
        self.x0 = problem.x0_points()
        # Compiled code raises no arithmetic errors, and is fast enough to feel a further call.
        bare = problem.compile and not (problem.precheck or problem.maximize or source)
        source = source or problem.value_source()
        self.guard = problem.guarded(source)
        self._source = source if bare else self.guard
        self._refills = bare and space.continuous  # any other source may keep the points
        self.ledger = Ledger(problem, budget, target, self.guard)
        self.margin = problem.tolerance is None
        self.over, self.stopped = False, ""
        # A function of one point is not called past the target or a time limit. A compiled or
        # batch function finishes its batch, and the points after the target are not counted.
        self._pointwise = not (problem.compile or problem.batch)
        self._singly = target is not None and self._pointwise
        self._pauses: list[tuple[int, Callable[[], None]]] = []
        self._pausing = False
        self._checkpoint = 0  # a call that ends by this count has nothing else to attend to

    def evaluate(self, points: ArrayLike) -> Population:
        """Evaluate and count points. Raises Stop once the run is over."""
        if self.over:
            raise Stop
        x = array(points, float, order="C", ndmin=2)
        if x.ndim != 2 or not _clip(x, self._least, self._most):
            n = len(self._least)
            raise ValueError(f"evaluate takes one or more points, of shape (k, {n}), not {x.shape}")
        if self.ledger.used + len(x) > self._checkpoint:
            return self._with_checks(x)
        return self._evaluate(x)

    def snap(self, points: Array) -> Array:
        """Return the points inside the bounds, with each discrete variable at its nearest value."""
        x = np.minimum(np.maximum(points, self._least), self._most)
        return self.space.snap(np.ascontiguousarray(x))

    def without_pauses(self, step: Step) -> Step:
        """Return the islands' `step`, changed so that any pause comes before it and not within it.

        Between steps, a pause is at the same count wherever the islands live.
        """

        def uninterrupted(costs: Sequence[int], messages: Sequence[Any]) -> list[Any]:
            self._pause_before(sum(costs))
            self._pausing = True
            try:
                return step(costs, messages)
            finally:
                self._pausing = False

        return uninterrupted

    def refill(self, points: Population) -> Population:
        """Evaluate `points.x`, and return the result, in the arrays of `points` where it can.

        On a compiled problem, making new arrays takes a seventh of a generation of DE.
        """
        x, ledger = points.x, self.ledger
        if ledger.used + len(x) >= self._checkpoint or self.over or not self._refills:
            return self.evaluate(x)
        _clip(x, self._least, self._most)
        points.values, inequalities = self._source(x)
        if ledger.add(x, points.values, inequalities, points.f, points.violation):
            self._end()
        return points

    def pause_at(self, count: int, action: Callable[[], None]) -> None:
        """Call `action`, which may evaluate, before the call that would pass `count`."""
        self._pauses = sorted([*self._pauses, (count, action)], key=lambda pause: pause[0])
        self._checkpoint = 0

    def record(self, points: Array, values: Array, inequalities: int) -> None:
        """Count points that were evaluated elsewhere. Raises Stop if they end the run."""
        self._count(points, values, inequalities)
        self.ledger.close_first_batch()
        self._look()

    def stop_for(self, reason: str) -> None:
        """End the run early by raising Stop, unless `reason` is empty."""
        if reason:
            self.stopped = reason
            self._end()

    def _evaluate(self, x: Array) -> Population:
        ledger, space = self.ledger, self.space
        snapped = x if space.continuous else space.snap(x)
        if ledger.used + len(x) > self.budget:
            snapped = snapped[: self.budget - ledger.used]
        try:
            values, inequalities = self._source(snapped)
        except (StopIteration, KeyboardInterrupt) as error:
            if done := finished_rows(error):
                self._count(snapped[: len(done[0])], *done)
            if isinstance(error, KeyboardInterrupt) or not ledger.used:
                raise
            self.stop_for(STOP_ITERATION)
        f, violation = empty(len(x)), empty(len(x))
        if ledger.add(snapped, values, inequalities, f, violation) or ledger.used >= self.budget:
            self._end()
        return Population(x, f, violation, values, inequalities, ledger.shown_tolerance)

    def _count(self, points: Array, values: Array, inequalities: int) -> None:
        f, violation = empty((2, len(points)))
        reached = self.ledger.add(points, values, inequalities, f, violation)
        if reached or self.ledger.used >= self.budget:
            self._end()

    def _end(self) -> NoReturn:
        self.over = True
        raise Stop

    def _with_checks(self, x: Array) -> Population:
        """Evaluate x, and attend to x0, any pause, the target, the clock and the callback."""
        ledger, watch = self.ledger, self._watch
        if ledger.used:
            self._pause_before(len(x))
            found = joined(self._in_parts(x))
        else:
            found = self._first_call(x)
        self._checkpoint = self._pauses[0][0] if self._pauses else self.budget
        if watch:
            self.stop_for(watch.call_back(ledger, self.budget))
            self._checkpoint = min(self._checkpoint, ledger.used + watch.stride - 1)
        if self._singly or (watch and watch.callback):
            self._checkpoint = 0
        return found

    def _first_call(self, x: Array) -> Population:
        """Evaluate x0 in place of the first rows of x, and then at least one row of x itself."""
        x0, ledger = self.x0, self.ledger
        points = np.concatenate([x0, x[min(len(x0), len(x) - 1) :]])
        self._announce(points)
        first = self._first_values(points)
        self._look()
        points = np.concatenate([points, first.x[len(points) :]])
        values = joined([first, *self._in_parts(points[len(first) :])]).values
        ledger.close_first_batch()
        found = ledger.rated(points, values)
        if len(x0) < len(x):
            return found[: len(x)]
        given = found[: len(x0)]
        return given[np.lexsort((given.f, given.violation))[: len(x)]]

    def _first_values(self, points: Array) -> Population:
        """Evaluate the first points, up to one that has values. If all fail, try spare ones."""
        space, rng = self.space, np.random.default_rng(0)
        whole = not (self._singly or (self._watch and self._pointwise))
        size = len(points) if whole else 1
        for _ in range(len(points) - size + SPARE_POINTS):
            try:
                return self._evaluate(points[:size])
            except NoValuesYet as error:
                cause = error.__cause__ or error
            if size >= self.budget:
                break
            size += 1
            if size > len(points):
                low = np.where(space.open, np.clip(0, space.lower, space.upper - 1), space.lower)
                spare = low + rng.random(len(low)) * np.where(space.open, 1, space.upper - low)
                # Every other one is next to the first point, which passes any precheck.
                share = np.where(space.discrete | (size % 2 == 0), 1.0, SPARE_DISTANCE)
                points = np.vstack([points, points[0] + share * (spare - points[0])])
        raise cause

    def _in_parts(self, x: Array) -> list[Population]:
        """Evaluate x in parts, between which the run can stop. The split changes no result."""
        parts, done, watch = list[Population](), 0, self._watch
        self._announce(x)
        while done < len(x):
            size = 1 if self._singly else watch.stride if watch and self._pointwise else len(x)
            parts.append(self._evaluate(x[done : done + size]))
            done += len(parts[-1])
            self._look()
        return parts

    def _announce(self, x: Array) -> None:
        """Tell the source which points are coming, so that it can evaluate them in parallel."""
        if self.guard.lookahead:
            self.guard.expect(self.space.snap(x[: self.budget - self.ledger.used]))

    def _look(self) -> None:
        if self._watch:
            self.stop_for(self._watch.look(self.ledger))

    def _pause_before(self, count: int) -> None:
        while (
            self.ledger.used
            and self._pauses
            and not self._pausing
            and self.ledger.used + count > self._pauses[0][0]
        ):
            self._pausing = True
            try:
                self._pauses.pop(0)[1]()
            finally:
                self._pausing = False


@compiled(allocates=False, fixed_types=True)
def _clip(x: Array, lower: Array, upper: Array) -> bool:
    """Clip x in place. Returns False if it has no points, or points of the wrong length."""
    if not len(x) or x.shape[1] != len(lower):
        return False
    for i in range(len(x)):
        for j in range(len(lower)):
            value = x[i, j] if x[i, j] >= lower[j] else lower[j]  # a NaN goes to the lower bound
            x[i, j] = upper[j] if value > upper[j] else value
    return True
