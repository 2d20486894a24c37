"""Violations one constraint at a time, for the methods that need more than their sum."""

from problems.jit import compiled
from problems.problem import EQUALITY_TOLERANCE
from problems.types import Array


@compiled
def constraint_violation(values: Array, inequalities: int, i: int, j: int) -> float:
    """How far row i of a Population's `values` is from meeting constraint j, counted from 0."""
    value = values[i, 1 + j]
    amount = value if j < inequalities else abs(value) - EQUALITY_TOLERANCE
    return amount if amount > 0.0 else 0.0
