"""Adds evaluations to a store, with their declarations and scratch folders, and finds them again.

As with runs, no file is changed, and a merge writes before it removes. A row that is there twice,
as in mid-merge, is told by its `attempt` and `number`.
"""

import contextlib
import errno
import io
import tempfile
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from runner.store import files, folders
from runner.store.schema import DECLARATIONS, EVALUATIONS, Row

_NOTED = ["model", "seed", "algorithm", "attempt", "number"]  # the columns behind the counts


class Evaluations:
    """A store's evaluations. Several processes may each have them open.

    counts: the rows by model and seed, of those that were there at first or were added here.
    attempts: of the same rows, by model and seed: each one's algorithm and `attempt`.
    """

    def __init__(self, store: Path) -> None:
        self.store, self._folder = store, store / "evaluations"
        self.counts: Counter[tuple[str, int]] = Counter()
        self.attempts: dict[tuple[str, int], set[tuple[str, str]]] = defaultdict(set)
        with files.writing(store):
            tables = folders.snapshot(self._folder, lambda file: _read(file).select(_NOTED))
        self._index = {file: _counts(table) for file, table in tables.items()}
        if tables:
            self._note(distinct(tables.values()))

    def add(self, rows: Sequence[Row]) -> None:
        if rows:
            with files.writing(self.store):
                self._write(table := pa.Table.from_pylist(rows, EVALUATIONS))
            self._note(table)
            if len(self._small()) >= files.SMALL_FILES:
                # Neither another's turn nor a lack of room to merge is a reason to stop.
                with contextlib.suppress(OSError), folders.turn_to_merge(self._folder):
                    self._merge()

    def add_new(self, rows: Sequence[Row]) -> None:
        """Add those of the rows that the store does not have yet."""
        pairs = {(row["model"], row["seed"]) for row in rows} & self.counts.keys()
        had = {_id(row) for model, seed in pairs for row in self.of(model, seed)}
        self.add([row for row in rows if _id(row) not in had])

    def of(self, model: str, seed: int | None = None, most: int | None = None) -> list[Row]:
        """Return a model's evaluations, oldest first, with each map as a list of pairs.

        With `most`, it returns about so many of the newest.
        """
        wanted = pc.field("model") == model
        wanted = wanted if seed is None else wanted & (pc.field("seed") == seed)
        tables: dict[Path, pa.Table] = {}
        with files.writing(self.store):
            while True:
                self._sync()
                count = 0
                try:
                    for file, counts in reversed(self._index.items()):
                        if any(m == model and seed in (None, s) for m, s in counts):
                            if file not in tables:
                                tables[file] = _read(file).filter(wanted)
                            if (count := count + len(tables[file])) >= (most or count + 1):
                                break
                    return oldest_first(tables.values())
                except files.Gone:
                    del self._index[file]

    def declare(self, row: Row) -> None:
        file = self.store / "declarations" / f"{row['case']}.parquet"
        if not file.exists():
            with files.writing(self.store):
                file.parent.mkdir(exist_ok=True)
                files.write_file(file, files.encode(pa.Table.from_pylist([row], DECLARATIONS)))

    def keep_folder(self, name: str, zipped: bytes) -> None:
        """Keep a zipped scratch folder under a name. An empty `zipped` removes that folder."""
        with files.writing(self.store):
            unpack(zipped, self.store / "scratch" / name)

    def _note(self, table: pa.Table) -> None:
        columns = (table[name].to_pylist() for name in ("model", "seed", "algorithm", "attempt"))
        for (model, seed, algorithm, attempt), count in Counter(zip(*columns, strict=True)).items():
            self.counts[model, seed] += count
            self.attempts[model, seed].add((algorithm, attempt))

    def _sync(self) -> None:
        self._index = folders.snapshot(self._folder, lambda file: _counts(_read(file)), self._index)

    def _write(self, table: pa.Table, replacing: Sequence[Path] = ()) -> None:
        table = table.replace_schema_metadata(EVALUATIONS.metadata)
        self._index[folders.add(self._folder, table, replacing)] = _counts(table)
        for file in replacing:
            del self._index[file]

    def _merge(self) -> None:
        self._sync()
        if len(small := self._small()) >= files.SMALL_FILES and (
            tables := folders.remaining(small, EVALUATIONS)
        ):
            self._write(distinct(tables.values()), list(tables))

    def _small(self) -> list[Path]:
        return [file for file, counts in self._index.items() if counts.total() < files.SMALL_ROWS]


def oldest_first(tables: Iterable[pa.Table]) -> list[Row]:
    """Return the evaluations in the tables, each once."""
    rows = {_id(row): row for table in tables for row in table.to_pylist()}
    return sorted(rows.values(), key=lambda row: (row["finished"], row["number"]))


def distinct(tables: Iterable[pa.Table]) -> pa.Table:
    """Return the rows of one table or more, each once."""
    table = pa.concat_tables(tables)
    attempts = pc.index_in(table["attempt"], table["attempt"].unique()).to_numpy().astype(np.int64)
    numbers = table["number"].to_numpy()
    _, firsts = np.unique(attempts * (numbers.max(initial=0) + 1) + numbers, return_index=True)
    return table if len(firsts) == len(table) else table.take(np.sort(firsts))


def unpack(zipped: bytes, folder: Path) -> None:
    """Replace a folder with a zip's content, all at once. An empty `zipped` only removes it."""
    if not (zipped or folder.exists()):
        return
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(
        dir=folder.parent, prefix=files.TEMPORARY, ignore_cleanup_errors=True
    ) as hidden:
        if zipped:
            zipfile.ZipFile(io.BytesIO(zipped)).extractall(Path(hidden, "new"))
        with contextlib.suppress(FileNotFoundError):
            folder.rename(Path(hidden, "old"))
        try:
            if zipped:
                Path(hidden, "new").rename(folder)
        except OSError as error:  # unless another writer has just kept the same design's
            if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
                raise


def _read(file: Path) -> pa.Table:
    return folders.read_or_set_aside(file, EVALUATIONS)


def _counts(table: pa.Table) -> Counter[tuple[str, int]]:
    return Counter(zip(table["model"].to_pylist(), table["seed"].to_pylist(), strict=True))


def _id(row: Row) -> tuple[str, int]:
    return row["attempt"], row["number"]
