"""Builds a report: reads the stores, prints the findings and writes the files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from runner.errors import UsageError
from runner.report.analysis import designs
from runner.report.analysis.comparisons import Comparisons, Family
from runner.report.analysis.results import Results
from runner.report.analysis.study import TOLERANCE, Study
from runner.report.content import design, details, layout
from runner.report.content.document import Page, printable
from runner.report.rendering import files, ioh, spreadsheet, summary, terminal
from runner.report.standings import entries, placing, protocols
from runner.report.standings.common import Report
from runner.terminal.console import out, say

MOST_DESIGNS = 3  # design problems that get their sections on the page


def build(
    stores: Sequence[Path],
    output: Path,
    *,
    baseline: str | None = None,
    algorithms: str | None = None,
    problems: str | None = None,
    tolerance: float = TOLERANCE,
    family: Family = "all",
    against: str | None = None,
    at: float = 1.0,
) -> None:
    """Print a report on some stores, and write its files to `output`.

    `algorithms` and `problems` are names or patterns, with commas between them.

    With `against`, a competition, the report is the standings in it after the share `at` of the
    budget.
    """
    check_output(stores, output)
    if against is not None:
        placing.publish(standings(stores, against, at, algorithms, problems), output)
        return
    results = Results.read(stores, algorithms, problems)
    variants = designs.variants(results)
    designed = [d for v in variants[:MOST_DESIGNS] if len(d := designs.Designs.of(v, stores))]
    comparisons = page = None
    if not designed or len(results.frame):  # a design's first run may not be over yet
        results.require_runs()
        comparisons = Comparisons(Study(results, tolerance), baseline, family)
        page = layout.page(comparisons)
    samples = comparisons.study.samples if comparisons else []
    rivals = len({(sample.key.algorithm, sample.key.params) for sample in samples}) > 1
    with files.replacing(output) as folder:
        if comparisons and page and (rivals or not designed or any(s.runs > 1 for s in samples)):
            _show(comparisons, page)
        if designed:
            left_out = max(0, len(variants) - MOST_DESIGNS)
            brief = design.page(designed, left_out, None, False)
            terminal.show(replace(brief, sections=brief.sections[:1]), out)
            page = design.page(designed, left_out, page, rivals)
        assert page
        say(f"Writing the report to {printable(str(output))} ...", "dim")
        files.write(page, folder)
        if comparisons:
            _export(comparisons, folder)
    say(f"Open {printable(str(output / 'index.html'))}")


def check_output(stores: Sequence[Path], output: Path) -> None:
    """Raise a UsageError if `output` is inside a folder that belongs to one of the stores."""
    ours = "runs", "plans", "sources", "evaluations", "declarations"
    for part in (folder / name for folder in stores for name in ours):
        if output.resolve().is_relative_to(part.resolve()):
            raise UsageError(f"{part} belongs to the store. Choose another folder with --output")


def standings(
    stores: Sequence[Path], against: str, at: float, algorithms: str | None, problems: str | None
) -> Report:
    """Return the report that places the stored runs among a competition's entrants."""
    protocol = protocols.named(against)
    tenth = placing.tenth_of(protocol, at)
    results = Results.read(stores, algorithms, problems, constraints=True)
    results.require_runs()
    return placing.report(entries.admit(protocol, results), tenth)


def _export(comparisons: Comparisons, folder: Path) -> None:
    files.write_table(details.statistics(comparisons.study), folder / "tables")
    if comparisons.tests:
        files.write_table(details.tests(comparisons), folder / "tables")
    spreadsheet.write(details.everything(comparisons), folder / "tables" / "results.csv")
    ioh.export(comparisons.study, folder / "ioh")


def _show(comparisons: Comparisons, page: Page) -> None:
    """Print the report. Several problems get one compact summary in place of a table each."""
    contests = comparisons.study.contests
    if len(contests) > 1:
        summary.show_samples({contest.name: contest.samples for contest in contests})
        out.print()
        # In reverse, so that the overall table is printed next to the conclusion.
        sections = layout.summaries(comparisons)[::-1]
    else:
        sections = [page.sections[0], *layout.summaries(comparisons)]
    terminal.show(replace(page, sections=sections), out)
