"""Translates the arguments of SciPy's minimisers into a Problem."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from problems.adapters.common import box
from problems.adapters.tabulating import Constraint, Functions, Inequalities, Translated
from problems.problem import Problem
from problems.returns import ProblemError
from problems.types import Array, Returned
from problems.variables import Variable, is_finite

_DICT_LIMITS = {"ineq": (0.0, math.inf), "eq": (0.0, 0.0)}


def from_scipy(
    fun: Callable[..., Returned],
    bounds: Any,
    constraints: Any = (),
    integrality: Any = None,
    args: Any = (),
    x0: Any = None,
    **fields: Any,
) -> Problem:
    """Return the Problem that SciPy would read from these arguments, with further `fields`.

    Each component lb <= c <= ub gives, in order, the inequalities lb - c and c - ub where those
    limits are finite, or the equality c - lb where they are equal. The inequalities that are
    marked `keep_feasible` are the precheck as well.
    """
    if not callable(fun):
        raise ProblemError(f"the objective must be a function, not {fun!r}")
    designs = None if x0 is None else _designs(x0)
    variables = box(_pairs(bounds, None if designs is None else designs.shape[1]), integrality)
    args = arguments(fun, args)
    if isinstance(constraints, Mapping | str) or not isinstance(constraints, Iterable):
        constraints = [] if constraints is None else [constraints]
    read = [_constraint(c, f"constraints[{i}]", len(variables)) for i, c in enumerate(constraints)]
    fields["x0"] = None if designs is None else _inside(designs, variables)
    if not read:
        return Problem(fun, variables, args=args, **fields)
    if kept := [_kept_part(constraint) for constraint in read if constraint.kept.any()]:
        if fields.get("precheck"):
            raise ProblemError("give either precheck or constraints with keep_feasible, not both")
        fields["precheck"] = Inequalities(kept)
    elif callable(fields.get("precheck")):
        fields["precheck"] = _bind(fields["precheck"], args)
    return Translated(Functions(_bind(fun, args), read), variables, **fields)


def repeated_inequalities(problem: Problem, x: Array) -> int:
    """Return how many of the last g's only repeat those that were marked `keep_feasible`."""
    return len(problem.precheck(x)) if isinstance(problem.precheck, Inequalities) else 0


def arguments(fun: Callable[..., Any], args: Any) -> tuple[Any, ...]:
    """Return SciPy's `args` as the tuple of further arguments of the function.

    A list is one argument to SciPy's minimize, and several to its differential_evolution. So it is
    spread if the function cannot take it as one.
    """
    args = args if isinstance(args, tuple) else (args,)
    if len(args) == 1 and isinstance(args[0], list):
        if type(fun).__name__ == "MemoizeJac":  # SciPy's wrapper for jac=True takes any arguments
            fun = vars(fun)["fun"]
        try:
            inspect.signature(fun).bind(None, *args)
        except TypeError:
            return tuple(args[0])
        except ValueError:  # it has no signature to read
            pass
    return args


def _designs(x0: Any) -> Array:
    try:
        designs = np.array(x0, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        designs = np.empty(0)
    if designs.ndim != 2 or not designs.size or not np.isfinite(designs).all():
        raise ProblemError(f"x0 is {x0!r}; expected a finite number a variable, or rows of them")
    return designs


def _inside(designs: Array, variables: list[Variable]) -> Array:
    """Return x0 clipped to the bounds, as SciPy's minimize does, and warn if that moves it."""
    if designs.shape[1] != len(variables):
        raise ProblemError(
            f"x0 has {designs.shape[1]} values, but there are bounds for {len(variables)} variables"
        )
    moved = np.clip(designs, [v.lower for v in variables], [v.upper for v in variables])
    for i, j in np.argwhere(moved != designs)[:1]:
        message = (
            f"x0[{j}] = {designs[i, j]:g} is outside its bounds, and is moved to {moved[i, j]:g}"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=6)
    return moved


def _pairs(bounds: Any, n: int | None) -> list[Any]:
    """Return `bounds` as (lower, upper) pairs.

    `n` is the length of x0, if that was given. One pair, or none, then covers every variable.
    """
    if bounds is None and n:
        return [(None, None)] * n
    if hasattr(bounds, "lb"):
        pairs = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).tolist()
    elif not (isinstance(bounds, Iterable) and (pairs := list(bounds))):
        raise ProblemError(
            f"bounds is {bounds!r}. Give a Bounds, or a (lower, upper) pair for each variable"
        )
    elif all(map(is_finite, pairs)):
        raise ProblemError(
            f"bounds is {bounds!r}; expected a (lower, upper) pair for each variable, as in "
            "bounds=[(0, 1), (-5, 5)]. If it is an initial point, pass it as x0=..."
        )
    return pairs * n if n and len(pairs) == 1 else pairs


def _kept_part(constraint: Constraint) -> Constraint:
    """Return the constraint with limits only on the components marked `keep_feasible`."""
    return constraint._replace(
        lower=np.where(constraint.kept, constraint.lower, -math.inf),
        upper=np.where(constraint.kept, constraint.upper, math.inf),
    )


def _constraint(given: Any, label: str, n: int) -> Constraint:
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
    lower, upper = _limits(*limits, label)
    try:
        kept = np.ravel(getattr(given, "keep_feasible", False)).astype(bool) & (lower < upper)
    except ValueError:
        raise ProblemError(f"{label}: keep_feasible must be one flag, or one a limit") from None
    return Constraint(_bind(function, args), lower, upper, label, kept)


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
