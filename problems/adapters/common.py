"""What the adapters share: variables from bounds, and the checks of a library and a problem."""

import importlib
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from problems.returns import ProblemError
from problems.variables import Integer, Real, Variable


def optional(module: str, what: str, package: str, extra: str) -> Any:
    """Import a module of a package that only some users need."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ProblemError(
            f"{what} need the package {package} ({error}). In feasibly's checkout, run "
            f"pip install '.[{extra}]'"
        ) from None


def check_single_objective(objectives: int) -> None:
    if objectives != 1:
        raise ProblemError(
            f"the problem has {objectives} objectives, and feasibly minimises one. "
            "Combine them in a weighted sum, or turn all but one into constraints"
        )


def box(pairs: Iterable[Any], integrality: Any = None) -> list[Variable]:
    """Return variables for (lower, upper) pairs. An integer takes the whole numbers between."""
    pairs = list(pairs)
    try:
        whole = np.broadcast_to(np.asarray(integrality, dtype=bool), len(pairs))
    except ValueError:
        raise ProblemError(
            f"integrality has shape {np.shape(integrality)}; expected one flag for each of the "
            f"{len(pairs)} variables"
        ) from None
    return [_variable(pair, whole[j], f"bounds[{j}]") for j, pair in enumerate(pairs)]


def _variable(pair: Any, whole: bool, where: str) -> Variable:
    try:
        lower, upper = (
            default if end is None else float(end)
            for end, default in zip(pair, (-math.inf, math.inf), strict=True)
        )
    except (TypeError, ValueError):
        raise ProblemError(
            f"{where} is {pair!r}; expected a (lower, upper) pair, as in bounds=[(0, 1), (-5, 5)]"
        ) from None
    if not (lower < math.inf and upper > -math.inf):
        raise ProblemError(f"{where} is {pair!r}: a bound must be a number, or None for no bound")
    if lower > upper:
        raise ProblemError(f"{where} is {pair!r}: the lower bound is above the upper. Swap them")
    if not whole:
        return Real(lower, upper)
    first = math.ceil(lower) if lower > -math.inf else lower
    if first > upper:
        raise ProblemError(f"{where} is {pair!r}, which holds no value for an integer variable")
    return Integer(first, math.floor(upper) if upper < math.inf else upper)
