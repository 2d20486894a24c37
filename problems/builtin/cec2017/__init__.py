"""The 28 scalable problems of CEC 2017. Each is a function from its dimension to the problem.

`formulas` has the functions, and `optima` their best known values. `tables.npz` holds the
organisers' shifts and rotations, from the repository P-N-Suganthan/CEC2017.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from problems.builtin import benchmark
from problems.builtin.budgets import CEC2017_BUDGET_A_VARIABLE, CEC2017_DIMENSIONS
from problems.builtin.cec2017 import formulas
from problems.builtin.cec2017.optima import best_known
from problems.problem import Problem
from problems.returns import ProblemError
from problems.types import Array, Returned
from problems.variables import Real

SOURCE = (
    "Wu, Mallipeddi and Suganthan, Problem Definitions and Evaluation Criteria for the CEC 2017 "
    "Competition on Constrained Real-Parameter Optimization"
)
TABLES = Path(__file__).with_name("tables.npz")
UNROTATED = "none"


@cache
def _table(name: str) -> Array:
    with np.load(TABLES) as tables:
        return tables[name]


def _rotation(name: str, n: int) -> Array:
    """Return a rotation matrix in the form that `formulas.rotate` takes."""
    if name == UNROTATED:
        return np.empty((0, n))
    return np.ascontiguousarray(np.vstack([_table(f"{name}_{n}").T, np.zeros(n)]))


def _scalable(
    number: int, function: Callable[..., Returned], bound: float, *rotations: str
) -> Callable[..., Problem]:
    """Return the function that builds one problem of the suite from its dimension.

    `function` takes x, the shift, and a matrix for each of `rotations`.
    """

    def problem(dimension: int = 30) -> Problem:
        if dimension not in CEC2017_DIMENSIONS:
            raise ProblemError(
                f"c{number:02}: dimension is {dimension!r}, but the organisers' tables are for "
                f"{', '.join(map(str, CEC2017_DIMENSIONS))} variables. Choose one of those"
            )
        n = int(dimension)
        return benchmark(
            function,
            [Real(-bound, bound, f"x{j}") for j in range(1, n + 1)],
            args=(_table("shifts")[number - 1, :n].copy(), *(_rotation(r, n) for r in rotations)),
            files=[TABLES],
            best_known=best_known(number, n),
            budget=CEC2017_BUDGET_A_VARIABLE * n,
            source=f"{SOURCE}, C{number:02}",
        )

    return problem


c01 = _scalable(1, formulas.c01, 100, UNROTATED)
c02 = _scalable(2, formulas.c01, 100, "M")
c03 = _scalable(3, formulas.c03, 100)
c04 = _scalable(4, formulas.c04, 10)
c05 = _scalable(5, formulas.c05, 10, "M1", "M2")
c06 = _scalable(6, formulas.c06, 20)
c07 = _scalable(7, formulas.c07, 50)
c08 = _scalable(8, formulas.c08, 100)
c09 = _scalable(9, formulas.c09, 10)
c10 = _scalable(10, formulas.c10, 100)
c11 = _scalable(11, formulas.c11, 100)
c12 = _scalable(12, formulas.c12, 100, UNROTATED)
c13 = _scalable(13, formulas.c13, 100, UNROTATED)
c14 = _scalable(14, formulas.c14, 100, UNROTATED)
c15 = _scalable(15, formulas.c15, 100, UNROTATED)
c16 = _scalable(16, formulas.c16, 100, UNROTATED)
c17 = _scalable(17, formulas.c17, 100, UNROTATED)
c18 = _scalable(18, formulas.c18, 100, UNROTATED)
c19 = _scalable(19, formulas.c19, 50, UNROTATED)
c20 = _scalable(20, formulas.c20, 100)
c21 = _scalable(21, formulas.c12, 100, "M")
c22 = _scalable(22, formulas.c13, 100, "M")
c23 = _scalable(23, formulas.c14, 100, "M")
c24 = _scalable(24, formulas.c15, 100, "M")
c25 = _scalable(25, formulas.c16, 100, "M")
c26 = _scalable(26, formulas.c17, 100, "M")
c27 = _scalable(27, formulas.c18, 100, "M")
c28 = _scalable(28, formulas.c19, 50, "M")
