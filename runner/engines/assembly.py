"""Puts one run together and solves it. Every way of running an algorithm comes through here."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple, Self

from algorithms.core.run.evaluator import Algorithm, Host
from algorithms.core.run.islands import in_process
from algorithms.core.run.solving import solve
from algorithms.core.run.watch import Moment, Watch
from problems import Problem
from problems.jit.clock import Stopwatch
from problems.model import Evaluation
from runner.engines.evaluating.executors import Executor
from runner.engines.evaluating.folders import Folders
from runner.engines.evaluating.memory import Recalled, Replay, memory_for
from runner.engines.evaluating.pace import Pace
from runner.engines.evaluating.record import AttemptRecord
from runner.engines.evaluating.source import ConcurrentSource, Source
from runner.engines.outbox import Outbox
from runner.engines.runs import Run, Solved
from runner.engines.uncompiled import uncompiled_at_first
from runner.machine import blas
from runner.store.declared import Key

Observer = Callable[[Moment], object]


class Storage(NamedTuple):
    """A run's connection to a store.

    outbox: takes the run's new evaluations.
    recalled: the stored evaluations that the run may reuse.
    shared: the evaluations of its model that this process has, from this run and from others.
    pace: decides whether evaluations are slow enough to be worth storing.
    """

    outbox: Outbox
    recalled: Recalled
    shared: dict[Key, Evaluation]
    pace: Pace


class Assembly:
    """One run with all that stands behind its evaluator. Enter it, and call `solve`.

    The arguments after `problem` are those of `open_source`. Until the block ends, `source` can
    make further evaluations, which are stored and shared out as the run's were.
    """

    def __init__(
        self,
        run: Run,
        algorithm: Algorithm,
        problem: Problem,
        storage: Storage | None = None,
        executor: Executor | None = None,
        remember: bool = False,
    ) -> None:
        self._run, self._problem = run, problem
        self._algorithm = blas.on_one_thread(algorithm)
        self._concurrent = executor is not None
        self._stack = ExitStack()
        self.source = self._stack.enter_context(
            open_source(run, problem, storage, executor, remember)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def solve(
        self,
        parameters: dict[str, Any] | None = None,
        *,
        max_seconds: float | None = None,
        callback: Observer | None = None,
        progress: Observer | None = None,
        alert: Callable[[str], None] | None = None,
        host: Host = in_process,
        compiled: bool = False,
    ) -> Solved:
        """Run the algorithm, by default with a copy of the case's `parameters`.

        `max_seconds`, `callback` and `progress` are as for `Watch`. With any of them, Ctrl-C ends
        the run with its best point so far. `alert` is given the warnings that should not wait for
        the end, and `host` places islands. A small run begins uncompiled, unless `compiled` is set.
        """
        case, problem, algorithm = self._run.case, self._problem, self._algorithm
        parameters = case.algorithm.arguments() if parameters is None else parameters
        record = self.source.record if self.source else None
        folders = record.folders if record and "best" in problem.model().keep else None
        if folders:
            progress = _noting_best(folders, progress)
        if folders or self._concurrent:
            host = in_process  # islands in actors would evaluate by themselves, past both
        with nullcontext() if compiled else uncompiled_at_first(algorithm, problem, case.budget):
            watched = max_seconds is not None or callback or progress
            watch = Watch(max_seconds, callback, progress) if watched else None
            stopwatch = Stopwatch()
            outcome = solve(
                algorithm, parameters, problem, case.budget, self._run.seed,
                case.target, self.source, host, watch, case.slots, case.start, alert,
            )  # fmt: skip
            seconds = stopwatch.seconds
        if not record:
            return Solved(outcome, seconds)
        record.folders.note_best(outcome.x)
        outcome = replace(outcome, warnings=outcome.warnings + record.warnings)
        return Solved(outcome, seconds, record.reused, record.reused_failures)


@contextmanager
def open_source(
    run: Run,
    problem: Problem,
    storage: Storage | None = None,
    executor: Executor | None = None,
    remember: bool = False,
) -> Iterator[Source | None]:
    """Yield the source of a run's values, or None if the evaluator can call the problem directly.

    With `storage`, evaluations are stored and reused. With an `executor`, several are made at once.
    An executor with no storage gets a repeated point again, as the function would in a plain run,
    unless `remember` is set.
    """
    if storage is None and executor is None:
        yield None
        return
    model = problem.model()
    if storage:
        memory = memory_for(problem, model, storage.shared, storage.recalled)
        keeps_all = storage.pace.always or executor is not None
        record = AttemptRecord(run, problem, model, storage.outbox, keeps_all)
    elif remember:
        memory, record = memory_for(problem, model, {}, Recalled()), None
    else:
        memory, record = Replay((), model.answers), None
    if executor:
        source: Source = ConcurrentSource(problem, model, memory, record, executor)
    else:
        assert storage
        source = Source(problem, model, memory, record, storage.pace)
    with closing(source):
        yield source


def _noting_best(folders: Folders, progress: Observer | None) -> Observer:
    """Return an observer that calls `progress`, and stores the best design's scratch folder."""

    def observe(moment: Moment) -> None:
        if progress:
            progress(moment)
        folders.note_best(moment.best.x[0])

    return observe
