"""The welded beam of least cost, in the three forms that share its name.

h and l are the weld's thickness and length; t and b are the bar's height and width.

welded_beam           As the MDDE paper prints it.
welded_beam_classic   J has h·l/√2 for √2·h·l, and the buckling load has √(E·G) for E. The optimum
                      of welded_beam is infeasible here.
welded_beam_metric    The classic form in mm, N and MPa, without the constraint on side cost.
"""

from dataclasses import replace
from math import sqrt

from problems.builtin import benchmark
from problems.builtin.papers import ARDE, MDDE
from problems.jit import compiled
from problems.types import Array, Returned
from problems.variables import Real

__all__ = ["welded_beam", "welded_beam_classic", "welded_beam_metric"]


@compiled
def _response(
    x: Array, P: float, L: float, E: float, G: float, classic: bool
) -> tuple[float, float, float, float]:
    """Return shear stress, bending stress, deflection and buckling load, for P at length L."""
    h, l, t, b = x
    throat = h / sqrt(2) if classic else h * sqrt(2)
    stiffness = sqrt(E * G) if classic else E
    R = sqrt(l**2 / 4 + ((h + t) / 2) ** 2)
    J = 2 * throat * l * (l**2 / 12 + ((h + t) / 2) ** 2)
    direct = P / (sqrt(2) * h * l)
    torsional = P * (L + l / 2) * R / J
    tau = sqrt(direct**2 + direct * torsional * l / R + torsional**2)
    sigma = 6 * P * L / (b * t**2)
    delta = 4 * P * L**3 / (E * t**3 * b)
    Pc = 4.013 * stiffness * (t * b**3 / 6) / L**2 * (1 - t / (2 * L) * sqrt(E / (4 * G)))
    return tau, sigma, delta, Pc


def _welded_beam(x: Array, classic: bool) -> Returned:
    h, l, t, b = x
    P, L, E, G = 6000.0, 14.0, 30e6, 12e6  # lb, in, psi, psi
    tau, sigma, delta, Pc = _response(x, P, L, E, G, classic)
    bar = 0.04811 * t * b * (L + l)
    return 1.10471 * h**2 * l + bar, (
        tau - 13_600,
        sigma - 30_000,
        h - b,
        0.10471 * h**2 + bar - 5,
        0.125 - h,
        delta - 0.25,
        P - Pc,
    )


welded_beam = benchmark(
    _welded_beam,
    [Real(0.1, 2, "h"), Real(0.1, 10, "l"), Real(0.1, 10, "t"), Real(0.1, 2, "b")],
    args=(False,),
    best_known=1.7248523086,
    budget=24_000,
    source=f"{MDDE}, problem 1",
    constraint_names=(
        "shear stress", "bending stress", "weld within bar", "side cost", "least weld",
        "deflection", "buckling",
    ),
)  # fmt: skip

welded_beam_classic = replace(
    welded_beam,
    args=(True,),
    best_known=2.3809565803,
    source=f"{MDDE}, problem 1, with J and Pc from equations 38 and 41 of {ARDE}",
)


def _welded_beam_metric(x: Array) -> Returned:
    h, l, t, b = x
    P, L, E, G = 26_689.0, 355.6, 206_840.0, 82_737.0  # N, mm, MPa, MPa; L is misprinted as 357
    tau, sigma, delta, Pc = _response(x, P, L, E, G, True)
    f = 1e-9 * (67_413.5 * h**2 * l + 2935.85 * t * b * (L + l))  # the prices are in $/m³
    return f, (tau - 93.769, sigma - 206.84, h - b, 3.175 - h, delta - 6.35, P - Pc)


welded_beam_metric = benchmark(
    _welded_beam_metric,
    [Real(2.54, 50.8, "h"), Real(2.54, 254, "l"), Real(2.54, 254, "t"), Real(2.54, 50.8, "b")],
    best_known=2.3809307238,
    budget=10_000,
    source=f"{ARDE}, section 5.4",
    constraint_names=(
        "shear stress", "bending stress", "weld within bar", "least weld", "deflection", "buckling",
    ),
)  # fmt: skip
