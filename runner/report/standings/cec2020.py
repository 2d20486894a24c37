"""Makes the page for CEC 2020: each entry's score and rank among the eight entrants."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure as Canvas

from algorithms.core.run.trace import TENTHS
from runner.report.content import cells, plots
from runner.report.content.cells import BLANK, SIGNS, Row
from runner.report.content.document import Cell, Figure, Page, Section, Table
from runner.report.standings import common, entrants, progress, scoring, tables
from runner.report.standings.common import Report
from runner.report.standings.entries import Admission
from runner.report.standings.protocols import Protocol
from runner.report.standings.standing import VERDICTS, Standing

METHOD = (
    "A score is 0.5 best + 0.3 mean + 0.2 median, each scaled on each problem from 0 for the best "
    "method to 1 for the worst. Lower is better. One more method changes every score, so each of "
    "ours is scored alone with the eight entrants."
)


class Placed(NamedTuple):
    """An entry's score and rank, and the best entrant's score beside it."""

    score: float
    rank: int
    leader: str
    leaders_score: float

    @classmethod
    def of(cls, standing: Standing) -> "Placed":
        totals = standing.scores.totals
        leader = list(standing.field.results)[totals[1:].argmin()]
        return cls(totals.item(0), scoring.ranks(totals)[0], leader, float(totals[1:].min()))


def official(protocol: Protocol) -> dict[str, float]:
    """Return the entrants' scores among themselves alone, worked out from their runs."""
    results = entrants.field(protocol.name).results
    scores = scoring.score(list(results.values()), _weights(protocol))
    return dict(zip(results, scores.totals.tolist(), strict=True))


def report(admission: Admission, tenth: int) -> Report:
    protocol, field = admission.protocol, entrants.field(admission.protocol.name)
    standings = [Standing(entry, field, tenth) for entry in admission.entries]
    standings.sort(key=lambda standing: (bool(standing.entry.departures), Placed.of(standing)))
    courses = [progress.course(standing) for standing in standings]

    summary = _summary(standings)
    fields = [_field(protocol, standing) for standing in standings]
    medians = [tables.medians(standing, scored=True) for standing in standings]
    by_tenth = progress.table(courses, ["score", "rank"], _score_and_rank)
    figure = Figure(
        "progress",
        "The score after each tenth of the budget",
        partial(_draw, courses),
        ["A dashed line is the best entrant's final result, scored beside that algorithm."],
        (7.0, 3.0),
    )
    sections = [
        Section("Standings", [summary, *fields, field.source]),
        Section("Medians", [*medians, tables.side_by_side(protocol, standings)]),
        *common.band_section([(standing.entry, standing.band_gains) for standing in standings]),
        Section("Progress", [by_tenth, figure]),
        Section("Impossible values", [tables.impossible(protocol, field)]),
        *tables.each_problem(protocol, standings),
    ]
    lead = [text for s, c in zip(standings, courses, strict=True) for text in _lead(protocol, s, c)]
    warnings = common.warnings(admission) + progress.warnings(standings)
    warnings += [
        f"{s.entry.name} has a result on {problem} that the official code cannot give: {floor.why}."
        for s in standings
        for problem, floor in field.floors.items()
        if problem in s.results and floor.is_broken_by(s.results[problem])
    ]
    page = Page(f"{protocol.title}{common.after(tenth)}: standings", lead, sections, warnings)
    return common.report(page, summary, [*medians, by_tenth, *fields])


def _weights(protocol: Protocol) -> dict[str, float]:
    return {problem: task.weight for problem, task in protocol.tasks.items()}


def _lead(protocol: Protocol, standing: Standing, course: Sequence[Standing]) -> list[str]:
    def placing(standing: Standing) -> str:
        placed = Placed.of(standing)
        return (
            f"scores {placed.score:.4f} and ranks {placed.rank} of {len(standing.scores.totals)}, "
            f"beside {placed.leaders_score:.4f} for the best entrant, {placed.leader}"
        )

    entry = standing.entry
    ahead, level, behind = map(standing.problems, VERDICTS)
    sentences = [
        common.headline(entry, placing(standing) + common.after(standing.tenth)),
        f"{entry.name}'s median is behind the best credible entrant's on "
        f"{common.problem_list(behind)}, level on {len(level)}, and ahead on "
        f"{common.problem_list(ahead)}.",
    ]
    if len(standing.results) < len(protocol.tasks):
        methods = [standing.results, *standing.field.results.values()]
        whole = scoring.score(methods, _weights(protocol)).totals[0]
        sentences.append(
            f"With each missing problem as the worst, by the rules, its score is {whole:.4f}."
        )
    # Only at the official budget is our first tenth a tenth of what the entrants had.
    if standing.tenth == TENTHS and all(r.share == 1 for r in entry.readings.values()):
        sentences.append(
            f"After a tenth of the budget, {entry.name} {placing(course[0])}, and its median is "
            f"behind on {common.problem_list(course[0].problems('behind'))}."
        )
    return sentences + common.band_sentence(entry, standing.band_gains)


def _score(value: float) -> Cell:
    return cells.number(value, ".4f")


def _score_and_rank(standing: Standing) -> Row:
    placed = Placed.of(standing)
    return [_score(placed.score), cells.number(placed.rank)]


def _summary(standings: Sequence[Standing]) -> Table:
    figures = [(s.entry, _score_and_rank(s) + common.verdict_counts(s.problems)) for s in standings]
    note = "Ahead, level and behind count problems, by the median and the best credible entrant's."
    title = f"Standings{common.after(standings[0].tenth)}"
    return common.summary(title, ["score", "rank", *VERDICTS], figures, [METHOD, note])


def _field(protocol: Protocol, standing: Standing) -> Table:
    name, scores, alone = standing.entry.name, standing.scores, official(protocol)
    decisions = Counter((rival, test.decision) for (_, rival), test in standing.tests.items())
    methods, ranks, rows = [name, *alone], scoring.ranks(scores.totals), list[Row]()
    for index in np.argsort(ranks, kind="stable").tolist():
        method = methods[index]
        record = "/".join(str(decisions[method, decision]) for decision in SIGNS)
        rows.append([
            Cell(method, "" if index else "strong"),
            standing.field.origin if index else "ours",
            cells.number(ranks[index]),
            *map(_score, [scores.totals.item(index), *scores.by_statistic[index].tolist()]),
            *([_score(alone[method]), record] if index else [BLANK, BLANK]),
        ])  # fmt: skip
    header = ["method", "figures", "rank", "score", *scoring.SHARES, "official", "tests"]
    note = (
        f"Official is the score on all {len(protocol.tasks)} problems without {name}. The tests "
        f"count the problems on which {name} is better, not shown to differ, and worse."
    )
    title = common.ranking_title(standing.entry, common.after(standing.tenth))
    return Table(f"scores-{name}", title, header, rows, [note], labels=2)


def _draw(courses: Sequence[Sequence[Standing]], canvas: Canvas) -> None:
    axes, shares = canvas.subplots(), np.arange(1, TENTHS + 1) / TENTHS
    looks = {course[0].entry.name: look for course, look in zip(courses, plots.LOOKS, strict=False)}
    for course, look in zip(courses, looks.values(), strict=False):
        placed = list(map(Placed.of, course))
        axes.plot(shares, [p.score for p in placed], **look)
        axes.plot(shares, [p.leaders_score for p in placed], "--", color=look["color"], lw=0.8)
    axes.set(xlabel="share of the algorithm's budget", ylabel="score", xticks=shares)
    axes.set_ylim(bottom=0)
    plots.legend(canvas, looks)
