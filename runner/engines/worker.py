"""Does runs. The same class serves the serial engine and each Ray actor."""

import math
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from algorithms.core.run.evaluator import INTERRUPTED, Host
from algorithms.core.run.islands import in_process
from algorithms.core.run.outcome import Outcome
from algorithms.core.run.solving import solve
from algorithms.core.run.watch import Moment, Watch
from problems import Problem
from problems.jit.clock import Stopwatch
from problems.model import Evaluation
from runner.engines.evaluating.folders import Folders
from runner.engines.evaluating.memory import Recalled, memory_for
from runner.engines.evaluating.orders import Crews
from runner.engines.evaluating.pace import Pace
from runner.engines.evaluating.record import Record, other_kernel
from runner.engines.evaluating.source import ConcurrentSource, Source
from runner.engines.recording.outbox import Outbox
from runner.engines.recording.run_progress import QUIET_SECONDS, RunProgress
from runner.engines.runs import Attempt, Failed, Lost, Run, failure, success
from runner.engines.timing import time_limit
from runner.engines.uncompiled import quick_start
from runner.machine import blas
from runner.plan.cases.loading import Loader
from runner.plan.frozen.cases import Origin
from runner.plan.usercode.bundle import Bundle
from runner.plan.usercode.dependencies import unlisted_data
from runner.plan.usercode.files import explain
from runner.store.declared import Key

PATIENCE = 1.5  # seconds after which a batch is handed back as far as it got


