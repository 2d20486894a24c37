"""Rebuilds Tables 4 to 9 of the VEGA paper."""

import json
from collections.abc import Sequence
from typing import Any

import problems
from problems.builtin.engineering.circuit import GATES, SIZE, WIRE
from runner.report.analysis.runs import Runs
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Cell, Section, Table
from runner.reproduce import designs, published
from runner.reproduce.reproduction import Place, Reproduction, quoted


def sections(reproduction: Reproduction) -> list[Section]:
    tables = []
    for number, layout in reproduction.tables.items():
        if not reproduction.ran(layout["problem"]):
            continue
        if "VEGA" not in layout["columns"]:
            tables.append(designs.table(reproduction, number, {}))
            continue
        runs = reproduction.runs(layout["problem"], "vega")
        grid, notes = _grid(reproduction, number, runs), [_rates(runs)]
        if layout["problem"] == "circuit":
            tables.append(_circuits(reproduction, number, runs, grid, notes))
        else:
            tables.append(designs.table(reproduction, number, {"VEGA": runs}, grid, notes))
    intro = (
        "Each of the paper's figures is the best of 81 runs, one for each pair of crossover and "
        "mutation rates from 0.1 to 0.9. So is ours. The median of the grid shows a typical run."
    )
    return [Section(reproduction.title, [f"{reproduction.source}.", intro, *tables])]


def wired(gates: Sequence[Sequence[Sequence[Any]]]) -> list[int]:
    """Return the x of `circuit` for columns of gates, each gate given as [type, inputs...].

    The gates that are not listed are wires.
    """
    matrix = [[[1, 1, WIRE] for _ in range(SIZE)] for _ in range(SIZE)]
    for column, listed in enumerate(gates):
        for row, (kind, *inputs) in enumerate(listed):
            matrix[column][row] = [inputs[0], inputs[-1], GATES.index(kind)]
    return [value for gates in matrix for gate in gates for value in gate]


def _grid(reproduction: Reproduction, number: str, runs: Runs) -> list[Row]:
    nothing = published.missing("the paper prints the best run alone", reproduction.their_runs)
    gap = [""] * len(reproduction.tables[number]["columns"])
    median, feasible = Place(number, "median", "VEGA"), Place(number, "feasible runs", "VEGA")
    return [
        ["median f of the grid", *gap, reproduction.statistic(median, runs, "median", nothing)],
        ["feasible runs", *gap, reproduction.share(feasible, runs, runs.feasible, nothing)],
    ]


def _rates(runs: Runs) -> str:
    params = json.loads(runs.winner()["params"])
    return f"Our best run had crossover {params['crossover']} and mutation {params['mutation']}."


def _circuits(
    reproduction: Reproduction, number: str, runs: Runs, grid: list[Row], notes: list[str]
) -> Table:
    layout = reproduction.tables[number]
    columns = layout["columns"]
    best = reproduction.statistic(Place(number, "best", "VEGA"), runs, "best", columns["VEGA"])
    counts: list[Cell] = []
    states: list[Cell] = []
    for label, column in columns.items():
        gates, state = BLANK, BLANK
        if "gates" in column:
            gates, state, _ = designs.judge(reproduction, number, label, wired(column["gates"]))
        counts.append(gates)
        states.append(state)
        notes.append(f"{label}: F = {column['formula']}. {column.get('note', '')}".strip())
    winner, describe = runs.winner(), problems.get("circuit").describe
    if winner["feasible"] and describe:
        notes.append(f"Ours: {describe(winner['x'])}.")
    rows: list[Row] = [
        ["gates", *(quoted(column, "best") for column in columns.values()), best],
        *grid,
        ["gates on our problem", *counts, ""],
        ["the design is", *states, designs.state_of(runs)],
    ]
    spans = ["", *designs.spans(columns, {"VEGA": runs})]
    return reproduction.table(
        number, layout["title"], ["", *columns, "VEGA"], rows, notes, spans=spans
    )
