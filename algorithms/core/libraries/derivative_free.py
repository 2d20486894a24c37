"""What `cobyla` and `cobyqa` share: the restarts, the scaling, and one evaluation a point.

Each restarts from a random point whenever it ends, until the budget is used.

Our choices: the variables are scaled to the unit box. An equality is the two sides of its tolerance
band. A discrete variable keeps its value at the initial point, so both are weak on mixed problems.
A value that is not finite reaches the solver as NaN, which both take as a barrier.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.random import Generator

from algorithms.core.libraries.slack import Slack
from algorithms.core.run.differences import continuous
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Range
from algorithms.core.run.population import Population
from algorithms.core.space.initial_points import uniform_initial_points
from problems.types import Array, Indices

# SciPy's `minimize`, with its method and options given.
Minimize: TypeAlias = Callable[..., object]
Around: TypeAlias = Callable[[], AbstractContextManager[None]]
Radius = Annotated[float, Range(0, 0.5, open=True)]  # of a trust region, as a share of each range

REMEMBERED = 4096  # points of a descent whose values are kept, should the solver ask again


def check_radii(parameters: dict[str, Any]) -> None:
    first, last = parameters["initial_radius"], parameters["final_radius"]
    if last > first:
        raise ValueError(f"final_radius ({last}) is above initial_radius ({first}). Lower it")


def restart(
    evaluate: Evaluator,
    rng: Generator,
    minimize: Minimize,
    margin: float,
    around: Around = nullcontext,
) -> None:
    """Descend from one random point after another. Each evaluation is made inside `around()`."""
    free = continuous(evaluate)
    for initial in uniform_initial_points(evaluate, rng):
        if len(free) and initial.violation[0] < np.inf:
            _descend(evaluate, initial, free, minimize, margin, around)


def _descend(
    evaluate: Evaluator,
    initial: Population,
    free: Indices,
    minimize: Minimize,
    margin: float,
    around: Around,
) -> None:
    """Run the solver once. Its variables z are the moves from `initial`, as shares of a range."""
    from scipy.optimize import Bounds, NonlinearConstraint

    origin, slack = initial.x[0], Slack(initial, margin)
    below, above = (evaluate.lower - origin)[free], (evaluate.upper - origin)[free]
    # Each axis points to the further bound, since COBYLA's first steps ignore the bounds.
    scale = np.where(above < -below, below - above, above - below)
    lower, upper = np.sort([below / scale, above / scale], axis=0)

    @lru_cache(maxsize=REMEMBERED)
    def values_at(key: bytes) -> Array:
        x = origin.copy()
        x[free] += np.frombuffer(key) * scale
        with around():
            values = (initial if (x == origin).all() else evaluate(x)).values[0]
        return np.where(np.isfinite(values), values, np.nan)  # to both solvers, NaN is a barrier

    def values(z: Array) -> Array:
        return values_at(np.fmin(np.fmax(z, lower), upper).tobytes())

    inside = NonlinearConstraint(lambda z: slack.margins - slack(values(z)), -np.inf, 0)
    with np.errstate(all="ignore"):
        minimize(
            lambda z: values(z)[0],
            np.zeros(len(free)),
            bounds=Bounds(lower, upper),
            constraints=[inside] if len(slack.rows) else [],
        )
