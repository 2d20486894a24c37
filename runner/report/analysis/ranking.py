"""Ranks runs: the feasible ones by objective, and then the others by violation."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Two values this close differ by rounding alone. The absolute part serves optima near zero.
RELATIVE, ABSOLUTE = 1e-10, 1e-12


def levels(values: ArrayLike, scale: float = 1.0) -> NDArray[np.int64]:
    """Return dense ranks from 0. Values that differ by rounding alone tie, and NaN is last.

    A `scale` below 1, the usual size of the values, shrinks the absolute tolerance with it.
    """
    floor = ABSOLUTE * min(scale, 1.0)
    return tied_ranks(values, lambda value: max(RELATIVE * abs(value), floor))


def tied_ranks(values: ArrayLike, reach: Callable[[float], float]) -> NDArray[np.int64]:
    """Return dense ranks from 0. Values within `reach` of each other tie, and NaN is last.

    A tie is measured from its smallest value, so that many small steps never add up to one.
    """
    numbers = np.asarray(values, dtype=float)
    distinct, where = np.unique(np.where(np.isnan(numbers), np.inf, numbers), return_inverse=True)
    ranks, rank, limit = [], -1, -np.inf
    for value in distinct.tolist():
        if not value <= limit or rank < 0:
            rank, limit = rank + 1, value + reach(value)
        ranks.append(rank)
    return np.array(ranks, dtype=np.int64)[where]


def run_ranks(objective: ArrayLike, violation: ArrayLike, scale: float = 1.0) -> NDArray[np.int64]:
    """Return dense ranks of runs, 0 being the best. A run is feasible if its violation is 0."""
    f, v = np.asarray(objective, dtype=float), np.asarray(violation, dtype=float)
    feasible = v == 0
    ranks = np.empty(len(f), dtype=np.int64)
    ranks[feasible] = levels(f[feasible], scale)
    ranks[~feasible] = levels(v[~feasible]) + ranks[feasible].max(initial=-1) + 1
    return ranks
