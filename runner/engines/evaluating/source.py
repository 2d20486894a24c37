"""The ValueSource of a user's problem: it reuses what it can, and orders the rest from an executor.

The evaluator gets values in the order in which it asks, whenever they were made. So a run's result
depends neither on what was stored, nor on the size of the executor or its timing.
"""

import sys
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from functools import partial

from problems import Problem
from problems.calling import keep_rows
from problems.guards import NoResult
from problems.jit.clock import Stopwatch
from problems.model import Model, evaluation_of
from problems.types import Array, Values
from runner.engines.evaluating.executors import Executor, LocalExecutor, PointRequest
from runner.engines.evaluating.memory import Memory, Replay
from runner.engines.evaluating.pace import Pace
from runner.engines.evaluating.record import AttemptRecord
from runner.store.declared import Key, Keys


class Source:
    """Evaluates in this process, one point after the other. With no `record`, nothing is kept."""

    def __init__(
        self,
        problem: Problem,
        model: Model,
        memory: Memory | Replay,
        record: AttemptRecord | None,
        pace: Pace,
    ) -> None:
        self.record = record
        self.delivered: list[PointRequest] | None = None  # a list here collects them
        self._model, self._memory, self._pace, self._keys = model, memory, pace, Keys(problem)
        self._executor: Executor = LocalExecutor(model)
        self._queue: deque[PointRequest] = deque()
        self._open: dict[Key, list[PointRequest]] = defaultdict(
            list
        )  # placed, and not yet delivered
        self._failing: PointRequest | None = None  # the one whose error is being raised

    def __call__(self, points: Array) -> Values:
        if self._pace.quick:
            return self._quickly(points)
        done: list[PointRequest] = []
        try:
            for order in self._orders(points):
                while order.evaluation is None:
                    self._take(self._executor.advance(self._queue))
                self._check(order)
                done.append(order)
        except BaseException as error:
            self._break_off(error, points, done)
            raise
        return self._deliver(points, done)

    def close(self) -> None:
        self._take(self._executor.stop())
        self._keep(self._pace.finish())

    def _orders(self, points: Array) -> Iterator[PointRequest]:
        """Each is placed only when its turn comes, since an earlier one may answer it."""
        orders = self._place(points)
        return iter(list(orders)) if self._model.batch else orders

    def _place(self, points: Array) -> Iterator[PointRequest]:
        """An order for each point. One that is open already is not placed again."""
        seen = Counter[Key]()
        for point, key in zip(points, self._keys.of(points), strict=True):
            placed = self._open[key]
            if seen[key] >= len(placed):
                known = self._memory.find(key)
                if placed and not known and self._pace.slow and isinstance(self._memory, Memory):
                    placed.append(placed[0])
                else:
                    placed.append(PointRequest(point.copy(), key, known, reused=known is not None))
                    self._queue.extend(placed[-1:] if known is None else ())
            seen[key] += 1
            yield placed[seen[key] - 1]

    def _check(self, order: PointRequest) -> None:
        assert order.evaluation is not None
        error = order.error
        if not (error or order.evaluation.outputs or self._model.external):
            error = NoResult(order.evaluation.error)
        if error:
            self._failing = order
            raise error

    def _break_off(self, error: BaseException, points: Array, done: list[PointRequest]) -> None:
        """Note on the error the rows before it, unless it is not known which point raised it."""
        failing, self._failing = self._failing, None
        if failing and failing.together > 1:
            for order in [o for placed in self._open.values() for o in placed if o.error is error]:
                self._close(order)
            return
        if failing:
            self._close(failing)
        keep_rows(error, self._deliver(points[: len(done)], done) if done else None)

    def _deliver(self, points: Array, orders: Sequence[PointRequest]) -> Values:
        for order in orders:
            self._close(order)
        if self.record:
            self.record.used(orders)
        return self._model.values(points, [order.evaluation for order in orders])  # type: ignore[misc]

    def _close(self, order: PointRequest) -> None:
        if self.delivered is not None:
            self.delivered.append(order)
        self._open[order.key].remove(order)
        if not self._open[order.key]:
            del self._open[order.key]

    def _take(self, orders: list[PointRequest]) -> None:
        made = [order.evaluation for order in orders if order.evaluation]
        if orders:
            self._keep(self._pace.note(orders.copy, len(made), sum(e.seconds for e in made)))
        if printed := "".join(evaluation.printed for evaluation in made):
            sys.stderr.write(printed)

    def _keep(self, orders: list[PointRequest]) -> None:
        if self.record and orders:
            self.record.made([order for order in orders if order.together == 1])
        for order in orders:
            if order.evaluation:
                order.evaluation = order.evaluation._replace(printed="", folder=b"")
                self._memory.add(order.key, order.evaluation)

    def _quickly(self, points: Array) -> Values:
        stopwatch = Stopwatch()
        values = self._model.source(points)
        seconds = stopwatch.seconds
        # Copies, since an algorithm may write into what it is given.
        made = partial(
            self._as_orders, points.copy(), (values[0].copy(), values[1]), seconds / len(points)
        )
        if orders := self._pace.note(made, len(points), seconds):
            self._keep(orders)
        return values

    def _as_orders(self, points: Array, values: Values, seconds: float) -> list[PointRequest]:
        evaluations = [evaluation_of(named, seconds) for named in self._model.named(values) or ()]
        return list(map(PointRequest, points, self._keys.of(points), evaluations))


class ConcurrentSource(Source):
    """Its `executor` works on many points at once, so it is told of them ahead."""

    def __init__(
        self,
        problem: Problem,
        model: Model,
        memory: Memory | Replay,
        record: AttemptRecord | None,
        executor: Executor,
    ) -> None:
        super().__init__(problem, model, memory, record, Pace(always=True))
        self._executor = executor

    def expect(self, points: Array) -> None:
        list(self._place(points))

    def ahead(self) -> list[PointRequest]:
        """The orders that are done, and wait for an earlier one."""
        return [order for placed in self._open.values() for order in placed if order.evaluation]

    def _orders(self, points: Array) -> Iterator[PointRequest]:
        return iter(list(self._place(points)))
