"""Calls an objective and separate constraints, each with its limits, as one function of a point."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from problems.calling import keep_rows
from problems.declaration import Declaration, Limit
from problems.model import Evaluation, Model, numbered
from problems.problem import Problem
from problems.returns import ProblemError, number, numbers
from problems.types import Array, Indices, Returned, Values, ValueSource

_FLOATS = frozenset((float, np.float64))


class Constraint(NamedTuple):
    """The constraint lower <= function(x) <= upper. A limit of size 1 is for every component."""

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
    """A precheck made of the constraints that were marked `keep_feasible`."""

    constraints: list[Constraint]

    def __call__(self, x: Array) -> Array:
        return Functions(lambda _: 0.0, self.constraints)(x)[1]


class Translated(Problem):
    """A Problem whose function is a `Functions`, made from SciPy's arguments."""

    def value_source(self) -> ValueSource:
        # Applying the limits once a batch, not once a point, halves the cost of the translation.
        return _Tabulator(cast(Functions, self.function))

    def model(self) -> Model:
        return _Components(cast(Functions, self.function))

    def precheck_source(self) -> ValueSource:
        if isinstance(self.precheck, Inequalities):
            return _Tabulator(Functions(lambda _: 0.0, self.precheck.constraints))
        return super().precheck_source()


class _Components(Model):
    """The model of an objective and separate constraints.

    Its outputs are f, and c1, c2[0], c2[1], … as the constraints return them, with no limits.
    """

    lettered = False

    def __init__(self, functions: Functions) -> None:
        identity = (
            functions.objective,
            [constraint.function for constraint in functions.constraints],
        )
        super().__init__(lambda: _Tabulator(functions), False, identity)
        self._tabulator = _Tabulator(functions)

    def named(self, values: Values) -> None:
        return None

    def values(self, points: Array, evaluations: Sequence[Evaluation]) -> Values:
        for evaluation in evaluations:
            sizes = Counter(name.partition("[")[0] for name in evaluation.outputs)
            for j, size in enumerate(self._tabulator.sizes):
                if sizes[f"c{j + 1}"] != size:
                    self._tabulator.fix_size(j, sizes[f"c{j + 1}"])
        return self._tabulator.limited(np.array([list(e.outputs.values()) for e in evaluations]))

    def declaration(self, outputs: Mapping[str, float]) -> Declaration:
        self.values(np.empty(0), [Evaluation(outputs, 0.0)])
        columns, values, signs, m = self._tabulator.layout or ([], [], [], 0)
        relations = [">=" if sign < 0 else "<=" if j <= m else "=" for j, sign in enumerate(signs)]
        limits = map(Limit, [list(outputs)[j] for j in columns], relations, map(float, values))
        return Declaration([], "f", False, list(limits)[1:], None)

    def needs(self, has: Callable[[str], bool]) -> list[str]:
        names = ["f"]
        for j, constraint in enumerate(self._tabulator.constraints, 1):
            size = len(constraint.lower)
            size = size if size > 1 else len(numbered(f"c{j}[{{}}]", 0, has))
            names += [f"c{j}[{i}]" for i in range(size)] or [f"c{j}"]
        return names

    def _call(self, points: Array) -> Array:
        return self._tabulator.components(points)

    def _outputs(self, returned: Array) -> list[dict[str, float]]:
        rows, names = returned.tolist(), ["f"]
        for j, size in enumerate(self._tabulator.sizes, 1):
            names += [f"c{j}"] if size == 1 else [f"c{j}[{i}]" for i in range(size or 0)]
        return [dict(zip(names, row, strict=True)) for row in rows]


class _Tabulator:
    """The ValueSource of a `Functions`.

    It finishes a point before the next, for the sake of functions that share a cache.
    """

    def __init__(self, functions: Functions) -> None:
        self.objective, self.constraints = functions.objective, functions.constraints
        self.sizes: list[int | None] = [None] * len(self.constraints)
        self.layout: tuple[Indices, Array, Array, int] | None = None

    def __call__(self, points: Array) -> Values:
        return self.limited(self.components(points))

    def limited(self, values: Array) -> Values:
        """Apply the limits to rows from `components`, and return rows [f, g..., h...]."""
        self.layout = self.layout or self._layout()
        columns, limits, signs, m = self.layout
        return np.ascontiguousarray((values.take(columns, axis=1) - limits) * signs), m

    def components(self, points: Array) -> Array:
        """Return a row for each point: the objective, then each constraint's own components."""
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
                        value = self._numbers(j, value)
                    if len(value) != sizes[j]:
                        self.fix_size(j, len(value))
                    extend(value)
            except BaseException as error:
                error.add_note(f"at x = {points[i].tolist()}")
                done = np.array(flat[: i * (1 + sum(size or 0 for size in sizes))])
                keep_rows(error, self.limited(done.reshape(i, -1)) if i else None)
                raise
        return np.frombuffer(flat).reshape(len(points), -1)

    def _numbers(self, j: int, value: Any) -> list[float]:
        try:
            return numbers(value, "value ")
        except ProblemError as error:
            raise ProblemError(f"in {self.constraints[j].label}, {error}") from None

    def fix_size(self, j: int, size: int) -> None:
        """Record how many components constraint j has. Only the first point may set that."""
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
        """Return the column, limit and sign of each of f, g... and h..., and the number of g's."""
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
