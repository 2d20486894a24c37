"""What the problems of CEC 2020 share: their source, their constructor and their tables."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from problems.builtin import benchmark
from problems.builtin.budgets import CEC2020_BUDGETS, cec2020_class
from problems.problem import Problem
from problems.types import Array, Returned
from problems.variables import Integer, Real

SOURCE = (
    "Kumar, Wu, Ali, Mallipeddi, Suganthan and Das, A Test-suite of Non-Convex Constrained "
    "Optimization Problems from the Real-World and Some Baseline Results"
)
TABLES = Path(__file__).with_name("tables.json")

Bounds = tuple[float, float] | Integer


def cec2020(
    function: Callable[..., Returned],
    bounds: Sequence[Bounds],
    best_known: float | None,
    *args: Any,
    **fields: Any,
) -> Problem:
    """Return a problem of the suite, with variables x1, x2, ... in the organisers' order.

    `best_known` is from the guidelines' Table 4.

    A variable that the code rounds is an Integer, over all the values that it can round to.
    """
    variables = [
        replace(ends, name=f"x{j}") if isinstance(ends, Integer) else Real(*ends, f"x{j}")
        for j, ends in enumerate(bounds, 1)
    ]
    budget = CEC2020_BUDGETS[cec2020_class(len(variables))]
    return benchmark(
        function,
        variables,
        args=args,
        best_known=best_known,
        budget=budget,
        source=SOURCE,
        **fields,
    )


def table(name: str) -> Array:
    """Return one of the suite's tables of data.

    A problem takes these as `args`, since compiled in they would outlive an edit to the file.
    """
    return np.array(_tables()[name]["rows"], dtype=float)


@cache
def _tables() -> dict[str, Any]:
    return json.loads(TABLES.read_bytes())
