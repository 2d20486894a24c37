"""Rebuilds Tables 1, 2 and 4 to 7 of the ATMDE paper.

Our copy has lost their numbers, so we check the claims of its prose.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

import problems
from problems.problem import BENCHMARK_TOLERANCE
from problems.types import Array
from runner.report import formats
from runner.report.analysis.runs import Runs
from runner.report.content import cells
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Block, Section, Table
from runner.report.standings.protocols import CEC2006_SUCCESS as SUCCESS
from runner.reproduce import published, rule
from runner.reproduce.reproduction import Place, Reproduction, heading, quoted, unjudged
from runner.reproduce.rule import Estimate, Published
from runner.terminal.phrases import listing

_DESIGNS = (
    *("welded_beam", "welded_beam_classic", "spring"),
    *("speed_reducer", "speed_reducer_wide", "three_bar_truss"),
)
_HEADER = [heading(name) for name in rule.STATISTICS]
_OPTIMAL = f"A run is optimal if it is feasible and within {SUCCESS:g} of the best known."
_LOST = "our copy has lost the paper's figures"
_NOT_REBUILT = {
    Place("3", "all", "AATM"): (
        "Table 3 cannot be rebuilt: it compares ATMDE with figures of AATM that come from another "
        "paper, and our copy has lost them"
    ),
    Place("section 6.1", "mass", "ATMDE"): (
        "The crashworthiness application (10.53 kg) cannot be rebuilt: it optimises response "
        "surfaces of a finite-element model, which are not published"
    ),
    Place("section 6.2", "thickness", "ATMDE"): (
        "The tablet computer application (6.42 mm) cannot be rebuilt: its four response surfaces "
        "are not published either"
    ),
}


def sections(reproduction: Reproduction) -> list[Section]:
    functions = list(filter(reproduction.ran, reproduction.tables["1"]["share"]))
    designs = {name: runs for name in _DESIGNS if len(runs := reproduction.runs(name, "atmde"))}
    blocks: list[Block] = [
        f"{reproduction.source}.",
        "Our copy has lost every table, so the verdicts are on the claims of the paper's prose.",
    ]
    if functions:
        blocks += [
            build(reproduction, functions) for build in (_functions, _results, _ablation, _tally)
        ]
    if designs:
        blocks += [
            _features(reproduction, designs),
            _spread(reproduction, designs),
            _best(reproduction, designs),
        ]
    for place, why in _NOT_REBUILT.items():
        reproduction.compare(place, published.missing(why), Estimate(math.nan, rule.NEITHER), "")
        blocks.append(f"{why}.")
    return [Section(reproduction.title, blocks)]


@cache
def feasible_share(name: str, samples: int) -> float:
    """Return the share of uniformly random points of a problem that are feasible."""
    problem, rng, found = problems.get(name), np.random.default_rng(0), 0
    source, lower, width = problem.value_source(), problem.lower, problem.upper - problem.lower
    for done in range(0, samples, 10_000):
        values, m = source(lower + width * rng.random((min(10_000, samples - done), len(lower))))
        values = values[(values[:, 1 : 1 + m] <= 0).all(axis=1)]
        found += int((abs(values[:, 1 + m :]) <= BENCHMARK_TOLERANCE).all(axis=1).sum())
    return found / samples


def _sizes(name: str) -> list[str]:
    problem = problems.get(name)
    _, g, h = problem.evaluate(problem.upper)
    return [str(len(part)) for part in (problem.variables, g, h)]


def _functions(reproduction: Reproduction, functions: list[str]) -> Table:
    shares, samples = reproduction.tables["1"]["share"], reproduction.tables["1"]["samples"]
    rows: list[Row] = []
    for name in functions:
        share = feasible_share(name, samples)
        pooled = (share + shares[name] / 100) / 2
        error = 100 * math.sqrt(2 * pooled * (1 - pooled) / samples)
        ours = Estimate(
            round(100 * share, 10), rule.NEITHER, rule.ERRORS * error, error, runs=samples
        )
        theirs = published.figure(shares[name], samples)
        cell = reproduction.compare(
            Place("1", name, "feasible share"), theirs, ours, f"{ours.value:.4f}"
        )
        rows.append([name, *_sizes(name), quoted(shares, name), cell])
    return reproduction.table(
        "1",
        "The test functions",
        ["problem", "variables", "inequalities", "equalities", "CEC 2006", "ours"],
        rows,
        [
            f"The feasible share is of {samples:,} random points. It is compared with Table 3 of "
            "the CEC 2006 report, from which the paper takes its problems."
        ],
        spans=["", "", "", "", *["feasible share, %"] * 2],
    )


def _optimal(runs: Runs) -> str:
    return f"{runs.within(SUCCESS).sum()}/{len(runs)}"


def _claim(reproduction: Reproduction, place: Place, runs: Runs, every: bool) -> Row:
    """Judge the claim that every run is optimal, or that not every run is.

    Return the cells of the claim and of our count.
    """
    n = reproduction.their_runs
    theirs = published.share(n, n) if every else Published(f"under {n}/{n}", 0, 1 - 1e-9, n, 0.0)
    return [theirs.text, reproduction.share(place, runs, runs.within(SUCCESS), theirs)]


def _results(reproduction: Reproduction, functions: list[str]) -> Table:
    claims, rows = reproduction.tables["2"], []
    for name in functions:
        runs, best_known = reproduction.runs(name, "atmde"), problems.get(name).best_known or 0.0
        figures = {statistic: unjudged(runs, statistic) for statistic in rule.STATISTICS}
        optimal: Row = ["near", _optimal(runs)]
        if name in claims["near"]:
            vague = "the paper says only that these runs end close to the optimum"
            theirs = published.missing(vague, reproduction.their_runs)
            figures["median"] = reproduction.statistic(
                Place("2", name, "median"), runs, "median", theirs
            )
        else:
            optimal = _claim(reproduction, Place("2", name, "optimal runs"), runs, every=True)
        if name in claims["no_deviation"]:
            theirs = Published("0", 0, published.noise(best_known), reproduction.their_runs, 0.0)
            figures["sd"] = reproduction.statistic(Place("2", name, "sd"), runs, "sd", theirs)
        rows.append([name, formats.objective(best_known), *figures.values(), *optimal])
    zero = f"The paper claims no deviation at all on {listing(claims['no_deviation'])}."
    return reproduction.table(
        "2",
        "ATMDE on the test functions",
        ["problem", "best known", *_HEADER, "paper", "ours"],
        rows,
        [f"The statistics are of the feasible runs. {_OPTIMAL} {zero}"],
        spans=[""] * (2 + len(_HEADER)) + ["optimal runs"] * 2,
    )


def _ablation(reproduction: Reproduction, functions: list[str]) -> Table:
    rows: list[Row] = []
    for name in functions:
        full, cut = reproduction.runs(name, "atmde"), reproduction.runs(name, "atmde1")
        every = name not in reproduction.tables["4"]["harmed"]
        for label, runs, optimal in (
            ("ATMDE", full, ["", _optimal(full)]),
            (
                "ATMDE1",
                cut,
                _claim(reproduction, Place("4", name, "ATMDE1 optimal runs"), cut, every),
            ),
        ):
            rows.append([name, label, *(unjudged(runs, s) for s in rule.STATISTICS), *optimal])
    return reproduction.table(
        "4",
        "ATMDE, and ATMDE1, which lacks DE/best/1",
        ["problem", "method", *_HEADER, "paper", "ours"],
        rows,
        labels=2,
        spans=[""] * (2 + len(_HEADER)) + ["optimal runs"] * 2,
    )


def _tally(reproduction: Reproduction, functions: list[str]) -> Table:
    pairs = [
        (reproduction.runs(name, "atmde"), reproduction.runs(name, "atmde1")) for name in functions
    ]
    every = [runs for pair in pairs for runs in pair]
    unfair = max(reproduction.altered(runs) for runs in every)
    whole = len(functions) == len(reproduction.tables["1"]["share"])
    if not unfair and not (whole and all(len(runs) == reproduction.their_runs for runs in every)):
        unfair = "the count needs the paper's number of runs of both methods on every problem"
    rows: list[Row] = []
    for name, (wins, ties, losses) in reproduction.tables["4"]["win_tie_loss"].items():
        net = wins - losses
        theirs = Published(f"{wins}/{ties}/{losses}", net, net, reproduction.their_runs)
        ours, shown = _wins(pairs, name)
        cell = reproduction.compare(
            Place("4b", name, "wins less losses"), theirs, ours, shown, unfair
        )
        rows.append([heading(name), theirs.text, replace(cell, value=None)])
    note = (
        f"Objectives within {SUCCESS:g} tie, as do deviations that differ by rounding alone. The "
        "verdict is on the wins less the losses."
    )
    title = "Wins, ties and losses of ATMDE against ATMDE1"
    return reproduction.table("4b", title, ["by the", "paper", "ours"], rows, [note])


def _wins(pairs: list[tuple[Runs, Runs]], name: str) -> tuple[Estimate, str]:
    def draws(runs: Runs, seed: int) -> Array:
        """Return the statistic, and then its resamples. With no feasible run, all are huge."""
        f, statistic = runs.objectives, rule.STATISTICS[name]
        if not len(f):
            return np.full(1 + rule.RESAMPLES, np.finfo(float).max / 4)
        return np.append(statistic(f), rule.resampled(f, statistic, len(f), seed))

    outcomes = np.zeros((len(pairs), 1 + rule.RESAMPLES))
    for i, (full, cut) in enumerate(pairs):
        tie = published.noise(full.best_known or 0) if name == "sd" else SUCCESS
        gain = draws(cut, 2 * i) - draws(full, 2 * i + 1)
        outcomes[i] = np.where(abs(gain) > tie, np.sign(gain), 0)
    net = outcomes.sum(axis=0)
    error = math.sqrt(2) * float(net[1:].std())
    luck = rule.luck(net[0], net[1:], rule.LARGER)
    ours = Estimate(net.item(0), rule.LARGER, rule.ERRORS * error, error, luck, len(pairs[0][0]))
    return ours, "/".join(str((outcomes[:, 0] == outcome).sum()) for outcome in (1, 0, -1))


def _features(reproduction: Reproduction, designs: dict[str, Runs]) -> Table:
    rows: list[Row] = []
    for name in designs:
        problem = problems.get(name)
        whole = sum(isinstance(variable, problems.Integer) for variable in problem.variables)
        variables, inequalities, _ = _sizes(name)
        rows.append(
            [name, variables, str(whole), inequalities, formats.known(problem.best_known or 0)]
        )
    return reproduction.table(
        "5",
        "The engineering designs",
        ["problem", "variables", "integers", "inequalities", "best known"],
        rows,
        ["Our copy does not say which form of the beam and the reducer it has, so we run both."],
    )


def _spread(reproduction: Reproduction, designs: dict[str, Runs]) -> Table:
    rows: list[Row] = []
    theirs = published.missing(f"{_LOST}, for ATMDE and for AATM", reproduction.their_runs)
    for name, runs in designs.items():
        mean = reproduction.statistic(Place("6", name, "mean"), runs, "mean", theirs)
        best, worst, sd = (unjudged(runs, statistic) for statistic in ("best", "worst", "sd"))
        rows.append([name, best, mean, worst, sd, _optimal(runs)])
    header = ["problem", "best", "mean", "worst", heading("sd"), "optimal runs"]
    return reproduction.table("6", "ATMDE on the engineering designs", header, rows)


def _best(reproduction: Reproduction, designs: dict[str, Runs]) -> Table:
    points = [runs.winner()["x"] for runs in designs.values()]
    rows: list[Row] = [
        [f"x{j + 1}", *(cells.number(x[j], ".9g") if j < len(x) else BLANK for x in points)]
        for j in range(max(map(len, points)))
    ]
    rows.append(["f", *(unjudged(runs, "best") for runs in designs.values())])
    return reproduction.table("7", "ATMDE's best designs", ["", *designs], rows)
