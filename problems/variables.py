"""Defines the kinds of variable, and the box that they span."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real as Number
from typing import Any

import numpy as np

from problems.jit import compiled
from problems.returns import ProblemError
from problems.types import Array, Indices

MAX_STEPS = 1_000_000


@dataclass(frozen=True, init=False)
class Real:
    """A variable that takes any number in a range, or evenly spaced ones.

    Parameters
    ----------
    lower, upper : float or None
        The bounds, both included. They may be equal. None or infinity leaves that side open.
    name : str
        What to call it in print.
    step : float, optional
        With a step, the values are lower, lower + step, and so on: at most a million of them.

    Examples
    --------
    >>> feasibly.Real(0.1, 0.4, "thickness", step=0.1).values
    (0.1, 0.2, 0.3, 0.4)
    >>> feasibly.Real(0, None).upper
    inf
    """

    lower: float
    upper: float
    name: str
    step: float | None

    def __init__(
        self, lower: float | None, upper: float | None, name: str = "", *, step: float | None = None
    ) -> None:
        object.__setattr__(self, "step", step)
        _set_range(self, lower, upper, name)
        if step is None:
            return
        if not (is_finite(step) and step > 0):
            raise ProblemError(f"{self}: step must be a positive number")
        if math.isinf(self.upper - self.lower):
            raise ProblemError(f"{self}: a step needs both bounds. Give them, or use an Integer")
        if (self.upper - self.lower) / step > MAX_STEPS:
            raise ProblemError(f"{self} has over {MAX_STEPS:,} steps: leave the step out")

    @property
    def values(self) -> tuple[float, ...]:
        """The allowed values, or () if the variable is continuous.

        The steps are added up in decimal, so that three steps of 0.1 are 0.3.
        """
        if self.step is None:
            return ()
        lower, upper, step = (Decimal(str(float(v))) for v in (self.lower, self.upper, self.step))
        count = int((upper - lower) / step + Decimal("1e-9")) + 1
        return tuple(float(min(lower + k * step, upper)) for k in range(count))


@dataclass(frozen=True, init=False)
class Integer:
    """A variable that takes the whole numbers in a range. The function gets them as floats.

    Parameters
    ----------
    lower, upper : int or None
        The bounds, both included. None or infinity leaves that side open.
    name : str
        What to call it in print.

    Examples
    --------
    >>> feasibly.Problem(lambda x: x[0], [feasibly.Integer(1, 6, "plates")]).evaluate([2.7])[0]
    3.0
    """

    lower: float
    upper: float
    name: str

    def __init__(self, lower: float | None, upper: float | None, name: str = "") -> None:
        _set_range(self, lower, upper, name)
        if any(is_finite(end) and end % 1 for end in (self.lower, self.upper)):
            raise ProblemError(f"{self}: the bounds of an Integer must be whole numbers")


@dataclass(frozen=True, init=False)
class Choice:
    """A variable that takes one of the listed numbers or labels.

    Parameters
    ----------
    values : iterable
        Finite numbers, which are sorted. Or labels, such as names of materials, which have no
        order. Repeats are dropped. The function gets a label itself, so x is then an array of
        objects.
    name : str
        What to call it in print.
    ordered : bool
        False makes numbers labels too, as the alloys 6061 and 7075 are.

    Examples
    --------
    >>> feasibly.Choice([7, 4, 5], "gauge").values
    (4.0, 5.0, 7.0)
    >>> density = {"steel": 7.85, "aluminium": 2.7}
    >>> variables = [feasibly.Choice(["steel", "aluminium"]), feasibly.Real(1, 9)]
    >>> feasibly.Problem(lambda x: density[x[0]] * x[1], variables).evaluate(["steel", 2])[0]
    15.7
    """

    values: tuple[Any, ...]
    name: str
    ordered: bool = True

    def __init__(self, values: Iterable[Any], name: str = "", *, ordered: bool = True) -> None:
        listed = [] if isinstance(values, str) else list(values)
        if not listed or any(isinstance(v, Number) and not is_finite(v) for v in listed):
            raise ProblemError(
                f"Choice({values!r}): expected a list of one or more finite numbers, or of labels"
            )
        ordered = ordered and all(map(is_finite, listed))
        if ordered:
            listed = sorted(set(map(float, listed)))
        else:
            listed = [value for j, value in enumerate(listed) if _place(listed, value) == j]
        object.__setattr__(self, "values", tuple(listed))
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "ordered", ordered)

    @property
    def lower(self) -> float:
        """The least value; for labels 0, since a search sees a label's place in the list."""
        return self.values[0] if self.ordered else 0

    @property
    def upper(self) -> float:
        """The greatest value; for labels the last place."""
        return self.values[-1] if self.ordered else len(self.values) - 1


