"""SciPy's SLSQP, and a problem's constraints in the form that it takes."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from algorithms.population import Population
from problems.problem import EQUALITY_TOLERANCE
from problems.types import Array

FAILED = 1e30  # the objective to report at a failed point, so that the line search backs away


class Halt(Exception):
    """Raised inside a function that `slsqp` calls, it ends that descent."""


class Slack:
    """All constraints as `slack >= 0`. An equality is the two sides of its tolerance band.

    Bands reach the lower f that the tolerance allows, and unlike true equalities they may be
    redundant, or outnumber the variables.
    """

    def __init__(self, point: Population) -> None:
        m, p = point.inequalities, point.h.shape[1]
        self.rows = 1 + np.concatenate([np.arange(m + p), np.arange(m, m + p)])
        self.signs = np.repeat([-1.0, 1.0], [m + p, p])
        self.offsets = np.repeat([0.0, EQUALITY_TOLERANCE], [m, 2 * p])

    def __call__(self, values: Array) -> Array:
        """From one point's [f, g..., h...]."""
        return self.signs * values[self.rows] + self.offsets

    def slopes(self, jacobian: Array) -> Array:
        """From the slopes of [f, g..., h...], one row each."""
        return self.signs[:, None] * jacobian[self.rows]


def slsqp(
    objective: Callable[[Array], float],
    gradient: Callable[[Array], Array],
    slack: Callable[[Array], Array],
    slopes: Callable[[Array], Array],
    lower: Array,
    upper: Array,
    iterations: int,
    tolerance: float,
) -> None:
    """Descend from the origin. There is no result: the functions see every point."""
    from scipy.optimize import Bounds, minimize

    with suppress(Halt), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # by a rounding error
        minimize(
            objective,
            np.zeros(len(lower)),
            jac=gradient,
            method="SLSQP",
            bounds=Bounds(lower, upper),
            constraints={"type": "ineq", "fun": slack, "jac": slopes},
            options={"maxiter": iterations, "ftol": tolerance},
        )
