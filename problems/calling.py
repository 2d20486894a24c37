"""Calls a problem's function in one of three ways: a point at a time, in batches, or compiled.

The `values` method of each is a `ValueSource`, made anew for every run. None lets the function
touch the caller's array.
"""

from array import array
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy import empty

from problems.jit import machine_code
from problems.jit.clock import compile_clock
from problems.returns import BATCH_FORMS, ProblemError, batch_columns, number, numbers, split
from problems.types import Array, Returned, Values

_all_floats = frozenset((float, np.float64)).issuperset
_LISTS = (list, tuple)
_ROWS = "feasibly_rows"


def keep_rows(error: BaseException, rows: Values | None) -> None:
    """Note on an exception the rows of the points before the one that raised it, if any."""
    vars(error)[_ROWS] = rows


def finished_rows(error: BaseException) -> Values | None:
    """Return the rows that `keep_rows` noted on an exception, if any."""
    return vars(error).get(_ROWS)


def failed_at_a_point(error: BaseException) -> bool:
    """Return whether the error is known to come from the point after its `finished_rows`.

    A batch function does not say at which point it failed.
    """
    return _ROWS in vars(error)


def stacked(parts: Sequence[Values]) -> Values:
    """Join the values of several batches into one."""
    return parts[0] if len(parts) == 1 else (np.vstack([rows for rows, _ in parts]), parts[0][1])


def expect_counts(counts: tuple[int, int], earlier: tuple[int, int] | None) -> tuple[int, int]:
    """Return the numbers of inequalities and equalities, which must match any earlier ones."""
    if earlier not in (None, counts):
        raise ProblemError(
            "the function returned {} inequalities and {} equalities, but {} and {} at an "
            "earlier point. Return the same constraints everywhere, with NaN for any that "
            "cannot be computed".format(*counts, *earlier or ())
        )
    return counts


class _Caller:
    def __init__(self, function: Callable[..., Returned], args: tuple[Any, ...]) -> None:
        self.function, self.args = function, args
        self.counts: tuple[int, int] | None = None

    def expect(self, counts: tuple[int, int]) -> None:
        self.counts = expect_counts(counts, self.counts)


class Pointwise(_Caller):
    """Calls a Python function once for each point."""

    def values(self, points: Array) -> Values:
        function, args = self.function, self.args
        flat = array("d")
        m, p = self.counts or (-1, -1)
        h: Any
        row: list[Any]
        for i, point in enumerate(points.copy()):
            try:
                result = function(point, *args)
                # Every value is copied out before the next call, which may reuse a buffer.
                if type(result) is tuple and len(result) == 2:
                    (f, g), h = result, ()
                else:
                    f, g, h = split(result)
                row = [f, *g, *h] if type(g) in _LISTS and type(h) in _LISTS else [None]
                if not _all_floats(map(type, row)):
                    f, g, h = number(f, "the objective"), numbers(g, "g"), numbers(h, "h")
                    row = [f, *g, *h]
                if len(g) != m or len(h) != p:
                    m, p = len(g), len(h)
                    self.expect((m, p))
                flat.fromlist(row)
            except BaseException as error:
                error.add_note(f"at x = {points[i].tolist()}")
                if self.counts and i:
                    m, p = self.counts
                    keep_rows(error, (np.array(flat[: i * (1 + m + p)]).reshape(i, -1), m))
                else:
                    keep_rows(error, None)
                raise
        return np.frombuffer(flat).reshape(len(points), -1), m


class Batched(_Caller):
    """Calls a Python function once for all the points."""

    def values(self, points: Array) -> Values:
        if self.counts is None and len(points) > 1:
            # A lone first point shows swapped axes even where a square batch would hide them.
            return stacked([self.values(points[:1]), self.values(points[1:])])
        try:
            f, g, h = batch_columns(self.function(points.copy(), *self.args), len(points))
            self.expect((g.shape[1], h.shape[1]))
        except Exception as error:
            if self.counts is None and type(error) in (IndexError, ValueError):
                error.add_note(f"Are the axes swapped? {BATCH_FORMS}")
            error.add_note(f"in a batch of {len(points)}, from x = {points[0].tolist()}")
            raise
        return np.ascontiguousarray(np.hstack([f, g, h])), g.shape[1]


class Native(_Caller):
    """Compiles a function with numba, and calls it from a compiled loop."""

    def __init__(self, function: Callable[..., Returned], args: tuple[Any, ...]) -> None:
        super().__init__(function, args)
        with compile_clock.running():
            from problems.compiled_loop import tabulator

            self.tabulate = tabulator(function)

    def values(self, points: Array) -> Values:
        if self.counts is None:
            self.counts = self._first(points[:1])
        m, p = self.counts
        values = empty((len(points), 1 + m + p))
        counts = self.tabulate(points, values, m, self.args)
        if counts != self.counts:
            self.expect(counts)
        return values, m

    def _first(self, point: Array) -> tuple[int, int]:
        """Compile the function, and return its numbers of inequalities and equalities."""
        try:
            arguments = point, np.empty((1, 1)), 0, self.args
            self.tabulate = machine_code(self.tabulate, arguments)
            return self.tabulate(*arguments)
        except Exception as error:
            cause = str(error).partition("During:")[0]
        Pointwise(self.function, self.args).values(point)  # Python words a fault better than numba
        lines = [line for line in cause.splitlines() if line and not line.startswith("Failed in")]
        raise ProblemError(
            "numba cannot compile the function. Leave out compile=True, or change what it names:\n"
            + "\n".join(lines[:10])
        )
