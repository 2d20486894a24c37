"""Makes the tables that the CEC 2006 report asks of each entrant."""

import math
from collections.abc import Mapping

import numpy as np

from problems.types import Array
from runner.report import formats
from runner.report.analysis.runs import Runs
from runner.report.content import cells
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Cell, Table
from runner.report.standings.protocols import violations
from runner.report.standings.successes import record
from runner.reproduce.reproduction import Reproduction, heading
from runner.reproduce.rule import STATISTICS

CHECKPOINTS = (5_000, 50_000, 500_000)

_ORDER = ("best", "median", "worst", "mean", "sd")
_HEADER = [heading(name) for name in _ORDER]


def tables(reproduction: Reproduction, algorithm: str, found: Mapping[str, Runs]) -> list[Table]:
    return [
        reproduction.table(
            f"{algorithm}-evaluations",
            f"{algorithm}: evaluations to success",
            ["problem", *_HEADER, "feasible", "success", "performance"],
            [[name, *_evaluations(runs)] for name, runs in found.items()],
        ),
        reproduction.table(
            f"{algorithm}-errors",
            f"{algorithm}: error of the best point so far",
            ["problem", "after", *_HEADER, "feasible", "c", "v"],
            [[name, *row] for name, runs in found.items() for row in _errors(runs)],
            [
                "The error is f less the best known; g20 has none, so it shows f. A run that has "
                "succeeded keeps the error at which it stopped. Infeasible runs rank last, by "
                "total violation, are in brackets, and are not in the mean or the deviation.",
                "For the median run, c counts the constraints violated by more than 1, 0.01 and "
                "0.0001, and v is their mean violation. The store has each constraint's value at "
                "the end of a run only, so an earlier infeasible point shows neither.",
            ],
            labels=2,
        ),
    ]


def _evaluations(runs: Runs) -> Row:
    counts, found = (
        runs.evaluations_to_target[runs.reached],
        record(runs.feasible, runs.evaluations_to_target),
    )
    spread = [cells.count(float(STATISTICS[s](counts))) if len(counts) else BLANK for s in _ORDER]
    rates = map(cells.percent, (found.feasible, found.success))
    return [*spread, *rates, cells.count(found.performance)]


def _errors(runs: Runs) -> list[Row]:
    budget = int(runs["budget"].max())
    checkpoints = [*(point for point in CHECKPOINTS if point < budget), budget]
    objectives, totals = runs.traces().best_so_far(np.array(checkpoints))
    rows: list[Row] = []
    for point, f, violation in zip(checkpoints, objectives.T, totals.T, strict=True):
        errors, feasible = f - (runs.best_known or 0), violation == 0
        order = np.lexsort((errors, violation))
        best, median, worst = order[[0, len(order) // 2, -1]]
        row: Row = [f"{point:,}", *(_error(errors[i], feasible[i]) for i in (best, median, worst))]
        for name in ("mean", "sd"):
            row.append(_error(STATISTICS[name](errors[feasible])) if feasible.any() else BLANK)
        row.append(f"{feasible.sum()}/{len(runs)}")
        if feasible[median]:
            row += ["0, 0, 0", "0"]
        elif point == budget:
            row += violated(*runs.row(median)[["g", "h"]])
        else:
            row += [BLANK, BLANK]
        rows.append(row)
    return rows


def violated(g: Array, h: Array) -> Row:
    """Return the CEC 2006 report's c and v. An equality outside its tolerance counts in full."""
    amounts = violations(g, h)
    c = ", ".join(str((amounts > level).sum()) for level in (1, 0.01, 0.0001))
    return [c, _error(amounts.mean())]


def _error(value: float | Array, feasible: bool = True) -> Cell:
    text = f"{value:.4e}" if math.isfinite(value) else formats.NONE
    return Cell(text, value=float(value)) if feasible else Cell(f"({text})", "muted")
