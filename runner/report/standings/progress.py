"""Compares an entry after each tenth of its budget with the entrants' final results."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from algorithms.core.run.trace import TENTHS
from runner.report.content import cells
from runner.report.content.cells import Row
from runner.report.content.document import Table
from runner.report.standings import common
from runner.report.standings.standing import VERDICTS, Standing
from runner.terminal.phrases import listing


def course(standing: Standing) -> list[Standing]:
    """Return the same entry's standing after each tenth."""
    return [replace(standing, tenth=tenth) for tenth in range(1, TENTHS + 1)]


def table(
    courses: Sequence[Sequence[Standing]],
    header: Sequence[str] = (),
    figures: Callable[[Standing], Row] = lambda standing: [],
) -> Table:
    """Return the table of standings after each tenth. `header` and `figures` add columns."""
    rows: list[Row] = [
        [
            standing.entry.name,
            cells.number(standing.tenth / TENTHS, ".1f"),
            *figures(standing),
            *common.verdict_counts(standing.problems),
        ]
        for standings in courses
        for standing in standings
    ]
    note = (
        "Our best points so far, against the entrants' final ones. An algorithm that paces itself "
        "may do better when it is given the smaller budget from the start."
    )
    header = ["algorithm", "share", *header, *VERDICTS]
    return Table("progress", "After each tenth of the budget", header, rows, [note], labels=2)


def warnings(standings: Sequence[Standing]) -> list[str]:
    found = []
    for standing in standings:
        name, readings = standing.entry.name, standing.entry.readings
        if bounded := [problem for problem, r in readings.items() if r.tenths.bounded.any()]:
            found.append(
                f"The store does not say how many equalities {name} missed before the end on "
                f"{listing(bounded)}. Those violations may be too high, by up to 1e-4."
            )
    if standings[0].tenth < TENTHS:
        found.append(
            "The store has h for a run's last improvement only, so an earlier gain from the "
            "equality band is not marked."
        )
    return found
