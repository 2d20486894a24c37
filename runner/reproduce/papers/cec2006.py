"""Sets our algorithms beside the ten entrants of CEC 2006, by that competition's protocol."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure as Canvas

from problems.types import Array
from runner.report import formats
from runner.report.analysis.runs import Runs
from runner.report.content import cells
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Block, Figure, Section, Table
from runner.report.standings import entrants, protocols
from runner.report.standings.cec2006 import PERFORMANCE, UNSOLVED, mean_rates, side_by_side
from runner.report.standings.entrants import Record, Records
from runner.report.standings.successes import WINNER, record, success_performance
from runner.reproduce import published, rule
from runner.reproduce.papers import cec2006_protocol as protocol
from runner.reproduce.published import Printed
from runner.reproduce.reproduction import Place, Reproduction

_ALGORITHMS = ("hybrid", "epsilon_de", "multistart_slsqp", "scipy_de")


def sections(reproduction: Reproduction) -> list[Section]:
    names = list(filter(reproduction.ran, protocols.cec2006().tasks))
    runs = {
        algorithm: {name: r for name in names if len(r := reproduction.runs(name, algorithm))}
        for algorithm in _ALGORITHMS
    }
    runs = {algorithm: found for algorithm, found in runs.items() if found}
    ours = {
        algorithm: {name: record(r.feasible, r.evaluations_to_target) for name, r in found.items()}
        for algorithm, found in runs.items()
    }
    solved = [
        name for name in entrants.records()[WINNER] if all(name in found for found in runs.values())
    ]

    blocks: list[Block] = [
        f"{reproduction.source}.",
        "The protocol is 25 runs of 500,000 evaluations with one setting for every problem. A run "
        "succeeds at a feasible point within 1e-4 of the best known, and ours stop there. "
        + PERFORMANCE,
        entrants.cec2006_source(),
    ]
    if solved:
        blocks += [
            _overall(reproduction, ours, solved),
            Figure(
                "cec2006-profile",
                "Success performance against the best entrant's",
                partial(_profile, ours, solved),
                ["The share of problems on which a method is within each ratio. Left is better."],
            ),
        ]
    for what in ("performance", "success"):
        blocks.append(replace(side_by_side(ours, names, what), name=f"cec2006-{what}"))
    if solved and "hybrid" in runs:
        blocks.append(_against_the_best(reproduction, runs["hybrid"], solved))
    if solved and "epsilon_de" in runs:
        blocks.append(_against_its_paper(reproduction, runs["epsilon_de"], solved))
    details = [
        Section(
            algorithm,
            protocol.tables(reproduction, algorithm, found),
            True,
            "the protocol's tables",
        )
        for algorithm, found in runs.items()
    ]
    return [Section(reproduction.title, blocks), *details]


def _ratios(records: dict[str, Record], solved: list[str]) -> Array:
    """Return a method's success performance on each problem, divided by the best entrant's."""
    return np.array([records[p].performance / entrants.fastest(p)[1].performance for p in solved])


def _overall(reproduction: Reproduction, ours: Records, solved: list[str]) -> Table:
    rows: list[Row] = []
    for origin, methods in (("ours", ours), ("quoted", entrants.records())):
        for method, records in methods.items():
            gains = _ratios(entrants.records()[WINNER], solved) / _ratios(records, solved)
            gain = math.exp(np.log(gains[gains > 0]).mean()) if gains.any() else math.nan
            always = sum(records[name].success == 1 for name in solved)
            ahead = (_ratios(records, solved) < 1).sum()
            rows.append([
                origin, method, *mean_rates(records, solved), str(always), cells.brief(gain),
                str(ahead) if origin == "ours" else BLANK,
            ])  # fmt: skip
            if not gains.any() or reproduction.altered(reproduction.runs(solved[0], method)):
                continue
            if method == "hybrid":
                reproduction.findings.append(
                    f"hybrid succeeds in every run on {always} of {len(solved)} problems that "
                    f"{WINNER} solved. Its success performance is {formats.brief(gain)} times "
                    f"better than {WINNER}'s, and better than every entrant's on {ahead}."
                )
            elif method == "multistart_slsqp":  # it shows how much of such a gain is smoothness
                reproduction.findings.append(
                    f"Plain multistart_slsqp gains {formats.brief(gain)} times on {WINNER}, over "
                    f"the {np.count_nonzero(gains)} of those problems that it solves."
                )
    header = ["feasible", "success", "always solved", f"gain on {WINNER}", "ahead of all"]
    note = (
        f"The gain is {WINNER}'s success performance over the method's: the geometric mean, on "
        "the problems that the method solved at least once. The last column counts those on "
        f"which it is better than every entrant's. {UNSOLVED}"
    )
    title = f"Over {len(solved)} problems that the winner, {WINNER}, solved"
    return reproduction.table("overall", title, ["", "method", *header], rows, [note], labels=2)


def _against_the_best(
    reproduction: Reproduction, found: dict[str, Runs], solved: list[str]
) -> Table:
    rows: list[Row] = []
    for name in solved:
        runs, (entrant, best) = found[name], entrants.fastest(name)
        theirs = published.figure(round(best.performance), reproduction.their_runs, best.sd)
        ours = rule.estimate(runs.evaluations_to_target, success_performance, theirs)
        place = Place("hybrid", name, "success performance")
        cell = reproduction.compare(
            place, theirs, ours, formats.count(ours.value), reproduction.altered(runs), entrant
        )
        successes = _successes(reproduction, "hybrid", name, runs)
        rows.append([name, cells.count(best.performance), cell, *successes])
    return reproduction.table(
        "hybrid",
        "hybrid against the best entrant on each problem",
        ["problem", "best entrant", "ours", WINNER, "ours"],
        rows,
        spans=["", *["success performance"] * 2, *["successful runs"] * 2],
    )


def _against_its_paper(
    reproduction: Reproduction, found: dict[str, Runs], solved: list[str]
) -> Table:
    rows: list[Row] = []
    for name in solved:
        runs, paper = found[name], entrants.records()[WINNER][name]
        theirs = published.figure(Printed(paper.mean), reproduction.their_runs, paper.sd)
        cell = reproduction.evaluations(Place("epsilon_de", name, "mean evaluations"), runs, theirs)
        successes = _successes(reproduction, "epsilon_de", name, runs)
        rows.append([name, cells.count(float(paper.mean)), cell, *successes])
    return reproduction.table(
        "epsilon_de",
        "epsilon_de against its paper",
        ["problem", "paper", "ours", "paper", "ours"],
        rows,
        spans=["", *["mean evaluations"] * 2, *["successful runs"] * 2],
    )


def _successes(reproduction: Reproduction, table: str, name: str, runs: Runs) -> Row:
    n = reproduction.their_runs
    theirs = published.share(round(entrants.records()[WINNER][name].success * n), n)
    place = Place(table, name, "successful runs")
    return [theirs.text, reproduction.share(place, runs, runs.reached, theirs)]


def _profile(ours: Records, solved: list[str], canvas: Canvas) -> None:
    axes = canvas.subplots()
    ratios = {name: np.sort(_ratios(r, solved)) for name, r in (entrants.records() | ours).items()}
    finite = np.concatenate([values[np.isfinite(values)] for values in ratios.values()])
    left, right = finite.min() / 1.5, finite.max() * 1.5
    for name, values in ratios.items():
        x = np.concatenate([[left], values[np.isfinite(values)], [right]])
        shares = np.minimum(np.arange(len(x)), len(x) - 2) / len(solved)
        if name in ours:
            axes.step(x, shares, where="post", label=name, lw=1.8)
        elif name == WINNER:
            axes.step(x, shares, where="post", label=f"{name}, quoted", color="black", lw=1)
        else:
            other = "other entrants, quoted" if name == list(entrants.records())[-1] else None
            axes.step(x, shares, where="post", label=other, color="#bbbbbb", lw=0.7, zorder=1)
    axes.set(xscale="log", xlim=(left, right), ylabel="share of problems")
    axes.set_xlabel("success performance over the best entrant's")
    canvas.legend(loc="outside right center")
