"""Rebuilds Tables 1 to 7 of the ARDE paper."""

from runner.report import formats
from runner.report.analysis.runs import Runs
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Block, Section, Table
from runner.reproduce import designs, published
from runner.reproduce.papers import arde_figures
from runner.reproduce.published import Column
from runner.reproduce.reproduction import Place, Reproduction, heading, quoted

_INTRO = (
    "Our copy does not say when a run stops. So our objectives are those at the paper's last "
    "generation, and match if they are at least as good as the paper's. Evaluations are counted to "
    "the error of the paper's worst run, and averaged over the runs that got there."
)


def sections(reproduction: Reproduction) -> list[Section]:
    blocks: list[Block] = [f"{reproduction.source}.", _INTRO]
    for number, layout in reproduction.tables.items():
        if reproduction.ran(layout["problem"]):
            blocks.append(_table(reproduction, number))
            if layout["problem"] == "schwefel":
                methods = _methods(reproduction, number, target=False)
                blocks += arde_figures.figures(reproduction, methods)
    return [Section(reproduction.title, blocks)]


def _methods(reproduction: Reproduction, number: str, target: bool) -> dict[str, Runs]:
    layout = reproduction.tables[number]
    labels = [label for label in layout["columns"] if label in ("ARDE", "DE")]
    return {
        label: reproduction.runs(layout["problem"], label.lower(), target=target)
        for label in labels
    }


def _table(reproduction: Reproduction, number: str) -> Table:
    layout = reproduction.tables[number]
    columns: dict[str, Column] = layout["columns"]
    whole, stopped = (
        _methods(reproduction, number, target=False),
        _methods(reproduction, number, target=True),
    )
    has_designs = "x" in columns["ARDE"]

    rows: list[Row] = []
    for name in ("mean", "worst", "sd") if has_designs else ("best", "worst", "mean", "sd"):
        ours = [
            reproduction.statistic(
                Place(number, name, label), runs, name, columns[label], at_most=True
            )
            for label, runs in whole.items()
        ]
        rows.append([heading(name), *(quoted(c, name) for c in columns.values()), *ours])

    ours = []
    for label, runs in stopped.items():
        theirs = published.figure(columns[label]["evaluations"], reproduction.their_runs)
        ours.append(reproduction.evaluations(Place(number, "evaluations", label), runs, theirs))
    rows.append(["evaluations", *(quoted(c, "evaluations") for c in columns.values()), *ours])
    every = published.share(reproduction.their_runs, reproduction.their_runs)
    ours = [
        reproduction.share(Place(number, "successful runs", label), runs, runs.reached, every)
        for label, runs in stopped.items()
    ]
    rows.append(["successful runs", *(every.text if c in whole else BLANK for c in columns), *ours])

    targets = {target for runs in stopped.values() for target in runs["target"].tolist()}
    notes = [f"A run succeeds within {formats.brief(t)} of the best known." for t in targets]
    if has_designs:
        return designs.table(reproduction, number, whole, rows, notes, at_most=True)
    header, spans = ["", *columns, *whole], ["", *designs.spans(columns, whole)]
    return reproduction.table(number, layout["title"], header, rows, notes, spans=spans)
