"""Makes the tables of results by problem, for the competitions whose every run is known."""

from collections.abc import Sequence

from runner.report import formats
from runner.report.content import cells
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Cell, Section, Table
from runner.report.standings import common
from runner.report.standings.common import FLAWED, ON_EDGE
from runner.report.standings.entrants import Field
from runner.report.standings.finals import Finals
from runner.report.standings.protocols import Protocol
from runner.report.standings.standing import Standing

STATISTICS = ("best", "median", "mean", "worst")
TIES = (
    "Medians are level within half a unit of the entrant's eighth significant digit, or of its "
    "last if it has fewer, and always within 1e-8."
)
TESTS = f"p is of the rank-sum test of our runs against the entrant's. {common.TESTS}"
INFEASIBLE = "v= gives the violation of an infeasible result."
IMPOSSIBLE = f"{FLAWED}: some of that entrant's runs on the problem are impossible."


def figure(results: Finals | None, statistic: str, mark: str = "") -> Cell:
    """Return a cell with a statistic's objective, or with its violation if it is infeasible.

    A marked figure keeps its mark in CSV.
    """
    if results is None:
        return BLANK
    f, violation = results.point(statistic)
    if violation:
        return Cell(f"v={formats.known(violation, results.digits)}", "muted")
    text, mark = formats.known(f, results.digits), FLAWED if results.flaw else mark
    return Cell(text + mark, "warn") if mark else Cell(text, value=f)


def medians(standing: Standing, scored: bool) -> Table:
    """Return a table of one entry's medians against the best credible entrant's.

    If `scored`, it also has the points that each problem adds to the score.
    """
    field, rows = standing.field, list[Row]()
    for index, (problem, (rival, verdict)) in enumerate(standing.duels.items()):
        ours, theirs = standing.results[problem], field.results[rival][problem]
        a, b = ours.point("median"), theirs.point("median")
        gap = a.objective - b.objective
        rows.append([
            problem,
            _own_figure(standing, problem, "median"),
            figure(theirs, "median"),
            rival,
            BLANK if a.violation or b.violation else cells.brief(gap),
            common.verdict_cell(verdict),
            common.test_cell(standing.tests[problem, rival]),
        ])  # fmt: skip
        if scored:
            rows[-1].append(cells.number(standing.scores.by_problem.item(0, index), ".4f"))
    notes = [f"{TIES} {INFEASIBLE}", TESTS]
    header = ["problem", "ours", field.origin, "entrant", "gap", "ours is", "p"]
    if scored:
        header.append("points")
        notes.append("Points are what the problem adds to the score.")
    flawed = {problem: ", ".join(_flawed(field, problem)) for problem in standing.duels}
    if passed := "; ".join(f"{names} on {problem}" for problem, names in flawed.items() if names):
        notes.append(f"Passed over for their impossible values: {passed}.")
    if standing.band_gains:
        notes.append(common.EDGE_NOTE)
    name, against = standing.entry.name, "the best credible entrant's" if scored else f"{rival}'s"
    title = f"The median of {name} against {against}"
    title += common.after(standing.tenth) + common.caveat(standing.entry)
    return Table(f"medians-{name}", title, header, rows, notes)


def side_by_side(protocol: Protocol, standings: Sequence[Standing]) -> Table:
    field = standings[0].field
    rows: list[Row] = [
        [
            problem,
            *(_own_figure(standing, problem, "median") for standing in standings),
            *(figure(results.get(problem), "median") for results in field.results.values()),
        ]
        for problem in _problems(protocol, standings)
    ]
    header = ["problem", *(standing.entry.name for standing in standings), *field.results]
    spans = ["", *["ours"] * len(standings), *[field.origin] * len(field.results)]
    notes = [f"{INFEASIBLE} A dash: no result."]
    if field.floors:
        notes.append(IMPOSSIBLE)
    if any(standing.band_gains for standing in standings):
        notes.append(common.EDGE_NOTE)
    title = f"The median run of each method{common.after(standings[0].tenth)}"
    return Table("medians", title, header, rows, notes, spans=spans)


def each_problem(protocol: Protocol, standings: Sequence[Standing]) -> list[Section]:
    sections = [Section("Each problem", ["Every method's statistics, and each test."])]
    for problem in _problems(protocol, standings):
        present = [standing for standing in standings if problem in standing.results]
        gist = "; ".join(f"{s.entry.name} is {s.duels[problem].verdict}" for s in present)
        sections.append(Section(problem, [_of_problem(protocol, problem, present)], True, gist))
    return sections


def impossible(protocol: Protocol, field: Field) -> Table:
    rows: list[Row] = []
    for problem, (least, why) in field.floors.items():
        if (listed := protocol.tasks[problem].listed) is not None and listed < least:
            rows.append([problem, "the listed best known", formats.known(listed), why])
        rows += [
            [problem, name, formats.known(results.objective.item(0), results.digits), why]
            for name, results in _flawed(field, problem).items()
        ]
    note = (
        "The score takes the entrants' figures as published, as the organisers did. The comparison "
        "of medians and the tests pass over these entrants on these problems."
    )
    header = ["problem", "whose", "lowest value", "why it is impossible"]
    title = "Published values that cannot come from the official code"
    return Table("impossible", title, header, rows, [note], labels=2, prose=[3])


def _problems(protocol: Protocol, standings: Sequence[Standing]) -> list[str]:
    return [p for p in protocol.tasks if any(p in standing.results for standing in standings)]


def _flawed(field: Field, problem: str) -> dict[str, Finals]:
    return {name: results for name, results in field.on(problem).items() if results.flaw}


def _own_figure(standing: Standing, problem: str, statistic: str) -> Cell:
    on_edge = any(gain[:2] == (problem, statistic) for gain in standing.band_gains)
    return figure(standing.results.get(problem), statistic, ON_EDGE if on_edge else "")


def _of_problem(protocol: Protocol, problem: str, standings: Sequence[Standing]) -> Table:
    field, rows = standings[0].field, list[Row]()
    for standing in standings:
        figures = [_own_figure(standing, problem, statistic) for statistic in STATISTICS]
        spread = _spread(standing.results[problem])
        rows.append(["ours", standing.entry.name, *figures, *spread, *[""] * len(standings)])
    for name, results in field.on(problem).items():
        figures = [figure(results, statistic) for statistic in STATISTICS]
        tests = [common.test_cell(standing.tests.get((problem, name))) for standing in standings]
        rows.append([field.origin, name, *figures, *_spread(results), *tests])

    notes = [f"{INFEASIBLE} The mean is feasible only if every run is.", TESTS]
    if _flawed(field, problem):
        notes.append(f"{FLAWED}: impossible, as {field.floors[problem].why}.")
    if any(gain.problem == problem for standing in standings for gain in standing.band_gains):
        notes.append(common.EDGE_NOTE)
    title = problem
    if (listed := protocol.tasks[problem].listed) is not None:
        title += f", listed best known {formats.known(listed)}"
        if problem in field.floors and listed < field.floors[problem].least:
            title += " (impossible)"
    title += common.after(standings[0].tenth)
    header = ["", "method", *STATISTICS, "st. dev.", "feasible"]
    header += [f"p for {standing.entry.name}" for standing in standings]
    return Table(f"problem-{problem}", title, header, rows, notes, labels=2)


def _spread(results: Finals) -> Row:
    sd = results.deviation().objective
    return [
        cells.brief(sd) if results.feasible == len(results) else BLANK,
        f"{results.feasible}/{len(results)}",
    ]
