"""`minimize`, `sweep` and `load`."""

import dataclasses
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.core.evaluator import Algorithm, solve
from algorithms.core.parameters import Count
from problems import Problem
from problems.adapters.scipy import from_scipy
from runner.errors import UsageError
from runner.plan import make_plan
from runner.plan.components import Recipe
from runner.plan.configs import Configs
from runner.plan.grids import namesakes
from runner.plan.parameters import checked, checked_values, declared
from runner.plan.settings import HINTS

if TYPE_CHECKING:
    from pandas import DataFrame
    from scipy.optimize import OptimizeResult


def minimize(
    fun: Callable[..., Any] | Problem,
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
) -> "OptimizeResult":
    """Minimise one problem, given as a Problem or with SciPy's bounds and constraints.

    It spends the whole budget, and stores nothing. The objective and each constraint are called
    once a point. An exception in one of them reaches you with the point as a note.

    Parameters
    ----------
    fun : callable or Problem
        The objective, `fun(x, *args)` with x of shape (n,). A Problem brings its own bounds and
        constraints.
    bounds : scipy.optimize.Bounds, or a sequence of (lower, upper)
        Finite bounds for each variable. Required with a function.
    constraints : constraint or sequence of constraints
        SciPy's `NonlinearConstraint`, `LinearConstraint`, `Bounds` or dicts, in which "ineq"
        means >= 0. An equality holds within 1e-4.
    integrality : array_like of bool, shape (n,), optional
        Which variables take whole numbers only.
    algorithm : str or callable
        A built-in algorithm's name, "FILE.py:NAME", or an algorithm's function.
    budget : int, optional
        The number of evaluations. By default the Problem's own, or else 10,000.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default each call differs.
    args : tuple
        Further arguments of the objective.
    options : mapping, optional
        The algorithm's parameters, by name.
    engine : {"serial", "ray"}
        "ray" does the run in an actor, and puts any islands in actors of their own.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `x` is the best feasible point, and `fun`, `g` and `h` are its values. With no feasible
        point, `x` is the least violating one, `success` is false and `status` is 1; `message` says
        so. `maxcv` is the largest g or |h|, so it can be up to 1e-4 at a feasible point. `nfev`
        counts the evaluations.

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
    from scipy.optimize import OptimizeResult

    problem = _problem(fun, bounds, constraints, integrality, args)
    budget = problem.budget if budget is None else checked("budget", Count, _plain(budget))
    if not isinstance(seed, np.random.Generator | None):
        seed = checked("seed", HINTS["seed"], _plain(seed))
    given = {name: _plain(value) for name, value in (options or {}).items()}
    if checked("engine", HINTS["engine"], engine) == "ray":
        best = _on_ray(problem, algorithm, given, budget, seed)
    else:
        best = solve(*_algorithm(algorithm, given), problem, budget, seed)
    success, failed = bool(best.violation == 0), best.failed_evaluations == best.evaluations
    message = "No feasible point was found; x is the least violating one."
    if success or failed:
        message = "Every point gave NaN or infinity." if failed else "x is the best feasible point."
    return OptimizeResult(
        x=best.x,
        fun=float(best.objective),
        success=success,
        status=int(not success),
        message=message,
        nfev=int(best.evaluations),
        maxcv=float(np.max([0.0, *best.g, *np.abs(best.h)])),
        g=best.g,
        h=best.h,
    )


def sweep(*overrides: str, **settings: Any) -> "DataFrame":
    """Run a grid into a store, as `feasibly -m` does. Runs that the store has are not made again.

    Parameters
    ----------
    *overrides : str
        As on the command line, such as "algorithm=de,mdde".
    **settings
        Each is one more override, with a list for a sweep. `config_dir` is `--config-dir`.
        `problem` and `algorithm` also take Problems and functions, lambdas and closures too: one,
        a list, or a dict that names them.

    Returns
    -------
    pandas.DataFrame
        The grid's runs, as `load` gives them. A failed run raises nothing: see the columns
        `status` and `error`.

    Raises
    ------
    UsageError
        If an override is wrong, before any run.

    Examples
    --------
    >>> runs = feasibly.sweep("algorithm=de,mdde", problem="g08", runs=3, engine="serial")
    >>> runs.groupby("algorithm").objective.median().round(4).to_dict()
    {'de': -0.0958, 'mdde': -0.0958}
    """
    from runner.execution import execute, results

    for override in overrides:
        if not isinstance(override, str):
            raise UsageError(f"expected 'key=value', got {override!r}. Pass it as problem=...")
    words, live = [word for word in overrides if word not in ("-m", "--multirun")], {}
    for key, value in settings.items():
        if key in ("algorithm", "problem"):
            value, live[key] = _names_and_objects(key, value)
            value += [word.partition("=")[2] for word in overrides if word.startswith(f"{key}=")]
            words += [f"{key}={','.join(value)}"] * bool(value)
        elif key == "config_dir":
            words += ["--config-dir", os.fspath(value)]
        else:
            words.append(f"{key}={_spelt(value)}")
    plan = make_plan(words, live=live)
    execute(plan)
    frame = results(plan).drop(columns="grid").drop_duplicates("run_id")
    return frame.sort_values(
        ["problem", "algorithm", "params", "seed", "run_id"], ignore_index=True
    )


def load(*folders: str | os.PathLike[str], traces: bool = False) -> "DataFrame":
    """Read the runs of one store, or several. A damaged file is left out, with a warning.

    Parameters
    ----------
    *folders : path
        What sweeps had as their `output`. By default outputs/default.
    traces : bool
        Add the columns of the anytime traces.

    Returns
    -------
    pandas.DataFrame
        One row a run, with the columns of docs/store.md. It has every version of the code, and
        warns if a setting has several.

    Raises
    ------
    UsageError
        If a folder holds no store, or one of a newer format.

    Examples
    --------
    >>> _ = feasibly.sweep(algorithm="de", problem="g08", runs=2, engine="serial", output="trial")
    >>> feasibly.load("trial").seed.tolist()
    [0, 1]
    """
    from runner import store
    from runner.console import warn
    from runner.plan.configs import defaults
    from runner.store.schema import CASE_COLUMNS, SETTING_COLUMNS

    if any(map(_is_several, folders)):
        raise UsageError("load takes each folder as an argument: for a list, write load(*folders)")
    frame = store.read(folders or [defaults()["output"]], traces=traces)
    if frame.drop_duplicates(CASE_COLUMNS).duplicated(SETTING_COLUMNS).any():
        warn("some settings were run with several versions of the code: group by `code` too")
    return frame


def _problem(fun: Any, bounds: Any, constraints: Any, integrality: Any, args: Any) -> Problem:
    if not isinstance(fun, Problem):
        if bounds is None:
            raise UsageError("minimize needs bounds: a (lower, upper) pair for each variable")
        return from_scipy(fun, bounds, constraints, integrality, args)
    if bounds is not None or constraints or integrality is not None:
        raise UsageError("a Problem has its own bounds and constraints: leave those arguments out")
    args = args if isinstance(args, tuple) else (args,)
    return dataclasses.replace(fun, args=args) if args else fun


def _algorithm(algorithm: str | Algorithm, given: dict[str, Any]) -> tuple[Algorithm, Any]:
    if not isinstance(algorithm, str):
        name = getattr(algorithm, "__name__", "the algorithm")
        return algorithm, checked_values(name, "algorithm", declared(algorithm, skip=2), given)
    recipe = Recipe("algorithm", algorithm, Configs()) if ":" in algorithm else _builtin(algorithm)

    def function(*args: Any, **params: Any) -> None:
        with recipe.on_path():
            recipe.loaded(*args, **params)

    return function, recipe.algorithm(given).params


@cache
def _builtin(name: str) -> Recipe:
    return Recipe("algorithm", name, Configs())


def _on_ray(problem: Problem, algorithm: Any, given: dict[str, Any], budget: int, seed: Any) -> Any:
    seed = seed if isinstance(seed, int) else int(np.random.default_rng(seed).integers(2**63))
    params = [f"algorithm.{name}={json.dumps(value)}" for name, value in given.items()]
    with tempfile.TemporaryDirectory() as output:
        (row,) = sweep(
            *params, problem=problem, algorithm=algorithm, budget=budget, seed=seed, output=output
        ).itertuples()
    if row.status != "ok":
        raise RuntimeError(f"the run failed:\n{row.error}")
    return row


def _names_and_objects(group: str, value: Any) -> tuple[list[str], dict[str, object]]:
    if isinstance(value, Mapping):
        return [], {str(name): thing for name, thing in value.items()}
    things, named = list(value) if _is_several(value) else [value], dict[str, object]()
    for thing in (thing for thing in things if not isinstance(thing, str)):
        name = getattr(getattr(thing, "function", thing), "__name__", group).strip("<_>")
        if name in named:
            raise namesakes(group, name)
        named[name] = thing
    return [thing for thing in things if isinstance(thing, str)], named


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _spelt(value: Any, inner: bool = False) -> str:
    """A keyword's value in Hydra's grammar. A list is a sweep, and a list inside it one value."""
    if isinstance(value, range) and not inner:
        return f"range({value.start},{value.stop},{value.step})"
    if _is_several(value):
        items = ",".join(_spelt(item, inner=True) for item in value)
        return f"[{items}]" if inner else items
    return "null" if value is None else str(value)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value
