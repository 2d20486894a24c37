"""Wraps a problem object of pygmo, which is not imported until then."""

from typing import Any

import numpy as np

from problems.adapters.common import box, check_single_objective
from problems.problem import BENCHMARK_TOLERANCE, Problem
from problems.returns import ProblemError
from problems.types import Array, Returned

_ROUNDING = 1e-6  # by which a published best point may miss its constraints


def from_pygmo(problem: Any, c_tol: Any = None) -> Problem:
    """Convert a problem of pygmo to a Problem. Its fitness is read as (f, h..., g...).

    Parameters
    ----------
    problem : pygmo.problem, or the user-defined problem that one would hold
        It must have one objective.
    c_tol : float or sequence of float, optional
        In place of the problem's own `c_tol`. That of an equality is its `tolerance`. Inequalities
        are met without theirs. If all are 0, a benchmark whose best point needs a band gets 1e-4.

    Returns
    -------
    Problem
        With pygmo's bounds and integer variables, and its `best_known` if that is feasible.

    Examples
    --------
    >>> import pygmo
    >>> feasibly.from_pygmo(pygmo.cec2006(11)).evaluate([0.5, 0.5])
    (0.5, array([], dtype=float64), array([0.25]))
    """
    import pygmo

    try:
        wrapped = problem if isinstance(problem, pygmo.problem) else pygmo.problem(problem)
    except (NotImplementedError, TypeError, ValueError) as error:
        raise ProblemError(
            f"from_pygmo takes a pygmo problem object, with fitness and get_bounds: {error}"
        ) from None
    check_single_objective(wrapped.get_nobj())
    first_g, size = 1 + wrapped.get_nec(), wrapped.get_nf()
    # One written in Python is called directly: pygmo's pickles of it differ from run to run.
    inner = wrapped if wrapped.extract(object) is None else wrapped.extract(object)

    def pygmo_problem(x: Array) -> Returned:
        values = np.asarray(inner.fitness(x), dtype=float).tolist()
        if len(values) != size:
            raise ProblemError(
                f"fitness returned {len(values)} values, but get_nec and get_nic make it {size}"
            )
        return values[0], values[first_g:], values[1:first_g]

    tolerance, best_known = _tolerance(wrapped, c_tol), None
    if (best_x := _pygmo_best(wrapped)) is not None:
        f, g, h = pygmo_problem(best_x)
        if tolerance is None and _ROUNDING < max(map(abs, h), default=0) < 2 * BENCHMARK_TOLERANCE:
            tolerance = [BENCHMARK_TOLERANCE] * len(h)
        excesses = [*g, *(np.abs(h) - (tolerance or 0))]
        best_known = f if all(excess <= _ROUNDING for excess in excesses) else None
    integer = np.arange(wrapped.get_nx()) >= wrapped.get_ncx()
    variables = box(np.column_stack(wrapped.get_bounds()).tolist(), integer)
    return Problem(pygmo_problem, variables, best_known=best_known, tolerance=tolerance)


def _tolerance(wrapped: Any, c_tol: Any) -> list[float] | None:
    """Return the tolerance of each equality, or None if all are 0. pygmo lists those first."""
    try:
        bands = np.array(wrapped.c_tol if c_tol is None else c_tol, dtype=float)
        bands = np.broadcast_to(bands, wrapped.get_nc())[: wrapped.get_nec()]
    except (TypeError, ValueError):
        raise ProblemError(
            f"c_tol is {c_tol!r}; expected one number, or one for each of the "
            f"{wrapped.get_nc()} constraints"
        ) from None
    return bands.tolist() if bands.any() else None


def _pygmo_best(wrapped: Any) -> Array | None:
    import pygmo

    # A problem written in C++ can be extracted only by naming its class.
    built_in = [kind for kind in vars(pygmo).values() if hasattr(kind, "best_known")]
    for kind in (object, *built_in):
        if callable(best_known := getattr(wrapped.extract(kind), "best_known", None)):
            return np.asarray(best_known(), dtype=float)
    return None
