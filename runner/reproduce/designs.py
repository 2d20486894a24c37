"""Evaluates published designs on our problems, and lays them out beside our best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

import problems
from problems.problem import BENCHMARK_TOLERANCE
from problems.types import Array
from runner.report import formats
from runner.report.analysis.runs import Runs
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Cell, Table
from runner.reproduce import published
from runner.reproduce.published import Column
from runner.reproduce.reproduction import Place, Reproduction, quoted, written
from runner.reproduce.rule import NEITHER, Estimate

Layout: TypeAlias = Mapping[str, Any]  # one table of a data file

SINGLE = 2.0**-24  # the papers' last digits show that they computed in single precision


@dataclass(frozen=True)
class Audit:
    """A published design on one problem.

    values: f, then each g, then each |h| less its tolerance.
    slack: how far each value may move, given that the design's digits are rounded.
    outside: the variables that are out of bounds.
    names: the constraints'.
    """

    values: Array
    slack: Array
    outside: Sequence[str]
    names: Sequence[str]

    @property
    def fault(self) -> str:
        """Return why the design is infeasible however its digits were rounded, or ""."""
        g = self.values[1:]
        faults = [f"has {name} out of bounds" for name in self.outside]
        faults += [
            f"violates g{j + 1} ({self.names[j]}) by {formats.brief(g[j])}"
            for j in np.flatnonzero(g > self.slack[1:]).tolist()
        ]
        return " and ".join(faults)

    @property
    def state(self) -> str:
        if self.fault:
            return "infeasible"
        return "borderline" if (self.values[1:] > 0).any() else "feasible"


def corrected(column: Column, name: str) -> list[float]:
    """Return a published design's x or g, with its misprints put right."""
    fixes = column.get("corrected", {})
    return [fixes.get(f"{name}{j}", value) for j, value in enumerate(column.get(name, ()), 1)]


def audit(name: str, x: Sequence[float], exact: bool = False) -> Audit:
    """Evaluate a published design on our problem, and measure what its rounding can change.

    `exact` says that the printed digits are the whole design, as in a fixed-point GA.
    """
    problem, point = problems.get(name), np.array(x, dtype=float)

    def at(point: Array) -> Array:
        f, g, h = problem.evaluate(point)
        return np.concatenate([[f], g, abs(h) - BENCHMARK_TOLERANCE])

    steps = [
        0.0 if isinstance(v, int) else SINGLE * abs(v) + (0 if exact else published.rounding(v))
        for v in x
    ]
    values = at(point)
    slack = np.sum([abs(at(point + step) - values) for step in np.diag(steps)], axis=0)
    outside = np.flatnonzero((point < problem.lower) | (point > problem.upper))
    return Audit(values, slack, [problem.names[j] for j in outside], problem.constraint_names)


def as_printed(layout: Layout, g: Array) -> Array:
    """Return our constraint values in the order, sign and units of a table's rows."""
    chosen = g[np.array(layout["rows"]) - 1] if "rows" in layout else g
    return chosen * np.array(layout.get("scale", 1.0)) + np.array(layout.get("offset", 0.0))


def judge(
    reproduction: Reproduction, number: str, label: str, x: Sequence[float]
) -> tuple[Cell, Cell, str]:
    """Return cells for a published design's f and state on our problem, and a note on misprints."""
    layout = reproduction.tables[number]
    column, name = layout["columns"][label], layout["problem"]
    found = audit(name, x, layout.get("exact", False))
    theirs = published.figure(column["best"])
    f, slack = found.values.item(0), found.slack.item(0)
    flaws, state = [], found.state
    if "problem" in column:
        flaws.append(f"belongs to {column['problem']}; on {name} it {found.fault or 'is feasible'}")
        state = "other problem"
    elif found.fault:
        flaws.append(found.fault)
    if not theirs.low - slack <= f <= theirs.high + slack:
        flaws.append(f"has f = {written(f)}, not {theirs.text}")
    flaw = f"the design of {label} {', and '.join(flaws)}" if flaws else ""
    fixes = [
        f"{key} is read as {value}, not {column[key[0]][int(key[1:]) - 1]}"
        for key, value in column.get("corrected", {}).items()
    ]
    cell = reproduction.compare(
        Place(number, "f of the printed design", label),
        replace(theirs, flaw=flaw),
        Estimate(f, NEITHER, slack),
        written(f),
        note="; ".join(fixes),
    )
    note = f"Misprint in the column of {label}: {'; '.join(fixes)}." if fixes else ""
    return cell, Cell(state, "" if state in ("feasible", "borderline") else "warn"), note


def table(
    reproduction: Reproduction,
    number: str,
    ours: Mapping[str, Runs],
    more: Sequence[Row] = (),
    notes: Sequence[str] = (),
    at_most: bool = False,
    theirs: Mapping[str, Column] | None = None,
) -> Table:
    """Return a table of the paper's designs, beside our best for each method in `ours`.

    `more` adds rows.

    `theirs` holds the statistics of the paper's runs, if another of its tables has them.
    """
    layout = reproduction.tables[number]
    columns: dict[str, Column] = layout["columns"]
    winners = [runs.winner() if len(runs) else None for runs in ours.values()]
    rows: list[Row] = []
    for j, name in enumerate(problems.get(layout["problem"]).names):
        mine = [_number(None if run is None else run["x"][j]) for run in winners]
        rows.append([name, *(_printed(column, "x", j) for column in columns.values()), *mine])
    for j in range(max(len(column.get("g", ())) for column in columns.values())):
        mine = [_number(None if w is None else as_printed(layout, w["g"])[j]) for w in winners]
        rows.append([f"g{j + 1}", *(_printed(c, "g", j) for c in columns.values()), *mine])

    theirs = theirs or columns
    best = [
        reproduction.statistic(Place(number, "best", label), runs, "best", theirs[label], at_most)
        for label, runs in ours.items()
    ]
    rows += [["f", *(quoted(column, "best") for column in columns.values()), *best], *more]
    f, states, misprints = zip(
        *(judge(reproduction, number, label, corrected(c, "x")) for label, c in columns.items()),
        strict=True,
    )
    mine = [state_of(runs) for runs in ours.values()]
    rows += [["f on our problem", *f, *[""] * len(ours)], ["the design is", *states, *mine]]
    return reproduction.table(
        number,
        layout["title"],
        ["", *columns, *ours],
        rows,
        [*layout.get("notes", ()), *notes, *filter(None, misprints)],
        spans=["", *spans(columns, ours)],
    )


def state_of(runs: Runs) -> Cell:
    """Return a cell that says whether the best of our runs is feasible."""
    if not len(runs):
        return BLANK
    return Cell("feasible") if runs.feasible.any() else Cell("infeasible", "warn")


def spans(columns: Mapping[str, Column], ours: Mapping[str, Runs]) -> list[str]:
    return [*("paper" if label in ours else "quoted" for label in columns), *["ours"] * len(ours)]


def _printed(column: Column, name: str, index: int) -> Cell:
    return quoted({name: column[name][index]}, name) if name in column else BLANK


def _number(value: float | None) -> Cell:
    return BLANK if value is None else Cell(f"{value + 0.0:.7g}", value=float(value))
