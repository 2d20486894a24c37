"""The variables that are not fixed by their bounds, for methods that learn a covariance."""

import numpy as np

from algorithms.core.run.evaluator import Evaluator
from problems.types import Array

X0_STEP = 0.01  # the first mutation strength about an x0, as a share of the range


class Subspace:
    """The indices of the `free` variables, and their ranges: `lower`, `upper` and `width`."""

    def __init__(self, evaluate: Evaluator) -> None:
        self._fixed = evaluate.lower
        self.free = np.flatnonzero(evaluate.lower < evaluate.upper)
        self.lower, self.upper = evaluate.lower[self.free], evaluate.upper[self.free]
        self.width = self.upper - self.lower

    def points(self, y: Array) -> Array:
        """Return whole points for the rows of y, which hold the free variables alone."""
        if len(self.free) == len(self._fixed):
            return y
        x = np.tile(self._fixed, (len(y), 1))
        x[:, self.free] = y
        return x
