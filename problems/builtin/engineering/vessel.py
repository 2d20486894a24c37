"""The cylindrical pressure vessel of least cost, with hemispherical heads. Lengths in inches."""

from math import pi

from problems.builtin import benchmark
from problems.builtin.papers import MDDE
from problems.types import Array, Returned
from problems.variables import Real

__all__ = ["pressure_vessel"]

PLATE = 0.0625  # rolled steel comes in multiples of this thickness


def _pressure_vessel(x: Array) -> Returned:
    Ts, Th, R, L = x
    f = 0.6224 * Ts * R * L + 1.7781 * Th * R**2 + 3.1661 * Ts**2 * L + 19.84 * Ts**2 * R
    return f, (
        0.0193 * R - Ts,
        0.00954 * R - Th,
        1_296_000 - pi * R**2 * L - 4 / 3 * pi * R**3,
        L - 240,
    )


pressure_vessel = benchmark(
    _pressure_vessel,
    [
        Real(PLATE, 99 * PLATE, "Ts", step=PLATE),
        Real(PLATE, 99 * PLATE, "Th", step=PLATE),
        Real(10, 200, "R"),
        Real(10, 200, "L"),
    ],
    best_known=6059.7143350,
    budget=24_000,
    source=f"{MDDE}, problem 2",
    constraint_names=("shell thickness", "head thickness", "volume", "length"),
)