class Worker:
    """`scratch` is for a copy of the user's files, should they be missing or edited here.

    A command's only run has a `screen`. It shows its progress there, and stops on Ctrl-C.
    With `crews`, a run's points are evaluated several at once.
    """

    expendable = False  # whether this process may be ended to stop a run

    def __init__(
        self,
        bundle: Bundle,
        scratch: Path,
        outbox: Outbox,
        timeout: float | None = None,
        max_seconds: float | None = None,
        screen: TextIO | None = None,
        crews: Crews | None = None,
    ) -> None:
        self._max_seconds, self._screen = max_seconds, screen
        self._bundle, self._scratch, self._timeout = bundle, scratch, timeout
        self._outbox, self._crews = outbox, crews
        self._shared: dict[str, dict[Key, Evaluation]] = defaultdict(dict)  # by model
        self._paces: dict[str, Pace] = {}
        self._loader = Loader()
        self._loaded: set[Origin] = set()
        self._has_run: set[Origin] = set()
        self._warned: set[str] = set()

    def run_batch(self, batch: Sequence[Run], recalled: Mapping[str, Recalled]) -> list[Attempt]:
        """Results for the first runs of `batch`: for all, unless they take long."""
        start, results = time.monotonic(), []
        for run in batch:  # they are sent only once, whether or not their run is reached
            self._shared[run.case.problem.model].update(recalled.get(run.id, Recalled()).shared)
        for run in batch:
            with self._outbox.attributed_to(run):
                earlier = recalled.get(run.id, Recalled())
                if (warning := other_kernel(earlier.attempts)) and warning not in self._warned:
                    self._warned.add(warning)
                    _print_warning(warning)
                results.append(self._run(run, Recalled(own=earlier.own)))
            if time.monotonic() - start > PATIENCE:
                break
        self._outbox.flush()
        return results

    def _run(self, run: Run, recalled: Recalled) -> Attempt:
        try:
            problem = self._problem(run)
            with self._source(run, problem, recalled) as source:
                outcome, seconds = self._solve(run, problem, source, recalled)
            if outcome.stopped == INTERRUPTED and not self._screen:
                raise KeyboardInterrupt
            simulated = outcome.evaluations - outcome.skipped_evaluations
            if run.case.problem.origin.simulator and 0 < outcome.failed_evaluations == simulated:
                return failure(run, "every simulation failed. The causes are in the store's logs/")
            if not (source and (record := source.record)):
                return success(run, problem, outcome, seconds)
            record.folders.note_best(outcome.x)
            outcome = replace(outcome, warnings=outcome.warnings + record.warnings)
            reuse = {"reused": record.reused, "reused_failures": record.reused_failures}
            return success(run, problem, outcome, seconds) | reuse  # which the store leaves out
        except Lost as lost:
            return Lost(str(lost))
        except (Exception, SystemExit) as error:
            return failure(run, str(error) if isinstance(error, Failed) else explain(error))

    def _solve(
        self, run: Run, problem: Problem, source: Source | None, recalled: Recalled
    ) -> tuple[Outcome, float]:
        """The outcome, and its seconds."""
        case = run.case
        algorithm = blas.on_one_thread(self._loader.load(case.algorithm.origin))
        keeps_best = source is not None and "best" in problem.model().keep
        folders = source.record.folders if source and source.record and keeps_best else None
        # Islands in actors would each evaluate by themselves, past the crew and the folders.
        host = in_process if source and (self._crews or folders) else self._host(run, recalled)
        with (
            self._inside(run),
            self._noting_data(run),
            # The runs of a sweep are all compiled, so that their seconds compare.
            quick_start(algorithm, problem, case.budget) if self._screen else nullcontext(),
            time_limit(self._timeout, self.expendable),
            self._watch(run, problem, folders) as watch,
        ):
            # A simulator's run is long, and its user may want to end it.
            alert = _print_warning if self._screen and case.problem.origin.simulator else None
            stopwatch = Stopwatch()
            outcome = solve(
                algorithm, case.algorithm.arguments(), problem, case.budget, run.seed,
                case.target, source, host, watch, case.slots, case.start, alert,
            )  # fmt: skip
            return outcome, stopwatch.seconds

    def _problem(self, run: Run) -> Problem:
        origins = {run.case.algorithm.origin, run.case.problem.origin}
        if not (run.case.builtin or origins <= self._loaded):
            self._loader.root = self._bundle.install(self._scratch)
            self._loader.load(run.case.algorithm.origin)
            self._loaded |= origins
        return self._loader.problem(run.case.problem)

    def _inside(self, run: Run) -> AbstractContextManager[None]:
        return self._loader.inside(run.case.algorithm.origin, run.case.problem.origin)

    @contextmanager
    def _watch(self, run: Run, problem: Problem, folders: Folders | None) -> Iterator[Watch | None]:
        if not (self._screen or folders):
            yield None if self._max_seconds is None else Watch(self._max_seconds)
            return
        quiet = QUIET_SECONDS if self._screen else math.inf
        progress = RunProgress(
            run.case.budget, self._max_seconds, problem.sign, quiet, self._screen
        )

        def follow(moment: Moment) -> None:
            progress(moment)
            if folders:
                folders.note_best(moment.best.x[0])

        with closing(progress):
            yield Watch(self._max_seconds, progress=follow)

    @contextmanager
    def _noting_data(self, run: Run) -> Iterator[None]:
        """In the first run of a user's problem, warn of data that its run ids do not cover."""
        origin = run.case.problem.origin
        if origin in self._has_run or origin not in self._loader.scopes:
            yield
            return
        self._has_run.add(origin)
        listed = [Path(file.path) for file in self._bundle.files]
        with unlisted_data(origin.folders, listed, self._scratch) as warnings:
            yield
        for warning in warnings:
            _print_warning(warning)

    @contextmanager
    def _source(self, run: Run, problem: Problem, recalled: Recalled) -> Iterator[Source | None]:
        """A built-in problem needs none: it is too quick to keep or to share out."""
        if not (key := run.case.problem.model):
            yield None
            return
        model = problem.model()
        pace = self._paces.setdefault(key, Pace(always=model.external))
        memory = memory_for(problem, model, self._shared[key], recalled)
        record = Record(run, problem, model, self._outbox.post, pace.always or bool(self._crews))
        if self._crews:
            crew = self._crews.of(run.case.problem, model)
            source: Source = ConcurrentSource(problem, model, memory, record, crew)
        else:
            source = Source(problem, model, memory, record, pace)
        with closing(source):
            yield source

    def _host(self, run: Run, recalled: Recalled) -> Host:
        return in_process


def _print_warning(warning: str) -> None:
    print(f"warning: {warning}", file=sys.stderr)
