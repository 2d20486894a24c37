"""Evaluated points, and the feasibility rules that order them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.jit import compiled
from problems.types import Array


@dataclass(slots=True, eq=False)
class Population:
    """One row a point. Index it with a slice, a mask or indices; join two with `+`.

    Where any value of a point is NaN or infinite, its `f` and `violation` are both +inf.
    """

    x: Array  # (k, n): inside the bounds; discrete variables as proposed, not yet snapped
    f: Array  # (k,)
    violation: Array  # (k,): the sum of max(0, g) and max(0, |h| - 1e-4)
    values: Array  # (k, 1 + m + p): f, g and h as the problem returned them
    inequalities: int  # m

    @property
    def g(self) -> Array:
        return self.values[:, 1 : 1 + self.inequalities]

    @property
    def h(self) -> Array:
        return self.values[:, 1 + self.inequalities :]

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.violation == 0

    @property
    def best(self) -> int:
        """The row that the feasibility rules put first."""
        return _best(self.f, self.violation)

    def __len__(self) -> int:
        return len(self.f)

    def __getitem__(self, rows: Any) -> "Population":
        """A copy of some rows. A single index gives a population of one."""
        if not (isinstance(rows, np.ndarray) and rows.dtype.kind == "i" and rows.ndim == 1):
            rows = np.atleast_1d(np.arange(len(self))[rows])
        return Population(
            self.x.take(rows, 0),
            self.f.take(rows),
            self.violation.take(rows),
            self.values.take(rows, 0),
            self.inequalities,
        )

    def __add__(self, other: "Population") -> "Population":
        return Population(
            np.concatenate((self.x, other.x)),
            np.concatenate((self.f, other.f)),
            np.concatenate((self.violation, other.violation)),
            np.concatenate((self.values, other.values)),
            self.inequalities,
        )


@compiled
def better(f: float, violation: float, other_f: float, other_violation: float) -> bool:
    """Deb's feasibility rules: the smaller violation wins, and then the smaller f."""
    return (violation < other_violation) | ((violation == other_violation) & (f < other_f))


@compiled
def _best(f: Array, violation: Array) -> int:
    best = 0
    for i in range(1, len(f)):
        if better(f[i], violation[i], f[best], violation[best]):
            best = i
    return best
