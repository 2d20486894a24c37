"""Reads stores, finished or not, and never changes them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from runner.console import warn
from runner.errors import UsageError
from runner.store.evaluations import oldest_first
from runner.store.files import Damaged, check_format, listing, locked, read_file
from runner.store.schema import (
    DECLARATIONS,
    EVALUATIONS,
    PLANS,
    RUNS,
    SOURCES,
    STATUSES,
    TRACE_COLUMNS,
    Row,
)

Folders = Iterable[str | PathLike[str]]


def read(
    folders: Folders,
    columns: Sequence[str] | None = None,
    traces: bool = False,
    cases: Iterable[str] | None = None,
) -> pd.DataFrame:
    """One row a run, from all the stores. `cases` keeps the runs of these case ids alone."""
    wanted = list(columns or (name for name in RUNS.names if name not in TRACE_COLUMNS))
    wanted = list(dict.fromkeys(wanted + TRACE_COLUMNS * traces))
    needed = list(dict.fromkeys([*wanted, "run_id", "status", "finished"]))
    ids = None if cases is None else set(cases)

    tables = [RUNS.empty_table().select(needed)]
    for table in _tables(folders, "runs", RUNS, needed):
        if ids is not None:
            keep = [case_of(run) in ids for run in table["run_id"].to_pylist()]
            table = table.filter(pa.array(keep, pa.bool_()))
        tables.append(table)
    frame = pa.concat_tables(tables).to_pandas()
    if frame["run_id"].duplicated().any():
        frame["merit"] = frame["status"].map(STATUSES.index)
        frame = frame.sort_values(["merit", "finished"]).drop_duplicates("run_id", keep="last")
    order = [name for name in ("problem", "algorithm", "params", "seed") if name in wanted]
    return frame.sort_values([*order, "run_id"], ignore_index=True)[wanted]


def planned(folders: Folders) -> pd.DataFrame:
    """One row for each case that a sweep into these stores set out to run, with its seeds."""
    return pa.concat_tables([PLANS.empty_table(), *_tables(folders, "plans", PLANS)]).to_pandas()


def sources(folders: Folders) -> pd.DataFrame:
    """One row for each file, or other thing, that a `code` of these stores depends on."""
    tables = [SOURCES.empty_table(), *_tables(folders, "sources", SOURCES)]
    return pa.concat_tables(tables).to_pandas()


def evaluation_counts(folders: Folders) -> Counter[str]:
    """By model."""
    tables = _tables(folders, "evaluations", EVALUATIONS, ["model"])
    return Counter(model for table in tables for model in table["model"].to_pylist())


def evaluations(folders: Folders, model: str | None = None) -> list[Row]:
    """Oldest first. A map is a list of pairs."""
    tables = _tables(folders, "evaluations", EVALUATIONS)
    tables = (t if model is None else t.filter(pc.field("model") == model) for t in tables)
    return oldest_first(tables)


def scratch_folders(folders: Folders) -> dict[str, Path]:
    """Those that were kept, by name."""
    return {path.name: path for store in folders for path in Path(store).glob("scratch/*")}


def declarations(folders: Folders) -> pd.DataFrame:
    """One row for each case that has evaluations here, of its own or reused."""
    tables = [DECLARATIONS.empty_table(), *_tables(folders, "declarations", DECLARATIONS)]
    return pa.concat_tables(tables).to_pandas()


def case_of(run_id: str) -> str:
    return run_id.partition("-")[0]


def _tables(
    folders: Folders, part: str, schema: pa.Schema, columns: Sequence[str] | None = None
) -> Iterator[pa.Table]:
    for store in map(Path, folders):
        if not check_format(store):
            found = "holds no store" if store.exists() else "does not exist"
            raise UsageError(f"{store} {found}. Give the folder that a sweep had as `output`")
        with locked(store, write=False):
            for file in listing(store / part):
                try:
                    yield read_file(file, schema, columns)
                except Damaged as why:
                    warn(f"left out {file}: {why}. The next sweep into {store} sets it aside")
                except OSError as error:
                    raise UsageError(f"cannot read {file}: {error.strerror}") from None
