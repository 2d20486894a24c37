"""Finds a problem by its name: one of the main problems, or one of a large suite."""

import difflib
import importlib
import inspect
import pkgutil
import re
from collections.abc import Callable
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from problems import builtin
from problems.problem import Problem
from problems.returns import ProblemError

# The module of each large suite, and its names. None is loaded until it is asked for.
LARGE_SUITES = {
    "cec2017": ("problems.builtin.cec2017", [f"c{k:02}" for k in range(1, 29)]),
    "cec2020": ("problems.builtin.cec2020", [f"rc{k:02}" for k in range(1, 58)]),
    "bbob_constrained": ("problems.adapters.coco", [f"bbob{k:02}" for k in range(1, 55)]),
}
CUTEST = "problems.adapters.cutest"
_CUTEST_NAME = re.compile(r"[A-Z]{2}[A-Z0-9_]+|[A-Z]\d{3}[A-Z0-9]*")

# For each problem that `get` has returned: its name, its parameters, and its variables at the time.
_returned: WeakKeyDictionary[Problem, tuple[str, dict[str, Any], list[Any]]] = WeakKeyDictionary()


@cache
def catalog() -> dict[str, Problem | Callable[..., Problem]]:
    """Return the main problems by name. Each is a Problem, or a function that makes one.

    They are the names in `__all__` of the modules under `problems.builtin`.
    """
    found: dict[str, Any] = {}
    pending = [builtin]
    while pending:
        module = pending.pop(0)
        found |= {name: getattr(module, name) for name in getattr(module, "__all__", ())}
        inside = pkgutil.iter_modules(getattr(module, "__path__", []), f"{module.__name__}.")
        main = [m.name for m in inside if m.name.rpartition(".")[2] not in LARGE_SUITES]
        pending[:0] = map(importlib.import_module, main)
    return found


def further_names() -> list[str]:
    """Return the names of the large suites' problems, and of CUTEst's if it is installed."""
    ours = [name for _, names in LARGE_SUITES.values() for name in names]
    return ours + importlib.import_module(CUTEST).names()


def further_module(name: str) -> str | None:
    """Return the module that defines a problem of a large suite or of CUTEst; else None."""
    for module, names in LARGE_SUITES.values():
        if name in names:
            return module
    if known := importlib.import_module(CUTEST).names(sizes=True):
        return CUTEST if name in known else None
    # Without the package, a name that looks like CUTEst's gets the advice to install it.
    return CUTEST if _CUTEST_NAME.fullmatch(name) and name.lower() not in catalog() else None


def get(name: str, **parameters: Any) -> Problem:
    """Return a built-in problem.

    Parameters
    ----------
    name : str
        One of the names that `feasibly list problems` prints, or one of a large suite, such as
        "rc01", "c01", "bbob01" or CUTEst's "HS71".
    **parameters
        The problem's own parameters, if it has any, such as `n` for "ackley" or `dimension` for
        "c01".

    Returns
    -------
    Problem
        The problem, with its `budget` and `best_known`.

    Raises
    ------
    ProblemError
        If there is no such problem, or it needs a package that is not installed.

    Examples
    --------
    >>> feasibly.get("g06").best_known
    -6961.8138755802
    >>> len(feasibly.get("ackley", n=30).variables)
    30
    """
    if name in catalog():
        entry = catalog()[name]
    elif module := further_module(name):
        entry = getattr(importlib.import_module(module), name)
    else:
        nearest = difflib.get_close_matches(name, [*catalog(), *further_names()], n=1, cutoff=0)[0]
        raise ProblemError(f"no problem is called {name!r}. Did you mean {nearest!r}?")
    if isinstance(entry, Problem):
        if parameters:
            raise ProblemError(f"{name} has no parameters, but got {', '.join(parameters)}")
        problem = entry
    else:
        problem = entry(**parameters)
        usual = inspect.signature(entry).parameters.values()
        parameters = {p.name: p.default for p in usual} | parameters
    _returned.setdefault(problem, (name, parameters, list(problem.variables)))
    return problem


def built_in_as(problem: Problem) -> tuple[str, dict[str, Any]] | None:
    """Return the name and parameters with which `get` gave this very object, if it did."""
    name, parameters, variables = _returned.get(problem, ("", {}, []))
    return (name, parameters) if variables == list(problem.variables) else None
