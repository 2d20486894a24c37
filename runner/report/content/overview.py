"""Makes the tables over all problems: the overall ranking, and grids of problems by algorithms."""

import math
from collections import Counter
from collections.abc import Callable

from runner.report import formats
from runner.report.analysis.comparisons import Comparisons, Decision
from runner.report.analysis.study import Contest
from runner.report.content import cells, methods
from runner.report.content.cells import MUTED_BLANK, SIGNS
from runner.report.content.document import Cell, Table


def overall_table(comparisons: Comparisons) -> Table:
    study, ranking = comparisons.study, comparisons.ranking
    columns: dict[str, Callable[[str], Cell]] = {"Algorithm": Cell}
    notes = ["Each problem has the same weight in the rates."]
    if len(set(study.entries.values()) | {len(study.contests)}) > 1:
        columns["Problems"] = lambda name: Cell(str(study.entries[name]))
    if ranking:
        columns["Mean rank"] = lambda name: _rank(ranking.ranks, name)
        notes.insert(0, methods.friedman(ranking))
    columns["Feasible"] = lambda name: cells.percent(study.feasible_rate(name))
    if any(contest.best_known is not None for contest in study.contests):
        columns["Success"] = lambda name: cells.percent(study.success_rate(name))
        columns["Solved"] = lambda name: Cell(str(study.success_rates(name).count(1)))
        notes[-1] += (
            f" A run succeeds within {formats.short(study.tolerance)} of the best known value; "
            "a problem is solved if every run succeeds."
        )
    if comparisons.tests:
        for title, decision in zip(("Wins", "Ties", "Losses"), SIGNS, strict=True):
            columns[title] = _counter(comparisons, decision)
        notes.append(methods.rank_sum(comparisons))
    rows = [[cell(name) for cell in columns.values()] for name in comparisons.order]
    return Table("standings", "Ranking over all problems", list(columns), rows, notes)


def errors(comparisons: Comparisons) -> Table:
    contests, shown = comparisons.study.contests, comparisons.shown
    rows = [
        [_label(c), _reference(c), *(_error(comparisons, c, name) for name in shown)]
        for c in contests
    ]
    notes = [
        "The median run's objective less the best known value; 0 if only rounding parts them. "
        "Infeasible runs rank last, by violation."
    ]
    if len(shown) > 1:
        notes[0] += " Bold marks the best."
    if any(c.sign < 0 for c in contests):
        notes[0] += " On a maximised problem, the error is how far the median falls short."
    if any(c.best_known is None and c.reference is not None for c in contests):
        notes[0] += " In brackets, where no best value is known: the best found here."
    if comparisons.tests:
        totals = [_record(comparisons.records[name]) for name in shown]
        rows.append([Cell("+ / = / −", "strong"), Cell(""), *totals])
        notes.append(methods.rank_sum(comparisons))
    header = ["Problem", "Best known", *shown]
    return Table("errors", "Median error", header, rows, notes + _budget_notes(comparisons))


def successes(comparisons: Comparisons) -> Table:
    study, shown = comparisons.study, comparisons.shown
    rows = [
        [_label(contest), *(_success(contest, name) for name in shown)]
        for contest in study.contests
        if contest.best_known is not None
    ]
    notes = [
        f"{methods.success(study.tolerance)} The success rate follows in brackets, unless it is "
        "100%."
    ]
    if len(shown) > 1:
        notes[0] += " Bold marks the fewest evaluations for each success (mean ÷ rate)."
    header = ["Problem", *shown]
    return Table(
        "success", "Evaluations to success", header, rows, notes + _budget_notes(comparisons)
    )


def _rank(ranks: dict[str, float], name: str) -> Cell:
    if name not in ranks:
        return MUTED_BLANK
    first = ranks[name] == next(iter(ranks.values()))
    return Cell(f"{ranks[name]:.2f}", value=ranks[name], best=first)


def _counter(comparisons: Comparisons, decision: Decision) -> Callable[[str], Cell]:
    records = comparisons.records
    return lambda name: Cell(str(records[name][decision])) if records[name] else MUTED_BLANK


def _record(record: Counter[Decision]) -> Cell:
    return Cell("/".join(str(record[decision]) for decision in SIGNS) if record else "", "strong")


def _label(contest: Contest) -> Cell:
    return Cell(f"{contest.name} †", "warn") if contest.unequal_budgets else Cell(contest.name)


def _reference(contest: Contest) -> Cell:
    if contest.reference is None:
        return MUTED_BLANK
    value = contest.sign * contest.reference
    text = formats.known(value, 10)
    return Cell(f"({text})" if contest.best_known is None else text, value=value)


def _error(comparisons: Comparisons, contest: Contest, name: str) -> Cell:
    if name not in contest.finished:
        return MUTED_BLANK
    error = contest.error(contest.finished[name].middle()[1])
    text = formats.brief(error) if math.isfinite(error) else "infeas."
    best = contest.leads(name) and math.isfinite(error)
    if test := comparisons.tests.get((contest.name, name)):
        return cells.tested(text, test, error, best)
    return Cell(text, value=error, best=best)


def _success(contest: Contest, name: str) -> Cell:
    if name not in contest.finished:
        return MUTED_BLANK
    own = contest.success[name]
    if not own.rate:
        return Cell("(0%)", "muted", math.nan)
    text = formats.count(own.evaluations)
    if own.rate < 1:
        text += f" ({formats.percent(own.rate)})"
    return Cell(text, value=own.evaluations, best=name in contest.fastest)


def _budget_notes(comparisons: Comparisons) -> list[str]:
    unequal = any(contest.unequal_budgets for contest in comparisons.study.contests)
    note = methods.budgets(comparisons.study.samples)
    return [f"{note} {methods.BUDGETS}" if unequal else note]
