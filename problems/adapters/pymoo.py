"""Wraps a problem object of pymoo."""

import math
from typing import Any

import numpy as np

from problems.adapters.common import box, check_single_objective
from problems.problem import BENCHMARK_TOLERANCE, Problem
from problems.returns import ProblemError
from problems.types import Array, Returned
from problems.variables import Choice, Integer, Real, Variable, is_finite


def from_pymoo(problem: Any) -> Problem:
    """Convert a problem of pymoo to a Problem. Its G <= 0 and H = 0 become g and h.

    Parameters
    ----------
    problem : pymoo.core.problem.Problem
        An instance with one objective. Mixed variables keep the order of its `vars`, and a Choice
        of labels becomes the label's index, with no order assumed.

    Returns
    -------
    Problem
        With pymoo's bounds and integer variables, and its optimum as `best_known` if it has one.
        One of pymoo's own benchmarks keeps the `tolerance` of 1e-4. A problem that is vectorised,
        or has an `elementwise_runner` such as a pool, gets whole batches.

    Examples
    --------
    >>> from pymoo.problems import get_problem
    >>> feasibly.from_pymoo(get_problem("g6")).upper
    array([100., 100.])
    """
    if isinstance(problem, type) or not hasattr(problem, "n_ieq_constr"):
        raise ProblemError(
            f"from_pymoo takes a pymoo problem object, such as get_problem('g6'), not {problem!r}"
        )
    check_single_objective(problem.n_obj)
    if getattr(problem, "vars", None):
        return _from_mixed(problem)
    kind = np.dtype(problem.vtype or float).kind
    dtype = {"b": bool, "i": int, "u": int}.get(kind, float)
    if problem.n_var < 1:
        raise ProblemError("the pymoo problem needs n_var, its number of variables")
    ends = (0, 1) if dtype is bool and not problem.has_bounds() else (problem.xl, problem.xu)
    if any(np.size(end) not in (1, problem.n_var) for end in ends):
        raise ProblemError(f"xl and xu must have n_var = {problem.n_var} values each")
    pairs = np.column_stack([np.broadcast_to(end, problem.n_var) for end in ends]).tolist()

    benchmark = type(problem).__module__.startswith("pymoo.problems.single")

    def pymoo_problem(x: Array) -> Returned:
        return _outputs(problem, x.astype(dtype))

    return Problem(
        pymoo_problem,
        box(pairs, integrality=dtype is not float),
        batch=not problem.elementwise or _has_pool(problem),
        best_known=_pymoo_best(problem),
        tolerance=BENCHMARK_TOLERANCE if benchmark else None,
    )


def _has_pool(problem: Any) -> bool:
    """Return whether an elementwise problem shares out the points of a batch itself."""
    runner = getattr(problem, "elementwise_runner", None)
    return runner is not None and type(runner).__name__ != "LoopedElementwiseEvaluation"


def _outputs(problem: Any, x: np.ndarray) -> tuple[Any, Any, Any]:
    """Evaluate x, and return F, G and H.

    A wrapper such as ConstraintsAsPenalty must be asked for all three, and drops some.
    """
    found = problem.evaluate(x, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    return found["F"], found.get("G", ()), found.get("H", ())


def _from_mixed(problem: Any) -> Problem:
    read = {name: _mixed_variable(str(name), given) for name, given in problem.vars.items()}

    def decode(x: Array) -> dict[str, Any]:
        pairs = zip(read.items(), x.tolist(), strict=True)
        return {name: meaning(value) for (name, (_, meaning)), value in pairs}

    def pymoo_problem(x: Array) -> Returned:
        found = _outputs(problem, np.array([decode(row) for row in np.atleast_2d(x)]))
        return found if x.ndim == 2 else tuple(rows[0] if len(rows) else () for rows in found)

    return Problem(
        pymoo_problem,
        [variable for variable, _ in read.values()],
        batch=_has_pool(problem),
        best_known=_pymoo_best(problem),
        describe=lambda x: ", ".join(f"{name} = {value!r}" for name, value in decode(x).items()),
    )


def _mixed_variable(name: str, given: Any) -> tuple[Variable, Any]:
    """Return our variable, and the function from its value to the one that pymoo would pass."""
    if given.vtype is bool:
        return Integer(0, 1, name), bool
    if hasattr(given, "options"):
        options = list(given.options)
        if all(map(is_finite, options)):
            return Choice(options, name), {float(option): option for option in options}.get
        return Choice(range(len(options)), name, ordered=False), lambda value: options[int(value)]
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
