"""Adds evaluations to a store, with their declarations and scratch folders, and finds them again.

As with runs, no file is changed, and a merge writes before it removes. A row that a crash leaves
twice is told by its `attempt` and `number`.
"""

import contextlib
import io
import shutil
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from runner.store import files
from runner.store.schema import DECLARATIONS, EVALUATIONS, Row


class Evaluations:
    """Several processes may each have one open on the same store.

    counts: the rows by model and seed, of those that were there at first or were added here.
    """

    def __init__(self, store: Path) -> None:
        self.store, self._folder = store, store / "evaluations"
        self._index: dict[Path, Counter[tuple[str, int]]] = {}
        with files.writing(store), files.locked(store, write=True):
            self._sync()
        self.counts: Counter[tuple[str, int]] = Counter()
        for counts in self._index.values():
            self.counts.update(counts)

    def add(self, rows: Sequence[Row]) -> None:
        if rows:
            with files.writing(self.store), files.locked(self.store, write=True):
                self._write(pa.Table.from_pylist(rows, EVALUATIONS))
                with contextlib.suppress(OSError):  # no room to merge is no reason to stop
                    self._merge()
            self.counts.update((row["model"], row["seed"]) for row in rows)

    def add_new(self, rows: Sequence[Row]) -> None:
        """Of rows that may have been added before."""
        pairs = {(row["model"], row["seed"]) for row in rows} & self.counts.keys()
        had = {_id(row) for model, seed in pairs for row in self.of(model, seed)}
        self.add([row for row in rows if _id(row) not in had])

    def of(self, model: str, seed: int | None = None, most: int | None = None) -> list[Row]:
        """Oldest first; with `most`, about so many of the newest. Maps are lists of pairs."""
        wanted = pc.field("model") == model
        wanted = wanted if seed is None else wanted & (pc.field("seed") == seed)
        tables, count = [], 0
        with files.writing(self.store), files.locked(self.store, write=True):
            self._sync()
            for file, counts in sorted(self._index.items(), reverse=True):
                if any(m == model and seed in (None, s) for m, s in counts):
                    tables.append(files.read_file(file, EVALUATIONS).filter(wanted))
                    if (count := count + len(tables[-1])) >= (most or count + 1):
                        break
        return oldest_first(tables)

    def declare(self, row: Row) -> None:
        file = self.store / "declarations" / f"{row['case']}.parquet"
        if not file.exists():
            with files.writing(self.store):
                file.parent.mkdir(exist_ok=True)
                files.write_file(file, files.encode(pa.Table.from_pylist([row], DECLARATIONS)))

    def keep_folder(self, name: str, zipped: bytes) -> None:
        """With no content, the folder is removed."""
        with files.writing(self.store):
            unpack(zipped, self.store / "scratch" / name)

    def _sync(self) -> None:
        present = files.listing(self._folder)
        self._index = {file: self._index[file] for file in present if file in self._index}
        for file in present:
            if file not in self._index and (table := files.read_or_set_aside(file, EVALUATIONS)):
                self._index[file] = _counts(table)

    def _write(self, table: pa.Table) -> None:
        self._folder.mkdir(exist_ok=True)
        file = self._folder / files.new_name()
        files.write_file(file, files.encode(table.replace_schema_metadata(EVALUATIONS.metadata)))
        self._index[file] = _counts(table)

    def _merge(self) -> None:
        if len(self._small()) >= files.SMALL_FILES:
            self._sync()
            small = self._small()
            tables = [files.read_or_set_aside(file, EVALUATIONS) for file in small]
            self._write(pa.concat_tables([table for table in tables if table is not None]))
            for file in small:
                file.unlink(missing_ok=True)
                del self._index[file]

    def _small(self) -> list[Path]:
        return [file for file, counts in self._index.items() if counts.total() < files.SMALL_ROWS]


def oldest_first(tables: Iterable[pa.Table]) -> list[Row]:
    """The evaluations in the tables, each once."""
    rows = {_id(row): row for table in tables for row in table.to_pylist()}
    return sorted(rows.values(), key=lambda row: (row["finished"], row["number"]))


def unpack(zipped: bytes, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if zipped:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent, prefix=files.TEMPORARY) as hidden:
            zipfile.ZipFile(io.BytesIO(zipped)).extractall(draft := Path(hidden, "folder"))
            draft.rename(folder)


def _counts(table: pa.Table) -> Counter[tuple[str, int]]:
    return Counter(zip(table["model"].to_pylist(), table["seed"].to_pylist(), strict=True))


def _id(row: Row) -> tuple[str, int]:
    return row["attempt"], row["number"]
