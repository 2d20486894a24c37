"""Turns a run inside out: it waits in a thread of its own until it is told what it asked for."""

import contextlib
import dataclasses
import threading
from collections import deque
from collections.abc import Callable, Iterable
from itertools import chain, islice
from queue import SimpleQueue
from typing import TYPE_CHECKING

import numpy as np

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.outcome import outcome
from problems import Problem
from problems.model import Evaluation
from problems.problem import check_tolerance
from problems.start import Start
from runner.engines.assembly import Assembly
from runner.engines.evaluating.executors import PointRequest
from runner.engines.evaluating.source import ConcurrentSource
from runner.engines.runs import Seed, Solved
from runner.single.arguments import Method
from runner.single.performing import unstored_run

if TYPE_CHECKING:
    from runner.single.keeping import Keeping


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
        """Until the run needs more, or is over. Raises whatever ended it."""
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
    """All that the run's thread holds. The Optimizer is not among it, so that it can be dropped."""

    def __init__(self, problem: Problem, keeping: "Keeping | None") -> None:
        self.desk, self._problem, self._keeping = Desk(), problem, keeping
        self.solved: Solved | None = None
        self.alerts: list[str] = []  # the warnings that need not wait for the outcome

    def perform(
        self, method: Method, budget: int, seed: Seed, parallel: int, start: Start | None
    ) -> None:
        problem, keeping, storage = self._problem, self._keeping, None
        run = keeping.run if keeping else unstored_run(budget, seed, parallel, start)
        with contextlib.ExitStack() as stack:
            if keeping:
                storage = stack.enter_context(keeping.local.storage(run, concurrent=True))
            assembly = Assembly(run, method.function, problem, storage, self.desk, remember=True)
            source = stack.enter_context(assembly).source
            assert isinstance(source, ConcurrentSource)
            self._source, source.delivered = source, []
            solved = assembly.solve(method.parameters, alert=self.alerts.append)
        solved = solved._replace(seconds=0.0)  # nearly all of its time was spent waiting
        if keeping:
            keeping.local.add(run, problem, solved, parallel)
        self.solved = solved

    def known(self) -> list[PointRequest]:
        """Those with outputs first."""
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
