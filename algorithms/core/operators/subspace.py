"""A view of a problem without its fixed variables, for methods that learn a covariance."""

import numpy as np

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from problems.types import Array

X0_STEP = 0.01  # the first mutation strength about an x0, as a share of the range


class Subspace:
    """Call it as the evaluator, but with the free variables alone. It returns whole points.

    free: the indices of those variables. lower, upper, width: their ranges.
    """

    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate = evaluate
        self.free = np.flatnonzero(evaluate.lower < evaluate.upper)
        self.lower, self.upper = evaluate.lower[self.free], evaluate.upper[self.free]
        self.width = self.upper - self.lower

    def __call__(self, y: Array) -> Population:
        fixed = self._evaluate.lower
        if len(self.free) == len(fixed):
            return self._evaluate(y)
        x = np.tile(fixed, (len(y), 1))
        x[:, self.free] = y
        return self._evaluate(x)
