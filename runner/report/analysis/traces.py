"""Reads the anytime traces of many runs at once."""

import numpy as np
from numpy.typing import NDArray

from algorithms.core.run.trace import CHECKPOINTS, ERROR_LEVELS
from problems.types import Array


class Traces:
    """The traces of one or more finished runs, joined end to end.

    The objective is infinite while a run is infeasible.
    """

    def __init__(
        self, evaluations: np.ndarray, objective: np.ndarray, violation: np.ndarray
    ) -> None:
        """Join the store's three columns of traces, each of which has an array for each run."""
        columns = evaluations, objective, violation
        self.evaluations, self.objective, self.violation = map(np.concatenate, columns)
        self._objectives = objective  # as stored, with those of infeasible points
        self.objective[self.violation != 0] = np.inf
        self.lengths = np.fromiter(map(len, evaluations), np.intp, len(evaluations))
        self.ends = np.cumsum(self.lengths)
        self.firsts = self.ends - self.lengths

    def at(self, evaluations: Array) -> NDArray[np.intp]:
        """Return the index of each run's best point after each count of evaluations.

        The shape is (runs, len(evaluations)).
        """
        runs, width = len(self.firsts), len(evaluations) + 1
        slots = evaluations.searchsorted(self.evaluations)
        slots += np.repeat(np.arange(runs) * width, self.lengths)
        seen = np.bincount(slots, minlength=runs * width).cumsum().reshape(runs, width)
        return seen[:, :-1] - 1

    def best_so_far(self, evaluations: Array) -> tuple[Array, Array]:
        """Return the objective and violation of each run's best point after each count.

        Here an infeasible point keeps its own objective.
        """
        rows = self.at(evaluations)
        return np.concatenate(self._objectives)[rows], self.violation[rows]

    def first_within(self, tolerance: float, best_known: float) -> Array:
        """Return the evaluations that each run took to get within `tolerance`, or infinity."""
        close = self.objective - best_known <= tolerance
        return np.minimum.reduceat(np.where(close, self.evaluations, np.inf), self.firsts)

    def targets_reached(self, evaluations: Array, reference: float) -> Array:
        """Return the share of (run, error level) pairs reached after each count of evaluations."""
        missed = ERROR_LEVELS.searchsorted(self.objective - reference)
        return 1 - missed[self.at(evaluations)].mean(axis=0) / len(ERROR_LEVELS)


def checkpoints(budget: int) -> Array:
    """Return the evaluation counts, up to the budget, at which a trace is exact."""
    return np.append(CHECKPOINTS[: CHECKPOINTS.searchsorted(budget)], budget)


def quartiles(values: Array) -> Array:
    """Return the three quartiles along the first axis.

    They are NumPy's linear ones, except that one next to an infinite value is infinite.
    """
    ordered = np.sort(values, axis=0)
    result = []
    for place in np.array([0.25, 0.5, 0.75]) * (len(values) - 1):
        low, weight = int(place), place % 1
        between = weight * ordered[low + 1] if weight else 0.0
        result.append((1 - weight) * ordered[low] + between)
    return np.array(result)
