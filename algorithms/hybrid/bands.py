"""Keeps the bands of exact equalities as tight as the function allows near the best point."""

import numpy as np

from algorithms.core.run import precision
from algorithms.core.run.differences import continuous
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population, rank
from algorithms.hybrid import settings
from problems.types import Array


class Bands:
    """Measures the bands when they need it, and rates points again once they have changed."""

    def __init__(self, evaluate: Evaluator) -> None:
        self.evaluate, self._measurable = evaluate, len(continuous(evaluate)) > 0
        self._ledger = referee_of(evaluate).ledger
        self._measured_at: Array | None = None

    def fit(self, best: Population, scale: Array) -> Population:
        """Measure the bands at `best`, if it has moved far. Returns the best point under them."""
        evaluate, x, before = self.evaluate, best.x[0], self._measured_at
        if not (self._measurable and self._ledger.exact.any() and best.f[0] < np.inf):
            return best
        size = precision.sizes(evaluate, x, scale)
        if before is not None and (np.abs(x - before) <= settings.REMEASURE_DISTANCE * size).all():
            return best
        precision.presume_exact(evaluate)  # should the run end before they are measured
        precision.tighten(evaluate, best, size)
        self._measured_at = x
        return min(self.current(best), evaluate.best(), key=rank)

    def current(self, point: Population) -> Population:
        """Return the point, with the violation that the present bands give it."""
        if point.tolerance is self._ledger.shown_tolerance:
            return point
        return self._ledger.rated(point.x, point.values)
