"""Reads stores, finished or not, and never changes them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from runner.errors import UsageError
from runner.store.evaluations import distinct, oldest_first
from runner.store.files import Damaged, check_format, read_file
from runner.store.folders import snapshot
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
from runner.terminal.console import warn

Folders = Iterable[str | PathLike[str]]


def read(
    folders: Folders,
    columns: Sequence[str] | None = None,
    traces: bool = False,
    cases: Iterable[str] | None = None,
) -> pd.DataFrame:
    """Return a row for each run in the stores, or only for the runs of the case ids `cases`."""
    wanted = list(columns or (name for name in RUNS.names if name not in TRACE_COLUMNS))
    wanted = list(dict.fromkeys(wanted + TRACE_COLUMNS * traces))
    needed = list(dict.fromkeys([*wanted, "run_id", "status", "finished"]))
    ids = None if cases is None else set(cases)

    def of_the_cases(table: pa.Table) -> pa.Table:
        if ids is None:
            return table
        keep = [case_of(run) in ids for run in table["run_id"].to_pylist()]
        return table.filter(pa.array(keep, pa.bool_()))

    tables = _tables(folders, "runs", RUNS, needed, of_the_cases)
    frame = pa.concat_tables([RUNS.empty_table().select(needed), *tables]).to_pandas()
    if frame["run_id"].duplicated().any():
        frame["merit"] = frame["status"].map(STATUSES.index)
        frame = frame.sort_values(["merit", "finished"]).drop_duplicates("run_id", keep="last")
    order = [name for name in ("problem", "algorithm", "params", "seed") if name in wanted]
    return frame.sort_values([*order, "run_id"], ignore_index=True)[wanted]


def planned(folders: Folders) -> pd.DataFrame:
    """Return a row for each case that a sweep into these stores set out to run, with its seeds."""
    tables = [PLANS.empty_table()]
    for store in map(Path, folders):  # shards that start together each note the same plan
        tables += {plan_of(file): table for file, table in _files(store, "plans", PLANS)}.values()
    return pa.concat_tables(tables).to_pandas()


def plan_of(file: Path) -> str:
    """Return the digest in the name of a plan's file."""
    return file.stem.split("-", 1)[-1]


def sources(folders: Folders) -> pd.DataFrame:
    """Return a row for each file, or other thing, that a `code` of these stores depends on."""
    tables = [SOURCES.empty_table(), *_tables(folders, "sources", SOURCES)]
    return pa.concat_tables(tables).to_pandas()


def evaluation_counts(folders: Folders) -> Counter[str]:
    """Count the stores' evaluations by model."""
    tables = _tables(folders, "evaluations", EVALUATIONS, ["model", "attempt", "number"])
    return Counter(distinct(tables)["model"].to_pylist() if tables else ())


def evaluations(folders: Folders, model: str | None = None) -> list[Row]:
    """Return the stores' evaluations, oldest first, with each map as a list of pairs."""
    wanted = pc.scalar(True) if model is None else pc.field("model") == model
    return oldest_first(
        _tables(folders, "evaluations", EVALUATIONS, None, lambda t: t.filter(wanted))
    )


def scratch_folders(folders: Folders) -> dict[str, Path]:
    """Return the scratch folders that were kept, by name."""
    return {path.name: path for store in folders for path in Path(store).glob("scratch/*")}


def declarations(folders: Folders) -> pd.DataFrame:
    """Return a row for each case that has evaluations here, of its own or reused."""
    tables = [DECLARATIONS.empty_table(), *_tables(folders, "declarations", DECLARATIONS)]
    return pa.concat_tables(tables).to_pandas()


def case_of(run_id: str) -> str:
    return run_id.partition("-")[0]


def _tables(folders: Folders, *how: Any) -> list[pa.Table]:
    return [table for store in map(Path, folders) for _, table in _files(store, *how)]


def _files(
    store: Path,
    part: str,
    schema: pa.Schema,
    columns: Sequence[str] | None = None,
    choose: Callable[[pa.Table], pa.Table] = lambda table: table,
) -> list[tuple[Path, pa.Table]]:
    """Return each sound file of a store's `part`, with the rows that `choose` keeps."""
    if not check_format(store):
        found = "holds no store" if store.exists() else "does not exist"
        raise UsageError(f"{store} {found}. Give the folder that a sweep had as `output`")

    def rows_of(file: Path) -> pa.Table | None:
        try:
            return choose(read_file(file, schema, columns))
        except Damaged as why:
            warn(f"left out {file}: {why}. The next sweep into {store} sets it aside")
            return None
        except OSError as error:
            raise UsageError(f"cannot read {file}: {error.strerror}") from None

    try:
        return [pair for pair in snapshot(store / part, rows_of).items() if pair[1] is not None]
    except OSError as error:
        raise UsageError(f"cannot read {store / part}: {error.strerror}") from None
