"""Himmelblau's nonlinear problem. It is g04 but for one coefficient and the constraints' order.

That coefficient is 0.00026 here, and 0.0006262 in g04. Each two-sided constraint counts as two.
"""

from problems.builtin import benchmark
from problems.builtin.papers import VEGA
from problems.types import Array, Returned
from problems.variables import Real

__all__ = ["himmelblau"]


def _himmelblau(x: Array) -> Returned:
    x1, x2, x3, x4, x5 = x
    # Equation 37 is printed without its last two terms.
    f = 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.00026 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    return f, (-u, u - 92, 90 - v, v - 110, 20 - w, w - 25)


himmelblau = benchmark(
    _himmelblau,
    [Real(78, 102, "x1"), Real(33, 45, "x2"), *(Real(27, 45, f"x{j}") for j in (3, 4, 5))],
    best_known=-31025.5602425,
    budget=16_000,
    source=f"{VEGA}, example 4",
    constraint_names=("u >= 0", "u <= 92", "v >= 90", "v <= 110", "w >= 20", "w <= 25"),
)
