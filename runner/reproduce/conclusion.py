"""Turns a plan's stored runs into the report, the exit status and new expectations."""

import importlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from runner.errors import UsageError
from runner.execution import results
from runner.plan import Case, Plan, make_plan
from runner.plan.parsing.overrides import parse, take_config_dirs
from runner.report.analysis.results import Results
from runner.report.content.document import Page, Section
from runner.report.rendering import files, spreadsheet, terminal
from runner.reproduce import expected, overview
from runner.reproduce.reproduction import Comparison, Reproduction
from runner.terminal.console import out, say
from runner.terminal.phrases import counted


class Rebuilt(NamedTuple):
    reproduction: Reproduction
    sections: list[Section]


def conclude(plan: Plan) -> int:
    """Print and write the report on a plan's stored runs, and return the exit status."""
    stored, expectations = Results(results(plan, traces=True)), expected.read()
    undone = plan.size - len(stored.finished)
    papers = list(rebuild(plan, stored))
    if not papers:
        say(f"No run has finished, so there is nothing to compare in {plan.output}.", "red")
        return 1
    comparisons = [c for paper in papers for c in paper.reproduction.comparisons]
    pairs = [(c, expectations.get((c.paper, c.place))) for c in comparisons]
    checked = [(c, before) for c, before in pairs if before and expected.checkable(c)]
    behind = [(c, before) for c, before in checked if expected.regressed(c, before)]

    summary = overview.section(
        {paper.reproduction.title: paper.reproduction.comparisons for paper in papers}, behind
    )
    sections = [section for paper in papers for section in paper.sections]
    lead = [
        *overview.headline(comparisons),
        *(finding for paper in papers for finding in paper.reproduction.findings),
        overview.check_summary(len(behind), len(checked)),
    ]
    title = f"Reproduction of {', '.join(paper.reproduction.title for paper in papers)}"
    page = Page(title, lead, [summary, *sections], _warnings(plan, undone, pairs))

    folder = plan.output / "report"
    with files.replacing(folder) as draft:
        index = folder / files.write(page, draft).name
        spreadsheet.write(overview.verdicts(comparisons), draft / "verdicts.csv")
    terminal.show(replace(page, sections=[*sections, summary]), out)
    for comparison, before in behind:
        say(f"regressed: {overview.regression(comparison, before)}", "red")
    say(f"The report is {index}, with verdicts.csv beside it.")
    return int(bool(behind or undone))


def accept(plan: Plan, repeated: Plan) -> None:
    """Write new expectations. `repeated` is `plan` with several times its seeds."""
    new = expected.merge(c for repeat in repeats(plan, repeated) for c in repeat if c.fair)
    try:
        expected.update(new, whole=not {"algorithm", "problem", "suite"} & set(_keys(plan)))
    except OSError as error:
        raise UsageError(f"cannot write {expected.FILE}: {error.strerror}") from None
    say(f"Wrote {counted(len(new), 'expectation')} to {expected.FILE}.")


def repeats(plan: Plan, repeated: Plan) -> Iterator[list[Comparison]]:
    """Yield the comparisons of each independent repeat, from the stored runs of `repeated`."""
    frame = results(repeated, traces=True)
    sizes = {case.grid: len(case.seeds) for case in plan.cases}
    for _, repeat in frame.groupby(frame["seed"] // frame["grid"].map(sizes)):
        papers = rebuild(plan, Results(repeat))
        yield [c for paper in papers for c in paper.reproduction.comparisons]


def rebuild(plan: Plan, stored: Results) -> Iterator[Rebuilt]:
    """Yield the rebuilt tables of each paper that has finished runs."""
    finished, altered = stored.finished, _altered(plan)
    explain = not any(key.startswith("algorithm.") for key in _keys(plan))
    for name in plan.experiments:
        own = finished.take(
            np.array([grid.startswith(f"{name}.") for grid in finished["grid"]], bool)
        )
        if len(own):
            paper = importlib.import_module(f"runner.reproduce.papers.{name}")
            reproduction = Reproduction(name, own, altered, explain)
            yield Rebuilt(reproduction, paper.sections(reproduction))


def _keys(plan: Plan) -> list[str]:
    return list(parse(take_config_dirs(plan.overrides)[1]))


def _altered(plan: Plan) -> dict[tuple[str, str], str]:
    """Return how the overrides changed the paper's experiment, by grid and problem."""
    if not any(key.startswith(("budget", "target", "problem.")) for key in _keys(plan)):
        return {}
    ours = _conditions(plan.cases)
    theirs = _conditions(make_plan([f"experiment={','.join(plan.experiments)}"]).cases)
    return {
        (grid, problem): f"the {what} is not the paper's"
        for (grid, problem, what), values in ours.items()
        if values != theirs.get((grid, problem, what))
    }


def _conditions(cases: tuple[Case, ...]) -> dict[tuple[str, str, str], set[object]]:
    """Return the values of the target, budget and problem's parameters, by grid and problem."""
    found: dict[tuple[str, str, str], set[object]] = {}
    for c in cases:
        values = {"target": c.target, "budget": c.budget, "problem": c.problem.json}
        for what, value in values.items():
            found.setdefault((c.grid, c.problem.name, what), set()).add(value)
    return found


def _warnings(
    plan: Plan, undone: int, pairs: list[tuple[Comparison, expected.Expectation | None]]
) -> list[str]:
    warnings = []
    if undone:
        warnings.append(
            f"Failed or missing: {undone:,} of {counted(plan.size, 'run')}. The tables are of the "
            "rest; the same command tries them again."
        )
    changes = [text for text in plan.overrides if text.lstrip("+~").startswith("algorithm.")]
    if changes:
        warnings.append(f"The algorithms' settings are not the papers': {' '.join(changes)}.")
    if unfair := sum(not comparison.fair for comparison, _ in pairs):
        warnings.append(
            f"Neither judged nor checked: {counted(unfair, 'figure')}, for which the runs, budget, "
            "target or problem are not the paper's."
        )
    if any(len(c.seeds) == 1 and not c.grid.startswith("vega.") for c in plan.cases):
        warnings.append("A figure from a single run is not checked against its expectation.")
    if new := sum(before is None for _, before in pairs):
        warnings.append(f"No expectation yet for {counted(new, 'figure')}: --accept records them.")
    return warnings
