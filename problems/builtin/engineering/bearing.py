"""The hydrostatic thrust bearing of least power loss. Units are inches, pounds and °F.

The numbers in brackets are the paper's equations. docs/evidence/sources.md lists their misprints.
The paper leaves open which load is the W of g7. We take the computed load of g1.
"""

from math import inf, log, log10, pi
from numbers import Real as Number

from problems.builtin import benchmark
from problems.builtin.papers import VEGA
from problems.problem import Problem
from problems.returns import ProblemError
from problems.types import Array, Returned
from problems.variables import Real

__all__ = ["thrust_bearing"]

BEST_KNOWN = {8.112e6: 1626.4443260, 8.122e6: 1625.4427591}


def _thrust_bearing(x: Array, constant: float) -> Returned:
    R, R0, Q = x[0], x[1], x[3]  # step radius, recess radius, flow rate
    mu = x[2] * 1e-6  # viscosity
    gamma, C, C1, n = 0.0307, 0.5, 10.04, -3.55  # SAE 20 oil
    gravity, N = 386.4, 750
    P3 = (log10(log10(constant * mu + 0.8)) - C1) / n  # (24)
    dT = 2 * (10**P3 - 560)  # (22), (23)
    Ef = 9336 * Q * gamma * C * dT  # (21)
    h = (2 * pi * N / 60) ** 2 * 2 * pi * mu / Ef * (R**4 - R0**4) / 4  # (25)
    P0 = 6 * mu * Q / (pi * h**3) * log(R / R0)  # (20)
    W = pi * P0 / 2 * (R**2 - R0**2) / log(R / R0)  # (13)
    return (Q * P0 / 0.7 + Ef) / 12, (
        101_000 - W,
        P0 - 1000,
        dT - 50,
        0.001 - h,
        R0 - R,
        gamma / (gravity * P0) * (Q / (2 * pi * R * h)) ** 2 - 0.001,
        W / (pi * (R**2 - R0**2)) - 5000,
    )


def thrust_bearing(constant: float = 8.112e6) -> Problem:
    """Return the problem of the thrust bearing.

    `constant` is that of equation 24: 8.112e6 gives the paper's table, but 8.122e6 is printed.
    """
    if not (isinstance(constant, Number) and 2e5 < constant < inf):
        raise ProblemError(
            f"thrust_bearing: constant must be a number above 2e5, not {constant!r}, or the oil's "
            "temperature is undefined. The published values are 8.112e6 and 8.122e6"
        )
    return benchmark(
        _thrust_bearing,
        [Real(1, 16, name) for name in ("R", "R0", "mu_1e6", "Q")],
        args=(float(constant),),
        best_known=BEST_KNOWN.get(float(constant)),
        budget=16_000,
        source=f"{VEGA}, example 1",
        constraint_names=(
            "load", "inlet pressure", "temperature rise", "film thickness", "R0 below R",
            "exit loss", "contact pressure",
        ),
    )  # fmt: skip
