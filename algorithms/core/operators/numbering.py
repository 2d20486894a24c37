"""A view of a problem in which each stepped or listed variable is its place in the list."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.ledger import Recommended
from algorithms.core.run.population import Population
from problems.jit import compiled
from problems.types import Array, Indices


def numbered(evaluate: Evaluator) -> Evaluator:
    return _Numbered(evaluate) if any(map(len, evaluate.listed)) else evaluate


class _Numbered(Evaluator):
    """Passes each point on to `evaluate`, which still counts and ends the run."""

    def __init__(self, evaluate: Evaluator) -> None:
        counts = np.array([len(values) for values in evaluate.listed])
        self._evaluate_listed, self._lists = evaluate, np.flatnonzero(counts)
        self._levels, self._firsts = np.concatenate(evaluate.listed), counts.cumsum() - counts
        self.ledger, self._budget = evaluate.ledger, evaluate.budget
        self.discrete, self.labelled = evaluate.discrete, evaluate.labelled
        self.lower = np.where(counts, 0.0, evaluate.lower)
        self.upper = np.where(counts, counts - 1.0, evaluate.upper)
        self.noisy, self.parallel = evaluate.noisy, evaluate.parallel
        self.has_earlier, self.simulated = evaluate.has_earlier, evaluate.simulated
        self.pause_at = evaluate.pause_at  # type: ignore[method-assign]
        self.x0 = self._places(evaluate.x0)

    def __call__(self, points: ArrayLike) -> Population:
        x = np.minimum(np.maximum(np.array(points, float, ndmin=2), self.lower), self.upper)
        first = not self.used
        found = self._evaluate_listed(_look_up(x, self._lists, self._firsts, self._levels))
        if first and len(self.x0):  # x0 has taken the place of some rows
            x = self._places(found.x)
        found.x[:, self._lists] = x[:, self._lists]
        return found

    def snap(self, points: Array) -> Array:
        x = np.minimum(np.maximum(points, self.lower), self.upper)
        return np.where(self.discrete, np.rint(x), x)

    def best(self) -> Population:
        best = self._evaluate_listed.best()
        best.x = self._places(best.x)
        return best

    def earlier(self) -> Population:
        earlier = self._evaluate_listed.earlier()
        earlier.x = self._places(earlier.x)
        return earlier

    def recommend(self, point: Recommended) -> None:
        listed = _look_up(point.x[None], self._lists, self._firsts, self._levels)[0]
        self._evaluate_listed.recommend(point._replace(x=listed))

    def _places(self, points: Array) -> Array:
        places = points.copy()
        for j in self._lists:
            places[:, j] = self._evaluate_listed.listed[j].searchsorted(points[:, j])
        return places


@compiled
def _look_up(places: Array, lists: Indices, firsts: Indices, levels: Array) -> Array:
    """Points (k, n) from their places. `levels` holds variable j's values from firsts[j] on."""
    points = places.copy()
    for i in range(len(points)):
        for j in lists:
            place = np.rint(places[i, j]) if places[i, j] >= 0 else 0  # a NaN goes to the first
            points[i, j] = levels[firsts[j] + int(place)]
    return points
