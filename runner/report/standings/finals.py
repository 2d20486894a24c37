"""Holds the final values of a method's runs on one problem, as a competition counts them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from problems.types import Array

OUR_DIGITS = 10  # significant digits shown of our own figures
SMALLEST_GAP = 1e-8  # two objectives that are closer than this always tie


class Point(NamedTuple):
    objective: float
    violation: float


@dataclass(frozen=True)
class Finals:
    """The final objective and violation of each run, of an entrant or of one of our entries.

    The runs are best first: the feasible by objective, then the rest by violation.

    largest_h: the largest |h| of each run, or NaN where that is not known.
    digits: the significant digits that the figures have.
    flaw: why published figures cannot be right, if they cannot.
    """

    objective: Array
    violation: Array
    largest_h: Array
    digits: int = OUR_DIGITS
    flaw: str = ""

    @classmethod
    def of(
        cls,
        objective: ArrayLike,
        violation: ArrayLike,
        largest_h: ArrayLike = math.nan,
        digits: int = OUR_DIGITS,
    ) -> "Finals":
        """Return the finals of runs that are given in any order."""
        f, v, h = np.array(np.broadcast_arrays(objective, violation, largest_h), float)
        order = np.lexsort((f, v))
        return cls(f[order], v[order], h[order], digits)

    def __len__(self) -> int:
        return len(self.objective)

    @property
    def feasible(self) -> int:
        return int((self.violation == 0).sum())

    def place(self, statistic: str) -> int:
        """Return the index of the best, median or worst run.

        The median of an even number of runs is the worse of the middle two.
        """
        return {"best": 0, "median": len(self) // 2, "worst": len(self) - 1}[statistic]

    def point(self, statistic: str) -> Point:
        """Return the best, median or worst run, or the mean.

        The mean is feasible only if every run is.
        """
        if statistic == "mean":
            return Point(float(self.objective.mean()), float(self.violation.mean()))
        place = self.place(statistic)
        return Point(self.objective.item(place), self.violation.item(place))

    def deviation(self) -> Point:
        """Return the standard deviations, with n - 1 degrees of freedom. One run gives NaN."""
        if len(self) < 2:
            return Point(math.nan, math.nan)
        with np.errstate(invalid="ignore", over="ignore"):
            return Point(*(float((a - a[0]).std(ddof=1)) for a in (self.objective, self.violation)))

    def rounding(self, value: float) -> float:
        """Return half a unit of the last significant digit that these figures give a value."""
        if not value or not math.isfinite(value):
            return 0.0
        return 0.5 * 10.0 ** (math.floor(math.log10(abs(value))) + 1 - self.digits)

    def reach(self, objective: float) -> float:
        """Return how far another objective may be from this one, and still tie with it."""
        return max(self.rounding(objective), SMALLEST_GAP)