Variable = Real | Integer | Choice


def is_finite(value: object) -> bool:
    return isinstance(value, Number) and math.isfinite(value)


def labels_of(variable: Variable) -> tuple[Any, ...]:
    """Return a variable's labels, or () if it takes numbers."""
    return variable.values if isinstance(variable, Choice) and not variable.ordered else ()


def _place(labels: Sequence[Any], label: Any) -> int | None:
    same = (other is label or np.all(other == label) for other in labels)
    return next((j for j, found in enumerate(same) if found), None)


def _set_range(variable: Real | Integer, lower: Any, upper: Any, name: str) -> None:
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    for field, value in ("lower", lower), ("upper", upper), ("name", name):
        object.__setattr__(variable, field, value)
    if not isinstance(name, str):
        raise ProblemError(f"{variable}: the third argument is a name. Give a step as step=...")
    if not ((is_finite(lower) or lower == -math.inf) and (is_finite(upper) or upper == math.inf)):
        raise ProblemError(f"{variable}: a bound must be a finite number, or None for no bound")
    if lower > upper:
        raise ProblemError(f"{variable}: the lower bound is above the upper. Swap them")


class Space:
    """Holds the variables as arrays. `listed[j]` has the numbers of a stepped variable or Choice.

    A point holds floats only, with a label's place in its list. A design is what the user sees:
    the same, with the labels themselves.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.lower = np.array([v.lower for v in variables], dtype=float)
        self.upper = np.array([v.upper for v in variables], dtype=float)
        self.open = np.isinf(self.upper - self.lower)
        self.labels = {j: labels_of(v) for j, v in enumerate(variables) if labels_of(v)}
        self.labelled = np.array([bool(labels_of(v)) for v in variables])
        self.integer = self.labelled | [isinstance(v, Integer) for v in variables]
        self.listed = [
            np.array(() if isinstance(v, Integer) or labels_of(v) else v.values) for v in variables
        ]
        self.discrete = self.integer | [len(values) > 0 for values in self.listed]
        self._levels = np.concatenate(self.listed)
        self._offsets = np.cumsum([0, *map(len, self.listed)])
        self.continuous = not self.discrete.any()

    def snap(self, x: Array) -> Array:
        """Move each discrete variable of points (k, n) to its nearest value.

        The result is a copy, unless no variable is discrete.
        """
        if self.continuous:
            return x
        points = x.copy()
        _snap(points, self.lower, self.upper, self.integer, self._levels, self._offsets)
        return points

    def holds(self, x: Array) -> np.ndarray:
        """Return which of the points (k, n) are inside the bounds."""
        return np.asarray(((self.lower <= x) & (x <= self.upper)).all(axis=1))

    def design(self, x: Array) -> np.ndarray:
        """Return the design of a snapped point (n,), or of several (k, n).

        The array holds floats, unless some label is not a number.
        """
        if not self.labels:
            return x
        design = x.astype(object)
        for row in design.reshape(-1, x.shape[-1]):
            for j, labels in self.labels.items():
                row[j] = labels[int(row[j])]
        numeric = all(is_finite(label) for labels in self.labels.values() for label in labels)
        return design.astype(float) if numeric else design

    def point(self, design: Any, names: Sequence[str]) -> Array:
        """Return the point (n,) of a design, neither snapped nor clipped."""
        values = list(design) if isinstance(design, Iterable) else [design]
        if len(values) != len(names):
            raise ProblemError(
                f"expected {len(names)} values ({', '.join(names)}), got {len(values)}"
            )
        for j, value in enumerate(values):
            if j in self.labels:
                values[j] = _place(self.labels[j], value)
                if values[j] is None:  # a command line knows a label only by how it is spelt
                    values[j] = _place(list(map(str, self.labels[j])), str(value))
                if values[j] is None:
                    valid = ", ".join(map(repr, self.labels[j]))
                    raise ProblemError(f"{names[j]} is {value!r}; expected one of {valid}")
            else:
                try:
                    values[j] = float(value)
                except (TypeError, ValueError):
                    raise ProblemError(f"{names[j]} is {value!r}; expected a number") from None
        return np.array(values, dtype=float)


@compiled(allocates=False)
def _snap(
    x: Array, lower: Array, upper: Array, integer: np.ndarray, levels: Array, offsets: Indices
) -> None:
    for j in range(x.shape[1]):
        first, last = offsets[j], offsets[j + 1] - 1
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
