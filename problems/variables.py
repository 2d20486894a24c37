"""The kinds of variable, and the box that they span."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from numbers import Real as Number

import numpy as np

from problems.jit import compiled
from problems.returns import ProblemError
from problems.types import Array, Indices

MAX_STEPS = 1_000_000


@dataclass(frozen=True)
class Real:
    """A variable that takes any number in a range, or evenly spaced ones.

    Parameters
    ----------
    lower, upper : float
        The bounds, both included. They must be finite, and may be equal.
    name : str
        What to call it in print.
    step : float, optional
        With a step, the values are lower, lower + step, and so on: at most a million of them.

    Examples
    --------
    >>> feasibly.Real(0.1, 0.4, "thickness", step=0.1).values
    (0.1, 0.2, 0.3, 0.4)
    """

    lower: float
    upper: float
    name: str = ""
    _: KW_ONLY
    step: float | None = None

    def __post_init__(self) -> None:
        _check_bounds(self)
        if self.step is None:
            return
        if not (is_finite(self.step) and self.step > 0):
            raise ProblemError(f"{self}: step must be a positive number")
        if (self.upper - self.lower) / self.step > MAX_STEPS:
            raise ProblemError(f"{self} has over {MAX_STEPS:,} steps: leave the step out")

    @property
    def values(self) -> tuple[float, ...]:
        """The steps, added up in decimal so that three steps of 0.1 are 0.3; () if continuous."""
        if self.step is None:
            return ()
        lower, upper, step = (Decimal(str(float(v))) for v in (self.lower, self.upper, self.step))
        count = int((upper - lower) / step + Decimal("1e-9")) + 1
        return tuple(float(min(lower + k * step, upper)) for k in range(count))


@dataclass(frozen=True)
class Integer:
    """A variable that takes the whole numbers in a range. The function gets them as floats.

    Parameters
    ----------
    lower, upper : int
        The bounds, both included.
    name : str
        What to call it in print.

    Examples
    --------
    >>> feasibly.Problem(lambda x: x[0], [feasibly.Integer(1, 6, "plates")]).evaluate([2.7])[0]
    3.0
    """

    lower: int
    upper: int
    name: str = ""

    def __post_init__(self) -> None:
        _check_bounds(self)
        if self.lower % 1 or self.upper % 1:
            raise ProblemError(f"{self}: the bounds of an Integer must be whole numbers")


@dataclass(frozen=True, init=False)
class Choice:
    """A variable that takes one of the listed numbers.

    Parameters
    ----------
    values : iterable of float
        One or more finite numbers. They are sorted, and repeats are dropped.
    name : str
        What to call it in print.

    Examples
    --------
    >>> feasibly.Choice([7, 4, 5], "gauge").values
    (4.0, 5.0, 7.0)
    """

    values: tuple[float, ...]
    name: str

    def __init__(self, values: Iterable[float], name: str = "") -> None:
        listed = list(values)
        if not listed or not all(map(is_finite, listed)):
            raise ProblemError(
                f"Choice({listed!r}): expected one or more finite numbers. "
                "For labels, use an Integer and look the label up in your function"
            )
        object.__setattr__(self, "values", tuple(sorted(set(map(float, listed)))))
        object.__setattr__(self, "name", name)

    @property
    def lower(self) -> float:
        """The least value."""
        return self.values[0]

    @property
    def upper(self) -> float:
        """The greatest value."""
        return self.values[-1]


Variable = Real | Integer | Choice


def is_finite(value: object) -> bool:
    return isinstance(value, Number) and math.isfinite(value)


def _check_bounds(variable: Real | Integer) -> None:
    if not isinstance(variable.name, str):
        raise ProblemError(f"{variable}: the third argument is a name. Give a step as step=...")
    if not (is_finite(variable.lower) and is_finite(variable.upper)):
        raise ProblemError(
            f"{variable}: bounds must be finite numbers, since the search samples between them. "
            "Give the widest range that makes sense"
        )
    if variable.lower > variable.upper:
        raise ProblemError(f"{variable}: the lower bound is above the upper. Swap them")


class Space:
    """The variables as arrays. `listed[j]` holds variable j's values if stepped or a Choice."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.lower = np.array([v.lower for v in variables], dtype=float)
        self.upper = np.array([v.upper for v in variables], dtype=float)
        self.integer = np.array([isinstance(v, Integer) for v in variables])
        self.listed = [np.array(() if isinstance(v, Integer) else v.values) for v in variables]
        self.discrete = self.integer | [len(values) > 0 for values in self.listed]
        self._levels = np.concatenate(self.listed)
        self._starts = np.cumsum([0, *map(len, self.listed)])
        self.continuous = not self.discrete.any()

    def snap(self, x: Array) -> Array:
        """Points (k, n) with each discrete variable at its nearest value; `x` if there is none."""
        if self.continuous:
            return x
        points = x.copy()
        _snap(points, self.lower, self.upper, self.integer, self._levels, self._starts)
        return points


@compiled(allocates=False)
def _snap(
    x: Array, lower: Array, upper: Array, integer: np.ndarray, levels: Array, starts: Indices
) -> None:
    for j in range(x.shape[1]):
        first, last = starts[j], starts[j + 1] - 1
        if integer[j]:
            for i in range(len(x)):
                x[i, j] = min(max(np.rint(x[i, j]), lower[j]), upper[j]) + 0.0  # never -0.0
        elif first <= last:
            for i in range(len(x)):
                below, above = first, last
                while above - below > 1:
                    middle = (below + above) // 2
                    if levels[middle] <= x[i, j]:
                        below = middle
                    else:
                        above = middle
                nearer_below = x[i, j] - levels[below] <= levels[above] - x[i, j]
                x[i, j] = levels[below if nearer_below else above]
