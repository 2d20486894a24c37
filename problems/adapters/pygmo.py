"""Wraps a problem object of pygmo, which is not imported until then."""

from typing import Any

import numpy as np

from problems.adapters.common import box, check_single_objective
from problems.problem import EQUALITY_TOLERANCE, Problem
from problems.returns import ProblemError
from problems.types import Array, Returned

_ROUNDING = 1e-6  # by which a published best point may miss its constraints


def from_pygmo(problem: Any) -> Problem:
    """A problem of pygmo, as a Problem. Its fitness is read as (f, h..., g...).

    Parameters
    ----------
    problem : pygmo.problem, or the user-defined problem that one would hold
        It must have one objective and finite bounds. Its `c_tol` is not used: an equality holds
        within 1e-4.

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

    best_known = None
    if (best_x := _pygmo_best(wrapped)) is not None:
        f, g, h = pygmo_problem(best_x)
        excesses = [*g, *(abs(value) - EQUALITY_TOLERANCE for value in h)]
        best_known = f if all(excess <= _ROUNDING for excess in excesses) else None
    integer = np.arange(wrapped.get_nx()) >= wrapped.get_ncx()
    variables = box(np.column_stack(wrapped.get_bounds()).tolist(), integer)
    return Problem(pygmo_problem, variables, best_known=best_known)


def _pygmo_best(wrapped: Any) -> Array | None:
    import pygmo

    # A problem written in C++ can be extracted only by naming its class.
    built_in = [kind for kind in vars(pygmo).values() if hasattr(kind, "best_known")]
    for kind in (object, *built_in):
        if callable(best_known := getattr(wrapped.extract(kind), "best_known", None)):
            return np.asarray(best_known(), dtype=float)
    return None
