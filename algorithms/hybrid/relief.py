"""A descent on the violation alone, for a problem that may have no feasible point.

The other descents weigh each constraint by its slope, and give up on one that they cannot meet.
This one minimises the plain sum, by which the result is judged. It is Fletcher's Sℓ1QP with f = 0,
as in section 18.5 of Nocedal and Wright (2006), Numerical Optimization.
"""

import numpy as np

from algorithms.core.run.differences import EPSILON, forward
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from algorithms.hybrid import settings
from algorithms.hybrid.subproblem import Subproblem
from problems.types import Array


def relieve(evaluate: Evaluator, qp: Subproblem, point: Population, scale: Array) -> Population:
    """Return the point of least violation that a descent on `qp` reaches from `point`."""
    for _ in range(settings.BASE_ITERATIONS + settings.ITERATIONS_A_VARIABLE * len(qp.free)):
        if not (0 < (violation := point.violation[0]) < np.inf and point.f[0] < np.inf):
            break
        slopes = forward(evaluate, point, qp.free, scale)
        d, reduction = qp.relief(point, slopes)
        for _ in range(settings.MAX_RELIEF_BACKTRACKS):
            if not reduction > EPSILON * violation:
                return point
            trial = evaluate(qp.shifted(point, d))
            if trial.violation[0] <= violation - settings.SUFFICIENT_DECREASE * reduction:
                break
            d, reduction = d * settings.FAILED_BACKTRACK, reduction * settings.FAILED_BACKTRACK
        else:
            break
        point = trial
    return point
