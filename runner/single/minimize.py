"""`minimize`, and `method` for SciPy's own."""

import dataclasses
import os
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.core.run.evaluator import INTERRUPTED, Algorithm
from problems import Problem
from problems.adapters.scipy import repeated_inequalities
from problems.identity import models
from runner.engines.evaluating.source import Source
from runner.engines.recording.run_progress import QUIET_SECONDS, RunProgress
from runner.engines.runs import Solved
from runner.errors import UsageError
from runner.single.arguments import budget_of, folder_of, problem_of, seed_of, setting
from runner.single.explanation import explained
from runner.single.messages import warn_caller
from runner.single.scipy_keywords import CONVERGENCE, INSTEAD, with_scipy_keywords
from runner.single.single_run import Request, SingleRun

if TYPE_CHECKING:
    from pandas import DataFrame
    from scipy.optimize import OptimizeResult


@with_scipy_keywords
def minimize(
    fun: Callable[..., Any] | Problem | str,
    bounds: Any = None,
    constraints: Any = (),
    integrality: Any = None,
    algorithm: str | Algorithm = "hybrid",
    budget: int | None = None,
    seed: int | np.random.Generator | None = None,
    *,
    args: Any = (),
    options: Mapping[str, Any] | None = None,
    engine: str = "serial",
    x0: Any = None,
    tolerance: Any = None,
    precheck: Callable[..., Any] | None = None,
    maximize: bool | None = None,
    callback: Callable[..., Any] | None = None,
    max_seconds: float | None = None,
    disp: bool | None = None,
    explain: bool = False,
    parallel: int | None = None,
    output: str | os.PathLike[str] | None = None,
    noisy: bool | None = None,
    version: str | None = None,
    retry_failed: bool = False,
    start: "str | os.PathLike[str] | DataFrame | None" = None,
) -> "OptimizeResult":
    """Minimise one problem, given as a Problem or with SciPy's bounds and constraints.

    It spends the whole budget, and stores nothing unless it has an `output`. The objective and each
    constraint are called once a point. An exception in one of them reaches you with the point as a
    note. StopIteration and Ctrl-C end the run instead, with the best point so far.

    Of SciPy's other keywords, `rng`, `maxfev` and `workers` mean `seed`, `budget` and `parallel`.
    `jac`, `hess` and `hessp` are accepted and not used. The rest are refused, with what to write
    instead.

    Parameters
    ----------
    fun : callable, Problem or str
        The objective, `fun(x, *args)` with x of shape (n,). A Problem brings its own bounds and
        constraints. So does one that is named as on the command line: "g06" or "FILE.py:NAME".
    bounds : scipy.optimize.Bounds, or a sequence of (lower, upper)
        None or infinity leaves a side open. With `x0`, one pair covers every variable, and
        without `bounds` all are open.
    constraints : constraint or sequence of constraints
        SciPy's `NonlinearConstraint`, `LinearConstraint`, `Bounds` or dicts, in which "ineq"
        means >= 0. An inequality with `keep_feasible=True` is also called beforehand, as a
        precheck.
    integrality : array_like of bool, shape (n,), optional
        Which variables take whole numbers only.
    algorithm : str or callable
        A built-in algorithm's name, "FILE.py:NAME", or an algorithm's function.
    budget : int, optional
        The number of evaluations. By default the Problem's own, or else 10,000.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default each call differs; with `output`, it is 0.
    args : tuple
        Further arguments of the objective.
    options : mapping, optional
        The algorithm's parameters, by name.
    engine : {"serial", "ray"}
        "ray" does the run in an actor, and puts any islands in actors of their own.
    x0 : array_like, shape (n,) or (k, n), optional
        One known design or several. They are evaluated first, and the search starts from them.
    tolerance, precheck, maximize : optional
        As for `Problem`. Like `x0`, they take the place of a Problem's own.
    callback : callable, optional
        Called when the best point improves, and otherwise about every 1% of the budget. As in
        SciPy, `callback(intermediate_result)` gets the `x`, `fun`, `success`, `maxcv` and `nfev`
        so far, and `callback(xk)` the best point. Return True or raise StopIteration to stop.
    max_seconds : float, optional
        Stop at the first evaluation that ends after this long. Compiling does not count.
    disp : bool, optional
        Whether to show progress on standard error. By default, once the run has lasted 3 seconds.
    explain : bool
        Find the active limits of a feasible result, and their multipliers. That takes about
        2 n + 7 evaluations beyond the budget, which `nfev` includes.
    parallel : int, optional
        Evaluate up to so many points at once, on Ray actors, which get a copy of the function. It
        may exceed the CPUs. It changes the result only of an algorithm that proposes so many
        points a round, as `hybrid` and `surrogate` do.
    output : path, optional
        A store in which to keep every evaluation, and the run. A point that it has for this
        function is not evaluated again, so the same call resumes a run that was cut short.
    noisy : bool, optional
        As for `Problem`.
    version : str, optional
        Stands for the function's code and the values that it names, which are then not looked at:
        stored evaluations serve for as long as you give the same text.
    retry_failed : bool
        Make stored evaluations that failed again.
    start : path or pandas.DataFrame, optional
        Earlier simulations: a table with a column for each variable, for `f` and for each
        constraint, named as by `history`; or the folder of a store. The best one inside the bounds
        joins `x0`. The rest cost no budget, and `hybrid` and `surrogate` learn from them.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `x` is the best feasible point, and `fun`, `g` and `h` are its values. With no feasible
        point, `x` is the least violating one and `success` is false. `status` is 0 if feasible, 1
        if not, and 2 if `stopped` early. `improving` tells if the search still was at its end.
        `message` says all that. `maxcv` is the largest g or |h|, `tolerance` has the band of each
        equality, and `active` marks the g's at their limit. `nfev` counts the evaluations, among
        them the `failed`, those `skipped` by the precheck and those `reused` from `output`.
        `explanation` is there if asked for. If `estimated` is true, as it can be on a noisy
        problem, `fun`, `g` and `h` are a surrogate's estimates at `x`, and not one draw.

    Raises
    ------
    ProblemError, UsageError
        If an argument is wrong, before the first evaluation.

    Examples
    --------
    >>> result = feasibly.minimize(
    ...     lambda x: (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2,
    ...     bounds=[(0, 10), (0, 10)],
    ...     constraints={"type": "ineq", "fun": lambda x: x[0] - 2 * x[1] + 2},
    ...     budget=500,
    ...     seed=0,
    ... )
    >>> result.x.round(4), result.success
    (array([1.4, 1.7]), True)
    """
    fields = {"x0": x0, "tolerance": tolerance, "precheck": precheck, "maximize": maximize}
    fields = {name: v for name, v in (fields | {"noisy": noisy}).items() if v is not None}
    name, problem, fields = problem_of(fun, bounds, constraints, integrality, args, fields)
    on_ray = setting("engine", engine) == "ray"
    if on_ray and callback is not None:
        raise UsageError("a callback cannot follow a run in another process: leave engine out")
    if version is not None and (on_ray or not problem):
        raise UsageError(
            "version is for a function in this process: leave engine out, and pass the function "
            "or Problem itself"
        )
    max_seconds = None if max_seconds is None else setting("max_seconds", max_seconds)
    parallel = 1 if parallel is None else setting("parallel", parallel)
    retry_failed = setting("retry_failed", retry_failed)
    if on_ray and seed is None:
        seed = np.random.default_rng() if output is None else 0
    request = Request(
        name, problem, algorithm, options or {}, budget_of(budget),
        seed_of(seed, stored=on_ray or output is not None), parallel, folder_of(output), start,
        fields, "" if version is None else models.of_version(name, str(version)),
    )  # fmt: skip
    single = SingleRun(request, on_ray, on_actors=parallel > 1)
    if on_ray:
        solved, unlisted = single.solve_on_ray(max_seconds, retry_failed), list[str]()
        result = _result(single.problem, solved, explain, None)
    else:
        from runner.single.results import adapted  # SciPy is slow to import

        budget = single.run.case.budget
        call = None if callback is None else adapted(callback, single.problem, budget)
        quiet = QUIET_SECONDS if disp is None else 0.0 if disp else np.inf
        progress = RunProgress(budget, max_seconds, single.problem.sign, quiet)
        with single.watched(retry_failed) as unlisted, single.assembled() as assembly:
            with closing(progress):
                solved = assembly.solve(
                    single.parameters, max_seconds=max_seconds, callback=call, progress=progress
                )
            if single.stored:
                single.stored.add(solved)
            result = _result(single.problem, solved, explain, assembly.source)
    if single.run.case.start:
        result.message += f" {single.run.case.start.summary}"
    for warning in (*solved.outcome.warnings, *unlisted):
        warn_caller(warning)
    return result


