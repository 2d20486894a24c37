"""Holds the wording and the tables that the pages of all the competitions share."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from algorithms.core.run.trace import TENTHS
from runner.report import formats
from runner.report.analysis.comparisons import Test
from runner.report.content import cells
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Cell, Emphasis, Page, Section, Table
from runner.report.standings.entries import Admission, Entry
from runner.report.standings.standing import EDGE, VERDICTS, BandGain, Verdict
from runner.terminal.phrases import counted, listing

FLAWED, ON_EDGE = "†", "‡"
MOST_PRINTED = 3  # entries whose own tables go to the terminal
TESTS = (
    "It has Holm's correction over all of that algorithm's tests. +, = or − says that ours is "
    "better, not shown to differ, or worse, at 0.05."
)
EDGE_NOTE = (
    f"{ON_EDGE}: below the best known, or ahead of every entrant, with some |h| from "
    f"{formats.short(EDGE)} to 1e-4. The gain may come from the band alone."
)

_EMPHASES: dict[Verdict, Emphasis] = {"ahead": "good", "level": "", "behind": "bad"}


class Report(NamedTuple):
    """A competition's page, with the tables that are used apart from it.

    `summary` has a row for each entry, and `printed` is what the terminal gets.
    """

    page: Page
    summary: Table
    printed: Sequence[Table]


def report(page: Page, summary: Table, details: Sequence[Table]) -> Report:
    """Return a Report that prints the summary, and the `details` too if entries are few."""
    few = len(summary.rows) <= MOST_PRINTED
    return Report(page, summary, [*details, summary] if few else [summary])


def summary(
    title: str, header: Sequence[str], figures: Sequence[tuple[Entry, Row]], notes: Sequence[str]
) -> Table:
    """Return a table with each entry's name, figures and departures from the protocol."""
    rows: list[Row] = [[e.name, *row, Cell(e.departures, "warn")] for e, row in figures]
    header = ["algorithm", *header, "unofficial"]
    return Table("standings", title, header, rows, notes, prose=[len(header) - 1])


def headline(entry: Entry, finding: str) -> str:
    """Return a sentence with an entry's finding, and one on any departure from the protocol."""
    text = f"{entry.name} {finding}."
    return f"{text} Unofficial: {entry.departures}." if entry.departures else text


def after(tenth: int) -> str:
    """Return the words that say when a standing was taken, or "" if it was at the end."""
    return f", after {tenth / TENTHS:g} of our budget" if tenth < TENTHS else ""


def ranking_title(entry: Entry, when: str = "") -> str:
    """Return the title of a table that ranks the entry and the entrants."""
    return f"{entry.name} among the entrants{when}{caveat(entry)}"


def caveat(entry: Entry) -> str:
    """Return a note for a table's title on how the entry is unofficial, or "" if it is not.

    A table may be printed without the page's warnings.
    """
    return f" (unofficial: {entry.departures})" if entry.departures else ""


def problem_list(problems: Sequence[str]) -> str:
    """Return a count and list of problems, such as "2 problems (rc26, rc44)"."""
    return f"{counted(len(problems), 'problem')} ({', '.join(problems)})" if problems else "none"


def verdict_counts(problems: Callable[[Verdict], Sequence[str]]) -> Row:
    """Return cells that count the problems on which an entry is ahead, level and behind."""
    return [cells.number(len(problems(verdict))) for verdict in VERDICTS]


def verdict_cell(verdict: Verdict) -> Cell:
    return Cell(verdict, _EMPHASES[verdict])


def test_cell(test: Test | None) -> Cell:
    return BLANK if test is None else cells.tested(formats.brief(test.adjusted), test)


def warnings(admission: Admission) -> list[str]:
    found = [f"{entry.name} {flag.text}" for entry in admission.entries for flag in entry.flags]
    return found + [
        f"Not ranked: {counted(runs, 'run')} of {algorithm} on {listing(problems)}, as {why}."
        for algorithm, why, problems, runs in admission.refusals
    ]


def band_sentence(entry: Entry, gains: Sequence[BandGain]) -> list[str]:
    problems = list(dict.fromkeys(gain.problem for gain in gains))
    text = f"{entry.name}'s gain may come only from the equality band on {problem_list(problems)}."
    return [text] if problems else []


def band_section(gains: Sequence[tuple[Entry, Sequence[BandGain]]]) -> list[Section]:
    """Return a section on gains that may come from the equality band alone, if there are any."""
    rows: list[Row] = [
        [
            *(entry.name, gain.problem, gain.statistic, gain.than),
            cells.brief(gain.gain),
            Cell(formats.known(gain.largest_h, 4), value=gain.largest_h),
        ]
        for entry, found in gains
        for gain in found
    ]
    note = (
        "An equality counts as met within 1e-4, and these runs use nearly all of that. The "
        "entrants had the same band, but their h is not known, nor what f would be at h = 0."
    )
    header = ["algorithm", "problem", "run", "is lower than", "by", "largest |h|"]
    table = Table("band", "Gains on the edge of the equality band", header, rows, [note], labels=4)
    return [Section("The equality band", [table])] if rows else []
