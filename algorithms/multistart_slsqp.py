"""SciPy's SLSQP from one random start after another: the plain local baseline.

Kraft (1988), A Software Package for Sequential Quadratic Programming, as SciPy ships it.

Our choices: the variables are scaled to the unit box, and the objective to a slope of 1 at the
start. Gradients are forward differences, and each of their points counts. Every constraint is
tightened by `margin`, since SLSQP ends as often just outside one as inside. An equality is the two
sides of its tolerance band. A discrete variable keeps the value that the start drew for it. The
line search backs away from a failed point.
"""

from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.random import Generator

from algorithms.differences import continuous, forward
from algorithms.evaluator import Evaluator
from algorithms.operators import uniform
from algorithms.parameters import Count, Positive, Range
from algorithms.population import Population
from algorithms.slsqp import FAILED, Halt, Slack, slsqp
from problems.problem import EQUALITY_TOLERANCE
from problems.types import Array, Indices


def multistart_slsqp(
    evaluate: Evaluator,
    rng: Generator,
    iterations: Count,
    tolerance: Positive,
    margin: Annotated[float, Range(0, EQUALITY_TOLERANCE)],
) -> None:
    free = continuous(evaluate)
    while True:
        start = evaluate(uniform(rng, 1, evaluate.lower, evaluate.upper))
        if len(free) and start.f[0] < np.inf:
            _descend(evaluate, start, free, iterations, tolerance, margin)


def _descend(
    evaluate: Evaluator,
    start: Population,
    free: Indices,
    iterations: int,
    tolerance: float,
    margin: float,
) -> None:
    origin, slack = start.x[0], Slack(start)
    width = (evaluate.upper - evaluate.lower)[free]

    # SLSQP asks for the objective and the constraints apart, but one evaluation gives both.
    @lru_cache(maxsize=1)
    def point(key: bytes) -> Population:
        x = origin.copy()
        x[free] += np.frombuffer(key) * width
        return start if (x == origin).all() else evaluate(x)

    @lru_cache(maxsize=1)
    def jacobian(key: bytes) -> Array:
        here = point(key)
        if here.f[0] == np.inf:
            raise Halt
        return forward(evaluate, here, free, evaluate.upper - evaluate.lower) * width

    def values(z: Array) -> Array:
        here = point(z.tobytes())
        return (here if here.f[0] < np.inf else start).values[0]

    with np.errstate(all="ignore"):
        first = jacobian(np.zeros(len(free)).tobytes())
        if not first.any():  # all is flat, and SLSQP would only idle
            return
        unit = np.linalg.norm(first[0]) or 1.0
        slsqp(
            lambda z: min(point(z.tobytes()).f[0] / unit, FAILED),
            lambda z: jacobian(z.tobytes())[0] / unit,
            lambda z: slack(values(z)) - margin,
            lambda z: slack.slopes(jacobian(z.tobytes())),
            (evaluate.lower - origin)[free] / width,
            (evaluate.upper - origin)[free] / width,
            iterations,
            tolerance,
        )
