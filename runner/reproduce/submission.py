"""Writes the files and the table of outcomes that a competition's organisers ask of an entrant."""

import re
from pathlib import Path

import numpy as np
from scipy.io import savemat

from algorithms.core.run.trace import steps
from problems.builtin.budgets import CEC2017_SAMPLES
from runner.report import formats
from runner.report.content import cells
from runner.report.content.cells import Row
from runner.report.content.document import Cell, Table
from runner.report.standings.common import caveat
from runner.report.standings.entries import Entry
from runner.report.standings.protocols import Protocol, violations
from runner.report.standings.readings import Readings
from runner.report.standings.tables import STATISTICS

SEVERE, MILD = 1.0, 0.01  # the guidelines' c counts violations above, between and below these
EXACT = "%.17g"  # reads back as the same number

_CONTENTS = {
    "cec2017": """\
NAME_CPj.mat is for problem j, by Table 1 of the Evaluation Criteria for the CEC 2025 Competition.
Its matrix `data` has the evaluations in its first column, and then f_min and LCV for each run.
The first row is the first evaluation, since an algorithm need not have an initial population.
Then comes a row for every 10 evaluations a variable.
f_min is the least feasible objective so far, or NaN if there is none.
LCV is the least violation so far: the sum of max(0, g) and of max(0, |h| - 1e-4).
""",
    "cec2020": """\
NAME_RCnn_F.txt and NAME_RCnn_CV.txt follow section 3.2 of the competition's guidelines. They have
a row for each tenth of the budget and a column for each run, with the objective and the violation
of the best point so far. The violation is that of their equation (2), over the number of
constraints in their Table 4. Of two infeasible points, the better is the one with the lower sum of
max(0, g) and of max(0, |h| - 1e-4).
""",
}


def why_not_written(entry: Entry) -> str:
    """Return why the entry's files would not hold what the organisers define, or ""."""
    if any(readings.share < 1 for readings in entry.readings.values()):
        return "its budget is not the official one"
    if any(readings.tenths.bounded.any() for readings in entry.readings.values()):
        return "the store lacks its violations before the end"
    return ""


def write(protocol: Protocol, entry: Entry, folder: Path) -> None:
    name = re.sub(r"[^\w.=-]+", "-", entry.name.rpartition(".py:")[2])
    for problem, readings in entry.readings.items():
        if protocol.name == "cec2020":
            tenths = readings.tenths
            for kind, values in {"F": tenths.objective, "CV": tenths.violation}.items():
                np.savetxt(folder / f"{name}_{problem.upper()}_{kind}.txt", values.T, EXACT)
        else:
            file = folder / f"{name}_CP{int(problem[1:])}.mat"
            savemat(file, {"data": _samples(readings)}, do_compression=True)
    lines = [
        f"{entry.name} on {protocol.title}",
        "",
        _CONTENTS[protocol.name].replace("NAME", name),
    ]
    lines += [f"{entry.name} {flag.text}" for flag in entry.flags]
    (folder / "Readme.txt").write_text("\n".join(lines).strip() + "\n", encoding="utf-8")


def outcomes(entry: Entry) -> Table:
    """Return Table 1 of CEC 2020's guidelines, with a pair of rows for each problem."""
    rows: list[Row] = []
    for problem, readings in entry.readings.items():
        results = readings.finals()
        f, violation = zip(*map(results.point, STATISTICS), results.deviation(), strict=True)
        rate = cells.percent(results.feasible / len(results))
        rows.append([problem, "f", *map(_number, f), rate, _violated(readings)])
        rows.append([problem, "v", *map(_number, violation), "", ""])
    mean = any(readings.task.constraints for readings in entry.readings.values())
    note = (
        f"v is the {'mean' if mean else 'total'} violation. For the median run, c counts the "
        "constraints that are violated by more than 1, by 0.01 to 1, and by less."
    )
    header = ["problem", "", *STATISTICS, "st. dev.", "feasible", "c"]
    title = f"The outcomes of {entry.name}{caveat(entry)}"
    return Table(f"outcomes-{entry.name}", title, header, rows, [note], labels=2)


def _samples(readings: Readings) -> np.ndarray:
    counts = np.append(1, steps(readings.task.budget, CEC2017_SAMPLES))
    traces = readings.traces
    rows = traces.at(counts)
    violation = traces.violation[rows]
    f = np.where(violation == 0, traces.objective[rows], np.nan)
    return np.column_stack([counts, *np.stack([f, violation], axis=1).reshape(-1, len(counts))])


def _violated(readings: Readings) -> str:
    tenths = readings.tenths
    order = np.lexsort((tenths.objective[:, -1], tenths.violation[:, -1]))
    median = readings.runs.row(order[readings.finals().place("median")])
    amounts = violations(median["g"], median["h"])
    above = [0, (amounts > SEVERE).sum(), (amounts >= MILD).sum(), (amounts > 0).sum()]
    return ", ".join(map(str, np.diff(above).tolist()))


def _number(value: float) -> Cell:
    return Cell(formats.NONE if np.isnan(value) else formats.known(value, 8), value=value)
