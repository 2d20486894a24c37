"""A store's evaluations of a problem's variables, as the table that `history` would give."""

from collections.abc import Iterable
from pathlib import Path

from pandas import DataFrame

from problems import Problem
from problems.model import Fault
from runner.errors import UsageError
from runner.store import reader
from runner.store.declared import storable
from runner.store.history import frame_of
from runner.terminal.phrases import listing

BY_CHANCE = (Fault.MACHINE, Fault.EXCEPTION)  # such a failure may say nothing of its design


def stored_table(store: Path, problem: Problem) -> DataFrame:
    try:
        rows = [row for row in reader.evaluations([store]) if row["fault"] not in BY_CHANCE]
    except UsageError as error:
        raise UsageError(f"start: {error}") from None
    if not rows:
        raise UsageError(
            f"start: {store} has no evaluations. Leave out start for the first run. A store keeps "
            "those of a simulator, of a slow function, and of `minimize` with an output"
        )
    names = set(map(storable, problem.names))
    if not (matching := [row for row in rows if dict(row["x"]).keys() == names]):
        others = dict.fromkeys(_in_brackets(dict(row["x"])) for row in rows)
        raise UsageError(
            f"start: {store} has no evaluations with the variables {_in_brackets(problem.names)}, "
            f"only with {listing(list(others))}. Give another store, or rename the columns of "
            "feasibly.history's table and give that"
        )
    return frame_of(matching, {}, {})


def _in_brackets(names: Iterable[str]) -> str:
    return f"({', '.join(names)})"
