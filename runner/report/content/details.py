"""Makes the tables that have a row for each sample: statistics, tests, settings and gaps."""

import json
import math
from collections.abc import Sequence

import numpy as np

from runner.report import formats
from runner.report.analysis.comparisons import Comparisons, Test
from runner.report.analysis.samples import Sample
from runner.report.analysis.study import Contest, Study
from runner.report.content import cells, methods
from runner.report.content.cells import MUTED_BLANK, Row
from runner.report.content.document import Cell, Table
from runner.report.content.remarks import remarks
from runner.terminal.phrases import listing

_STATISTICS = (
    *("Feasible", "Success", "Best", "Median", "Mean", "Worst", "Std"),
    *("Violation", "Evaluations"),
)
_TEST = ("A12", "Holm's p")


def of_problem(comparisons: Comparisons, contest: Contest) -> Table:
    """Return one problem's table of statistics and tests, with the best median first."""
    samples = sorted(contest.samples, key=lambda s: contest.places.get(s.name, math.inf))
    tests = [comparisons.tests.get((contest.name, sample.name)) for sample in samples]
    header = ["Algorithm", *_STATISTICS, *_TEST]
    rows = [
        [Cell(sample.name), *_statistics(contest, sample), *_test(test)]
        for sample, test in zip(samples, tests, strict=True)
    ]
    notes = [*_at_most_ten(_remarks(contest)), _methods(comparisons.study, [contest])]
    if any(tests):
        notes.append(f"{methods.rank_sum(comparisons)} {methods.effect(comparisons)}")
    title = f"Results on {contest.name}"
    if contest.sign < 0:
        title += ", maximised"
    if contest.best_known is not None:
        title += f" (best known {formats.known(contest.sign * contest.best_known)})"
    return Table(f"problem-{contest.name}", title, *_used_columns(header, rows), notes)


def statistics(study: Study) -> Table:
    rows = [
        [Cell(contest.name), Cell(sample.name), *_statistics(contest, sample)]
        for contest in study.contests
        for sample in contest.samples
    ]
    flags = [f"{c.name}, {remark}" for c in study.contests for remark in _remarks(c)]
    header, notes = ["Problem", "Algorithm", *_STATISTICS], [_methods(study, study.contests)]
    return Table(
        "statistics", "Results", *_used_columns(header, rows), notes + _at_most_ten(flags), labels=2
    )


def tests(comparisons: Comparisons) -> Table:
    rows: list[Row] = [
        [contest.name, name, cells.brief(test.p), *_test(test), test.decision]
        for contest in comparisons.study.contests
        for name in contest.finished
        if (test := comparisons.tests.get((contest.name, name)))
    ]
    header = ["Problem", "Algorithm", "p", *_TEST, "Outcome"]
    notes = [methods.rank_sum(comparisons), methods.effect(comparisons)]
    return Table("tests", f"Tests against {comparisons.baseline}", header, rows, notes, labels=2)


def gaps(study: Study) -> Table:
    rows = [
        [s.problem, s.name, *map(str, (s.runs, len(s.failures), s.missing)), _failure(s)]
        for s in study.samples
        if len(s.failures) or s.missing
    ]
    header = ["Problem", "Algorithm", "Finished", "Failed", "Missing", "First error"]
    notes = ["The sweep's own command, run again, does just these."]
    return Table("gaps", "Failed and missing runs", header, rows, notes, labels=2, prose=[5])


def settings(study: Study) -> Table:
    problems: dict[tuple[str, str], list[str]] = {}
    for name in study.names:
        for contest, sample in study.of(name):
            problems.setdefault((name, sample.key.params), []).append(contest.name)
    rows = [
        [
            name,
            ", ".join(f"{k}={json.dumps(v)}" for k, v in json.loads(params).items()),
            "all" if len(where) == len(study.contests) else listing(where),
        ]
        for (name, params), where in problems.items()
    ]
    header = ["Algorithm", "Parameters", "Problems"]
    return Table("settings", "Parameters", header, rows, prose=[1, 2])


def everything(comparisons: Comparisons) -> Table:
    """Return results.csv, the table for programs: every unrounded figure of every sample."""
    study = comparisons.study
    records = [_record(comparisons, c, sample) for c in study.contests for sample in c.samples]
    rows = [
        [value if isinstance(value, str) else Cell("", value=value) for value in record.values()]
        for record in records
    ]
    return Table("results", "Results", list(records[0]), rows)


