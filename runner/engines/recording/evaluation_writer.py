"""The driver's side of evaluations: stores each as it comes, and tells a run of earlier ones."""

import contextlib
import math
import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from problems.model import Evaluation
from runner.engines.evaluating.memory import MOST_SHARED, Known, Recalled
from runner.engines.provenance import may_use_blas
from runner.engines.runs import Parcel, Row, Run
from runner.errors import UsageError
from runner.store import Store
from runner.store.declared import key_of, storable
from runner.terminal.console import warn
from runner.terminal.phrases import counted

OUTAGE = 5  # so many failures at the end of a try may be a licence's, and not the designs'


class EvaluationWriter:
    """`retry` is whether stored failures are made again: None leaves it to `_trusted`.

    error: why the store took no more. What it did not take waits for the next try.
    """

    def __init__(self, store: Store, retry: bool | None = None) -> None:
        self.error: UsageError | None = None
        self._store, self._retry = store, retry
        self._shared: dict[str, list[Known]] = {}
        self._waiting: list[Parcel] = []
        self._lock = threading.Lock()

    def receive(self, parcels: Iterable[Parcel]) -> None:
        with self._lock:
            for parcel in parcels:
                self._waiting.append(parcel)
                if parcel.kind == "evaluation":
                    shared = self._shared.get(parcel.content["model"])
                    wanted = not (parcel.content["error"] and self._retry)
                    if shared is not None and len(shared) < MOST_SHARED and wanted:
                        shared.append(_known(parcel.content))
            try:
                _store(self._waiting, self._store)
                self.error = None
            except UsageError as error:  # not raised, since here it would look like the function's
                if not self.error:
                    warn(f"{error}. Evaluations wait in memory until there is room")
                self.error = error

    def recalled(self, run: Run, told: dict[str, int]) -> Recalled:
        """`told` counts by model the shared evaluations that the run's worker has had."""
        model, noisy = run.case.problem.model, run.case.problem.noisy
        with self._lock:
            stored = self._store.evaluations
            if model not in self._shared and not noisy:
                self._shared[model] = self._usable(stored.of(model, most=MOST_SHARED), run)
            shared = [] if noisy else self._shared[model]
            new, told[model] = shared[told.get(model, 0) :], max(len(shared), told.get(model, 0))
            own = []
            if stored.counts[model, run.stored_seed] and (noisy or self._overflows(model)):
                own = [
                    r
                    for r in stored.of(model, run.stored_seed)
                    if r["run_id"] == run.id or not noisy
                ]
            return Recalled(new, self._usable(own, run), self.attempts(run))

    def attempts(self, run: Run) -> list[str]:
        """As in Recalled. A try with another budget counts, since it began with the same points."""
        earlier = self._store.evaluations.attempts.get(
            (run.case.problem.model, run.stored_seed), ()
        )
        name = storable(run.case.algorithm.name)
        return [one for algorithm, one in earlier if algorithm == name and may_use_blas(run.case)]

    def rescue(self) -> str:
        """Put what the store could not take somewhere else, and say where."""
        self.receive([])
        rows = [parcel for parcel in self._waiting if parcel.kind == "evaluation"]
        if count := len(rows):
            with contextlib.suppress(OSError, UsageError):
                spare = Store(Path(tempfile.mkdtemp(prefix="feasibly-rescued-")))
                _store(rows, spare)
                return (
                    f".\nTo keep the {counted(count, 'evaluation')} that did not fit, first copy "
                    f"{spare.folder}/evaluations into {self._store.folder}"
                )
        return ""

    def _overflows(self, model: str) -> bool:
        counts = self._store.evaluations.counts
        return sum(count for (other, _), count in counts.items() if other == model) >= MOST_SHARED

    def _usable(self, rows: list[Row], run: Run) -> list[Known]:
        """Of a simulation whose failure is in doubt, the outputs that it did give still serve."""
        known = []
        for row, trusted in zip(rows, _trusted(rows), strict=True):
            key, evaluation = _known(row)
            sound = {name: v for name, v in evaluation.outputs.items() if math.isfinite(v)}
            if not row["error"] or (trusted if self._retry is None else not self._retry):
                known.append((key, evaluation))
            elif sound and run.case.problem.origin.simulator:
                known.append((key, evaluation._replace(outputs=sound, error="", fault="")))
        return known


def _store(parcels: list[Parcel], store: Store) -> None:
    """Each parcel leaves the list once it is stored. Evaluations go first."""
    if parcels:
        store.evaluations.add([content for kind, content in parcels if kind == "evaluation"])
        parcels[:] = [parcel for parcel in parcels if parcel.kind != "evaluation"]
    while parcels:
        kind, content = parcels[0]
        if kind == "declaration":
            store.evaluations.declare(content)
        else:
            store.evaluations.keep_folder(*content)
        del parcels[0]


def _trusted(rows: Sequence[Row]) -> list[bool]:
    """Not the failures of a try that had no success, nor a long streak of them that ended one."""
    last_success: dict[str, int] = defaultdict(int)
    last: dict[str, int] = {}
    for row in rows:
        last[row["attempt"]] = row["number"]
        if not row["error"]:
            last_success[row["attempt"]] = row["number"]

    def trusted(row: Row) -> bool:
        success = last_success[row["attempt"]]
        return row["number"] <= success or (success > 0 and last[row["attempt"]] - success < OUTAGE)

    return list(map(trusted, rows))


def _known(row: Row) -> Known:
    outputs, units = dict(row["outputs"]), dict(row["units"])
    error, fault = row["error"] or "", row["fault"] or ""
    return key_of(row), Evaluation(outputs, row["seconds"], error, fault, units)
