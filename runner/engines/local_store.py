"""Stores a run that is made in the calling process, with no engine in between."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from problems import Problem
from runner.engines.assembly import Storage
from runner.engines.evaluating.memory import Recalled
from runner.engines.evaluating.pace import Pace
from runner.engines.evaluating.record import other_kernel
from runner.engines.outbox import Outbox
from runner.engines.provenance import provenance, with_provenance
from runner.engines.recording.evaluation_writer import EvaluationWriter
from runner.engines.runs import Run, Solved, row_of
from runner.errors import UsageError
from runner.plan import Plan
from runner.store import Store


class LocalStore:
    """An open store for one run in this process. It keeps every evaluation, however quick.

    `retry` is as for `EvaluationWriter`. If the store fills up, `warn` is told and nothing is
    raised, so that the caller still gets the run's result.
    """

    def __init__(self, folder: Path, retry: bool | None, warn: Callable[[str], None]) -> None:
        self.store, self._warn = Store(folder.absolute()), warn
        self.store.check_writable()
        self._writer = EvaluationWriter(self.store, retry)
        self._outbox = Outbox(self._writer.write)

    @contextmanager
    def storage(self, run: Run, concurrent: bool) -> Iterator[Storage]:
        """Yield the run's connection to the store. It is `concurrent` if it has an executor."""
        self._outbox = outbox = Outbox(self._writer.write, idle=concurrent)
        recalled = self._writer.recalled([run], {}).get(run.id, Recalled())
        try:
            with outbox.sending(capture=False):
                yield Storage(outbox, recalled, {}, Pace(always=True))
        finally:
            rescued = self._writer.rescue()
            if self._writer.error:
                self._warn(f"{self._writer.error}{rescued}")

    def check_kernel(self, run: Run) -> None:
        """Warn if the run's stored evaluations were made with another BLAS kernel."""
        if warning := other_kernel(self._writer.attempts(run)):
            self._warn(warning)

    def flush(self) -> None:
        """Write every evaluation so far, or raise the reason why the store cannot take them."""
        self._outbox.flush()
        self._writer.write()
        if self._writer.error:
            raise self._writer.error

    def add(self, run: Run, problem: Problem, solved: Solved, plan: Plan) -> None:
        """Write the row of the finished run."""
        try:
            self.store.add([with_provenance(row_of(run, problem, solved), provenance(plan))])
        except UsageError as error:
            self._warn(str(error))
