"""Sorts a Ray job's log, which `log_store` wrote, into rows for the store and lines for people."""

import base64
import contextlib
import time
from collections import defaultdict

import pyarrow as pa

from runner.store import Store, files
from runner.store.migration import upgraded
from runner.store.schema import RUNS, Row
from runner.submit.log_store import END, MARK, PART, SCHEMAS
from runner.terminal.console import say, warn

FLUSH_ROWS, FLUSH_SECONDS = 2_000, 2.0
LONGEST_ECHO = 2_000  # characters of a line
RAYS_OWN = ("Running entrypoint for job", "job_manager.py")


class LogReader(contextlib.AbstractContextManager["LogReader"]):
    """Reads a job's log into a store. Pieces may have any size, and may overlap.

    any_rows: whether a run has come.
    whole: whether the job's last line has come.
    last: the last line for people.
    """

    def __init__(self, store: Store, echo: bool) -> None:
        self.any_rows, self.whole, self.last = False, False, ""
        self._store, self._echo = store, echo
        self._read, self._rest, self._stored = 0, "", time.monotonic()
        self._parts: list[str] = []
        self._rows: dict[str, list[Row]] = defaultdict(list)  # by kind

    def __exit__(self, *_: object) -> None:
        self.flush()

    def feed(self, text: str, offset: int = 0) -> None:
        """Read a piece of the log that begins at character `offset`, skipping what was read."""
        new = text[self._read - offset :]
        self._read += len(new)
        *lines, self._rest = (self._rest + new).split("\n")
        for line in lines:
            self._sort(line)

    def flush(self) -> None:
        if evaluations := self._rows["evaluations"]:
            self._store.evaluations.add_new(evaluations)
        for row in self._rows["declarations"]:
            self._store.evaluations.declare(row)
        if runs := self._rows["rows"]:
            self._store.add(runs)
        self._rows.clear()
        self._stored = time.monotonic()

    def _sort(self, line: str) -> None:
        label, _, content = line.partition(" ")
        kind = label.removeprefix(MARK) if label.startswith(MARK) else None
        if line == END:
            self.whole = True
        elif kind == PART:
            self._parts.append(content)
        elif kind in SCHEMAS:
            self.any_rows |= kind == "rows"
            self._rows[kind] += _decoded(kind, "".join([*self._parts, content]))
            self._parts.clear()
            waited = time.monotonic() - self._stored
            if len(self._rows[kind]) > FLUSH_ROWS or waited > FLUSH_SECONDS:
                self.flush()
        elif line and not any(words in line for words in RAYS_OWN):
            self.last = f"{line[:LONGEST_ECHO]} ..." if len(line) > LONGEST_ECHO else line
            if self._echo and not line.startswith("error: "):
                say(self.last)


def _decoded(kind: str, text: str) -> list[Row]:
    try:
        content = pa.BufferReader(base64.b64decode(text, validate=True))
        table = files.open_parquet(content).read(use_threads=False)
    except (ValueError, OSError):
        warn(f"some {kind} in the job's log are damaged, and count as missing")
        return []
    return (upgraded(table, RUNS.names) if kind == "rows" else table).to_pylist()
