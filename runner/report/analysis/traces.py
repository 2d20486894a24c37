"""The anytime traces of a sample's runs, end to end, so that they can be read all at once."""

import numpy as np
from numpy.typing import NDArray

from algorithms.core.run.trace import CHECKPOINTS, ERROR_LEVELS
from problems.types import Array


class Traces:
    """Of one or more finished runs. The objective is infinite while a run is infeasible."""

    def __init__(
        self, evaluations: np.ndarray, objective: np.ndarray, violation: np.ndarray
    ) -> None:
        """Join the store's three columns of traces, each of which has an array for each run."""
        columns = evaluations, objective, violation
        self.evaluations, self.objective, self.violation = map(np.concatenate, columns)
        self._objectives = objective  # of each run, as stored
        self.objective[self.violation != 0] = np.inf
        self.lengths = np.fromiter(map(len, evaluations), np.intp, len(evaluations))
        self.ends = np.cumsum(self.lengths)
        self.firsts = self.ends - self.lengths

    def at(self, evaluations: Array) -> NDArray[np.intp]:
        """Where each run's best point so far is, of shape (runs, len(evaluations))."""
        runs, width = len(self.firsts), len(evaluations) + 1
        slots = evaluations.searchsorted(self.evaluations)
        slots += np.repeat(np.arange(runs) * width, self.lengths)
        seen = np.bincount(slots, minlength=runs * width).cumsum().reshape(runs, width)
        return seen[:, :-1] - 1

    def best_so_far(self, evaluations: Array) -> tuple[Array, Array]:
        """The objective, even where it is infeasible, and the violation of the points of `at`."""
        rows = self.at(evaluations)
        return np.concatenate(self._objectives)[rows], self.violation[rows]

    def first_within(self, tolerance: float, best_known: float) -> Array:
        """The evaluations that each run took to get that close, or infinity."""
        close = self.objective - best_known <= tolerance
        return np.minimum.reduceat(np.where(close, self.evaluations, np.inf), self.firsts)

    def targets_reached(self, evaluations: Array, reference: float) -> Array:
        """The share of (run, error level) pairs that are reached within so many evaluations."""
        missed = ERROR_LEVELS.searchsorted(self.objective - reference)
        return 1 - missed[self.at(evaluations)].mean(axis=0) / len(ERROR_LEVELS)


def checkpoints(budget: int) -> Array:
    """The evaluation counts at which a trace is exact."""
    return np.append(CHECKPOINTS[: CHECKPOINTS.searchsorted(budget)], budget)


def quartiles(values: Array) -> Array:
    """NumPy's linear quartiles along the first axis, but infinite next to an infinite value."""
    ordered = np.sort(values, axis=0)
    result = []
    for place in np.array([0.25, 0.5, 0.75]) * (len(values) - 1):
        low, weight = int(place), place % 1
        between = weight * ordered[low + 1] if weight else 0.0
        result.append((1 - weight) * ordered[low] + between)
    return np.array(result)
