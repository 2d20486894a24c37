"""A Ray job's rows travel in its log, as lines of Parquet in base64.

The log is the one thing that the Jobs API hands back. It needs no shared disk and no further port,
it outlives the job, and it holds every finished run even if the job is killed.
"""

import base64
import contextlib
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from runner.store import Store
from runner.store.files import encode, open_parquet
from runner.store.migration import upgraded
from runner.store.schema import RUNS
from runner.store.writer import Row

MARK = "feasibly-rows "
ROWS_A_LINE = 100


class LogStore(Store):
    """Stands in for the store. Its folder holds only journals, which a later job can take up."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.gettempdir(), f"feasibly-jobs-{os.getuid()}")
        self.folder.mkdir(0o700, exist_ok=True)
        self._sent: set[str] = set()

    def has(self, run_id: str) -> bool:
        return run_id in self._sent

    def add(self, rows: Sequence[Row]) -> None:
        for start in range(0, len(rows), ROWS_A_LINE):
            table = pa.Table.from_pylist(rows[start : start + ROWS_A_LINE], RUNS)
            sys.stdout.write(f"\n{MARK}{base64.b64encode(encode(table)).decode()}\n")
            sys.stdout.flush()
        self._sent.update(row["run_id"] for row in rows if row["status"] == "ok")


def rows_in(line: str) -> list[Row]:
    """A line that was cut short gives none, and its runs count as missing."""
    with contextlib.suppress(ValueError, OSError):
        content = pa.BufferReader(base64.b64decode(line.removeprefix(MARK), validate=True))
        return upgraded(open_parquet(content).read(use_threads=False), RUNS.names).to_pylist()
    return []
