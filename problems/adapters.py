"""Wraps pymoo's and pygmo's problem objects. Neither library is imported until it is needed."""

import math
from typing import Any

import numpy as np

from problems._types import Array, Result
from problems.problem import EQUALITY_TOLERANCE, Problem
from problems.returns import ProblemError
from problems.scipy_style import box
from problems.variables import Choice, Integer, Real, Variable, is_finite

_OUTPUTS = ["F", "G", "H"]
_ROUNDING = 1e-6  # by which a published best point may miss its constraints


def from_pymoo(problem: Any) -> Problem:
    """A single-objective pymoo problem, whose G <= 0 and H = 0 are our g and h.

    Mixed variables keep the order of `vars`. A Choice of labels becomes the label's index.
    """
    if isinstance(problem, type) or not hasattr(problem, "n_ieq_constr"):
        raise ProblemError(
            f"from_pymoo takes a pymoo problem object, such as get_problem('g6'), not {problem!r}"
        )
    _check_single(problem.n_obj)
    if getattr(problem, "vars", None):
        return _from_mixed(problem)
    kind = np.dtype(problem.vtype or float).kind
    dtype = {"b": bool, "i": int, "u": int}.get(kind, float)
    if problem.n_var < 1 or not (dtype is bool or problem.has_bounds()):
        raise ProblemError("the pymoo problem needs n_var and finite bounds, xl and xu")
    ends = (problem.xl, problem.xu) if problem.has_bounds() else (0, 1)
    if any(np.size(end) not in (1, problem.n_var) for end in ends):
        raise ProblemError(f"xl and xu must have n_var = {problem.n_var} values each")
    pairs = np.column_stack([np.broadcast_to(end, problem.n_var) for end in ends]).tolist()

    def pymoo_problem(x: Array) -> Result:
        return problem.evaluate(x.astype(dtype), return_values_of=_OUTPUTS)

    return Problem(
        pymoo_problem,
        box(pairs, integrality=dtype is not float),
        batch=not problem.elementwise,
        best_known=_pymoo_best(problem),
    )


def from_pygmo(problem: Any) -> Problem:
    """A single-objective pygmo problem, or the user-defined problem that one would hold.

    Its fitness is (f, h..., g...). Its `c_tol` is not used: an equality holds within 1e-4.
    """
    import pygmo

    try:
        wrapped = problem if isinstance(problem, pygmo.problem) else pygmo.problem(problem)
    except (NotImplementedError, TypeError, ValueError) as error:
        raise ProblemError(
            f"from_pygmo takes a pygmo problem object, with fitness and get_bounds: {error}"
        ) from None
    _check_single(wrapped.get_nobj())
    first_g, size = 1 + wrapped.get_nec(), wrapped.get_nf()
    # One written in Python is called directly: pygmo's pickles of it differ from run to run.
    inner = wrapped if wrapped.extract(object) is None else wrapped.extract(object)

    def pygmo_problem(x: Array) -> Result:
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


def _check_single(objectives: int) -> None:
    if objectives != 1:
        raise ProblemError(
            f"the problem has {objectives} objectives, and feasibly minimises one. "
            "Combine them in a weighted sum, or turn all but one into constraints"
        )


def _from_mixed(problem: Any) -> Problem:
    read = {name: _mixed_variable(str(name), given) for name, given in problem.vars.items()}

    def decode(x: Array) -> dict[str, Any]:
        pairs = zip(read.items(), x.tolist(), strict=True)
        return {name: meaning(value) for (name, (_, meaning)), value in pairs}

    def pymoo_problem(x: Array) -> Result:
        values = problem.evaluate(np.array([decode(x)]), return_values_of=_OUTPUTS)
        return tuple(rows[0] for rows in values)

    return Problem(
        pymoo_problem,
        [variable for variable, _ in read.values()],
        best_known=_pymoo_best(problem),
        describe=lambda x: ", ".join(f"{name} = {value!r}" for name, value in decode(x).items()),
    )


def _mixed_variable(name: str, given: Any) -> tuple[Variable, Any]:
    """Our variable, and the function from its value to the one that pymoo would pass."""
    if given.vtype is bool:
        return Integer(0, 1, name), bool
    if hasattr(given, "options"):
        options = list(given.options)
        if all(map(is_finite, options)):
            return Choice(options, name), {float(option): option for option in options}.get
        return Integer(0, len(options) - 1, name), lambda value: options[int(value)]
    lower, upper = given.bounds
    if given.vtype is int:
        return Integer(lower, upper, name), int
    return Real(lower, upper, name), float


def _pymoo_best(problem: Any) -> float | None:
    try:
        best = float(np.min(problem.pareto_front()))
    except Exception:  # it is optional, and pymoo has no one way to say that there is none
        return None
    return best if math.isfinite(best) else None


def _pygmo_best(wrapped: Any) -> Array | None:
    import pygmo

    # A problem written in C++ can be extracted only by naming its class.
    built_in = [kind for kind in vars(pygmo).values() if hasattr(kind, "best_known")]
    for kind in (object, *built_in):
        if callable(best_known := getattr(wrapped.extract(kind), "best_known", None)):
            return np.asarray(best_known(), dtype=float)
    return None
