"""Finds the built-in problems: the names in `__all__` of each module under `problems.builtin`."""

import difflib
import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from typing import Any

from problems import builtin
from problems.problem import Problem
from problems.returns import ProblemError


@cache
def catalog() -> dict[str, Problem | Callable[..., Problem]]:
    """By name: a problem, or a function from its parameters to the problem."""
    modules = [
        importlib.import_module(found.name)
        for found in pkgutil.walk_packages(builtin.__path__, "problems.builtin.")
    ]
    return {name: getattr(m, name) for m in modules for name in getattr(m, "__all__", ())}


def get(name: str, **parameters: Any) -> Problem:
    """A built-in problem.

    Parameters
    ----------
    name : str
        One of the names that `feasibly list problems` prints.
    **parameters
        The problem's own parameters, if it has any, such as `n` for "ackley".

    Returns
    -------
    Problem
        The problem, with its `budget` and `best_known`.

    Raises
    ------
    ProblemError
        If there is no such problem.

    Examples
    --------
    >>> feasibly.get("g06").best_known
    -6961.8138755802
    >>> len(feasibly.get("ackley", n=30).variables)
    30
    """
    if name not in catalog():
        nearest = difflib.get_close_matches(name, catalog(), n=1, cutoff=0)[0]
        raise ProblemError(f"no problem is called {name!r}. Did you mean {nearest!r}?")
    entry = catalog()[name]
    if not isinstance(entry, Problem):
        return entry(**parameters)
    if parameters:
        raise ProblemError(f"{name} has no parameters, but got {', '.join(parameters)}")
    return entry
