"""SciPy's SLSQP from one random point after another: the plain local baseline.

Kraft (1988), A Software Package for Sequential Quadratic Programming, as SciPy ships it.

Our choices: the variables are scaled to the unit box, and the objective to a slope of 1 at the
initial point. Gradients are forward differences. An equality is the two sides of its tolerance
band. A descent aims `margin` inside each constraint, since SLSQP often ends just outside. A
discrete variable keeps its value at the initial point. The line search backs away from a NaN.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from algorithms.core.libraries.slack import Margin, Slack
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.differences import continuous, forward
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count, Positive
from algorithms.core.run.population import Population
from algorithms.core.space.initial_points import uniform_initial_points
from problems.types import Array, Indices

FAILED = 1e30  # the objective to report at a failed point, so that the line search backs away


@Capabilities(blas="scipy.linalg")
def multistart_slsqp(
    evaluate: Evaluator,
    rng: Generator,
    iterations: Count,
    tolerance: Positive,
    margin: Margin,
) -> None:
    free = continuous(evaluate)
    for initial in uniform_initial_points(evaluate, rng):
        if len(free) and initial.f[0] < np.inf:
            _descend(evaluate, initial, free, iterations, tolerance, margin)


def _descend(
    evaluate: Evaluator,
    initial: Population,
    free: Indices,
    iterations: int,
    tolerance: float,
    margin: float,
) -> None:
    origin, slack = initial.x[0], Slack(initial, margin)
    width = (evaluate.upper - evaluate.lower)[free]

    # SLSQP asks for the objective and the constraints apart, but one evaluation gives both.
    @lru_cache(maxsize=1)
    def point(key: bytes) -> Population:
        x = origin.copy()
        x[free] += np.frombuffer(key) * width
        return initial if (x == origin).all() else evaluate(x)

    @lru_cache(maxsize=1)
    def jacobian(key: bytes) -> Array:
        here = point(key)
        if here.f[0] == np.inf:
            raise _Halt
        return forward(evaluate, here, free, evaluate.upper - evaluate.lower) * width

    def values(z: Array) -> Array:
        here = point(z.tobytes())
        return (here if here.f[0] < np.inf else initial).values[0]

    with np.errstate(all="ignore"):
        first = jacobian(np.zeros(len(free)).tobytes())
        if not first.any():  # all is flat, and SLSQP would only idle
            return
        unit = np.linalg.norm(first[0]) or 1.0
        _slsqp(
            lambda z: min(point(z.tobytes()).f[0] / unit, FAILED),
            lambda z: jacobian(z.tobytes())[0] / unit,
            lambda z: slack(values(z)) - slack.margins,
            lambda z: slack.slopes(jacobian(z.tobytes())),
            (evaluate.lower - origin)[free] / width,
            (evaluate.upper - origin)[free] / width,
            iterations,
            tolerance,
        )


class _Halt(Exception):
    """Ends a descent, when it is raised inside a function that `_slsqp` calls."""


def _slsqp(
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

    with suppress(_Halt), warnings.catch_warnings():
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
