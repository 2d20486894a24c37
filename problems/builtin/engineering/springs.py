"""Two springs of least weight: a coil, and a Belleville disc. Units are inches and pounds."""

from math import log, pi

from problems.builtin import benchmark
from problems.builtin.papers import MDDE, VEGA
from problems.jit import compiled
from problems.types import Array, Returned
from problems.variables import Real

__all__ = ["belleville_spring", "spring"]


def _spring(x: Array) -> Returned:
    d, D, N = x  # wire diameter, coil diameter, active coils
    return (N + 2) * D * d**2, (
        1 - D**3 * N / (71_785 * d**4),
        (4 * D**2 - d * D) / (12_566 * (D * d**3 - d**4)) + 1 / (5108 * d**2) - 1,
        1 - 140.45 * d / (D**2 * N),  # misprinted with d² for D²
        (D + d) / 1.5 - 1,
    )


spring = benchmark(
    _spring,
    [Real(0.05, 2, "d"), Real(0.25, 1.3, "D"), Real(2, 15, "N")],
    best_known=0.0126652328,
    budget=24_000,
    source=f"{MDDE}, problem 3",
    constraint_names=("deflection", "shear stress", "surge frequency", "outside diameter"),
)

# The paper's Table 2: f(a) at a = 1.4, 1.5, ..., 2.8.
F_OF_A = (1.0, 0.85, 0.77, 0.71, 0.66, 0.63, 0.60, 0.58, 0.56, 0.55, 0.53, 0.52, 0.51, 0.51, 0.50)


@compiled
def _deflection_factor(a: float) -> float:
    """Return f(a) from the table: linear between rows, by our choice, and constant beyond them."""
    if not 1.4 < a < 2.8:
        return F_OF_A[0] if a <= 1.4 else F_OF_A[-1]
    position = (a - 1.4) * 10
    row = min(int(position), len(F_OF_A) - 2)
    return F_OF_A[row] + (position - row) * (F_OF_A[row + 1] - F_OF_A[row])


def _belleville_spring(x: Array) -> Returned:
    t, h, Di, De = x  # thickness, height, inner and outer diameter
    E, mu, delta = 30e6, 0.3, 0.2
    K = De / Di
    ln_K = log(K)
    alpha = 6 / (pi * ln_K) * ((K - 1) / K) ** 2  # (34)
    beta = 6 / (pi * ln_K) * ((K - 1) / ln_K - 1)  # (35), misprinted with k for ln K
    gamma = 6 / (pi * ln_K) * (K - 1) / 2  # (36)
    stiffness = 4 * E * delta / ((1 - mu**2) * alpha * De**2)
    return 0.07075 * pi * (De**2 - Di**2) * t, (
        stiffness * (beta * (h - delta / 2) + gamma * t) - 200_000,
        5400 - stiffness * ((h - delta / 2) * (h - delta) * t + t**3),
        delta - _deflection_factor(h / t) * h,
        h + t - 2,
        De - 12.01,
        Di - De,
        h / (De - Di) - 0.3,
    )


belleville_spring = benchmark(
    _belleville_spring,
    [Real(0.01, 6, "t"), Real(0.05, 0.5, "h"), Real(5, 15, "Di"), Real(5, 15, "De")],
    best_known=1.9796747570,
    budget=24_000,
    source=f"{VEGA}, example 2",
    constraint_names=(
        "stress", "load", "deflection", "overall height", "outer diameter", "Di below De", "slope",
    ),
)  # fmt: skip
