"""The arguments that `minimize` and `Optimizer` share: the algorithm, budget, seed and store."""

import copy
import os
from collections.abc import Callable, Mapping
from functools import cache, wraps
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from algorithms.core.run.evaluator import Algorithm
from algorithms.core.run.parameters import Count
from problems import Problem
from runner.engines.runs import Seed
from runner.errors import UsageError
from runner.plan import Component
from runner.plan.cases.annotations import checked, checked_values, declared
from runner.plan.cases.fitting import check_bounds, check_population, missing_package
from runner.plan.cases.recipes import Recipe
from runner.plan.cases.settings import HINTS
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Origin
from runner.single.keywords import INSTEAD


class Method(NamedTuple):
    function: Algorithm
    parameters: dict[str, Any]
    component: Callable[[], Component]  # for the store, which most calls do not need


def method_of(
    algorithm: str | Algorithm, options: Mapping[str, Any] | None, problem: Problem, budget: int
) -> Method:
    given = {name: plain(value) for name, value in (options or {}).items()}
    if not isinstance(algorithm, str):
        name = getattr(algorithm, "__name__", "the algorithm")
        check_bounds(name, algorithm, problem)
        parameters = checked_values(name, "algorithm", declared(algorithm, skip=2), given)
        check_population(name, parameters, budget)
        return Method(algorithm, parameters, lambda: _component(name, algorithm, parameters))
    recipe = Recipe("algorithm", algorithm, Configs()) if ":" in algorithm else _builtin(algorithm)
    if missing := missing_package(algorithm, recipe.loaded):
        raise UsageError(missing)
    check_bounds(algorithm, recipe.loaded, problem)
    for name in (given.keys() & {*INSTEAD, "disp"}) - recipe.parameters.keys():
        raise UsageError(
            f"{algorithm} has no option {name}: {INSTEAD.get(name, 'write disp=True')}"
        )

    @wraps(recipe.loaded)  # for attributes such as `fills_slots`
    def function(*args: Any, **params: Any) -> None:
        with recipe.on_path():
            recipe.loaded(*args, **params)

    keys = recipe.keys.alone(given)
    parameters = recipe.algorithm_params(keys)
    check_population(algorithm, parameters, budget)
    arguments = copy.deepcopy(parameters)
    return Method(function, arguments, lambda: recipe.as_algorithm(keys))


def budget_of(budget: Any, problem: Problem) -> int:
    return problem.budget if budget is None else checked("budget", Count, plain(budget))


def seed_of(seed: Any) -> Seed:
    if isinstance(seed, np.random.RandomState):
        seed = int(seed.randint(2**31))
    return seed if isinstance(seed, np.random.Generator | None) else setting("seed", seed)


def stored_seed(seed: Seed) -> int:
    """A stored run needs a number, and the same one each time if it is to resume."""
    return int(seed.integers(2**63)) if isinstance(seed, np.random.Generator) else seed or 0


def folder_of(output: Any) -> Path:
    if not (isinstance(output, str | os.PathLike) and os.fspath(output)):
        raise UsageError(f"output must name a folder, not {output!r}")
    if (folder := Path(output).expanduser()).exists() and not folder.is_dir():
        raise UsageError(f"output must name a folder, and {str(output)!r} does not")
    return folder


def setting(key: str, value: Any) -> Any:
    return checked(key, HINTS[key], plain(value))


def plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


@cache
def _builtin(name: str) -> Recipe:
    return Recipe("algorithm", name, Configs())


def _component(name: str, algorithm: Algorithm, parameters: dict[str, Any]) -> Component:
    from runner.plan.usercode.fingerprints import fingerprint

    return Component(name, Origin(), parameters, fingerprint(algorithm).digest)
