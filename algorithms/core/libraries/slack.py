"""A problem's constraints in the form that other libraries' solvers take."""

from typing import Annotated

import numpy as np

from algorithms.core.run.parameters import Range
from algorithms.core.run.population import Population
from problems.problem import BENCHMARK_TOLERANCE
from problems.types import Array

Margin = Annotated[float, Range(0, BENCHMARK_TOLERANCE)]  # how far inside a constraint to aim


class Slack:
    """All constraints as `slack >= 0`. An equality is the two sides of its tolerance band.

    Bands reach the lower f that the tolerance allows, and unlike true equalities they may be
    redundant, or outnumber the variables.
    """

    def __init__(self, point: Population, margin: float) -> None:
        m, p = point.inequalities, point.h.shape[1]
        self.rows = 1 + np.concatenate([np.arange(m + p), np.arange(m, m + p)])
        self.signs = np.repeat([-1.0, 1.0], [m + p, p])
        self.offsets = np.concatenate([np.zeros(m), point.tolerance, point.tolerance])
        self.margins = np.concatenate([np.full(m, margin), np.minimum(margin, self.offsets[m:])])

    def __call__(self, values: Array) -> Array:
        """Return the slacks for [f, g..., h...] of one point, or of one point a row."""
        return self.signs * values.take(self.rows, -1) + self.offsets

    def slopes(self, jacobian: Array) -> Array:
        """Return the slacks' slopes, given those of [f, g..., h...] with a row for each."""
        return self.signs[:, None] * jacobian[self.rows]
