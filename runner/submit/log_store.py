"""Writes a Ray job's runs and evaluations to its log, as lines of Parquet in base64.

The log is the one thing that the Jobs API hands back. It needs no shared disk and no further port,
it outlives the job, and it holds every finished run even if the job is killed.

Ray streams a log in whole lines, and drops a stream at a message of 4 MiB. So a long table is cut
into lines of the kind "part", and its last line names what it holds.
"""

import base64
import os
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from runner.store import Store, files
from runner.store.evaluations import Evaluations, unpack
from runner.store.schema import DECLARATIONS, EVALUATIONS, RUNS, Row

MARK = "feasibly-"
SCHEMAS = {"rows": RUNS, "evaluations": EVALUATIONS, "declarations": DECLARATIONS}
PART = "part"
END = f"{MARK}end"  # a job's last line: whoever has read this has every result
ROWS_A_TABLE = 100
LONGEST_LINE = 2**18  # characters of base64

_printing = threading.Lock()  # runs and evaluations come from different threads


class LogStore(Store):
    """A store that prints its rows. The folder `job` has the evaluations that were sent along."""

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
    for first in range(0, len(rows), ROWS_A_TABLE):
        table = pa.Table.from_pylist(rows[first : first + ROWS_A_TABLE], SCHEMAS[kind])
        text = base64.b64encode(files.encode(table)).decode()
        *parts, last = (text[i : i + LONGEST_LINE] for i in range(0, len(text), LONGEST_LINE))
        send_lines(*(f"{MARK}{PART} {part}" for part in parts), f"{MARK}{kind} {last}")


def send_lines(*lines: str) -> None:
    """Print each text on a line of its own, whatever else is being printed."""
    with _printing:
        for line in lines:
            sys.stdout.write(f"\n{line}\n")
            sys.stdout.flush()
