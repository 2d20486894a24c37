"""The CEC 2006 protocol: our algorithms beside the competition's ten entrants."""

import csv
import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from matplotlib.figure import Figure as Canvas

from problems.types import Array
from runner.report import formats
from runner.report.content.document import Block, Cell, Figure, Section, Table
from runner.reproduce import published, rule
from runner.reproduce.designs import Row
from runner.reproduce.papers import cec2006_protocol as protocol
from runner.reproduce.published import Printed
from runner.reproduce.reproduction import BLANK, Place, Reproduction, count
from runner.reproduce.runs import Runs

_ALGORITHMS = ("hybrid", "epsilon_de", "multistart_slsqp", "scipy_de")
_WINNER = "εDE"


@dataclass(frozen=True)
class Record:
    """One method on one problem. The rates are shares; the rest counts evaluations to success."""

    feasible: float
    success: float
    performance: float
    mean: float = math.inf
    sd: float | None = None
    recomputed: bool = False


Records = dict[str, dict[str, Record]]  # by method and problem


@cache
def entrants() -> Records:
    """A success performance that breaks the protocol's formula is recomputed by it."""
    records: Records = {name: {} for name in published.load("cec2006")["tables"]["entrants"]}
    with (published.DATA / "cec2006.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            feasible, success = (
                float(row[f"{rate}_pct"]) / 100 for rate in ("feasible", "success")
            )
            record = Record(feasible, success, math.inf)
            if success:
                mean, printed = Printed(row["mean"]), float(row["success_performance"])
                # jDE-2's mean counts a failed run as 0, so the rate divides it twice.
                keep = any(math.isclose(printed, mean / success**k, rel_tol=1e-3) for k in (1, 2))
                performance = printed if keep else mean / success
                record = Record(feasible, success, performance, mean, float(row["sd"]), not keep)
            records[row["entrant"]][row["problem"]] = record
    return records


