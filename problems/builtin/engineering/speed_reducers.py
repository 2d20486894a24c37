"""The gearbox of least weight, with the two lower bounds in use for its second shaft's length."""

from math import sqrt

from problems.builtin import benchmark
from problems.builtin.papers import MDDE
from problems.problem import Problem
from problems.types import Array, Returned
from problems.variables import Integer, Real

__all__ = ["speed_reducer", "speed_reducer_wide"]


def _speed_reducer(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7 = x
    f = (
        0.7854 * x1 * x2**2 * (3.3333 * x3**2 + 14.9334 * x3 - 43.0934)
        - 1.508 * x1 * (x6**2 + x7**2)
        + 7.4777 * (x6**3 + x7**3)
        + 0.7854 * (x4 * x6**2 + x5 * x7**2)
    )
    return f, (
        27 / (x1 * x2**2 * x3) - 1,
        397.5 / (x1 * x2**2 * x3**2) - 1,
        1.93 * x4**3 / (x2 * x3 * x6**4) - 1,  # misprinted with x3²
        1.93 * x5**3 / (x2 * x3 * x7**4) - 1,
        sqrt((745 * x4 / (x2 * x3)) ** 2 + 16.9e6) / (110 * x6**3) - 1,
        sqrt((745 * x5 / (x2 * x3)) ** 2 + 157.5e6) / (85 * x7**3) - 1,
        x2 * x3 / 40 - 1,
        5 * x2 / x1 - 1,
        x1 / (12 * x2) - 1,
        (1.5 * x6 + 1.9) / x4 - 1,
        (1.1 * x7 + 1.9) / x5 - 1,
    )


def _form(shortest_second_shaft: float, best_known: float, source: str) -> Problem:
    return benchmark(
        _speed_reducer,
        [
            Real(2.6, 3.6, "face_width"),
            Real(0.7, 0.8, "module"),
            Integer(17, 28, "teeth"),
            Real(7.3, 8.3, "length1"),
            Real(shortest_second_shaft, 8.3, "length2"),
            Real(2.9, 3.9, "diameter1"),
            Real(5.0, 5.5, "diameter2"),
        ],
        best_known=best_known,
        budget=24_000,
        source=source,
        constraint_names=(
            "tooth bending", "surface stress", "shaft 1 deflection", "shaft 2 deflection",
            "shaft 1 stress", "shaft 2 stress", "pinion size", "least width", "greatest width",
            "shaft 1 length", "shaft 2 length",
        ),
    )  # fmt: skip


speed_reducer = _form(7.8, 2996.3481650, f"{MDDE}, problem 4")
speed_reducer_wide = _form(7.3, 2994.4710661, f"{MDDE}, problem 4, with x5 from 7.3")
