"""Measures samples against each other on each problem: errors, places and success rates."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from problems.types import Array
from runner.report.analysis.names import natural
from runner.report.analysis.ranking import ABSOLUTE, RELATIVE, run_ranks
from runner.report.analysis.results import Results
from runner.report.analysis.samples import Sample, best_known, margin

TOLERANCE = 1e-4  # how close to the best known a success is, as in CEC 2006


@dataclass(frozen=True)
class Success:
    """How often and how soon a sample's runs got close to the best known value.

    A field is NaN if there is no best known value, no finished run, or no success.
    """

    rate: float = math.nan
    evaluations: float = math.nan  # the mean, over the successful runs


class Contest:
    """The samples of one problem.

    finished: the samples with a finished run, by name.
    best_sample: the sample that holds the best run.
    reference: what errors are measured from: the best known value, or else the best found.
    scale: the size of the objective, as the largest of any feasible point in the traces.
    places: dense ranks of the median runs by name, from 0.
    """

    def __init__(self, samples: list[Sample], tolerance: float) -> None:
        self.name, self.samples = samples[0].problem, samples
        self.sign = min(sample.sign for sample in samples)
        self.finished = {sample.name: sample for sample in samples if sample.runs}
        self.best_sample = min(self.finished.values(), key=_best_run, default=None)
        self.best_known = self.reference = best_known(samples)
        if self.reference is None and self.best_sample and len(self.best_sample.feasible):
            self.reference = self.best_sample.objective.item(0)

        self.scale, self.success = 0.0, {sample.name: Success() for sample in samples}
        for name, sample in self.finished.items():
            traces = sample.finished.traces()
            self.scale = np.abs(traces.objective).max(
                where=traces.violation == 0, initial=self.scale
            )
            if self.best_known is not None:
                times = traces.first_within(tolerance, self.best_known)
                times = times[np.isfinite(times)]
                mean = float(times.mean()) if len(times) else math.nan
                self.success[name] = Success(len(times) / sample.runs, mean)

        medians = np.array([s.middle() for s in self.finished.values()]).reshape(-1, 2)
        ranks = run_ranks(self.comparable(medians[:, 1], *samples), medians[:, 0], self.scale)
        self.places = dict(zip(self.finished, ranks.tolist(), strict=True))

    @property
    def unequal_budgets(self) -> bool:
        return len({sample.key.budget for sample in self.finished.values()}) > 1

    @property
    def leaders(self) -> list[str]:
        return [name for name, place in self.places.items() if place == 0]

    @cached_property
    def fastest(self) -> list[str]:
        """Return the algorithms that spend the fewest evaluations for each success.

        The list is empty if only one algorithm has finished runs.
        """
        costs = {name: s.evaluations / s.rate for name, s in self.success.items() if s.rate > 0}
        least = min(costs.values(), default=0)
        return [name for name in costs if costs[name] == least and len(self.finished) > 1]

    def leads(self, name: str) -> bool:
        """Return whether this algorithm has rivals here, and none with a better median."""
        return len(self.places) > 1 and self.places.get(name) == 0

    def comparable(self, objective: Array, *samples: Sample) -> Array:
        """Return the objectives, with those that should tie made equal.

        They tie if they round to the best known value, or are within a target of the samples.
        """
        if self.best_known is None:
            return objective
        objective = np.where(
            self._at_reference(objective - self.best_known), self.best_known, objective
        )
        targets = [sample.key.target for sample in samples if sample.key.target is not None]
        return np.maximum(objective, self.best_known + max(targets, default=-math.inf))

    def error(self, objective: float) -> float:
        """Return how far an objective is above the reference, or 0 if that is only rounding."""
        if self.reference is None:
            return objective  # infinite, as no run is feasible
        error = objective - self.reference
        return 0.0 if self._at_reference(error) else error

    def _at_reference(self, error: Array | float) -> NDArray[np.bool_]:
        above = max(RELATIVE * abs(self.reference or 0.0), ABSOLUTE * min(self.scale, 1.0))
        below = 0.0 if self.best_known is None else margin(self.best_known)
        return np.logical_and(-below <= error, error <= above)


class Study:
    """The contests of all the problems in a report.

    `names` are the algorithms with their swept settings, in order of name.
    """

    def __init__(self, results: Results, tolerance: float = TOLERANCE) -> None:
        self.samples, self.tolerance = results.samples, tolerance
        self.contests = [Contest(samples, tolerance) for samples in results.by_problem.values()]
        self.names = sorted({sample.name for sample in self.samples}, key=natural)
        self.entries = Counter(sample.name for sample in self.samples if sample.runs)
        self.runs = sum(sample.runs for sample in self.samples)
        self._by_name: dict[str, list[tuple[Contest, Sample]]] = {name: [] for name in self.names}
        for contest in self.contests:
            for name, sample in contest.finished.items():
                self._by_name[name].append((contest, sample))

    def of(self, name: str) -> list[tuple[Contest, Sample]]:
        """Return each contest in which this algorithm has finished runs, with its sample there."""
        return self._by_name[name]

    def feasible_rate(self, name: str) -> float:
        return _mean([len(sample.feasible) / sample.runs for _, sample in self.of(name)])

    def success_rates(self, name: str) -> list[float]:
        """Return an algorithm's success rate on each problem that has a best known value."""
        return [c.success[name].rate for c, _ in self.of(name) if c.best_known is not None]

    def success_rate(self, name: str) -> float:
        return _mean(self.success_rates(name))


def _best_run(sample: Sample) -> tuple[float, float]:
    return sample.violation.item(0), sample.objective.item(0)


def _mean(values: list[float]) -> float:
    return sum(values) / len(values) if values else math.nan
