"""Makes batches of runs. The same class serves the serial engine and each Ray actor."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path
from typing import TextIO

from algorithms.core.run.evaluator import INTERRUPTED, Host
from algorithms.core.run.islands import in_process
from problems import Problem
from problems.identity.reads import unlisted_data
from problems.model import Evaluation
from runner.engines.assembly import Assembly, Storage
from runner.engines.evaluating.executors import Executor, Executors
from runner.engines.evaluating.memory import Recalled
from runner.engines.evaluating.pace import Pace
from runner.engines.evaluating.record import other_kernel
from runner.engines.outbox import Outbox
from runner.engines.recording.run_progress import RunProgress
from runner.engines.runs import Attempt, Failed, Lost, Run, Solved, failure, row_of
from runner.engines.timing import time_limit
from runner.plan.cases.loading import Loader
from runner.plan.frozen.cases import Origin
from runner.plan.usercode.bundle import Bundle
from runner.plan.usercode.files import explain
from runner.store.declared import Key

PATIENCE = 1.5  # seconds after which a batch is handed back as far as it got


class Worker:
    """Loads each run's algorithm and problem, solves it, and returns its row.

    `scratch` is for a copy of the user's files, should they be missing or edited here.
    A command's only run has a `screen`. It shows its progress there, and stops on Ctrl-C.
    With `executors`, a run's points are evaluated several at once.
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
        executors: Executors | None = None,
    ) -> None:
        self._max_seconds, self._screen = max_seconds, screen
        self._bundle, self._scratch, self._timeout = bundle, scratch, timeout
        self._outbox, self._executors = outbox, executors
        self._shared: dict[str, dict[Key, Evaluation]] = defaultdict(dict)  # by model
        self._paces: dict[str, Pace] = {}
        self._loader = Loader()
        self._loaded: set[Origin] = set()
        self._has_run: set[Origin] = set()
        self._warned: set[str] = set()

    def run_batch(self, batch: Sequence[Run], recalled: Mapping[str, Recalled]) -> list[Attempt]:
        """Make the runs in turn and return their results. A slow batch is cut short."""
        began, results = time.monotonic(), []
        for run in batch:  # they are sent only once, whether or not their run is reached
            self._shared[run.case.problem.model].update(recalled.get(run.id, Recalled()).shared)
        for run in batch:
            with self._outbox.attributed_to(run):
                earlier = recalled.get(run.id, Recalled())
                if (warning := other_kernel(earlier.attempts)) and warning not in self._warned:
                    self._warned.add(warning)
                    _print_warning(warning)
                results.append(self._run(run, Recalled(own=earlier.own)))
            if time.monotonic() - began > PATIENCE:
                break
        self._outbox.flush()
        return results

    def _run(self, run: Run, recalled: Recalled) -> Attempt:
        try:
            problem = self._problem(run)
            solved = self._solve(run, problem, recalled)
            if solved.outcome.stopped == INTERRUPTED and not self._screen:
                raise KeyboardInterrupt
            return row_of(run, problem, solved)
        except Lost as lost:
            return Lost(str(lost))
        except (Exception, SystemExit) as error:
            return failure(run, str(error) if isinstance(error, Failed) else explain(error))

    def _solve(self, run: Run, problem: Problem, recalled: Recalled) -> Solved:
        algorithm = self._loader.load(run.case.algorithm.origin)
        storage, executor = self._storage(run, problem, recalled), self._executor(run, problem)
        # A simulator's run is long, and its user may want to end it.
        alert = _print_warning if self._screen and run.case.problem.origin.simulator else None
        with (
            Assembly(run, algorithm, problem, storage, executor) as assembly,
            self._inside(run),
            self._noting_data(run),
            time_limit(self._timeout, self.expendable),
            self._progress(run, problem) as progress,
        ):
            return assembly.solve(
                max_seconds=self._max_seconds,
                progress=progress,
                alert=alert,
                host=self._host(run, recalled),
                compiled=not self._screen,  # as all runs of a sweep are, so their seconds compare
            )

    def _problem(self, run: Run) -> Problem:
        """Load the run's problem, after installing the user's files if it needs them."""
        origins = {run.case.algorithm.origin, run.case.problem.origin}
        if not (run.case.builtin or origins <= self._loaded):
            self._loader.root = self._bundle.install(self._scratch)
            self._loader.load(run.case.algorithm.origin)
            self._loaded |= origins
        return self._loader.problem(run.case.problem)

    def _inside(self, run: Run) -> AbstractContextManager[None]:
        """Return the context in which the run's code can import the user's own modules."""
        return self._loader.inside(run.case.algorithm.origin, run.case.problem.origin)

    def _progress(self, run: Run, problem: Problem) -> AbstractContextManager[RunProgress | None]:
        """Return a context that shows the run's progress, if there is a screen for it."""
        if not self._screen:
            return nullcontext()
        budget, sign = run.case.budget, problem.sign
        return closing(RunProgress(budget, self._max_seconds, sign, stream=self._screen))

    @contextmanager
    def _noting_data(self, run: Run) -> Iterator[None]:
        """Warn of data files that a user's problem reads in its first run, but does not list."""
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

    def _storage(self, run: Run, problem: Problem, recalled: Recalled) -> Storage | None:
        """Return the run's connection to the store. A built-in problem is too quick to need one."""
        if not (model := run.case.problem.model):
            return None
        pace = self._paces.setdefault(model, Pace(always=problem.model().external))
        return Storage(self._outbox, recalled, self._shared[model], pace)

    def _executor(self, run: Run, problem: Problem) -> Executor | None:
        """Return the executor for `parallel`. A built-in problem is too quick to share out."""
        if self._executors and run.case.problem.model:
            return self._executors.of(run.case.problem, problem.model())
        return None

    def _host(self, run: Run, recalled: Recalled) -> Host:
        """Return what places the run's islands."""
        return in_process


def _print_warning(warning: str) -> None:
    print(f"warning: {warning}", file=sys.stderr)
