"""Makes the page for CEC 2006: each entry's success rates and speed among the ten entrants."""

from collections.abc import Mapping, Sequence

import numpy as np

from runner.errors import UsageError
from runner.report import formats
from runner.report.content import cells
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Cell, Page, Section, Table
from runner.report.standings import common, entrants
from runner.report.standings.common import Report
from runner.report.standings.entrants import Record
from runner.report.standings.entries import Admission
from runner.report.standings.standing import VERDICTS
from runner.report.standings.successes import Successes
from runner.terminal.phrases import listing

PERFORMANCE = (
    "Success performance is the mean evaluations of the successful runs, divided by the success "
    "rate."
)
UNSOLVED = "No entrant solved g20 or g22, which are left out."
METHOD = (
    f"A run succeeds at a feasible point within 1e-4 of the best known. {PERFORMANCE} The rank is "
    "by the mean of the ranks in that, with each of ours placed alone among the entrants. It is "
    f"not the organisers' ranking, which needs more than the entrants printed. {UNSOLVED}"
)
_RATES = ("feasible", "success")


def report(admission: Admission) -> Report:
    every = [Successes(entry) for entry in admission.entries]
    placed = [successes for successes in every if successes.solved]
    if not placed:
        raise UsageError(
            "no entrant of CEC 2006 solved g20 or g22, so there is nothing to rank these runs by. "
            "Run other problems of suite=cec2006"
        )
    placed.sort(key=lambda successes: (bool(successes.entry.departures), successes.mean_ranks[0]))
    ours = {successes.entry.name: successes.records for successes in every}
    problems = [p for p in admission.protocol.tasks if any(p in found for found in ours.values())]

    summary, fields, speeds = _summary(placed), [*map(_field, placed)], [*map(_speed, placed)]
    grids = [side_by_side(ours, problems, what) for what in ("performance", "success")]
    sections = [
        Section("Standings", [summary, *fields, entrants.cec2006_source()]),
        Section("Each problem", [*speeds, *grids]),
        *common.band_section([(successes.entry, successes.band_gains) for successes in every]),
    ]
    warnings = common.warnings(admission)
    if unplaced := [successes.entry.name for successes in every if not successes.solved]:
        warnings.append(f"Not ranked: {listing(unplaced)}, with runs of g20 or g22 alone.")
    lead = [text for successes in placed for text in _lead(successes)]
    page = Page(f"{admission.protocol.title}: standings", lead, sections, warnings)
    return common.report(page, summary, [*speeds, *fields])


def side_by_side(
    ours: Mapping[str, Mapping[str, Record]], problems: Sequence[str], what: str
) -> Table:
    """Return a table of every method's "performance" or "success" on each problem."""
    methods = [*ours.items(), *entrants.records().items()]
    rows: list[Row] = [
        [problem, *(_cell(records.get(problem), what) for _, records in methods)]
        for problem in problems
    ]
    spans = ["", *["ours"] * len(ours), *["quoted"] * len(entrants.records())]
    note = (
        "A dash: no run succeeded. *: the printed figure breaks the formula, so it is recomputed "
        "from the printed mean and rate."
    )
    title, notes = ("Success rate", []) if what == "success" else ("Success performance", [note])
    return Table(what, title, ["problem", *(name for name, _ in methods)], rows, notes, spans=spans)


def mean_rates(records: Mapping[str, Record], problems: Sequence[str]) -> Row:
    """Return cells for one method's mean feasible and success rates over these problems."""
    rates = np.mean([(records[p].feasible, records[p].success) for p in problems], axis=0)
    return [cells.number(rate, ".1%") for rate in rates.tolist()]


def _cell(record: Record | None, what: str) -> Cell:
    if record is None:
        return BLANK
    if what == "success":
        return cells.percent(record.success)
    text = formats.count(record.performance)
    if record.recomputed:
        text += "*"
    return Cell(text, value=record.performance)


def _lead(successes: Successes) -> list[str]:
    always = sum(successes.records[problem].success == 1 for problem in successes.solved)
    finding = (
        f"ranks {successes.ranks[0]} of {len(successes.methods)} by success performance, and "
        f"succeeds in every run on {always} of {len(successes.solved)} problems"
    )
    ahead, _, behind = map(successes.problems, VERDICTS)
    return [
        common.headline(successes.entry, finding),
        f"{successes.entry.name} is faster than every entrant on {len(ahead)}, and behind the "
        f"fastest on {common.problem_list(behind)}.",
        *common.band_sentence(successes.entry, successes.band_gains),
    ]


def _figures(successes: Successes, index: int) -> Row:
    """Return cells for the rank, mean rank and mean rates of one of the methods."""
    return [
        cells.number(successes.ranks[index]),
        cells.number(successes.mean_ranks.item(index), ".2f"),
        *mean_rates(successes.methods[index], successes.solved),
    ]


def _summary(placed: Sequence[Successes]) -> Table:
    figures = [(s.entry, _figures(s, 0) + common.verdict_counts(s.problems)) for s in placed]
    header = ["rank", "mean rank", *_RATES, *VERDICTS]
    note = "Ahead, level and behind count problems, against the fastest entrant on each."
    return common.summary("Standings", header, figures, [METHOD, note])


def _field(successes: Successes) -> Table:
    entry = successes.entry
    names = [entry.name, *entrants.records()]
    rows: list[Row] = [
        [Cell(names[i], "" if i else "strong"), "quoted" if i else "ours", *_figures(successes, i)]
        for i in np.argsort(successes.ranks, kind="stable").tolist()
    ]
    header = ["method", "figures", "rank", "mean rank", *_RATES]
    return Table(f"ranks-{entry.name}", common.ranking_title(entry), header, rows, labels=2)


def _speed(successes: Successes) -> Table:
    rows: list[Row] = []
    on_edge = {gain.problem for gain in successes.band_gains}
    for problem in successes.solved:
        ours, (entrant, theirs) = successes.records[problem], entrants.fastest(problem)
        rows.append([
            problem + common.ON_EDGE if problem in on_edge else problem,
            _cell(ours, "success"),
            _cell(ours, "performance"),
            _cell(theirs, "performance"),
            entrant,
            common.verdict_cell(successes.verdict(problem)),
            common.test_cell(successes.tests.get(problem)),
        ])  # fmt: skip
    notes = [f"p is of Welch's test of the successful runs' evaluations. {common.TESTS}"]
    if on_edge:
        notes.append(common.EDGE_NOTE)
    name = successes.entry.name
    header = ["problem", "success", "ours", "quoted", "entrant", "ours is", "p"]
    title = f"The success performance of {name} against the fastest entrant's"
    title += common.caveat(successes.entry)
    return Table(f"performance-{name}", title, header, rows, notes)
