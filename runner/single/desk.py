"""An Optimizer's run, which waits in a thread of its own until its user tells it results."""

import dataclasses
import threading
from collections import deque
from collections.abc import Callable, Iterable
from itertools import chain, islice
from queue import SimpleQueue

import numpy as np

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.outcome import outcome
from problems.model import Evaluation
from problems.problem import check_tolerance
from runner.engines.evaluating.executors import PointRequest
from runner.engines.evaluating.source import ConcurrentSource
from runner.engines.runs import Solved
from runner.single.single_run import SingleRun


class _Abandoned(BaseException):
    """Nobody will tell the run anything more."""


class Desk:
    """An executor whose work is done by the user. The run's thread and the user's take turns.

    waiting: the orders that the run has placed and that have not been told.
    """

    def __init__(self) -> None:
        self.waiting: deque[PointRequest] = deque()
        self.over = False
        self._told: SimpleQueue[list[PointRequest] | None] = SimpleQueue()
        self._turn = threading.Event()  # set while it is the user's
        self._error: BaseException | None = None

    def start(self, run: Callable[[], None]) -> None:
        def perform() -> None:
            try:
                run()
            except _Abandoned:
                pass
            except BaseException as error:
                self._error = error
            self.over, self.waiting = True, deque()
            self._turn.set()

        threading.Thread(target=perform, daemon=True).start()
        self.wait()

    def hand_in(self, orders: list[PointRequest]) -> None:
        self._turn.clear()
        self._told.put(orders)
        self.wait()

    def wait(self) -> None:
        """Wait until the run needs more results or is over, and raise any error that ended it."""
        self._turn.wait()
        if self._error:
            raise self._error

    def abandon(self) -> None:
        self._told.put(None)

    def advance(self, queue: deque[PointRequest]) -> list[PointRequest]:
        self.waiting = queue
        self._turn.set()
        if (told := self._told.get()) is None:
            raise _Abandoned
        for order in told:
            queue.remove(order)
        return told

    def stop(self) -> list[PointRequest]:
        return []


class WaitingRun:
    """All that the run's thread holds. The Optimizer is left out, so that it can be dropped."""

    def __init__(self, single: SingleRun) -> None:
        self.desk, self._single, self._problem = Desk(), single, single.problem
        self.solved: Solved | None = None
        self.alerts: list[str] = []  # the warnings that need not wait for the outcome

    def perform(self) -> None:
        """Make the run, in its own thread."""
        with self._single.assembled(self.desk) as assembly:
            source = assembly.source
            assert isinstance(source, ConcurrentSource)
            self._source, source.delivered = source, []
            solved = assembly.solve(self._single.parameters, alert=self.alerts.append)
        solved = solved._replace(seconds=0.0)  # nearly all of its time was spent waiting
        if self._single.stored:
            self._single.stored.add(solved)
        self.solved = solved

    def known(self) -> list[PointRequest]:
        """Return the points that have been told, those with outputs first."""
        orders = [*(self._source.delivered or ()), *self._source.ahead()]
        return sorted(orders, key=lambda order: not (order.evaluation and order.evaluation.outputs))

    def check(self, told: Iterable[Evaluation]) -> None:
        """Refuse here what would end the run, and would be stored to end it again."""
        orders = chain(self._source.delivered or (), self._source.ahead())
        earlier = (o.evaluation for o in orders if o.evaluation and o.evaluation.outputs)
        if given := [*islice(earlier, 1), *(e for e in told if e.outputs)]:
            rows, m = self._problem.model().values(np.empty(0), given)
            check_tolerance(self._problem.tolerance, rows.shape[1] - 1 - m)

    def so_far(self) -> Solved | None:
        orders = self.known()
        evaluations = [o.evaluation for o in orders if o.evaluation and o.evaluation.outputs]
        if not evaluations:
            return None
        points = np.array([order.point for order in orders])
        rows, m = self._problem.model().values(points, evaluations)
        rows = np.vstack([rows, np.full((len(orders) - len(rows), rows.shape[1]), np.nan)])
        problem = dataclasses.replace(self._problem, x0=None)
        evaluate = Evaluator(problem, len(orders) + 1, source=lambda _: (rows, m))
        evaluate(points)
        found = outcome(problem, evaluate)
        warnings, record = (*self.alerts, *found.warnings), self._source.record
        reuse = (record.reused, record.reused_failures) if record else ()
        return Solved(dataclasses.replace(found, improving=False, warnings=warnings), 0.0, *reuse)
