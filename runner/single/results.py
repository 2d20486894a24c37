"""A run's outcome as SciPy's OptimizeResult, and the callbacks that SciPy's users write."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from algorithms.core.run.watch import Moment
from problems import Problem
from runner.engines.evaluating.record import describe_reuse
from runner.engines.runs import Solved
from runner.errors import UsageError
from runner.single.messages import IMPROVING, stopped_early

FEASIBLE, INFEASIBLE, STOPPED = range(3)


def result_of(problem: Problem, solved: Solved, retry: str = "") -> OptimizeResult:
    """Return SciPy's form of a result. `retry` is the argument that makes stored failures again."""
    found = solved.outcome
    success = bool(found.violation == 0)
    sentences = ["x is the best feasible point."]
    if found.failed_evaluations == found.evaluations:
        sentences = ["Every point gave NaN or infinity."]
    elif not success:
        sentences = ["No feasible point was found; x is the least violating one."]
    elif found.estimated:
        sentences = ["x is the best point that is estimated to be feasible."]
    if found.stopped:
        sentences.append(stopped_early(found.stopped))
    elif found.improving:
        sentences.append(IMPROVING)
    if solved.reused:
        sentences.append(describe_reuse(solved.reused, solved.reused_failures, retry))
    sentences += [f"Warning: {warning}." for warning in found.warnings]
    return OptimizeResult(
        x=problem.space.design(found.x),
        fun=problem.sign * found.objective,
        success=success,
        status=STOPPED if found.stopped else FEASIBLE if success else INFEASIBLE,
        message=" ".join(sentences),
        nfev=int(found.evaluations),
        maxcv=float(np.max([0.0, *found.g, *np.abs(found.h)])),
        g=found.g,
        h=found.h,
        tolerance=found.tolerance,
        active=found.active,
        stopped=bool(found.stopped),
        improving=bool(found.improving),
        estimated=bool(found.estimated),
        failed=int(found.failed_evaluations),
        skipped=int(found.skipped_evaluations),
        reused=solved.reused,
    )


def adapted(
    callback: Callable[..., Any], problem: Problem, budget: int
) -> Callable[[Moment], bool]:
    """Wrap a user's callback. As in SciPy, its parameters' names and number say what it gets."""
    if not callable(callback):
        raise UsageError(f"callback must be a function, not {callback!r}")
    try:
        parameters = list(inspect.signature(callback).parameters.values())
    except ValueError:  # it has no signature to read
        parameters = []
    names = [parameter.name for parameter in parameters]
    needed = [p for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]

    def call(moment: Moment) -> bool:
        best = moment.best
        x = problem.space.design(best.x[0])
        so_far = OptimizeResult(
            x=x,
            fun=problem.sign * float(best.values[0, 0]),
            success=bool(best.feasible[0]),
            maxcv=float(np.max([0.0, *best.g[0], *np.abs(best.h[0])])),
            nfev=moment.evaluations,
            seconds=moment.seconds,
        )
        if names == ["intermediate_result"]:
            answer = callback(intermediate_result=so_far)
        elif "convergence" in names:
            answer = callback(x, convergence=moment.evaluations / budget)
        elif len(needed) == 2:
            answer = callback(x, so_far)
        else:
            answer = callback(_Point.of(so_far))
        return isinstance(answer, bool | np.bool_) and bool(answer)

    return call


class _Point(np.ndarray):
    """An array x that also has the result's fields: a callback of one parameter may want either."""

    @classmethod
    def of(cls, result: OptimizeResult) -> "_Point":
        point = result.x.view(cls)
        vars(point).update(result)
        return point

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __repr__(self) -> str:
        return repr(np.asarray(self))
