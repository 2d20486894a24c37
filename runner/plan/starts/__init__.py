"""Reads `start`, a table or a store of earlier simulations, into plain data for a plan's cases."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from problems import Problem
from problems.start import Start
from runner.errors import UsageError
from runner.plan.cases.origins import KINDS
from runner.plan.frozen.cases import Case
from runner.plan.starts import pins
from runner.plan.starts.table import read_start


def start_of(given: Any, problem: Problem, model: Callable[[], str]) -> Start:
    """Read the earlier simulations in a DataFrame, a table's file or a store.

    `model` is called if the digest of the problem's own model is needed.
    """
    if hasattr(given, "to_csv") and hasattr(given, "columns"):
        return read_start(given, "the DataFrame", problem, model)
    if (path := _path(given)).is_dir():
        from runner.plan.starts.stored import stored_table  # pyarrow is slow to import

        return read_start(stored_table(path, problem), str(path), problem, model)
    if not path.exists():
        raise UsageError(
            f"start: {path} does not exist. Give a table of earlier simulations, or the folder "
            "that a run had as `output`"
        )
    return read_start(path, str(path), problem, model)


def with_start(cases: Sequence[Case], given: Any, problem: Problem, output: Path) -> list[Case]:
    """Return some cases on one problem, each with the earlier simulations that were `given`.

    A run that starts from its own store adds to that. So it keeps the start that it first had,
    and the cases beside it share that one.
    """
    if (part := cases[0].problem).origin.target == KINDS["surface"]:
        raise UsageError(
            f"start is for the problem that is simulated, and {part.name} only predicts. To "
            "refit it, add the rows to its `table`"
        )
    in_output = isinstance(given, str | os.PathLike) and _is_same_folder(_path(given), output)
    pinned = pins.found(cases, output) if in_output else {}
    shared = next(iter(pinned.values()), None)
    if shared is None:
        shared = start_of(given, problem, lambda: part.model)
        shared = replace(shared, in_output=in_output)
    return [replace(case, start=pinned.get(case.id, shared)) for case in cases]


def _path(given: Any) -> Path:
    if not (isinstance(given, str | os.PathLike) and os.fspath(given)):
        raise UsageError(
            f"start must be one table's path, a store's folder or a DataFrame, not {given!r:.60}. "
            "A design to start from is x0"
        )
    return Path(given).expanduser()


def _is_same_folder(one: Path, other: Path) -> bool:
    return one.is_dir() and other.is_dir() and one.samefile(other)
