"""CUTEst's problems, in the Python translation (S2MPJ) that optiprofiler ships.

Each is an attribute of this module, by its own name, such as HS71. One that comes in several sizes
is also NAME_n, or NAME_n_m with m constraints.
"""

import csv
import importlib.util
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from problems.adapters.common import box, optional
from problems.problem import Problem
from problems.types import Array

LIBRARY = "optiprofiler"
SOURCE = "CUTEst, through S2MPJ"
GRADIENTS = 200  # the budget, in units of n + 1 evaluations. Our choice: CUTEst sets none


class Function:
    """One CUTEst problem as a function of a point. Its linear constraints come first."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cutest = _s2mpj().s2mpj_load(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, (self.name,)

    def __call__(self, x: Array) -> tuple[float, Array, Array]:
        p = self.cutest
        return p.fun(x), np.r_[p.aub @ x - p.bub, p.cub(x)], np.r_[p.aeq @ x - p.beq, p.ceq(x)]


@cache
def names(sizes: bool = False) -> list[str]:
    """Return the names of the problems, or [] if optiprofiler is not installed.

    They are read from optiprofiler's own list, since importing it takes seconds.

    With `sizes`, the names of the further sizes too.
    """
    package = importlib.util.find_spec(LIBRARY)
    if not (package and package.origin):
        return []
    found = []
    with (Path(package.origin).parent / "problem_libs/s2mpj/probinfo_python.csv").open() as file:
        for row in csv.DictReader(file):
            found.append(name := row["problem_name"])
            further = zip(row["dims"].split(), row["mcons"].split(), strict=False)
            found += [f"{name}_{n}" if m == "0" else f"{name}_{n}_{m}" for n, m in further if sizes]
    return found


def __getattr__(name: str) -> Callable[[], Problem]:
    if name.startswith("_") or (names() and name not in names(sizes=True)):
        raise AttributeError(name)
    _s2mpj()

    def problem() -> Problem:
        function = Function(name)
        p = function.cutest
        return Problem(
            function,
            box(zip(p.xl, p.xu, strict=True)),
            x0=np.clip(p.x0, p.xl, p.xu),
            budget=GRADIENTS * (p.n + 1),
            source=f"{SOURCE}, {name}",
        )

    return problem


def _s2mpj() -> Any:
    return optional("optiprofiler.problem_libs.s2mpj", "CUTEst's problems", LIBRARY, extra="cutest")
