"""The ValueSource of a user's problem: it reuses what it can, and has an executor make the rest.

The evaluator gets values in the order in which it asks, whenever they were made. So a run's result
depends neither on what was stored, nor on how many points are evaluated at once or their timing.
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
        self.delivered: list[PointRequest] | None = None  # set it to a list to collect the requests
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
            for request in self._requests(points):
                while request.evaluation is None:
                    self._take(self._executor.advance(self._queue))
                self._check(request)
                done.append(request)
        except BaseException as error:
            self._break_off(error, points, done)
            raise
        return self._deliver(points, done)

    def close(self) -> None:
        self._take(self._executor.stop())
        self._keep(self._pace.finish())

    def _requests(self, points: Array) -> Iterator[PointRequest]:
        """Yield the points' requests, each only in its turn, since an earlier one may answer it."""
        requests = self._place(points)
        return iter(list(requests)) if self._model.batch else requests

    def _place(self, points: Array) -> Iterator[PointRequest]:
        """Yield a request for each point, and queue those that are neither open nor in memory."""
        seen = Counter[Key]()
        for point, key in zip(points, self._keys.of(points), strict=True):
            placed = self._open[key]
            if seen[key] >= len(placed):
                known = self._memory.find(key)
                if placed and not known and self._pace.slow and isinstance(self._memory, Memory):
                    placed.append(placed[0])
                else:
                    placed.append(PointRequest(point.copy(), key, known, reused=known is not None))
                    if known is None:
                        self._queue.append(placed[-1])
            seen[key] += 1
            yield placed[seen[key] - 1]

    def _check(self, request: PointRequest) -> None:
        """Raise the error of a request whose function raised one or gave no result."""
        assert request.evaluation is not None
        error = request.error
        if not (error or request.evaluation.outputs or self._model.external):
            error = NoResult(request.evaluation.error)
        if error:
            self._failing = request
            raise error

    def _break_off(self, error: BaseException, points: Array, done: list[PointRequest]) -> None:
        """Attach to an error the rows finished before it, if it is known which point raised it."""
        failing, self._failing = self._failing, None
        if failing and failing.together > 1:
            for request in [
                o for placed in self._open.values() for o in placed if o.error is error
            ]:
                self._close(request)
            return
        if failing:
            self._close(failing)
        keep_rows(error, self._deliver(points[: len(done)], done) if done else None)

    def _deliver(self, points: Array, requests: Sequence[PointRequest]) -> Values:
        for request in requests:
            self._close(request)
        if self.record:
            self.record.used(requests)
        return self._model.values(points, [request.evaluation for request in requests])  # type: ignore[misc]

    def _close(self, request: PointRequest) -> None:
        if self.delivered is not None:
            self.delivered.append(request)
        self._open[request.key].remove(request)
        if not self._open[request.key]:
            del self._open[request.key]

    def _take(self, requests: list[PointRequest]) -> None:
        """Take finished requests from the executor, and keep those that the pace allows."""
        made = [request.evaluation for request in requests if request.evaluation]
        if requests:
            self._keep(self._pace.note(requests.copy, len(made), sum(e.seconds for e in made)))
        if printed := "".join(evaluation.printed for evaluation in made):
            sys.stderr.write(printed)

    def _keep(self, requests: list[PointRequest]) -> None:
        """Send evaluations to the store, and remember them for this run and later ones."""
        if self.record and requests:
            self.record.made([request for request in requests if request.together == 1])
        for request in requests:
            if request.evaluation:
                request.evaluation = request.evaluation._replace(printed="", folder=b"")
                self._memory.add(request.key, request.evaluation)

    def _quickly(self, points: Array) -> Values:
        """Call a quick function directly. Requests are built only if it turns out to be slow."""
        stopwatch = Stopwatch()
        values = self._model.source(points)
        seconds = stopwatch.seconds
        # Copies, since an algorithm may write into what it is given.
        made = partial(
            self._as_requests, points.copy(), (values[0].copy(), values[1]), seconds / len(points)
        )
        if requests := self._pace.note(made, len(points), seconds):
            self._keep(requests)
        return values

    def _as_requests(self, points: Array, values: Values, seconds: float) -> list[PointRequest]:
        evaluations = [evaluation_of(named, seconds) for named in self._model.named(values) or ()]
        return list(map(PointRequest, points, self._keys.of(points), evaluations))


class ConcurrentSource(Source):
    """A source whose executor works on many points at once, and so is given them in advance."""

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
        """Queue the points that the evaluator is about to ask for."""
        list(self._place(points))

    def ahead(self) -> list[PointRequest]:
        """Return the requests that are done, but wait for an earlier one."""
        return [
            request for placed in self._open.values() for request in placed if request.evaluation
        ]

    def _requests(self, points: Array) -> Iterator[PointRequest]:
        return iter(list(self._place(points)))
