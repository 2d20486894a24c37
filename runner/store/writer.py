"""Adds runs to a store, and keeps it at one row a run in few files.

No file is ever changed. To drop or merge rows, a new file is written before the old ones go, so a
crash can only leave a run twice. `_sync` then drops the extra row, whatever put it there.
"""

import contextlib
import hashlib
import json
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import pyarrow as pa

from runner.errors import UsageError
from runner.store import files
from runner.store.evaluations import Evaluations
from runner.store.reader import case_of
from runner.store.schema import DECLARATIONS, FORMAT, PLANS, RUNS, SOURCES, STATUSES, Row


class Store:
    """Several processes may each have one open on the same folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs = folder / "runs"
        self._marked = False
        self._ids: dict[Path, list[str]] = {}
        self._where: dict[str, tuple[int, Path]] = {}  # by run id: its place in STATUSES, its file
        with self.writing():
            if not files.check_format(folder) and files.listing(self._runs):
                raise UsageError(
                    f"{self._runs} holds files, and none is feasibly's. Choose another `output`"
                )
            self._runs.mkdir(parents=True, exist_ok=True)
            with files.locked(folder, write=True):
                if not (folder / files.MARKER).exists():
                    self._mark()
                self._sweep_up()
                self._sync()

    def has(self, run_id: str) -> bool:
        """Whether the run is stored, and whole."""
        return run_id in self._where and STATUSES[self._where[run_id][0]] == "ok"

    def check_writable(self) -> None:
        with self.writing(), tempfile.TemporaryFile(dir=self._runs, prefix=".") as probe:
            probe.write(bytes(4096))

    def add(self, rows: Sequence[Row]) -> None:
        """Store rows of `schema.RUNS`, but none that another sweep has stored meanwhile."""
        with self.writing(), files.locked(self.folder, write=True):
            self._sync()
            new = {row["run_id"]: row for row in rows if not self.has(row["run_id"])}
            self._write(pa.Table.from_pylist(list(new.values()), RUNS))
            self._sync()
            with contextlib.suppress(OSError):  # no room to merge is no reason to stop
                self._merge()

    def add_plan(self, cases: Sequence[Row]) -> None:
        """Note what a sweep sets out to do, so that a report can tell what is missing."""
        name = _digest(cases)
        folder = self.folder / "plans"
        with self.writing(), files.locked(self.folder, write=True):
            before = files.listing(folder)
            if before and name in before[-1].name:
                return
            now = datetime.now(UTC)
            rows = [{**case, "planned": now} for case in cases]
            folder.mkdir(exist_ok=True)
            files.write_file(
                folder / files.new_name(name), files.encode(pa.Table.from_pylist(rows, PLANS))
            )
            for file in before:
                if name in file.name:
                    file.unlink(missing_ok=True)

    def add_sources(self, rows: Sequence[Row]) -> None:
        """Note rows of `schema.SOURCES`, so that a later sweep can tell what has changed."""
        file = self.folder / "sources" / f"{_digest(rows)}.parquet"
        if rows and not file.exists():
            with self.writing():
                file.parent.mkdir(exist_ok=True)
                files.write_file(file, files.encode(pa.Table.from_pylist(rows, SOURCES)))

    def cases(self) -> set[str]:
        """The ids of the cases that have runs here."""
        return set(map(case_of, self._where))

    def writing(self) -> AbstractContextManager[None]:
        return files.writing(self.folder)

    @cached_property
    def evaluations(self) -> Evaluations:
        return Evaluations(self.folder)

    def _sync(self) -> None:
        """Catch up with the folder. Of two rows of a run, keep the one that STATUSES says."""
        present = files.listing(self._runs)
        for file in self._ids.keys() - set(present):
            self._forget(file)
        extra: dict[Path, set[str]] = defaultdict(set)
        for file in present:
            if file in self._ids or (table := files.read_or_set_aside(file, RUNS)) is None:
                continue
            self._ids[file] = table["run_id"].to_pylist()
            places = {status: (merit, file) for merit, status in enumerate(STATUSES)}
            for run, status in zip(self._ids[file], table["status"].to_pylist(), strict=True):
                place = places[status]
                if run in self._where:
                    loser, place = sorted((place, self._where[run]))
                    extra[loser[1]].add(run)
                self._where[run] = place
        for file, runs in extra.items():
            table = files.read_file(file, RUNS)
            self._write(table.filter([run not in runs for run in self._ids[file]]))
            file.unlink(missing_ok=True)
        if extra:
            self._sync()

    def _merge(self) -> None:
        small = [file for file, ids in self._ids.items() if len(ids) < files.SMALL_ROWS]
        if len(small) >= files.SMALL_FILES:
            tables = [files.read_or_set_aside(file, RUNS) for file in small]
            self._write(pa.concat_tables([t for t in tables if t is not None]))
            for file in small:
                file.unlink(missing_ok=True)

    def _write(self, table: pa.Table) -> None:
        if len(table):
            content = files.encode(table.replace_schema_metadata(RUNS.metadata))
            files.write_file(self._runs / files.new_name(), content)
            if not self._marked:  # it may have had an older format until now
                self._mark()

    def _mark(self) -> None:
        files.write_file(self.folder / files.MARKER, json.dumps({"format": FORMAT}).encode())
        self._marked = True

    def _forget(self, file: Path) -> None:
        for run in self._ids.pop(file):
            if run in self._where and self._where[run][1] == file:
                del self._where[run]

    def _sweep_up(self) -> None:
        """Set aside damaged files beside the runs, and remove what a killed writer left."""
        for part, schema in ("plans", PLANS), ("sources", SOURCES), ("declarations", DECLARATIONS):
            for file in files.listing(self.folder / part):
                files.read_or_set_aside(file, schema)
        for file in self.folder.glob(f"*/{files.TEMPORARY}*"):
            with contextlib.suppress(OSError):
                if time.time() - file.stat().st_mtime > 3600:
                    file.unlink()


def _digest(rows: Sequence[Row]) -> str:
    return hashlib.sha256(repr(rows).encode()).hexdigest()[:16]
