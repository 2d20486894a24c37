"""Makes the page for CEC 2017's suite: each entry against RDEx, the winner of 2025."""

from collections import Counter
from collections.abc import Sequence

from runner.report.content import cells
from runner.report.content.cells import SIGNS, Row
from runner.report.content.document import Page, Section, Table
from runner.report.standings import common, entrants, progress, tables
from runner.report.standings.common import Report
from runner.report.standings.entries import Admission
from runner.report.standings.standing import VERDICTS, Standing

METHOD = (
    "Ahead, level and behind count problems, by the median run: a feasible one by its objective, "
    "and an infeasible one by its total violation. Wins, ties and losses count the rank-sum tests."
)


def report(admission: Admission, tenth: int) -> Report:
    protocol, field = admission.protocol, entrants.field(admission.protocol.name)
    standings = [Standing(entry, field, tenth) for entry in admission.entries]
    standings.sort(key=lambda s: (bool(s.entry.departures), len(s.problems("behind"))))
    courses = [progress.course(standing) for standing in standings]

    summary, by_tenth = _summary(standings), progress.table(courses)
    medians = [tables.medians(standing, scored=False) for standing in standings]
    together = [tables.side_by_side(protocol, standings)] if len(standings) > 1 else []
    sections = [
        Section("Standings", [summary]),
        Section("Medians", [*medians, *together]),
        *common.band_section([(standing.entry, standing.band_gains) for standing in standings]),
        Section("Progress", [by_tenth]),
        *tables.each_problem(protocol, standings),
    ]
    lead = [text for standing in standings for text in _lead(standing)]
    warnings = common.warnings(admission) + progress.warnings(standings)
    page = Page(f"{protocol.title}{common.after(tenth)}: against RDEx", lead, sections, warnings)
    return common.report(page, summary, [*medians, by_tenth])


def _lead(standing: Standing) -> list[str]:
    ahead, level, behind = map(standing.problems, VERDICTS)
    finding = (
        f"has a better median than our rerun of RDEx on {len(ahead)} of {len(standing.duels)} "
        f"problems, and a worse one on {len(behind)}{common.after(standing.tenth)}"
    )
    return [
        common.headline(standing.entry, finding),
        f"{standing.entry.name} is ahead on {common.problem_list(ahead)}, level on {len(level)}, "
        f"and behind on {common.problem_list(behind)}.",
        *common.band_sentence(standing.entry, standing.band_gains),
    ]


def _summary(standings: Sequence[Standing]) -> Table:
    title = f"Against a rerun of RDEx{common.after(standings[0].tenth)}"
    figures, notes = [(s.entry, _counts(s)) for s in standings], [METHOD, standings[0].field.source]
    return common.summary(title, [*VERDICTS, "wins", "ties", "losses"], figures, notes)


def _counts(standing: Standing) -> Row:
    decisions = Counter(test.decision for test in standing.tests.values())
    return [*common.verdict_counts(standing.problems), *(cells.number(decisions[d]) for d in SIGNS)]
