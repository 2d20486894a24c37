"""Puts a study's page together: the conclusion, the overview, then each problem.

This module orders sections, and lays out no figure. Draw a new figure on plain matplotlib Axes, as
`document.Figure` shows, and add it to a section here. Do not extend the home-made layout of
chart.py and labels.py.
"""

from dataclasses import replace

from runner.report.analysis.comparisons import Comparisons
from runner.report.analysis.study import Contest
from runner.report.content import conclusion, details, overview, overview_figures, problem_figures
from runner.report.content.document import Block, Page, Section, Table
from runner.terminal.phrases import counted

MOST_OPEN = 3  # with more problems than this, each is folded
MOST_DRAWN = 100  # problems with figures of their own
MOST_ROWS = 40  # of a table that has a row for each algorithm or sample


def page(comparisons: Comparisons) -> Page:
    study = comparisons.study
    sections = summaries(comparisons)
    if len(study.contests) > MOST_OPEN:
        text = "Statistics, tests, convergence curves and box plots."
        if len(study.contests) > MOST_DRAWN:
            text += f" The first {MOST_DRAWN} have figures; --problem chooses others."
        sections.append(Section("Each problem", [text]))
    problems = [
        _problem(comparisons, contest, drawn=index < MOST_DRAWN)
        for index, contest in enumerate(study.contests)
    ]
    sections = sections + problems if len(problems) > 1 else problems + sections
    if study.runs:
        sections.append(Section("Settings", [_capped(details.settings(study))]))
    title = (
        f"{counted(len(study.names), 'algorithm')} on {counted(len(study.contests), 'problem')}, "
        f"{counted(study.runs, 'run')}"
    )
    return Page(title, conclusion.lead(comparisons), sections, conclusion.warnings(comparisons))


def summaries(comparisons: Comparisons) -> list[Section]:
    """Return the sections that cover all the problems together."""
    study, sections = comparisons.study, []
    several = len(study.contests) > 1 and study.runs > 0
    overall: list[Block] = [_capped(overview.overall_table(comparisons))] if several else []
    if comparisons.ranking:
        overall.append(overview_figures.critical_difference(comparisons, comparisons.ranking))
    if ecdf := overview_figures.ecdf(comparisons):
        overall.append(ecdf)
    if overall:
        sections.append(Section("Overall" if several else "Speed", overall))
    if several:
        sections.append(Section("Quality", [overview.errors(comparisons)]))
        if (successes := overview.successes(comparisons)).rows:
            sections.append(Section("Speed", [successes]))
    if (gaps := details.gaps(study)).rows:
        sections.append(Section("Gaps", [_capped(gaps)]))
    return sections


def _problem(comparisons: Comparisons, contest: Contest, drawn: bool) -> Section:
    study = comparisons.study
    blocks: list[Block] = [_capped(details.of_problem(comparisons, contest))]
    if contest.finished and drawn:
        blocks += problem_figures.figures(comparisons, contest)
    if contest.best_sample:
        blocks.append(conclusion.best_run(contest.best_sample))
    return Section(contest.name, blocks, len(study.contests) > MOST_OPEN, conclusion.gist(contest))


def _capped(table: Table) -> Table:
    if len(table.rows) <= MOST_ROWS:
        return table
    note = (
        f"The first {MOST_ROWS} of {len(table.rows):,} rows. tables/results.csv has every sample."
    )
    return replace(table, rows=table.rows[:MOST_ROWS], notes=[note, *table.notes])
