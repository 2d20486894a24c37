"""Checks that an algorithm is installed, and fits a problem and a budget."""

import math
from collections.abc import Mapping
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import Any

from algorithms.core.run.capabilities import Capabilities, capabilities_of
from problems import Problem
from runner.errors import UsageError
from runner.plan.config.folders import Configs

# The parameters that multiply the points which an algorithm holds at once.
SIZES = ("population", "subpopulation", "popsize", "offspring")
HARMLESS = 100_000  # points, which take little memory whatever the budget
FAR_PAST = 10  # times the budget


def missing_package(name: str, can: Capabilities) -> str:
    """Return advice if an algorithm lacks its package. Our extra has that package's name."""
    if not (package := can.requires) or find_spec(package):
        return ""
    return (
        f"{name} needs the package {package}, which is not installed. "
        f"In feasibly's checkout, run pip install '.[{package}]'"
    )


def check_bounds(name: str, can: Capabilities, problem: Problem) -> None:
    """Refuse an open bound for an algorithm that samples the box."""
    if not can.open_bounds and problem.space.open.any():
        configs = Configs()
        configs.compose(("algorithm", other) for other in configs.files["algorithm"])
        able = [
            other
            for other in configs.files["algorithm"]
            if capabilities_of(
                resolve_name(configs.get("algorithm", other)["_target_"])
            ).open_bounds
        ]
        raise UsageError(
            f"{name} needs finite bounds, and {problem.names[problem.space.open.argmax()]} has an "
            f"open one. Give it a range, or choose an algorithm that needs none: {', '.join(able)}"
        )


def check_population(name: str, parameters: Mapping[str, Any], budget: int) -> None:
    """Refuse a population that could fill the memory before its first evaluation, to no purpose."""
    sizes = {key: parameters[key] for key in SIZES if type(parameters.get(key)) is int}
    if math.prod(sizes.values()) > max(HARMLESS, FAR_PAST * budget):
        given = " × ".join(f"{key}={size:,}" for key, size in sizes.items())
        raise UsageError(
            f"{name} has {given}, far past the budget of {budget:,} evaluations, so it would not "
            "finish one generation. Lower the one or raise the other"
        )
