"""Builds the loop that calls a compiled problem on each point of a batch. This imports numba."""

import inspect
from functools import cache
from typing import Any

import numpy as np
from numba import literal_unroll
from numba.core import errors, types
from numba.extending import overload

from problems.jit.dispatch import dispatcher
from problems.returns import ProblemError
from problems.types import Array, Returned


@cache
def tabulator(function: Any) -> Any:
    """Return a compiled loop that fills a table with one row [f, g..., h...] for each point.

    It returns the numbers of g's and h's, and stops at a point where they do not fit the table.
    """
    plain = getattr(function, "py_func", function)
    if not inspect.isfunction(plain):
        raise ProblemError(f"compile=True needs a plain function, not {plain!r}. Use args=")
    point_function = dispatcher(plain, entry=False)

    def tabulate(points: Array, table: Array, inequalities: int, args: Any) -> tuple[int, int]:
        equalities = table.shape[1] - 1 - inequalities
        point = np.empty(points.shape[1])  # a copy, which the function is free to change
        for i in range(len(points)):
            for j in range(len(point)):
                point[j] = points[i, j]
            f, g, h = _parts(point_function(point, *args))
            if len(g) != inequalities or len(h) != equalities:
                return len(g), len(h)
            table[i, 0] = f
            _write(table, i, 1, g)
            _write(table, i, 1 + inequalities, h)
        return inequalities, equalities

    # The cache and the machine code's symbols go by these, so each problem needs its own.
    tabulate.__module__ = plain.__module__
    tabulate.__qualname__ = f"tabulate_{plain.__name__}"
    tabulate.__wrapped__ = plain  # type: ignore[attr-defined]
    tabulate.__signature__ = inspect.signature(tabulate, follow_wrapped=False)  # type: ignore[attr-defined]
    return dispatcher(tabulate)


def _parts(result: Returned) -> Any:
    raise NotImplementedError("compiled code only")


def _write(table: Array, row: int, column: int, values: Any) -> None:
    raise NotImplementedError("compiled code only")


@overload(_parts)
def _compile_parts(result):  # type: ignore[no-untyped-def]  # numba compares the signatures
    if not isinstance(result, types.BaseTuple):
        return lambda result: (result, (), ())
    if isinstance(result[1], types.Number):  # a bare number is one constraint
        return lambda result: _parts((result[0], (result[1],)) + result[2:])  # noqa: RUF005
    if len(result) == 2:
        return lambda result: (result[0], result[1], ())
    if len(result) == 3 and isinstance(result[2], types.Number):
        return lambda result: (result[0], result[1], (result[2],))
    return lambda result: result


@overload(_write)
def _compile_write(table, row, column, values):  # type: ignore[no-untyped-def]
    kinds = values.types if isinstance(values, types.BaseTuple) else [values.dtype]
    if any(isinstance(kind, types.Boolean) for kind in kinds):
        raise errors.TypingError("a constraint is a boolean; return a number, g <= 0 if it holds")
    if not kinds:
        return lambda table, row, column, values: None

    def alike(table, row, column, values):  # type: ignore[no-untyped-def]
        for j in range(len(values)):
            table[row, column + j] = values[j]

    def mixed(table, row, column, values):  # type: ignore[no-untyped-def]
        for value in literal_unroll(values):
            table[row, column] = value
            column += 1

    return alike if len(set(kinds)) == 1 else mixed
