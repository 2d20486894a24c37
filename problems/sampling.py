"""Makes Latin hypercube designs."""

import math
from collections.abc import Sequence

import numpy as np

from problems.returns import ProblemError
from problems.variables import Integer, Variable

_LARGEST_IMPROVED = 2000  # rows × variables; beyond it the search is slow, and gains little


def latin_hypercube(variables: Sequence[Variable], rows: int, seed: int) -> list[list[float]]:
    """Return a column for each variable, with one point in each of `rows` slices of its range.

    The points are evenly spaced from one bound to the other. Surfaces are searched only where
    there are samples, and an optimum often lies on a bound.
    """
    from scipy.stats import qmc

    for j, variable in enumerate(variables, 1):
        if math.isinf(variable.upper - variable.lower):
            raise ProblemError(f"{variable.name or f'x{j}'} has an open bound: give it a range")

    improve = "random-cd" if rows * len(variables) <= _LARGEST_IMPROVED else None
    engine = qmc.LatinHypercube(len(variables), scramble=False, optimization=improve, rng=seed)
    ranks = (engine.random(rows) * rows).astype(int)
    return [
        np.take(_levels(variable, rows), column).tolist()
        for variable, column in zip(variables, ranks.T, strict=True)
    ]


def _levels(variable: Variable, rows: int) -> list[float]:
    if isinstance(variable, Integer):
        lower, upper = int(variable.lower), int(variable.upper)
        return [lower + i for i in _spread(upper - lower + 1, rows)]
    if values := variable.values:
        return [values[i] for i in _spread(len(values), rows)]
    # Short enough to type, and to pass through a spreadsheet's 15 digits unchanged.
    digits = 3 - math.floor(math.log10((variable.upper - variable.lower) / rows or 1))
    first, *inner, last = np.linspace(variable.lower, variable.upper, rows).tolist()
    return [first, *(min(max(round(value, digits), first), last) + 0.0 for value in inner), last]


def _spread(count: int, rows: int) -> list[int]:
    """Return `rows` indices below `count`: each equally often, or evenly spaced if too few."""
    if count <= rows:
        return [(2 * i + 1) * count // (2 * rows) for i in range(rows)]
    return [round(i * (count - 1) / (rows - 1)) for i in range(rows)]
