"""The anytime trace: rows [evaluations, f, violation] of the best point so far.

It is thinned to about a hundred rows, yet is exact at each checkpoint, at the first feasible
point, at the first point within each error level of the best known, and at the end. A run of a
benchmark has further checkpoints: the ends of equal parts of its budget.
"""

import numpy as np

from problems.types import Array

_LEADING = (10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90)
CHECKPOINTS = np.array([*range(1, 10), *(m * 10**k for k in range(12) for m in _LEADING)], float)

# Five a decade, from 1e-8 to 1e2. Whole powers are parsed, so that 1e-4 is exactly the literal.
ERROR_LEVELS = np.array([float(f"1e{k // 5}") * 10 ** (k % 5 / 5) for k in range(-40, 11)])

TENTHS = 10  # the equal parts of a benchmark's budget
# A benchmark has this many parts instead if its variables and budget are one of these pairs.
# Stored traces depend on both, so they stay as they are whatever a suite's budget becomes.
FINE_PARTS = 2_000
FINELY_TRACED = {(10, 200_000), (30, 600_000), (50, 1_000_000), (100, 2_000_000)}


def steps(budget: int, count: int) -> Array:
    """Return the evaluations at which each of `count` equal parts of a budget ends."""
    return np.maximum(np.floor(np.arange(1.0, count + 1) * budget / count), 1)


def benchmark_checkpoints(budget: int, variables: int) -> Array:
    """Return the counts at which a benchmark's trace is exact: CHECKPOINTS and equal steps."""
    parts = FINE_PARTS if (variables, budget) in FINELY_TRACED else TENTHS
    return np.union1d(CHECKPOINTS, steps(budget, parts))


def thin(rows: Array, best_known: float | None, checkpoints: Array = CHECKPOINTS) -> Array:
    """Return the rows that keep the trace exact as described above. It may be thinned again."""
    if len(rows) < 3:
        return rows
    evaluations, f, violation = rows.T[:3]
    period = checkpoints.searchsorted(evaluations)
    level = 0 if best_known is None else ERROR_LEVELS.searchsorted(f - best_known)
    stage = np.where(violation == 0, level, -1)
    keep = np.ones(len(rows), dtype=bool)
    keep[1:-1] = (period[1:-1] != period[2:]) | (stage[1:-1] != stage[:-2])
    return rows[keep]
