"""The driver's side of evaluations: writes each to the store once, and reads them back for runs."""

import contextlib
import tempfile
import threading
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from pathlib import Path

from runner.engines.evaluating.memory import MOST_SHARED, Known, Recalled
from runner.engines.outbox import Folder, Update
from runner.engines.provenance import may_use_blas
from runner.engines.recording.logs import RunLogs
from runner.engines.recording.reusable import known_from, reusable
from runner.engines.runs import Row, Run
from runner.errors import UsageError
from runner.store import Store
from runner.store.declared import storable
from runner.terminal.console import warn
from runner.terminal.phrases import counted


class EvaluationWriter:
    """Writes workers' updates to a store, in whatever order and however often they come.

    `retry` says whether stored failures are made again: see `reusable`.

    error: why the store took no more. What it did not take waits for the next `write`.
    received: how many updates of each sender have come, up to the first that is missing.
    """

    def __init__(self, store: Store, retry: bool | None = None) -> None:
        self.error: UsageError | None = None
        self.received: Counter[str] = Counter()
        self.logs = RunLogs(store.folder)
        self._store, self._retry = store, retry
        self._early: set[tuple[str, int]] = set()  # the updates that came after a missing one
        self._shared: dict[str, list[Known]] = {}  # by model: the evaluations for every run
        self._evaluations: list[Row] = []  # these three wait to be written
        self._declarations: deque[Row] = deque()
        self._folders: deque[Folder] = deque()
        self._lock = threading.Lock()

    def write(self, updates: Iterable[Update] = ()) -> None:
        """Write the updates that are new, and whatever the store could not take before."""
        with self._lock:
            new = [update for update in updates if self._note_arrival(update)]
            for update in new:
                self._evaluations += update.evaluations
                self._declarations += update.declarations
                self._folders += update.folders
                self._share(update.evaluations)
            try:
                self._write_waiting()
                self.error = None
            except UsageError as error:  # not raised, since here it would look like the function's
                if not self.error:
                    warn(f"{error}. Evaluations wait in memory until there is room")
                self.error = error
        for update in new:
            for name, text in update.printed:
                self.logs.add(name, text)

    def recalled(self, batch: Sequence[Run], sent: dict[str, int]) -> dict[str, Recalled]:
        """Return, by run id, the stored evaluations that each run of a batch may reuse.

        `sent` counts by model the shared evaluations that the batch's worker has had already. Those
        are left out, and the counts are brought up to date.
        """
        with self._lock:
            return {run.id: self._recall(run, sent) for run in batch if run.case.problem.model}

    def attempts(self, run: Run) -> list[str]:
        """Return the earlier attempts that a run would replay, if its algorithm may use BLAS.

        An attempt with another budget counts, since it began with the same points.
        """
        key = run.case.problem.model, run.stored_seed
        earlier = self._store.evaluations.attempts.get(key, ())
        name = storable(run.case.algorithm.name)
        return [one for algorithm, one in earlier if algorithm == name and may_use_blas(run.case)]

    def rescue(self) -> str:
        """Write what the store could not take to a temporary one. Return a sentence on where."""
        self.write()
        if self._evaluations:
            with contextlib.suppress(OSError, UsageError):
                spare = Store(Path(tempfile.mkdtemp(prefix="feasibly-rescued-")))
                spare.evaluations.add(self._evaluations)
                return (
                    f".\nTo keep the {counted(len(self._evaluations), 'evaluation')} that did not "
                    f"fit, first copy {spare.folder}/evaluations into {self._store.folder}"
                )
        return ""

    def _note_arrival(self, update: Update) -> bool:
        """Count an update as received, and return whether it is new."""
        sender, number = update.sender, update.number
        if number < self.received[sender] or (sender, number) in self._early:
            return False
        self._early.add((sender, number))
        while (following := (sender, self.received[sender])) in self._early:
            self._early.remove(following)
            self.received[sender] += 1
        return True

    def _share(self, rows: Iterable[Row]) -> None:
        """Offer new evaluations to the later runs on their model."""
        for row in rows:
            shared = self._shared.get(row["model"])
            wanted = not (row["error"] and self._retry)
            if shared is not None and len(shared) < MOST_SHARED and wanted:
                shared.append(known_from(row))

    def _write_waiting(self) -> None:
        """Write evaluations first, since they cost most. Each thing waits until it is written."""
        if self._evaluations:
            self._store.evaluations.add(self._evaluations)
            self._evaluations = []
        while self._declarations:
            self._store.evaluations.declare(self._declarations[0])
            self._declarations.popleft()
        while self._folders:
            self._store.evaluations.keep_folder(*self._folders[0])
            self._folders.popleft()

    def _recall(self, run: Run, sent: dict[str, int]) -> Recalled:
        problem, stored = run.case.problem, self._store.evaluations
        model, seed, simulator = problem.model, run.stored_seed, problem.origin.simulator
        shared, own = [], []
        if not problem.noisy:
            if model not in self._shared:
                rows = stored.of(model, most=MOST_SHARED)
                self._shared[model] = reusable(rows, self._retry, simulator)
            shared = self._shared[model][sent.get(model, 0) :]
            sent[model] = len(self._shared[model])
        if stored.counts[model, seed] and problem.noisy:
            own = [
                row for row in stored.of(model, seed) if row["run_id"] in (run.id, run.former_id)
            ]
        elif stored.counts[model, seed] and self._has_too_many_to_share(model):
            own = stored.of(model, seed)
        return Recalled(shared, reusable(own, self._retry, simulator), self.attempts(run))

    def _has_too_many_to_share(self, model: str) -> bool:
        counts = self._store.evaluations.counts
        return sum(count for (other, _), count in counts.items() if other == model) >= MOST_SHARED
