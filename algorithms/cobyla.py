"""SciPy's COBYLA from one random start after another.

Powell's trust-region method on linear models of the objective and the constraints, in the PRIMA
version that SciPy ships.

docs/algorithms.md lists the choices that are ours.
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
