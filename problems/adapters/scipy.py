"""Translates the arguments of SciPy's minimisers into a Problem."""

import math
from array import array
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from problems.adapters.common import box
from problems.problem import Problem
from problems.returns import ProblemError, number, numbers
from problems.types import Array, Indices, Returned, Values, ValueSource

_FLOATS = frozenset((float, np.float64))
_DICT_LIMITS = {"ineq": (0.0, math.inf), "eq": (0.0, 0.0)}


def from_scipy(
    fun: Callable[..., Returned],
    bounds: Any,
    constraints: Any = (),
    integrality: Any = None,
    args: Any = (),
) -> Problem:
    """The problem that SciPy would read from these arguments.

    Each component lb <= c <= ub gives, in order, the inequalities lb - c and c - ub where those
    limits are finite, or the equality c - lb where they are equal.
    """
    if not callable(fun):
        raise ProblemError(f"the objective must be a function, not {fun!r}")
    variables = box(_pairs(bounds), integrality)
    args = args if isinstance(args, tuple) else (args,)
    if isinstance(constraints, Mapping | str) or not isinstance(constraints, Iterable):
        constraints = [] if constraints is None else [constraints]
    read = [_constraint(c, f"constraints[{i}]", len(variables)) for i, c in enumerate(constraints)]
    if not read:
        return Problem(fun, variables, args=args)
    return _Translated(_Functions(_bind(fun, args), read), variables)


def _pairs(bounds: Any) -> list[Any]:
    if hasattr(bounds, "lb"):
        return np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).tolist()
    if not (isinstance(bounds, Iterable) and (pairs := list(bounds))):
        raise ProblemError(
            f"bounds is {bounds!r}. Give a Bounds, or a (lower, upper) pair for each variable"
        )
    return pairs


class _Constraint(NamedTuple):
    """lower <= function(x) <= upper. Limits of size 1 apply to every component."""

    function: Callable[[Array], Any]
    lower: Array
    upper: Array
    label: str


def _constraint(given: Any, label: str, n: int) -> _Constraint:
    from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in _DICT_LIMITS or given.keys() - {"type", "fun", "jac", "args"}:
            raise ProblemError(
                f"{label} is {given!r}; expected 'type' ('ineq' for >= 0, or 'eq'), 'fun', "
                "and optionally 'args' and 'jac'"
            )
        function, limits, args = given.get("fun"), _DICT_LIMITS[kind], given.get("args", ())
    elif isinstance(given, NonlinearConstraint):
        function, limits, args = given.fun, (given.lb, given.ub), ()
    elif isinstance(given, LinearConstraint):
        if given.A.shape[1] != n:
            raise ProblemError(f"{label}: A has {given.A.shape[1]} columns, for {n} variables")
        matrix = np.asarray(given.A) if isinstance(given.A, np.ndarray) else given.A.tocsr()
        function, limits, args = matrix.dot, (given.lb, given.ub), ()
    elif isinstance(given, Bounds):
        function, limits, args = np.asarray, (given.lb, given.ub), ()
    else:
        raise ProblemError(
            f"{label} is {given!r}; expected a NonlinearConstraint, a LinearConstraint, a Bounds "
            "or a dict. For g(x) <= 0, write NonlinearConstraint(g, -np.inf, 0)"
        )
    if not callable(function):
        raise ProblemError(f"{label}: fun must be a function, not {function!r}")
    args = tuple(args) if isinstance(args, Iterable) else (args,)
    return _Constraint(_bind(function, args), *_limits(*limits, label), label)


def _limits(lb: Any, ub: Any, label: str) -> tuple[Array, Array]:
    try:
        lower, upper = np.broadcast_arrays(*(np.array(v, dtype=float).ravel() for v in (lb, ub)))
    except (TypeError, ValueError):
        raise ProblemError(f"{label}: lb and ub must be numbers, or arrays of one length") from None
    if np.isnan(lower).any() or np.isnan(upper).any():
        raise ProblemError(f"{label}: a limit is None or NaN. For no limit, use -np.inf or np.inf")
    if ((lower > upper) | (lower == math.inf) | (upper == -math.inf)).any():
        raise ProblemError(f"{label}: no number lies between lb = {lb} and ub = {ub}")
    return lower, upper


def _bind(function: Callable[..., Any], args: tuple[Any, ...]) -> Callable[[Array], Any]:
    return (lambda x: function(x, *args)) if args else function


@dataclass(frozen=True)
class _Functions:
    """The objective and the constraints as one function of a point."""

    objective: Callable[[Array], Any]
    constraints: list[_Constraint]

    def __call__(self, x: Array) -> Returned:
        (row,), m = _Tabulator(self)(np.array([x], dtype=float))
        return row[0], row[1 : 1 + m], row[1 + m :]


class _Translated(Problem):
    def value_source(self) -> ValueSource:
        # Applying the limits once a batch, not once a point, halves the cost of the translation.
        return _Tabulator(cast(_Functions, self.function))


class _Tabulator:
    """A ValueSource. It finishes a point before the next, for functions that share a cache."""

    def __init__(self, functions: _Functions) -> None:
        self.objective, self.constraints = functions.objective, functions.constraints
        self.sizes: list[int | None] = [None] * len(self.constraints)
        self.layout: tuple[Indices, Array, Array, int] | None = None

    def __call__(self, points: Array) -> Values:
        values = self._values(points)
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
            except Exception as error:
                error.add_note(f"at x = {points[i].tolist()}")
                raise
        return np.frombuffer(flat).reshape(len(points), -1)

    def _components(self, j: int, value: Any) -> list[float]:
        try:
            return numbers(value, "value ")
        except ProblemError as error:
            raise ProblemError(f"in {self.constraints[j].label}, {error}") from None

    def _fix_size(self, j: int, size: int) -> None:
        """The first point fixes how many components a constraint has."""
        _, lower, _, label = self.constraints[j]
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
