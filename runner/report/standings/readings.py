"""Reads our runs of one problem at the counts, and by the violation, that a competition uses."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from algorithms.core.run.trace import TENTHS, steps
from problems.problem import BENCHMARK_TOLERANCE
from problems.types import Array
from runner.engines.provenance import unmet_equalities
from runner.report.analysis.samples import Sample
from runner.report.analysis.traces import Traces
from runner.report.standings.finals import Finals
from runner.report.standings.protocols import RUNS, Task, violations


class Tenths(NamedTuple):
    """Each run's best point after each tenth of its budget, in arrays of shape (runs, 10).

    violation: as the competition defines it.
    bounded: where the store does not say how many equalities were missed, so that `violation`
        is the most that it can be.
    largest_h: NaN before a run's last improvement, since only its end has its h stored.
    """

    objective: Array
    violation: Array
    bounded: np.ndarray
    largest_h: Array


class Readings:
    """One sample's runs, measured as a competition asks.

    `runs` are the finished runs in order of seed, up to the protocol's number.
    """

    def __init__(self, sample: Sample, task: Task) -> None:
        self.sample, self.task = sample, task
        self.runs = sample.finished.by_seed().take(slice(RUNS))

    @property
    def share(self) -> float:
        """Return the runs' budget as a share of the official one."""
        return self.sample.key.budget / self.task.budget

    @cached_property
    def traces(self) -> Traces:
        return self.runs.traces()

    def finals(self, tenth: int = TENTHS) -> Finals:
        f, violation, _, largest_h = (values[:, tenth - 1] for values in self.tenths)
        return Finals.of(f, violation, largest_h)

    @cached_property
    def tenths(self) -> Tenths:
        traces, counts = self.traces, steps(self.sample.key.budget, TENTHS)
        f, violation = traces.best_so_far(counts)
        last = traces.at(counts) == traces.ends[:, None] - 1
        largest_h = np.array([[np.abs(h).max(initial=0)] for h in self.runs["h"]])
        bounded = np.zeros_like(last)
        if self.task.constraints:
            ends = zip(self.runs["g"], self.runs["h"], self.runs["provenance"], strict=True)
            for i, (g, h, text) in enumerate(ends):
                # Our violation takes the band off each missed equality, and theirs does not.
                infeasible, noted = violation[i] > 0, unmet_equalities(text)
                bands = BENCHMARK_TOLERANCE * np.array(noted or len(h))
                violation[i] += np.where(infeasible, bands, 0.0)
                violation[i, last[i] & np.isfinite(violation[i])] = violations(g, h).sum()
                if not noted and len(h) and len(g) + len(h) > 1:
                    bounded[i] = infeasible & ~last[i]
            violation /= self.task.constraints
        return Tenths(f, violation, bounded, np.where(last, largest_h, np.nan))
