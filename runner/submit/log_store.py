"""A Ray job's runs and evaluations travel in its log, as lines of Parquet in base64.

The log is the one thing that the Jobs API hands back. It needs no shared disk and no further port,
it outlives the job, and it holds every finished run even if the job is killed.
"""

import base64
import contextlib
import os
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from runner.store import Store, files
from runner.store.evaluations import Evaluations, unpack
from runner.store.migration import upgraded
from runner.store.schema import DECLARATIONS, EVALUATIONS, RUNS, Row

MARK = "feasibly-"
SCHEMAS = {"rows": RUNS, "evaluations": EVALUATIONS, "declarations": DECLARATIONS}
ROWS_A_LINE = 100

_printing = threading.Lock()  # runs and evaluations come from different threads


class LogStore(Store):
    """Stands in for the store. `job` is the folder with the evaluations that were sent along."""

    def __init__(self, job: Path) -> None:
        self.folder = Path(tempfile.gettempdir(), f"feasibly-jobs-{os.getuid()}")
        self.folder.mkdir(0o700, exist_ok=True)
        self.evaluations = _LogEvaluations(job.absolute(), self.folder)

    def add(self, rows: Sequence[Row]) -> None:
        _send("rows", rows)


class _LogEvaluations(Evaluations):
    def __init__(self, job: Path, lasting: Path) -> None:
        super().__init__(job)
        self._lasting = lasting

    def add(self, rows: Sequence[Row]) -> None:
        super().add(rows)
        _send("evaluations", rows)

    def declare(self, row: Row) -> None:
        _send("declarations", [row])

    def keep_folder(self, name: str, zipped: bytes) -> None:
        with files.writing(self._lasting):
            unpack(zipped, self._lasting / "scratch" / name)


def _send(kind: str, rows: Sequence[Row]) -> None:
    for start in range(0, len(rows), ROWS_A_LINE):
        table = pa.Table.from_pylist(rows[start : start + ROWS_A_LINE], SCHEMAS[kind])
        with _printing:
            sys.stdout.write(f"\n{MARK}{kind} {base64.b64encode(files.encode(table)).decode()}\n")
            sys.stdout.flush()


def kind_of(line: str) -> str | None:
    """None for a line that is meant for people."""
    return next((kind for kind in SCHEMAS if line.startswith(f"{MARK}{kind} ")), None)


def rows_in(line: str) -> list[Row]:
    """A line that was cut short gives none, and its runs count as missing."""
    with contextlib.suppress(ValueError, OSError):
        content = pa.BufferReader(base64.b64decode(line.partition(" ")[2], validate=True))
        table = files.open_parquet(content).read(use_threads=False)
        return (upgraded(table, RUNS.names) if kind_of(line) == "rows" else table).to_pylist()
    return []
