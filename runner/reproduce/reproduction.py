"""Reproduces one paper: gives its tables their runs, and judges and records each figure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from problems.types import Array
from runner.report import formats
from runner.report.analysis.runs import Runs
from runner.report.content.cells import BLANK
from runner.report.content.document import Cell, Emphasis, Table
from runner.reproduce import published as papers
from runner.reproduce import rule
from runner.reproduce.published import Column
from runner.reproduce.rule import Estimate, Published, Verdict

MARKS: dict[Verdict, tuple[str, Emphasis]] = {
    "matches": ("=", ""),
    "better": ("+", "good"),
    "worse": ("−", "bad"),
    "not comparable": ("?", "muted"),
}

_GROW_WITH_RUNS = ("best", "worst", "sd")


class Place(NamedTuple):
    table: str
    row: str
    column: str


@dataclass(frozen=True)
class Comparison:
    """One published figure beside ours, with the verdict.

    remark: the part of the note that is worth a line under the table.
    fair: false if our runs differ from the paper's in a way that moves this figure.
    """

    paper: str
    place: Place
    published: Published
    ours: Estimate
    shown: str
    verdict: Verdict
    note: str = ""
    remark: str = ""
    fair: bool = True


class Reproduction:
    """One paper's data and our runs of it, with the comparisons that were made so far.

    runs: the finished runs of the paper's experiment, with their `grid`.
    altered: how the runs differ from the paper's, by grid and problem.
    explain: whether to give the known causes of differences, which hold for the paper's settings.
    """

    def __init__(
        self, paper: str, runs: Runs, altered: Mapping[tuple[str, str], str], explain: bool
    ) -> None:
        self.paper, self._runs, self._altered = paper, runs, altered
        data = papers.load(paper)
        self.title, self.source = data["title"], data["source"]
        self.their_runs, self.tables = data["runs"], data["tables"]
        self._causes = papers.load("causes").get(paper, []) if explain else []
        self.comparisons: list[Comparison] = []
        self.findings: list[str] = []  # sentences for the top of the report

    def ran(self, problem: str) -> bool:
        return bool((self._runs["problem"] == problem).any())

    def runs(
        self, problem: str, algorithm: str, grid: str = "", target: bool | None = None
    ) -> Runs:
        """Return the runs of an algorithm on a problem.

        `grid` keeps those of one grid, and `target` those that had a target, or that had none.
        """
        runs = self._runs
        keep = (runs["problem"] == problem) & (runs["algorithm"] == algorithm)
        if grid:
            keep &= runs["grid"] == f"{self.paper}.{grid}"
        if target is not None:
            keep &= np.isnan(runs["target"]) != target
        return runs.take(keep)

    def altered(self, runs: Runs) -> str:
        """Return how these runs differ from the paper's in budget, target or problem, if so."""
        return self._altered.get((max(runs["grid"]), runs["problem"][0]), "") if len(runs) else ""

    def compare(
        self,
        place: Place,
        published: Published,
        ours: Estimate,
        shown: str,
        unfair: str = "",
        note: str = "",
    ) -> Cell:
        """Record the verdict on one figure, and return our figure with its mark."""
        verdict: Verdict = "not comparable" if unfair else rule.verdict(ours, published)
        remark = unfair or published.flaw
        if not remark and verdict != "matches":
            remark = self._cause(place, verdict)
        margin = f"sampling error allows {formats.brief(ours.margin)}" if ours.runs else ""
        note = "; ".join(filter(None, [note, "" if unfair or published.flaw else margin, remark]))
        self.comparisons.append(
            Comparison(self.paper, place, published, ours, shown, verdict, note, remark, not unfair)
        )
        mark, emphasis = MARKS[verdict]
        return Cell(f"{shown} {mark}", emphasis, ours.value)

    def statistic(
        self,
        place: Place,
        runs: Runs,
        name: str,
        theirs: Column | Published,
        at_most: bool = False,
    ) -> Cell:
        """Judge a statistic of the feasible runs against the paper's, and return its cell.

        With `at_most`, a result as good as the paper's or better counts as a match.
        """
        if not len(runs):
            return BLANK
        if not isinstance(theirs, Published):
            if name not in theirs:
                return unjudged(runs, name)
            theirs = papers.statistic(theirs, name, self.their_runs, runs.best_known)
        if at_most:
            theirs = replace(theirs, low=-math.inf)
        unfair = self.altered(runs)
        if name in _GROW_WITH_RUNS and len(runs) != self.their_runs and not unfair:
            unfair = f"this figure depends on the number of runs, {self.their_runs} in the paper"
        ours = rule.estimate(runs.objectives, rule.STATISTICS[name], theirs)
        return self.compare(place, theirs, ours, written(ours.value, name), unfair)

    def share(self, place: Place, runs: Runs, mask: Array, theirs: Published) -> Cell:
        """Judge the share of runs that `mask` marks as good, and return its cell."""
        if not len(runs):
            return BLANK
        ours = rule.estimate(mask.astype(float), rule.STATISTICS["mean"], theirs, rule.LARGER)
        return self.compare(place, theirs, ours, f"{mask.sum()}/{len(mask)}", self.altered(runs))

    def evaluations(self, place: Place, runs: Runs, theirs: Published) -> Cell:
        """Judge the mean evaluations of the runs that reached their target, and return its cell."""
        if not len(runs):
            return BLANK
        ours = rule.estimate(
            runs.evaluations_to_target[runs.reached], rule.STATISTICS["mean"], theirs
        )
        return self.compare(place, theirs, ours, formats.count(ours.value), self.altered(runs))

    def table(
        self,
        number: str,
        title: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Cell | str]],
        notes: Sequence[str] = (),
        labels: int = 1,
        spans: Sequence[str] = (),
    ) -> Table:
        """Return a table, with the reasons for its verdicts under it."""
        remarks = dict.fromkeys(
            f"({MARKS[c.verdict][0]}) {c.remark[0].upper()}{c.remark[1:]}."
            for c in self.comparisons
            if c.place.table == number and c.remark
        )
        name = f"{self.paper}-{number}"
        title = f"{self.title}, Table {number}. {title}" if number[0].isdigit() else title
        return Table(name, title, header, rows, [*notes, *remarks], labels, spans)

    def _cause(self, place: Place, verdict: Verdict) -> str:
        for cause in self._causes:
            cells = cause.get(verdict.replace(" ", "_"), ())
            if any(fnmatchcase("/".join(place), pattern) for pattern in cells):
                return str(cause["text"])
        return ""


def quoted(column: Column, name: str) -> Cell:
    """Return a cell with a figure as the paper prints it."""
    return Cell(str(column[name]), value=float(column[name])) if name in column else BLANK


def unjudged(runs: Runs, name: str) -> Cell:
    """Return a cell with a statistic of the feasible runs, for which the paper has no figure."""
    if not len(runs.objectives):
        return BLANK
    value = float(rule.STATISTICS[name](runs.objectives))
    return Cell(written(value, name), value=value)


def heading(name: str) -> str:
    """Return a statistic's name in a table."""
    return "st. dev." if name == "sd" else name


def written(value: float, name: str = "") -> str:
    """Format an objective, or the statistic of objectives that has this name."""
    if not math.isfinite(value):
        return formats.NONE
    if name == "sd":
        return formats.brief(value)
    return f"{value:.0f}" if value.is_integer() else formats.objective(value)
