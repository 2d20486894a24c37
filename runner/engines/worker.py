"""Does runs. The same class serves the serial engine and each Ray actor."""

import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from algorithms.core.evaluator import Host, solve
from algorithms.core.islands import in_process
from problems import Problem
from problems.types import ValueSource
from runner.engines.recording.journal import Entry, journalled
from runner.engines.recording.outbox import Outbox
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
    """`scratch` is for a copy of the user's files, should they be missing or edited here."""

    expendable = False  # whether this process may be ended to stop a run

    def __init__(
        self, bundle: Bundle, scratch: Path, outbox: Outbox, timeout: float | None = None
    ) -> None:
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
            with self._inside(run), self._watched(run), time_limit(self._timeout, self.expendable):
                watch = Stopwatch()
                outcome = solve(
                    algorithm, params, problem, case.budget, run.seed, case.target, source, host
                )
            if case.problem.origin.simulator and outcome.failed_evaluations == outcome.evaluations:
                return failure(run, "every simulation failed. The causes are in the store's logs/")
            return success(run, outcome, watch.seconds)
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
    def _watched(self, run: Run) -> Iterator[None]:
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

    def _source(self, run: Run, problem: Problem, journal: Sequence[Entry]) -> ValueSource:
        if run.case.problem.origin.builtin:
            return problem.value_source()
        return journalled(problem, journal, self._outbox.post)

    def _host(self, run: Run, journal: Sequence[Entry]) -> Host:
        return in_process
