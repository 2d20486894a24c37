"""Works out where one entry stands among the entrants: its medians, tests and score."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from algorithms.core.run.trace import TENTHS
from problems.problem import BENCHMARK_TOLERANCE
from runner.report.analysis import statistics
from runner.report.analysis.comparisons import Test, corrected
from runner.report.analysis.ranking import tied_ranks
from runner.report.analysis.samples import margin
from runner.report.standings import scoring
from runner.report.standings.entrants import Field
from runner.report.standings.entries import Entry
from runner.report.standings.finals import Finals, Point

Verdict: TypeAlias = Literal["ahead", "level", "behind"]
VERDICTS: tuple[Verdict, ...] = ("ahead", "level", "behind")

EDGE = 0.9 * BENCHMARK_TOLERANCE  # an equality with an |h| this large is on the edge of its band


class Duel(NamedTuple):
    """Our median on one problem, against that of `rival`, the best credible entrant."""

    rival: str
    verdict: Verdict


class BandGain(NamedTuple):
    """A feasible run of ours that beats `than` by `gain`, with an |h| close to its tolerance."""

    problem: str
    statistic: str
    than: str
    gain: float
    largest_h: float


@dataclass(frozen=True)
class Standing:
    """An entry after `tenth` tenths of its budget, against the entrants' final results."""

    entry: Entry
    field: Field
    tenth: int = TENTHS

    @cached_property
    def results(self) -> dict[str, Finals]:
        return {problem: r.finals(self.tenth) for problem, r in self.entry.readings.items()}

    @cached_property
    def duels(self) -> dict[str, Duel]:
        return {p: duel(ours.point("median"), self.field.on(p)) for p, ours in self.results.items()}

    def problems(self, verdict: Verdict) -> list[str]:
        return [problem for problem, found in self.duels.items() if found.verdict == verdict]

    @cached_property
    def scores(self) -> scoring.Scores:
        """Return the scores of the entry, and then of each entrant, on the entry's problems."""
        weights = {problem: r.task.weight for problem, r in self.entry.readings.items()}
        return scoring.score([self.results, *self.field.results.values()], weights)

    @cached_property
    def tests(self) -> dict[tuple[str, str], Test]:
        """Return the rank-sum tests by problem and credible entrant, with Holm's correction."""
        return corrected({
            (problem, name): _rank_sum(ours, theirs)
            for problem, ours in self.results.items()
            for name, theirs in self.field.on(problem).items()
            if not theirs.flaw
        })  # fmt: skip

    @cached_property
    def band_gains(self) -> list[BandGain]:
        found = []
        for problem, ours in self.results.items():
            found += below_best_known(problem, ours, self.entry.readings[problem].sample.best_known)
            rival, verdict = self.duels[problem]
            theirs = self.field.results[rival][problem].point("median")
            if verdict == "ahead" and not theirs.violation:
                found += _on_edge(problem, ours, "median", f"{rival}'s median", theirs.objective)
        return found


def duel(ours: Point, entrants: Mapping[str, Finals]) -> Duel:
    """Compare our median with those of the credible entrants.

    Ours is behind if any of them beats it beyond rounding, and ahead if it beats them all.
    """
    spans = {name: _span(theirs) for name, theirs in entrants.items() if not theirs.flaw}
    rival = min(spans, key=lambda name: spans[name][1])
    place = (ours.violation, 0.0 if ours.violation else ours.objective)
    if place > spans[rival][1]:
        return Duel(rival, "behind")
    return Duel(rival, "ahead" if all(place < low for low, _ in spans.values()) else "level")


def below_best_known(problem: str, ours: Finals, best_known: float | None) -> list[BandGain]:
    """Return the gains of the best and median runs that beat the best known value.

    Only a run with an equality on the edge of its band is included.
    """
    if best_known is None:
        return []
    return [
        gain
        for statistic in ("best", "median")
        for gain in _on_edge(problem, ours, statistic, "the best known", best_known)
        if gain.gain > margin(best_known)
    ]


def _on_edge(problem: str, ours: Finals, statistic: str, than: str, f: float) -> list[BandGain]:
    point, largest_h = ours.point(statistic), ours.largest_h.item(ours.place(statistic))
    gain = BandGain(problem, statistic, than, f - point.objective, largest_h)
    return [gain] if not point.violation and largest_h >= EDGE else []


def _span(theirs: Finals) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the least and the most that a rounded median stands for, as sort keys."""
    f, violation = theirs.point("median")
    if violation:
        reach = theirs.rounding(violation)
        return (violation - reach, 0.0), (violation + reach, 0.0)
    return (0.0, f - theirs.reach(f)), (0.0, f + theirs.reach(f))


def _rank_sum(ours: Finals, theirs: Finals) -> statistics.RankSum:
    """Test our runs against an entrant's. Runs tie within the rounding of its figures."""
    f = np.concatenate([ours.objective, theirs.objective])
    violation = np.concatenate([ours.violation, theirs.violation])
    feasible = violation == 0
    places = np.empty(len(f))
    places[feasible] = tied_ranks(f[feasible], theirs.reach)
    places[~feasible] = len(f) + tied_ranks(violation[~feasible], theirs.rounding)
    return statistics.rank_sum(places[: len(ours)], places[len(ours) :])