def _record(comparisons: Comparisons, contest: Contest, sample: Sample) -> dict[str, str | float]:
    key, success = sample.key, contest.success[sample.name]
    test = comparisons.tests.get((contest.name, sample.name))
    seconds = sample.finished["seconds"]
    return {
        "problem": contest.name,
        "algorithm": sample.name,
        "runs": sample.runs,
        "failed": len(sample.failures),
        "missing": sample.missing,
        "feasible": len(sample.feasible),
        "feasible_rate": len(sample.feasible) / sample.runs if sample.runs else math.nan,
        "success_rate": success.rate,
        "evaluations_to_success": success.evaluations,
        **sample.statistics(),  # as minimised, like the store's `objective`
        "median_violation": sample.middle()[0] if sample.runs else math.nan,
        "median_seconds": float(np.median(seconds)) if sample.runs else math.nan,
        "best_known": math.nan if contest.best_known is None else contest.best_known,
        "baseline": comparisons.baseline if test else "",
        "p": test.p if test else math.nan,
        "p_holm": test.adjusted if test else math.nan,
        "a12": test.effect if test else math.nan,
        "outcome": test.decision if test else "",
        "budget": key.budget,
        "target": math.nan if key.target is None else key.target,
        "params": key.params,
        "problem_params": key.problem_params,
        "remarks": remarks(sample, contest.unequal_budgets),
        "stopped": len(sample.stopped),
        "sign": sample.sign,
    }


def _statistics(contest: Contest, sample: Sample) -> list[Cell]:
    success, feasible = contest.success[sample.name], len(sample.feasible)
    share = feasible / sample.runs if sample.runs else math.nan
    row = [Cell(f"{feasible}/{sample.runs}", "" if share == 1 else "warn", share)]
    row.append(cells.percent(success.rate))
    leads = contest.leads(sample.name)
    for column, value in sample.shown_statistics().items():
        text = formats.brief(value) if column == "std" else formats.objective(value)
        best = leads and column == "median" and math.isfinite(value)
        row.append(Cell(text, value=value, best=best))
    violation = sample.middle()[0] if sample.runs else math.nan
    text = formats.brief(violation) if violation else formats.NONE
    row.append(Cell(text, value=violation, best=leads and violation > 0))
    return [*row, cells.count(success.evaluations)]


def _test(test: Test | None) -> list[Cell]:
    if test is None:
        return [MUTED_BLANK, MUTED_BLANK]
    p = cells.tested(formats.brief(test.adjusted), test, test.adjusted)
    return [cells.number(test.effect, ".2f"), p]


def _used_columns(header: list[str], rows: list[list[Cell]]) -> tuple[list[str], list[list[Cell]]]:
    """Return the header and the rows without the columns that hold no figure at all."""
    used = [i for i in range(len(header)) if any(row[i].text != formats.NONE for row in rows)]
    return [header[i] for i in used], [[row[i] for i in used] for row in rows]


def _methods(study: Study, contests: Sequence[Contest]) -> str:
    samples = [sample for contest in contests for sample in contest.finished.values()]
    sentences = {
        methods.budgets(samples): bool(samples),
        methods.ORDER: True,
        "The violation is the median run's.": any(sample.middle()[0] for sample in samples),
        "Bold marks the best median.": len(samples) > len(contests),
        methods.success(study.tolerance): any(c.best_known is not None for c in contests),
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def _remarks(contest: Contest) -> list[str]:
    """Return a line for each different remark on a problem's samples, with their names."""
    names: dict[str, list[str]] = {}
    for sample in contest.samples:
        if remark := remarks(sample, contest.unequal_budgets):
            names.setdefault(remark, []).append(sample.name)
    return [f"{listing(who, most=6)}: {remark}." for remark, who in names.items()]


def _at_most_ten(lines: list[str]) -> list[str]:
    return lines if len(lines) <= 10 else [*lines[:9], "results.csv has more such remarks."]


def _failure(sample: Sample) -> str:
    """Return the seed of the first failed run, and the line of its error with the exception."""
    if not len(sample.failures):
        return ""
    run = sample.failures.row(0)
    lines = str(run["error"]).splitlines()
    line = next((line for line in lines if not line.startswith((" ", "Traceback"))), "")
    return f"seed {run['seed']}: {formats.clipped(line, 200)}"
