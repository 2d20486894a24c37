"""SciPy's COBYLA from one random point after another.

Powell's trust-region method on linearisations of the objective and the constraints, in the PRIMA
version that SciPy ships.

COBYLA can step outside the bounds, and then gets the values at the nearest point inside. From an
initial point with no objective, it may not find its way to where there is one. The choices that it
shares with `cobyqa` are in algorithms/core/libraries/derivative_free.py.
"""

from functools import partial
from typing import Annotated

from numpy.random import Generator

from algorithms.core.libraries.derivative_free import Radius, check_radii, restart
from algorithms.core.libraries.slack import Margin
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.differences import continuous
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Range


@Capabilities(check=check_radii, blas="scipy.linalg")
def cobyla(
    evaluate: Evaluator,
    rng: Generator,
    initial_radius: Radius,
    final_radius: Radius,
    evaluations: Annotated[int, Range(3)],
    margin: Margin,
) -> None:
    from scipy.optimize import minimize

    options = {
        "rhobeg": initial_radius,
        "tol": final_radius,
        "maxiter": evaluations * len(continuous(evaluate)),  # it counts evaluations
    }
    restart(evaluate, rng, partial(minimize, method="COBYLA", options=options), margin)
