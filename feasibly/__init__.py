"""feasibly: constrained optimisation, from one `minimize` to a sweep on a cluster.

Every public name is here. Each is imported on first use, so that the command line starts fast.
"""

import typing as _typing

from feasibly._siblings import claim as _claim

if _typing.TYPE_CHECKING:
    from algorithms import (
        Capabilities,
        Evaluator,
        Population,
        Range,
        rand1bin,
        repair,
        select,
        uniform,
    )
    from problems import Choice, Integer, Problem, ProblemError, Real, from_pygmo, from_pymoo, get
    from runner import Optimizer, UsageError, history, load, method, minimize, standings, sweep

__all__ = [
    "Capabilities",
    "Choice",
    "Evaluator",
    "Integer",
    "Optimizer",
    "Population",
    "Problem",
    "ProblemError",
    "Range",
    "Real",
    "UsageError",
    "from_pygmo",
    "from_pymoo",
    "get",
    "history",
    "load",
    "method",
    "minimize",
    "rand1bin",
    "repair",
    "select",
    "standings",
    "sweep",
    "uniform",
]

_PACKAGES = ("runner", "problems", "algorithms")

_claim()

if not _typing.TYPE_CHECKING:  # or a type checker would pass every misspelt name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'feasibly' has no attribute {name!r}")
        # Unlike `import_module`, this gives our package even if a user's module has its name.
        packages = (__import__(one, globals(), None, ["__all__"]) for one in _PACKAGES)
        return next(getattr(package, name) for package in packages if name in package.__all__)


def __dir__() -> list[str]:
    return list(__all__)
