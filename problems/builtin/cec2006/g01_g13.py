"""The CEC 2006 suite, g01 to g13."""

from math import cos, exp, pi, sin, sqrt

import numpy as np

from problems.builtin.cec2006 import cec2006
from problems.types import Array, Returned

__all__ = [
    "g01", "g02", "g03", "g04", "g05", "g06", "g07", "g08", "g09", "g10", "g11", "g12", "g13",
]  # fmt: skip


def _g01(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13 = x
    f = (
        5 * (x1 + x2 + x3 + x4)
        - 5 * (x1**2 + x2**2 + x3**2 + x4**2)
        - (x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13)
    )
    return f, (
        2 * x1 + 2 * x2 + x10 + x11 - 10,
        2 * x1 + 2 * x3 + x10 + x12 - 10,
        2 * x2 + 2 * x3 + x11 + x12 - 10,
        -8 * x1 + x10,
        -8 * x2 + x11,
        -8 * x3 + x12,
        -2 * x4 - x5 + x10,
        -2 * x6 - x7 + x11,
        -2 * x8 - x9 + x12,
    )


g01 = cec2006(_g01, [(0, 1)] * 9 + [(0, 100)] * 3 + [(0, 1)], -15.0)


def _g02(x: Array) -> Returned:
    sum_cos4, product_cos2, weighted_squares, product, total = 0.0, 1.0, 0.0, 1.0, 0.0
    for i in range(len(x)):
        cos2 = cos(x[i]) ** 2
        sum_cos4 += cos2**2
        product_cos2 *= cos2
        weighted_squares += (i + 1) * x[i] ** 2
        product *= x[i]
        total += x[i]
    f = -abs((sum_cos4 - 2 * product_cos2) / sqrt(weighted_squares))
    return f, (0.75 - product, total - 7.5 * len(x))


g02 = cec2006(_g02, [(0, 10)] * 20, -0.8036191042)


def _g03(x: Array) -> Returned:
    product, squares = 1.0, 0.0
    for i in range(len(x)):
        product *= sqrt(len(x)) * x[i]
        squares += x[i] ** 2
    return -product, (), (squares - 1,)


g03 = cec2006(_g03, [(0, 1)] * 10, -1.0005001000)


def _g04(x: Array) -> Returned:
    x1, x2, x3, x4, x5 = x
    f = 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    return f, (u - 92, -u, v - 110, 90 - v, w - 25, 20 - w)


g04 = cec2006(_g04, [(78, 102), (33, 45)] + [(27, 45)] * 3, -30665.5386717834)


def _g05(x: Array) -> Returned:
    x1, x2, x3, x4 = x
    f = 3 * x1 + 0.000001 * x1**3 + 2 * x2 + 0.000002 / 3 * x2**3
    g = (x3 - x4 - 0.55, x4 - x3 - 0.55)
    h = (
        1000 * sin(-x3 - 0.25) + 1000 * sin(-x4 - 0.25) + 894.8 - x1,
        1000 * sin(x3 - 0.25) + 1000 * sin(x3 - x4 - 0.25) + 894.8 - x2,
        1000 * sin(x4 - 0.25) + 1000 * sin(x4 - x3 - 0.25) + 1294.8,
    )
    return f, g, h


g05 = cec2006(_g05, [(0, 1200)] * 2 + [(-0.55, 0.55)] * 2, 5126.4967140071)


def _g06(x: Array) -> Returned:
    x1, x2 = x
    f = (x1 - 10) ** 3 + (x2 - 20) ** 3
    return f, (100 - (x1 - 5) ** 2 - (x2 - 5) ** 2, (x1 - 6) ** 2 + (x2 - 5) ** 2 - 82.81)


g06 = cec2006(_g06, [(13, 100), (0, 100)], -6961.8138755802)


def _g07(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    f = (
        x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + (x3 - 10) ** 2 + 4 * (x4 - 5) ** 2
        + (x5 - 3) ** 2 + 2 * (x6 - 1) ** 2 + 5 * x7**2 + 7 * (x8 - 11) ** 2
        + 2 * (x9 - 10) ** 2 + (x10 - 7) ** 2 + 45
    )  # fmt: skip
    return f, (
        -105 + 4 * x1 + 5 * x2 - 3 * x7 + 9 * x8,
        10 * x1 - 8 * x2 - 17 * x7 + 2 * x8,
        -8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12,
        3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120,
        5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40,
        x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6,
        0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30,
        -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10,
    )


g07 = cec2006(_g07, [(-10, 10)] * 10, 24.3062090681)


def _g08(x: Array) -> Returned:
    x1, x2 = x
    f = -(sin(2 * pi * x1) ** 3) * sin(2 * pi * x2) / (x1**3 * (x1 + x2))
    return f, (x1**2 - x2 + 1, 1 - x1 + (x2 - 4) ** 2)


g08 = cec2006(_g08, [(0, 10)] * 2, -0.0958250415)


def _g09(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7 = x
    f = (
        (x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2
        + 10 * x5**6 + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7
    )  # fmt: skip
    return f, (
        -127 + 2 * x1**2 + 3 * x2**4 + x3 + 4 * x4**2 + 5 * x5,
        -282 + 7 * x1 + 3 * x2 + 10 * x3**2 + x4 - x5,
        -196 + 23 * x1 + x2**2 + 6 * x6**2 - 8 * x7,
        4 * x1**2 + x2**2 - 3 * x1 * x2 + 2 * x3**2 + 5 * x6 - 11 * x7,
    )


g09 = cec2006(_g09, [(-10, 10)] * 7, 680.6300573745)


def _g10(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8 = x
    return x1 + x2 + x3, (
        -1 + 0.0025 * (x4 + x6),
        -1 + 0.0025 * (x5 + x7 - x4),
        -1 + 0.01 * (x8 - x5),
        -x1 * x6 + 833.33252 * x4 + 100 * x1 - 83333.333,
        -x2 * x7 + 1250 * x5 + x2 * x4 - 1250 * x4,
        -x3 * x8 + 1250000 + x3 * x5 - 2500 * x5,
    )


g10 = cec2006(_g10, [(100, 10000)] + [(1000, 10000)] * 2 + [(10, 1000)] * 5, 7049.2480205286)


def _g11(x: Array) -> Returned:
    x1, x2 = x
    return x1**2 + (x2 - 1) ** 2, (), (x2 - x1**2,)


g11 = cec2006(_g11, [(-1, 1)] * 2, 0.7499)


def _g12(x: Array) -> Returned:
    x1, x2, x3 = x
    f = -(100 - (x1 - 5) ** 2 - (x2 - 5) ** 2 - (x3 - 5) ** 2) / 100
    # The 729 spheres are centred on the grid {1, ..., 9}³, so rounding finds the nearest.
    squared_distance = 0.0
    for i in range(3):
        squared_distance += (x[i] - min(max(np.rint(x[i]), 1.0), 9.0)) ** 2
    return f, (squared_distance - 0.0625,)


g12 = cec2006(_g12, [(0, 10)] * 3, -1.0)


def _g13(x: Array) -> Returned:
    x1, x2, x3, x4, x5 = x
    h = (x1**2 + x2**2 + x3**2 + x4**2 + x5**2 - 10, x2 * x3 - 5 * x4 * x5, x1**3 + x2**3 + 1)
    return exp(x1 * x2 * x3 * x4 * x5), (), h


g13 = cec2006(_g13, [(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3, 0.0539415140)
