"""How far a point is from meeting its constraints. `tolerance` has one band for each equality."""

from problems.jit import compiled
from problems.types import Array

# The violation of a point with no objective is multiplied by this. Among such points it still
# shows the way, yet a search cannot settle there while it knows a point that has one.
DEMOTION = 1e100
DEMOTED = 1e50  # any violation above this is such a product


@compiled
def constraint_violation(values: Array, tolerance: Array, i: int, j: int) -> float:
    """Return by how much row i of a Population's `values` misses constraint j, counted from 0."""
    value, equality = values[i, 1 + j], j + 1 + len(tolerance) - values.shape[1]
    amount = value if equality < 0 else abs(value) - tolerance[equality]
    return amount if amount > 0.0 else 0.0
