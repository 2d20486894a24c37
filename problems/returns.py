"""Reads what a user's function returned, and refuses what cannot be meant."""

from numbers import Real as Number
from typing import Any

import numpy as np

from problems.types import Array, Returned

FORMS = "f, or (f, [g1, ...]), or (f, [g1, ...], [h1, ...])"
BATCH_FORMS = (
    "A batch function takes x of shape (points, variables), so variable j is x[:, j], and returns "
    "f of shape (points,), then g and h of shape (points, constraints): np.column_stack([g1, g2])"
)
_BOOLEAN = (
    "{} is a boolean, which says neither which way is feasible nor by how much. "
    "Return a number instead: for `a <= b`, return `a - b`"
)


class ProblemError(ValueError):
    """A problem is defined wrongly, or its function returned something unusable.

    It is a `ValueError`. The message names the cause and the fix.

    Examples
    --------
    >>> try:
    ...     feasibly.Integer(6, 1)
    ... except feasibly.ProblemError as error:
    ...     print(error)
    Integer(lower=6, upper=1, name=''): the lower bound is above the upper. Swap them
    """


def split(result: Returned) -> tuple[Any, Any, Any]:
    """Return (f, g, h) from any of the three forms that a function may return."""
    if not isinstance(result, tuple | list):
        return result, (), ()
    if not 1 <= len(result) <= 3:
        raise ProblemError(f"the function returned {len(result)} items; expected {FORMS}")
    return (*result, (), ())[:3]


def number(value: Any, what: str) -> float:
    """Return a number, or an array that holds just one, as a float."""
    if isinstance(value, float):  # NumPy's too: the usual case, and once an evaluation
        return float(value)
    if isinstance(value, list | tuple) and len(value) == 1:
        return number(value[0], what)
    if hasattr(value, "__array__") and (array := _array(value)).size == 1:
        value = array.item()
    if isinstance(value, bool | np.bool_):
        raise ProblemError(_BOOLEAN.format(what))
    if value is None:
        raise ProblemError(f"{what} is None. Is a `return` missing? For a failed point, use NaN")
    if not isinstance(value, Number):
        raise ProblemError(f"{what} is {value!r}; expected one real number")
    return float(value)


def numbers(values: Any, letter: str) -> list[float]:
    """Return one point's g's or h's as floats. A bare number is one constraint."""
    if hasattr(values, "__array__"):
        values = values if type(values) is np.ndarray else _array(values)
        if values.dtype == np.float64 and values.ndim == 1:
            return values.tolist()
        values = values.ravel()
    elif not isinstance(values, list | tuple):
        values = [values]
    return [number(value, f"constraint {letter}{j}") for j, value in enumerate(values, 1)]


def batch_columns(result: Returned, count: int) -> tuple[Array, Array, Array]:
    """Return a batch function's f, g and h, each with one row for each point."""
    f, g, h = split(result)
    if f is None:
        raise ProblemError("the objective is None. Is a `return` missing?")
    objective = _columns(f, "the objective", count)
    if objective.shape[1] != 1:
        raise ProblemError(f"the objective has shape {np.shape(f)}. {BATCH_FORMS}")
    return objective, _columns(g, "g", count), _columns(h, "h", count)


def _array(values: Any) -> np.ndarray:
    """Convert any library's array to NumPy's. A masked value becomes NaN."""
    masked = isinstance(values, np.ndarray) and hasattr(values, "mask") and values.dtype != bool
    return values.astype(float).filled(np.nan) if masked else np.asarray(values)


def _columns(values: Any, what: str, count: int) -> Array:
    if isinstance(values, list | tuple) and not values:
        return np.empty((count, 0))
    try:
        array = _array(values)
    except ValueError:
        raise ProblemError(f"{what} has rows of unequal length. {BATCH_FORMS}") from None
    if array.dtype == bool:
        raise ProblemError(_BOOLEAN.format(what))
    if array.dtype.kind not in "fiu":
        raise ProblemError(f"{what} holds {array.dtype} values; expected real numbers")
    if array.ndim not in (1, 2) or len(array) != count:
        raise ProblemError(
            f"{what} has shape {array.shape} for {count} point(s): are the axes swapped? "
            + BATCH_FORMS
        )
    return (array[:, None] if array.ndim == 1 else array).astype(float)
