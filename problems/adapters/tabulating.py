"""Calls an objective and separate constraints, each with its limits, as one function of a point."""

import math
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from problems.calling import keep_rows
from problems.problem import Problem
from problems.returns import ProblemError, number, numbers
from problems.types import Array, Indices, Returned, Values, ValueSource

_FLOATS = frozenset((float, np.float64))


class Constraint(NamedTuple):
    """lower <= function(x) <= upper. Limits of size 1 apply to every component."""

    function: Callable[[Array], Any]
    lower: Array
    upper: Array
    label: str
    kept: np.ndarray  # which components are inequalities with `keep_feasible`


@dataclass(frozen=True)
class Functions:
    """The objective and the constraints as one function of a point."""

    objective: Callable[[Array], Any]
    constraints: list[Constraint]

    def __call__(self, x: Array) -> Returned:
        (row,), m = _Tabulator(self)(np.array([x], dtype=float))
        return row[0], row[1 : 1 + m], row[1 + m :]


@dataclass(frozen=True)
class Inequalities:
    """Some constraints as a precheck."""

    constraints: list[Constraint]

    def __call__(self, x: Array) -> Array:
        return Functions(lambda _: 0.0, self.constraints)(x)[1]


class Translated(Problem):
    def value_source(self) -> ValueSource:
        # Applying the limits once a batch, not once a point, halves the cost of the translation.
        return _Tabulator(cast(Functions, self.function))

    def precheck_source(self) -> ValueSource:
        if isinstance(self.precheck, Inequalities):
            return _Tabulator(Functions(lambda _: 0.0, self.precheck.constraints))
        return super().precheck_source()


class _Tabulator:
    """A ValueSource. It finishes a point before the next, for functions that share a cache."""

    def __init__(self, functions: Functions) -> None:
        self.objective, self.constraints = functions.objective, functions.constraints
        self.sizes: list[int | None] = [None] * len(self.constraints)
        self.layout: tuple[Indices, Array, Array, int] | None = None

    def __call__(self, points: Array) -> Values:
        return self._limited(self._values(points))

    def _limited(self, values: Array) -> Values:
        self.layout = self.layout or self._layout()
        columns, limits, signs, m = self.layout
        return np.ascontiguousarray((values.take(columns, axis=1) - limits) * signs), m

    def _values(self, points: Array) -> Array:
        """One row a point: the objective, then each constraint's components as returned."""
        objective, sizes, all_floats = self.objective, self.sizes, _FLOATS.issuperset
        calls = [(j, c.function, points.copy()) for j, c in enumerate(self.constraints)]
        flat = array("d")
        append, extend = flat.append, flat.fromlist
        for i, point in enumerate(points.copy()):
            try:
                value = objective(point)
                append(value if type(value) in _FLOATS else number(value, "the objective"))
                for j, function, copies in calls:
                    value = function(copies[i])
                    if type(value) in _FLOATS and sizes[j] == 1:
                        append(value)
                        continue
                    if type(value) is not list or not all_floats(map(type, value)):
                        value = self._components(j, value)
                    if len(value) != sizes[j]:
                        self._fix_size(j, len(value))
                    extend(value)
            except BaseException as error:
                error.add_note(f"at x = {points[i].tolist()}")
                done = np.array(flat[: i * (1 + sum(size or 0 for size in sizes))])
                keep_rows(error, self._limited(done.reshape(i, -1)) if i else None)
                raise
        return np.frombuffer(flat).reshape(len(points), -1)

    def _components(self, j: int, value: Any) -> list[float]:
        try:
            return numbers(value, "value ")
        except ProblemError as error:
            raise ProblemError(f"in {self.constraints[j].label}, {error}") from None

    def _fix_size(self, j: int, size: int) -> None:
        """The first point fixes how many components a constraint has."""
        _, lower, _, label, _ = self.constraints[j]
        if self.sizes[j] is not None:
            raise ProblemError(
                f"{label} returned {size} values, but {self.sizes[j]} at an earlier point. Return "
                "the same constraints everywhere, with NaN for any that cannot be computed"
            )
        if len(lower) not in (1, size):
            raise ProblemError(f"{label} has {size} values, but lb and ub have {len(lower)}")
        self.sizes[j] = size

    def _layout(self) -> tuple[Indices, Array, Array, int]:
        """For each of f, g... and h...: its column of the values, its limit and its sign."""
        g, h, column = [], [], 0
        for constraint, size in zip(self.constraints, self.sizes, strict=True):
            limits = np.column_stack([constraint.lower, constraint.upper])
            for lower, upper in np.broadcast_to(limits, (size or 0, 2)):
                column += 1
                if lower == upper:
                    h.append((column, lower, 1.0))
                else:
                    sides = (column, lower, -1.0), (column, upper, 1.0)
                    g += [side for side in sides if math.isfinite(side[1])]
        columns, limits, signs = np.array([(0, 0.0, 1.0), *g, *h]).T
        return columns.astype(np.int64), limits, signs, len(g)
