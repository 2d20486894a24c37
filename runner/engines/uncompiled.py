"""Lets a small run begin uncompiled, since it may be over before its machine code is ready."""

from contextlib import AbstractContextManager

from algorithms.core.run.capabilities import capabilities_of
from problems import Problem
from problems.jit.interpreting import interpreting

# All that `de` and `hybrid` call, but for the surrogates of the opening, too slow uncompiled.
MODULES = ("problems.variables", "algorithms.core.", "algorithms.hybrid.")
MOST_VARIABLES, MOST_EVALUATIONS = 20, 20_000


def uncompiled_at_first(
    algorithm: object, problem: Problem, budget: int
) -> AbstractContextManager[None]:
    """Return a context in which a small run of a suited algorithm runs as plain Python."""
    small = len(problem.variables) <= MOST_VARIABLES and budget <= MOST_EVALUATIONS
    suited = capabilities_of(algorithm).uncompiled
    return interpreting(MODULES if small and suited else ())