def method(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> "OptimizeResult":
    """Run feasibly from `scipy.optimize.minimize`, which takes this function as its `method`.

    Parameters
    ----------
    fun, x0, args, bounds, constraints, callback
        SciPy's, as `minimize` takes them.
    **options
        SciPy's `options`: any other keyword of `minimize`, such as `budget`, `seed` or `algorithm`.
        `tol` and the like are left unused, with a warning, since a run uses its whole budget.

    Returns
    -------
    scipy.optimize.OptimizeResult
        As from `minimize`.

    Examples
    --------
    >>> from scipy import optimize
    >>> optimize.minimize(
    ...     lambda w: w @ w,
    ...     x0=[1, 0, 0, 0],
    ...     method=feasibly.method,
    ...     bounds=optimize.Bounds(0, 1),
    ...     constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
    ...     options={"budget": 500, "seed": 0},
    ... ).x.round(5)
    array([0.25, 0.25, 0.25, 0.25])
    """
    for name in CONVERGENCE:
        if options.pop(name, None) is not None:
            warn_caller(f"{name} is not used: {INSTEAD[name]}")
    return minimize(fun, bounds, constraints, x0=x0, args=args, callback=callback, **options)


def _result(
    problem: Problem, solved: Solved, explain: bool, source: Source | None
) -> "OptimizeResult":
    from runner.single.results import result_of

    found = solved.outcome
    repeated = (
        repeated_inequalities(problem, found.x)
        if found.skipped_evaluations < found.evaluations
        else 0
    )
    own = slice(len(found.g) - repeated)
    shown = dataclasses.replace(found, g=found.g[own], active=found.active[own])
    result = result_of(problem, solved._replace(outcome=shown), "retry_failed=True")
    if explain and result.success and found.stopped != INTERRUPTED:
        result.explanation = explained(problem, found.x, repeated, source)
        result.nfev += result.explanation.evaluations
    return result
