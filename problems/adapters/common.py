"""What the adapters share: variables from bounds, and the check for one objective."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from problems.returns import ProblemError
from problems.variables import Integer, Real, Variable


def check_single_objective(objectives: int) -> None:
    if objectives != 1:
        raise ProblemError(
            f"the problem has {objectives} objectives, and feasibly minimises one. "
            "Combine them in a weighted sum, or turn all but one into constraints"
        )


def box(pairs: Iterable[Any], integrality: Any = None) -> list[Variable]:
    """Variables from (lower, upper) pairs. An integer one takes the whole numbers between them."""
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
        lower, upper = (math.inf if end is None else float(end) for end in pair)
    except (TypeError, ValueError):
        raise ProblemError(
            f"{where} is {pair!r}; expected a (lower, upper) pair, as in bounds=[(0, 1), (-5, 5)]"
        ) from None
    if not (math.isfinite(lower) and math.isfinite(upper)):
        raise ProblemError(
            f"{where} is {pair!r}, but bounds must be finite, since the search samples between "
            "them. Give the widest range that makes sense"
        )
    if lower > upper:
        raise ProblemError(f"{where} is {pair!r}: the lower bound is above the upper. Swap them")
    if not whole:
        return Real(lower, upper)
    if math.ceil(lower) > upper:
        raise ProblemError(f"{where} is {pair!r}, which holds no value for an integer variable")
    return Integer(math.ceil(lower), math.floor(upper))
