"""Which runs start uncompiled, since they may be over before their machine code would be ready."""

from contextlib import AbstractContextManager

from problems import Problem
from problems.jit.interpreting import interpreting

ALGORITHMS = ("algorithms.hybrid", "algorithms.de")  # by their modules
# All that those two call, but for the models of `hybrid`'s opening, which are too slow uncompiled.
MODULES = ("problems.variables", "algorithms.core.", "algorithms.hybrid.")
MOST_VARIABLES, MOST_EVALUATIONS = 20, 20_000


def quick_start(algorithm: object, problem: Problem, budget: int) -> AbstractContextManager[None]:
    small = len(problem.variables) <= MOST_VARIABLES and budget <= MOST_EVALUATIONS
    suited = getattr(algorithm, "__module__", "") in ALGORITHMS
    return interpreting(MODULES if small and suited else ())
