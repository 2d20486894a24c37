"""The 24 problems of the CEC 2006 suite, and what they share."""

from collections.abc import Callable, Sequence

from problems.builtin import benchmark
from problems.problem import Problem
from problems.types import Array, Returned
from problems.variables import Real

SOURCE = (
    "Liang et al., Problem Definitions and Evaluation Criteria for the CEC 2006 Special Session "
    "on Constrained Real-Parameter Optimization"
)


def cec2006(
    function: Callable[[Array], Returned],
    bounds: Sequence[tuple[float, float]],
    best_known: float | None,
) -> Problem:
    """Return a problem of the suite, with variables x1, x2, ... as in the report.

    `best_known` is from the report's Table 4.
    """
    variables = [Real(lower, upper, f"x{j}") for j, (lower, upper) in enumerate(bounds, 1)]
    return benchmark(function, variables, best_known=best_known, budget=90_000, source=SOURCE)
