"""Checks the arguments of `minimize` and `Optimizer`: problem, algorithm, budget and so on."""

import dataclasses
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.core.run.evaluator import Algorithm
from algorithms.core.run.parameters import Count
from problems import Problem
from problems.adapters.scipy import arguments, from_scipy
from runner.engines.runs import Seed
from runner.errors import UsageError
from runner.plan.cases.annotations import checked, is_data, plain
from runner.plan.cases.loading import KEYS
from runner.plan.cases.origins import is_file, name_of
from runner.plan.cases.recipes import Recipe
from runner.plan.cases.settings import HINTS
from runner.plan.config.folders import Configs
from runner.single.scipy_keywords import INSTEAD


def algorithm_recipe(algorithm: str | Algorithm, options: Mapping[str, Any], here: bool) -> Recipe:
    """Load an algorithm, and refuse an option that is SciPy's and not its own."""
    if not isinstance(options, Mapping):
        raise UsageError(f"options is a dict of the algorithm's parameters, not {options!r}")
    if not isinstance(algorithm, str):
        return Recipe("algorithm", name_of("algorithm", algorithm), Configs(), algorithm, here)
    if is_file(algorithm):
        recipe = Recipe("algorithm", os.path.normpath(algorithm), Configs())
    else:
        recipe = _built_in(algorithm)
    for name in (options.keys() & {*INSTEAD, "disp"}) - recipe.parameters.keys():
        raise UsageError(
            f"{algorithm} has no option {name}: {INSTEAD.get(name, 'write disp=True')}"
        )
    return recipe


def problem_of(
    fun: Any, bounds: Any, constraints: Any, integrality: Any, args: Any, fields: dict[str, Any]
) -> tuple[str, Problem | None, dict[str, Any]]:
    """Return the problem's name, its object unless it was named, and the fields left to set.

    Those are `x0` and `tolerance`, which are settings of the run, as they are in a sweep.
    """
    if not isinstance(fun, Problem | str):
        if bounds is None and "x0" not in fields:
            raise UsageError(
                "minimize needs bounds, a (lower, upper) pair for each variable, or a design, x0"
            )
        problem = from_scipy(fun, bounds, constraints, integrality, args, **fields)
        return name_of("problem", fun), problem, {}
    if bounds is not None or constraints or integrality is not None:
        raise UsageError("a Problem has its own bounds and constraints: leave those arguments out")
    if args := args if isinstance(fun, str) else arguments(fun.function, args):
        fields["args"] = args
    keys = {key: plain(fields[key]) for key in KEYS if key in fields}
    keys = {key: value for key, value in keys.items() if is_data(value)}
    others = {name: value for name, value in fields.items() if name not in keys}
    if isinstance(fun, str):
        for name in others:
            raise UsageError(
                f"{name} cannot change {fun}: set it in that Problem, or pass the object"
            )
        return fun, None, keys
    if keys:
        dataclasses.replace(fun, **fields | keys)  # to raise any error as a ProblemError
    problem = dataclasses.replace(fun, **others) if others else fun
    return name_of("problem", problem), problem, keys


def budget_of(budget: Any) -> int | None:
    return None if budget is None else checked("budget", Count, plain(budget))


def seed_of(seed: Any, stored: bool) -> Seed:
    """Return a checked seed. A `stored` run needs a number, and the same one if it is to resume."""
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**31))
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63)) if stored else seed
    if seed is None:
        return 0 if stored else None
    return setting("seed", seed)


def folder_of(output: Any) -> Path | None:
    if output is None:
        return None
    if not (isinstance(output, str | os.PathLike) and os.fspath(output)):
        raise UsageError(f"output must name a folder, not {output!r}")
    if (folder := Path(output).expanduser()).exists() and not folder.is_dir():
        raise UsageError(f"output must name a folder, and {str(output)!r} does not")
    return folder


def setting(key: str, value: Any) -> Any:
    """Check a value as the command line would check that key's."""
    return checked(key, HINTS[key], plain(value))


@cache
def _built_in(name: str) -> Recipe:
    return Recipe("algorithm", name, Configs())
