"""Measures an entry as CEC 2006 does: its rates, its success performance and its rank by that."""

import math
from functools import cached_property

import numpy as np
from scipy import stats

from problems.types import Array
from runner.report.analysis.comparisons import Test, corrected
from runner.report.analysis.statistics import RankSum
from runner.report.standings import entrants, scoring
from runner.report.standings.entrants import Record
from runner.report.standings.entries import Entry
from runner.report.standings.protocols import CEC2006_SUCCESS, RUNS
from runner.report.standings.readings import Readings
from runner.report.standings.standing import BandGain, Verdict, below_best_known

WINNER = "εDE"


def success_performance(evaluations: Array) -> Array:
    """Return the mean evaluations of the successful runs, divided by the success rate.

    The runs are along the last axis, and one that did not succeed is NaN.
    """
    successes = (~np.isnan(evaluations)).sum(-1)
    total = np.nansum(evaluations, -1) * evaluations.shape[-1]
    return np.where(successes, total / np.maximum(successes, 1) ** 2, np.inf)


def record(feasible: Array, evaluations: Array) -> Record:
    """Return a Record from a mask of feasible runs, and their evaluations to success or NaN."""
    success, performance = np.isfinite(evaluations).mean(), success_performance(evaluations)
    return Record(float(feasible.mean()), float(success), float(performance))


class Successes:
    """One entry's success rates and speed, beside those of CEC 2006's entrants.

    solved: the entry's problems that some entrant solved. Only those are ranked.
    methods: the records of the entry, and then of each entrant.
    """

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self._times = {problem: _times(r) for problem, r in entry.readings.items()}
        self.records = {
            p: record(r.finals().violation == 0, self._times[p]) for p, r in entry.readings.items()
        }
        self.solved = [p for p in self.records if p in entrants.records()[WINNER]]
        self.methods = [self.records, *entrants.records().values()]

    @cached_property
    def mean_ranks(self) -> Array:
        """Return each method's mean rank by success performance."""
        table = [[records[p].performance for records in self.methods] for p in self.solved]
        return stats.rankdata(table, axis=1).mean(axis=0)

    @property
    def ranks(self) -> list[int]:
        return scoring.ranks(self.mean_ranks)

    def verdict(self, problem: str) -> Verdict:
        """Compare the entry with the fastest entrant, whose figure is rounded to a whole count."""
        gap = self.records[problem].performance - entrants.fastest(problem)[1].performance
        return "level" if abs(gap) <= 0.5 else "ahead" if gap < 0 else "behind"

    def problems(self, verdict: Verdict) -> list[str]:
        return [problem for problem in self.solved if self.verdict(problem) == verdict]

    @cached_property
    def tests(self) -> dict[str, Test]:
        """Return Welch's tests of the evaluations to success, against the fastest entrant's."""
        found = {}
        for problem in self.solved:
            ours, theirs = self._times[problem], entrants.fastest(problem)[1]
            ours, count = ours[~np.isnan(ours)], round(theirs.success * RUNS)
            if min(len(ours), count) > 1:
                t, p = stats.ttest_ind_from_stats(
                    ours.mean(), ours.std(ddof=1), len(ours),
                    float(theirs.mean), theirs.sd, count, equal_var=False,
                )  # fmt: skip
                found[problem] = RankSum(float(p), float(t < 0))
        return corrected(found)

    @cached_property
    def band_gains(self) -> list[BandGain]:
        return [
            gain
            for problem, r in self.entry.readings.items()
            for gain in below_best_known(problem, r.finals(), r.sample.best_known)
        ]


def _times(readings: Readings) -> Array:
    """Return each run's evaluations to success, or NaN."""
    known = readings.sample.best_known
    times = readings.traces.first_within(CEC2006_SUCCESS, -math.inf if known is None else known)
    return np.where(np.isfinite(times), times, np.nan)
