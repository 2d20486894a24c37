"""Builds a report: reads the stores, prints the findings and writes the files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from runner import store
from runner.console import out, say
from runner.errors import UsageError, unknown
from runner.report.analysis.comparisons import Comparisons, Family
from runner.report.analysis.samples import Sample, collect
from runner.report.analysis.study import COLUMNS, TOLERANCE, Study
from runner.report.content import details, layout
from runner.report.content.document import Page, printable
from runner.report.rendering import files, ioh, spreadsheet, summary, terminal


def build(
    stores: Sequence[Path],
    output: Path,
    *,
    baseline: str | None = None,
    algorithms: str | None = None,
    problems: str | None = None,
    tolerance: float = TOLERANCE,
    family: Family = "all",
) -> None:
    """`algorithms` and `problems` are names or patterns, with commas between them."""
    for part in (folder / name for folder in stores for name in ("runs", "plans", "sources")):
        if output.resolve().is_relative_to(part.resolve()):
            raise UsageError(f"{part} belongs to the store. Choose another folder with --output")
    study = load(stores, algorithms, problems, tolerance)
    comparisons = Comparisons(study, baseline, family)
    page = layout.page(comparisons)
    with files.replacing(output) as folder:
        _show(comparisons, page)
        say(f"Writing the report to {printable(str(output))} ...", "dim")
        files.write(page, folder)
        files.write_table(details.statistics(study), folder / "tables")
        if comparisons.tests:
            files.write_table(details.tests(comparisons), folder / "tables")
        spreadsheet.write(details.everything(comparisons), folder / "tables" / "results.csv")
        ioh.export(study, folder / "ioh")
    say(f"Open {printable(str(output / 'index.html'))}")


def load(
    stores: Sequence[Path],
    algorithms: str | None = None,
    problems: str | None = None,
    tolerance: float = TOLERANCE,
) -> Study:
    frame = store.read(stores, COLUMNS)
    samples = [s for group in collect(frame, store.planned(stores)).values() for s in group]
    if not samples:
        raise UsageError(f"there are no runs in {', '.join(map(str, stores))} yet")
    wanted = _chosen(samples, "algorithm", algorithms, lambda s: (s.key.algorithm, s.name))
    wanted &= _chosen(samples, "problem", problems, lambda s: (s.key.problem, s.problem))
    if not wanted:
        raise UsageError(f"there are no runs of {algorithms} on {problems}")
    grouped: dict[str, list[Sample]] = {}
    for sample in filter(wanted.__contains__, samples):
        grouped.setdefault(sample.problem, []).append(sample)
    return Study(frame, grouped, tolerance)


def _chosen(
    samples: list[Sample], kind: str, patterns: str | None, names: Callable[[Sample], Sequence[str]]
) -> set[Sample]:
    """A sample answers to its plain name, and to its name with the swept settings."""
    if patterns is None:
        return set(samples)
    known = dict.fromkeys(name for sample in samples for name in names(sample))
    matched = set()
    for pattern in [patterns] if patterns in known else map(str.strip, patterns.split(",")):
        found = {pattern} & known.keys() or {name for name in known if fnmatchcase(name, pattern)}
        if not found:
            raise unknown(kind, pattern, known, " in the store")
        matched |= found
    return {sample for sample in samples if matched.intersection(names(sample))}


def _show(comparisons: Comparisons, page: Page) -> None:
    """Several problems get the compact summary in place of a table each."""
    contests = comparisons.study.contests
    if len(contests) > 1:
        summary.show_samples({contest.name: contest.samples for contest in contests})
        out.print()
        sections = layout.summaries(comparisons)[
            ::-1
        ]  # the overall table ends up by the conclusion
    else:
        sections = [page.sections[0], *layout.summaries(comparisons)]
    terminal.show(replace(page, sections=sections), out)
