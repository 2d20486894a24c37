"""Does runs. The same class serves the serial engine and each Ray actor."""

import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import TextIO

from algorithms.core.evaluator import INTERRUPTED, Host
from algorithms.core.islands import in_process
from algorithms.core.solving import solve
from algorithms.core.watch import Watch
from problems import Problem
from problems.types import ValueSource
from runner.engines.recording.journal import Entry, journalled
from runner.engines.recording.outbox import Outbox
from runner.engines.recording.run_progress import RunProgress
from runner.engines.runs import Attempt, Failed, Lost, Run, failure, success
from runner.engines.timing import Stopwatch, time_limit
from runner.plan.loading import Loader
from runner.plan.model import Origin
from runner.plan.usercode.bundle import Bundle
from runner.plan.usercode.dependencies import data_files
from runner.plan.usercode.files import explain

PATIENCE = 1.5  # seconds after which a batch is handed back as far as it got
UNLISTED = (
    "warning: the run read {}. Add it to Problem(..., files=[...]), or an edit to it will not make "
    "stored runs stale"
)


class Worker:
    """`scratch` is for a copy of the user's files, should they be missing or edited here.

    A command's only run has a `screen`. It shows its progress there, and stops on Ctrl-C.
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
    ) -> None:
        self._max_seconds, self._screen = max_seconds, screen
        self._bundle, self._scratch, self._timeout = bundle, scratch, timeout
        self._outbox = outbox
        self._loader = Loader()
        self._loaded: set[Origin] = set()
        self._has_run: set[Origin] = set()

    def run_batch(
        self, batch: Sequence[Run], journals: Mapping[str, Sequence[Entry]]
    ) -> list[Attempt]:
        """Results for the first runs of `batch`: for all, unless they take long."""
        start, results = time.monotonic(), []
        for run in batch:
            with self._outbox.attributed_to(run):
                results.append(self._run(run, journals.get(run.id, ())))
            if time.monotonic() - start > PATIENCE:
                break
        self._outbox.flush()
        return results

    def _run(self, run: Run, journal: Sequence[Entry]) -> Attempt:
        case = run.case
        try:
            problem = self._problem(run)
            algorithm = self._loader.load(case.algorithm.origin)
            params = case.algorithm.arguments()
            source, host = self._source(run, problem, journal), self._host(run, journal)
            with (
                self._inside(run),
                self._noting_data(run),
                time_limit(self._timeout, self.expendable),
                self._watch(run, problem) as watch,
            ):
                stopwatch = Stopwatch()
                outcome = solve(
                    algorithm, params, problem, case.budget, run.seed, case.target,
                    source, host, watch,
                )  # fmt: skip
            if outcome.stopped == INTERRUPTED and not self._screen:
                raise KeyboardInterrupt
            simulated = outcome.evaluations - outcome.skipped_evaluations
            if case.problem.origin.simulator and 0 < outcome.failed_evaluations == simulated:
                return failure(run, "every simulation failed. The causes are in the store's logs/")
            return success(run, problem, outcome, stopwatch.seconds)
        except Lost as lost:
            return Lost(str(lost))
        except (Exception, SystemExit) as error:
            return failure(run, str(error) if isinstance(error, Failed) else explain(error))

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
    def _watch(self, run: Run, problem: Problem) -> Iterator[Watch | None]:
        if not self._screen:
            yield None if self._max_seconds is None else Watch(self._max_seconds)
            return
        progress = RunProgress(
            run.case.budget, self._max_seconds, problem.sign, stream=self._screen
        )
        with closing(progress):
            yield Watch(self._max_seconds, progress=progress)

    @contextmanager
    def _noting_data(self, run: Run) -> Iterator[None]:
        """In the first run of a user's problem, warn of data that its run ids do not cover."""
        origin = run.case.problem.origin
        if origin in self._has_run or origin not in self._loader.scopes:
            yield
            return
        self._has_run.add(origin)
        began = time.time()
        with data_files(origin.folders) as read:
            yield
        listed = {Path(file.path).resolve() for file in self._bundle.files}
        for file in sorted({file.resolve() for file in read} - listed):
            if file.stat().st_mtime < began and not file.is_relative_to(self._scratch):
                print(UNLISTED.format(file), file=sys.stderr)

    def _source(self, run: Run, problem: Problem, journal: Sequence[Entry]) -> ValueSource | None:
        if run.case.problem.origin.builtin:
            return None
        return journalled(problem, journal, self._outbox.post)

    def _host(self, run: Run, journal: Sequence[Entry]) -> Host:
        return in_process
