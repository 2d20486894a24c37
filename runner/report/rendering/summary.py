"""Prints the table that ends a sweep. It fits 80 columns, and loads no SciPy or matplotlib."""

from itertools import islice

import pandas as pd
from rich.cells import cell_len
from rich.text import Text

from runner.report import formats
from runner.report.analysis.results import Results
from runner.report.analysis.samples import Sample, best_known, leading
from runner.report.content.remarks import remarks
from runner.report.rendering.terminal import legible
from runner.terminal.console import out
from runner.terminal.phrases import counted

MOST_PROBLEMS, MOST_SETTINGS = 100, 20
_WIDTHS = dict.fromkeys(("best", "median", "mean", "worst"), formats.WIDTH) | {"std": 7}


def show(frame: pd.DataFrame) -> None:
    """Print the results of these rows of a store."""
    if len(frame):
        show_samples(Results(frame).by_problem)


def show_samples(problems: dict[str, list[Sample]]) -> None:
    shown = {p: leading(s, MOST_SETTINGS) for p, s in islice(problems.items(), MOST_PROBLEMS)}
    wanted = max(cell_len(_name(s) + _share(s)) + 2 for group in shown.values() for s in group)
    gap = 2 if wanted + sum(_WIDTHS.values()) + 2 * len(_WIDTHS) <= out.width else 1
    figures = sum(_WIDTHS.values()) + gap * len(_WIDTHS)
    left = max(min(wanted, out.width - figures), len("feasible") + 8)

    header = "".join(name.rjust(width + gap) for name, width in _WIDTHS.items())
    lines = [Text("feasible".rjust(left) + header, "bold")]
    for problem, samples in shown.items():
        lines.append(_heading(problem, problems[problem]))
        unequal = len({sample.key.budget for sample in problems[problem]}) > 1
        for sample in samples:
            lines += _lines(sample, left, gap)
            if text := remarks(sample, unequal):
                remark = Text(f"    {text}", "red" if len(sample.failures) else "yellow")
                lines.append(remark if sample.runs else lines.pop() + remark)
        if hidden := len(problems[problem]) - len(samples):
            lines.append(Text(f"  and {counted(hidden, 'setting')} with no better median", "dim"))
    for line in lines:
        out.print(line, soft_wrap=line.cell_len <= left + figures)
    for note in _notes(problems, shown):
        out.print(Text(note, "dim"))


def _heading(problem: str, samples: list[Sample]) -> Text:
    known = best_known(samples)
    sign = min(sample.sign for sample in samples)
    facts = "  maximised" if sign < 0 else ""
    facts += "" if known is None else f"  best known {formats.known(sign * known)}"
    return Text.assemble((legible(problem, out), "bold"), (facts, "dim"))


def _name(sample: Sample) -> str:
    return f"  {legible(sample.name, out)}"


def _share(sample: Sample) -> str:
    return f"{len(sample.feasible)}/{sample.runs}"


def _lines(sample: Sample, left: int, gap: int) -> list[Text]:
    """Return a sample's line. A name that leaves no room for the figures gets a line above."""
    name, share, above = _name(sample), _share(sample), []
    if cell_len(name) + len(share) >= left:
        name, above = "", [Text(name)]
    line = Text(name + " " * (left - cell_len(name) - len(share)))
    line.append(share, "" if 0 < len(sample.feasible) == sample.runs else "yellow")
    if not sample.runs:
        return [*above, line]
    if not len(sample.feasible):
        least, median = formats.brief(sample.violation[0]), formats.brief(sample.middle()[0])
        line.append(f"{' ' * gap} infeasible: least violation {least}, median {median}", "yellow")
        return [*above, line]
    for column, value in sample.shown_statistics().items():
        text = formats.brief(value) if column == "std" else formats.objective(value)
        line.append(" " * gap + legible(text, out).rjust(_WIDTHS[column]))
    return [*above, line]


def _notes(problems: dict[str, list[Sample]], shown: dict[str, list[Sample]]) -> list[str]:
    notes = []
    visible = {sample for group in shown.values() for sample in group}
    if any(len(sample.feasible) < sample.runs for sample in visible):
        notes.append("Infeasible runs rank last. Mean and std are of the feasible runs alone.")
    if hidden := [s for group in problems.values() for s in group if s not in visible]:
        failed = sum(len(sample.failures) for sample in hidden)
        notes.append(
            f"Not shown: {counted(len(hidden), 'row')}, with {counted(failed, 'failed run')}. "
            "`report` writes them all to tables/results.csv."
        )
    return notes
