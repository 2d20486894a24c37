"""Evaluated points, and the feasibility rules that order them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.jit import compiled
from problems.types import Array


@dataclass(slots=True, eq=False)
class Population:
    """Evaluated points, one row a point, as an Evaluator returns them.

    Index it with an index, a slice, a mask or an array of indices for a copy of those rows, and
    assign a Population to them to replace them. Join two with `+`. Where any value of a point is
    NaN or infinite, its `f` is +inf. So is its `violation`, unless finite constraints or the
    precheck show by how much it is infeasible. That is then multiplied by 1e100, so that it ranks
    behind every point with an objective.

    Attributes
    ----------
    x : ndarray, shape (k, n)
        The points, inside the bounds. A discrete variable is as proposed, not yet snapped.
    f : ndarray, shape (k,)
        The objective; its negative if the problem is maximised.
    violation : ndarray, shape (k,)
        The sum of max(0, g) and max(0, |h| - tolerance).
    values : ndarray, shape (k, 1 + m + p)
        f, g and h in full, NaN and all.
    inequalities : int
        m, the number of g's.
    tolerance : ndarray, shape (p,)
        The band of each equality.

    Examples
    --------
    >>> problem = feasibly.Problem(lambda x: (x[0], [2 - x[0]]), [feasibly.Real(0, 9)])
    >>> points = feasibly.Evaluator(problem, budget=100)([[1], [5], [3]])
    >>> points.violation, points.best
    (array([1., 0., 0.]), 2)
    >>> points[points.feasible].f
    array([5., 3.])
    """

    x: Array
    f: Array
    violation: Array
    values: Array
    inequalities: int
    tolerance: Array = None  # type: ignore[assignment]  # the evaluator always gives it

    @property
    def g(self) -> Array:
        """The inequalities, shape (k, m)."""
        return self.values[:, 1 : 1 + self.inequalities]

    @property
    def h(self) -> Array:
        """The equalities, shape (k, p)."""
        return self.values[:, 1 + self.inequalities :]

    @property
    def feasible(self) -> NDArray[np.bool_]:
        """Which points have no violation, shape (k,)."""
        return self.violation == 0

    @property
    def best(self) -> int:
        """The index of the best row by the feasibility rules: least violation, and then least f."""
        return _best(self.f, self.violation)

    def __len__(self) -> int:
        return len(self.f)

    def __getitem__(self, rows: Any) -> "Population":
        """Return a copy of some rows. A single index gives a population of one."""
        if not (isinstance(rows, np.ndarray) and rows.dtype.kind == "i" and rows.ndim == 1):
            rows = np.atleast_1d(np.arange(len(self))[rows])
        return Population(
            self.x.take(rows, 0),
            self.f.take(rows),
            self.violation.take(rows),
            self.values.take(rows, 0),
            self.inequalities,
            self.tolerance,
        )

    def __setitem__(self, rows: Any, other: "Population") -> None:
        """Replace some rows with those of `other`, in every array."""
        rows = [rows] if isinstance(rows, int | np.integer) else rows
        self.x[rows], self.values[rows] = other.x, other.values
        self.f[rows], self.violation[rows] = other.f, other.violation

    def __add__(self, other: "Population") -> "Population":
        return joined((self, other))


def rank(point: Population) -> tuple[float, float]:
    """Return a single point's violation and f, which sort by Deb's (2000) feasibility rules."""
    return point.violation.item(), point.f.item()


def joined(parts: Sequence[Population]) -> Population:
    if len(parts) == 1:
        return parts[0]
    return Population(
        np.concatenate([part.x for part in parts]),
        np.concatenate([part.f for part in parts]),
        np.concatenate([part.violation for part in parts]),
        np.concatenate([part.values for part in parts]),
        parts[0].inequalities,
        parts[-1].tolerance,
    )


@compiled
def better(f: float, violation: float, other_f: float, other_violation: float) -> bool:
    """Return whether a point beats another: by the smaller violation, and then the smaller f."""
    return (violation < other_violation) | ((violation == other_violation) & (f < other_f))


@compiled
def _best(f: Array, violation: Array) -> int:
    best = 0
    for i in range(1, len(f)):
        if better(f[i], violation[i], f[best], violation[best]):
            best = i
    return best