def sections(reproduction: Reproduction) -> list[Section]:
    names = list(filter(reproduction.ran, (f"g{number:02}" for number in range(1, 25))))
    runs = {
        algorithm: {name: r for name in names if len(r := reproduction.runs(name, algorithm))}
        for algorithm in _ALGORITHMS
    }
    runs = {algorithm: found for algorithm, found in runs.items() if found}
    ours = {a: {name: _record(r) for name, r in found.items()} for a, found in runs.items()}
    solved = [name for name in entrants()[_WINNER] if all(name in found for found in runs.values())]
    credits = "; ".join(f"{name}, {who}" for name, who in reproduction.tables["entrants"].items())

    blocks: list[Block] = [
        f"{reproduction.source}.",
        "The protocol is 25 runs of 500,000 evaluations with one setting for every problem. A run "
        "succeeds at a feasible point within 1e-4 of the best known, and ours stop there. Success "
        "performance is the mean evaluations of the successful runs, divided by the success rate.",
        f"The entrants' figures are quoted from their papers at CEC 2006: {credits}.",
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
    blocks += [
        _side_by_side(reproduction, ours, names, what) for what in ("performance", "success")
    ]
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


def _record(runs: Runs) -> Record:
    performance = float(protocol.success_performance(runs.evaluations))
    return Record(float(runs.feasible.mean()), float(runs.reached.mean()), performance)


def _best_entrant(name: str) -> tuple[str, Record]:
    return min(((e, r[name]) for e, r in entrants().items()), key=lambda pair: pair[1].performance)


def _ratios(records: dict[str, Record], solved: list[str]) -> Array:
    """Success performance over the best entrant's."""
    return np.array([records[p].performance / _best_entrant(p)[1].performance for p in solved])


def _overall(reproduction: Reproduction, ours: Records, solved: list[str]) -> Table:
    rows: list[Row] = []
    for origin, methods in (("ours", ours), ("quoted", entrants())):
        for method, records in methods.items():
            own = [records[name] for name in solved]
            gains = _ratios(entrants()[_WINNER], solved) / _ratios(records, solved)
            gain = math.exp(np.log(gains[gains > 0]).mean()) if gains.any() else math.nan
            always, ahead = sum(r.success == 1 for r in own), (_ratios(records, solved) < 1).sum()
            rates = np.mean([(r.feasible, r.success) for r in own], axis=0).tolist()
            rows.append([
                origin, method, *(Cell(f"{rate:.1%}", value=rate) for rate in rates),
                str(always), Cell(formats.brief(gain), value=gain),
                str(ahead) if origin == "ours" else BLANK,
            ])  # fmt: skip
            if not gains.any() or reproduction.runs(solved[0], method).altered:
                continue
            if method == "hybrid":
                reproduction.findings.append(
                    f"hybrid succeeds in every run on {always} of {len(solved)} problems that "
                    f"{_WINNER} solved. Its success performance is {formats.brief(gain)} times "
                    f"better than {_WINNER}'s, and better than every entrant's on {ahead}."
                )
            elif method == "multistart_slsqp":  # it shows how much of such a gain is smoothness
                reproduction.findings.append(
                    f"Plain multistart_slsqp gains {formats.brief(gain)} times on {_WINNER}, over "
                    f"the {np.count_nonzero(gains)} of those problems that it solves."
                )
    header = ["feasible", "success", "always solved", f"gain on {_WINNER}", "ahead of all"]
    note = (
        f"The gain is {_WINNER}'s success performance over the method's: the geometric mean, on "
        "the problems that the method solved at least once. The last column counts those on "
        "which it is better than every entrant's. No entrant solved g20 or g22, which are left out."
    )
    title = f"Over {len(solved)} problems that the winner, {_WINNER}, solved"
    return reproduction.table("overall", title, ["", "method", *header], rows, [note], labels=2)


def _side_by_side(reproduction: Reproduction, ours: Records, names: list[str], what: str) -> Table:
    def cell(record: Record | None) -> Cell:
        if record is None:
            return BLANK
        if what == "success":
            return Cell(formats.percent(record.success), value=record.success)
        text = formats.count(record.performance) + "*" * record.recomputed
        return Cell(text, value=record.performance)

    methods = ours | entrants()
    rows: list[Row] = [
        [name, *(cell(records.get(name)) for records in methods.values())] for name in names
    ]
    spans = ["", *["ours"] * len(ours), *["quoted"] * len(entrants())]
    note = (
        "A dash: no run succeeded. *: the printed figure breaks the formula, so it is recomputed "
        "from the printed mean and rate."
    )
    title, notes = ("Success rate", []) if what == "success" else ("Success performance", [note])
    return reproduction.table(what, title, ["problem", *methods], rows, notes, spans=spans)


def _against_the_best(
    reproduction: Reproduction, found: dict[str, Runs], solved: list[str]
) -> Table:
    rows: list[Row] = []
    for name in solved:
        runs, (entrant, best) = found[name], _best_entrant(name)
        theirs = published.figure(round(best.performance), reproduction.their_runs, best.sd)
        ours = rule.estimate(runs.evaluations, protocol.success_performance, theirs)
        place = Place("hybrid", name, "success performance")
        cell = reproduction.compare(
            place, theirs, ours, formats.count(ours.value), runs.altered, entrant
        )
        rows.append(
            [name, count(best.performance), cell, *_successes(reproduction, "hybrid", name, runs)]
        )
    return reproduction.table(
        "hybrid",
        "hybrid against the best entrant on each problem",
        ["problem", "best entrant", "ours", _WINNER, "ours"],
        rows,
        spans=["", *["success performance"] * 2, *["successful runs"] * 2],
    )


def _against_its_paper(
    reproduction: Reproduction, found: dict[str, Runs], solved: list[str]
) -> Table:
    rows: list[Row] = []
    for name in solved:
        runs, record = found[name], entrants()[_WINNER][name]
        theirs = published.figure(record.mean, reproduction.their_runs, record.sd)
        cell = reproduction.evaluations(Place("epsilon_de", name, "mean evaluations"), runs, theirs)
        rows.append(
            [name, count(record.mean), cell, *_successes(reproduction, "epsilon_de", name, runs)]
        )
    return reproduction.table(
        "epsilon_de",
        "epsilon_de against its paper",
        ["problem", "paper", "ours", "paper", "ours"],
        rows,
        spans=["", *["mean evaluations"] * 2, *["successful runs"] * 2],
    )


def _successes(reproduction: Reproduction, table: str, name: str, runs: Runs) -> Row:
    n = reproduction.their_runs
    theirs = published.share(round(entrants()[_WINNER][name].success * n), n)
    place = Place(table, name, "successful runs")
    return [theirs.text, reproduction.share(place, runs, runs.reached, theirs)]


def _profile(ours: Records, solved: list[str], canvas: Canvas) -> None:
    axes = canvas.subplots()
    ratios = {name: np.sort(_ratios(r, solved)) for name, r in (entrants() | ours).items()}
    finite = np.concatenate([values[np.isfinite(values)] for values in ratios.values()])
    left, right = finite.min() / 1.5, finite.max() * 1.5
    for name, values in ratios.items():
        x = np.concatenate([[left], values[np.isfinite(values)], [right]])
        shares = np.minimum(np.arange(len(x)), len(x) - 2) / len(solved)
        if name in ours:
            axes.step(x, shares, where="post", label=name, lw=1.8)
        elif name == _WINNER:
            axes.step(x, shares, where="post", label=f"{name}, quoted", color="black", lw=1)
        else:
            other = "other entrants, quoted" if name == list(entrants())[-1] else None
            axes.step(x, shares, where="post", label=other, color="#bbbbbb", lw=0.7, zorder=1)
    axes.set(xscale="log", xlim=(left, right), ylabel="share of problems")
    axes.set_xlabel("success performance over the best entrant's")
    canvas.legend(loc="outside right center")
