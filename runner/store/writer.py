"""Adds runs to a store, and keeps it at one row a run in few files.

No file is ever changed. To drop or merge rows, a new file is written before the old ones go, so a
crash or another writer can only leave a run twice. `_sync` then drops the extra row.
"""

import contextlib
import json
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from problems.identity.checksums import text_hash
from runner.errors import UsageError
from runner.store import files, folders
from runner.store.evaluations import Evaluations
from runner.store.reader import case_of, plan_of
from runner.store.schema import DECLARATIONS, FORMAT, PLANS, RUNS, SOURCES, STATUSES, Row

ABANDONED = 3600  # seconds after which a half-written file is taken to be a killed writer's


class _Held(NamedTuple):
    """The run ids in one file, and the status of each."""

    runs: list[str]
    statuses: list[str]


class Store:
    """A store that is open for writing. Several processes may each have the same folder open."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs = folder / "runs"
        self._marked = False
        self._held: dict[Path, _Held] = {}
        self._where: dict[str, tuple[str, Path]] = {}  # by run id: its status and its file
        with self.writing():
            occupied = files.listing(self._runs)  # first, since a writer marks before it adds
            if not files.check_format(folder) and occupied:
                raise UsageError(
                    f"{self._runs} holds files, and none is feasibly's. Choose another `output`"
                )
            self._runs.mkdir(parents=True, exist_ok=True)
            if not (folder / files.MARKER).exists():
                self._mark()
            self._sweep_up()
            self._sync()

    def has(self, run_id: str) -> bool:
        """Return whether the run is stored, and whole."""
        return run_id in self._where and self._where[run_id][0] == "ok"

    def check_writable(self) -> None:
        with self.writing(), tempfile.TemporaryFile(dir=self._runs, prefix=".") as probe:
            probe.write(bytes(4096))

    def add(self, rows: Sequence[Row]) -> None:
        """Store rows of `schema.RUNS`, but none that another sweep has stored meanwhile."""
        with self.writing():
            self._sync()
            new = {row["run_id"]: row for row in rows if not self.has(row["run_id"])}
            self._write(pa.Table.from_pylist(list(new.values()), RUNS))
            self._sync()
            if len(self._small()) >= files.SMALL_FILES:
                # Neither another's turn nor a lack of room to merge is a reason to stop.
                with contextlib.suppress(OSError), folders.turn_to_merge(self._runs):
                    self._merge()

    def add_plan(self, cases: Sequence[Row]) -> None:
        """Note what a sweep sets out to do, so that a report can tell what is missing."""
        name, folder = _digest(cases), self.folder / "plans"
        with self.writing():
            before = files.listing(folder)
            if before and plan_of(before[-1]) == name:
                return
            now = datetime.now(UTC)
            table = pa.Table.from_pylist([{**case, "planned": now} for case in cases], PLANS)
            folder.mkdir(exist_ok=True)
            files.write_file(folder / files.new_name(name, after=before), files.encode(table))
            for file in [file for file in files.listing(folder) if plan_of(file) == name][:-1]:
                file.unlink(missing_ok=True)

    def add_sources(self, rows: Sequence[Row]) -> None:
        """Note rows of `schema.SOURCES`, so that a later sweep can tell what has changed."""
        file = self.folder / "sources" / f"{_digest(rows)}.parquet"
        if rows and not file.exists():
            with self.writing():
                file.parent.mkdir(exist_ok=True)
                files.write_file(file, files.encode(pa.Table.from_pylist(rows, SOURCES)))

    def cases(self) -> set[str]:
        """Return the ids of the cases that have runs here."""
        return set(map(case_of, self._where))

    def writing(self) -> AbstractContextManager[None]:
        return files.writing(self.folder)

    @cached_property
    def evaluations(self) -> Evaluations:
        return Evaluations(self.folder)

    def _sync(self) -> None:
        """Catch up with the folder, and leave one row a run in it."""
        while overlapping := self._catch_up():
            for file in overlapping:
                self._forget(file)
            self._drop_extra(folders.remaining(overlapping, RUNS))

    def _catch_up(self) -> set[Path]:
        """Read what other writers have added, and return the files that hold a doubled run."""
        present = folders.snapshot(self._runs, _held_by, self._held)
        for file in self._held.keys() - present.keys():
            self._forget(file)
        overlapping: set[Path] = set()
        for file in present.keys() - self._held.keys():
            self._held[file] = held = present[file]
            places = {status: (status, file) for status in STATUSES}
            for run, status in zip(*held, strict=True):
                if run in self._where:
                    overlapping |= {file, self._where[run][1]}
                self._where[run] = places[status]
        return overlapping

    def _drop_extra(self, tables: dict[Path, pa.Table]) -> None:
        """Leave each run one row: that of the best status, then the newest, then the last."""
        best: dict[str, tuple[int, int, int, int]] = {}
        for place, table in enumerate(tables.values()):
            times = table["finished"].cast(pa.int64()).fill_null(0)
            columns = (column.to_pylist() for column in (table["run_id"], table["status"], times))
            for row, (run, status, finished) in enumerate(zip(*columns, strict=True)):
                rank = STATUSES.index(status), finished, place, row
                best[run] = max(rank, best.get(run, rank))
        kept = {rank[2:] for rank in best.values()}
        for place, (file, table) in enumerate(tables.items()):
            if not all(keep := [(place, row) in kept for row in range(len(table))]):
                self._write(table.filter(keep), [file])

    def _small(self) -> list[Path]:
        return [file for file, held in self._held.items() if len(held.runs) < files.SMALL_ROWS]

    def _merge(self) -> None:
        if len(tables := folders.remaining(self._small(), RUNS)) > 1:
            self._write(pa.concat_tables(tables.values()), list(tables))
            self._sync()

    def _write(self, table: pa.Table, replacing: Sequence[Path] = ()) -> None:
        if len(table) and not self._marked:  # it may have had an older format until now
            self._mark()
        folders.add(self._runs, table.replace_schema_metadata(RUNS.metadata), replacing)

    def _mark(self) -> None:
        files.write_file(self.folder / files.MARKER, json.dumps({"format": FORMAT}).encode())
        self._marked = True

    def _forget(self, file: Path) -> None:
        for run in self._held.pop(file).runs:
            if run in self._where and self._where[run][1] == file:
                del self._where[run]

    def _sweep_up(self) -> None:
        """Set aside damaged files beside the runs, and remove what a killed writer left."""
        for part, schema in ("plans", PLANS), ("sources", SOURCES), ("declarations", DECLARATIONS):
            folders.remaining(files.listing(self.folder / part), schema)
        with contextlib.suppress(OSError):  # any of them may go meanwhile
            for file in self.folder.glob(f"*/{files.TEMPORARY}*"):
                if file.is_file() and time.time() - file.stat().st_mtime > ABANDONED:
                    file.unlink()


def _held_by(file: Path) -> _Held:
    table = folders.read_or_set_aside(file, RUNS)
    return _Held(table["run_id"].to_pylist(), list(map(sys.intern, table["status"].to_pylist())))


def _digest(rows: Sequence[Row]) -> str:
    return text_hash(repr(rows))[:16]
