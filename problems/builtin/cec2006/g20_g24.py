"""The CEC 2006 suite, g20 to g24."""

from math import log

import numpy as np

from problems.builtin.cec2006 import cec2006
from problems.types import Array, Returned

__all__ = ["g20", "g21", "g22", "g23", "g24"]

# The report's a and b have 24 entries, of which the last 12 repeat the first.
G20_A = (0.0693, 0.0577, 0.05, 0.2, 0.26, 0.55, 0.06, 0.1, 0.12, 0.18, 0.1, 0.09)
G20_B = (44.094, 58.12, 58.12, 137.4, 120.9, 170.9, 62.501, 84.94, 133.425, 82.507, 46.07, 60.097)
G20_C = (123.7, 31.7, 45.7, 14.7, 84.7, 27.7, 49.7, 7.1, 2.1, 17.7, 0.85, 0.64)
G20_D = (31.244, 36.12, 34.784, 92.7, 82.7, 91.6, 56.708, 82.7, 80.8, 64.517, 49.4, 49.1)


def _g20(x: Array) -> Returned:
    f = total = first_over_b = second_over_b = first_over_d = 0.0
    for i in range(12):
        first, second = x[i], x[i + 12]
        f += G20_A[i] * (first + second)
        total += first + second
        first_over_b += first / G20_B[i]
        second_over_b += second / G20_B[i]
        first_over_d += first / G20_D[i]
    g = (
        (x[0] + x[12]) / (total + 0.1),
        (x[1] + x[13]) / (total + 0.3),
        (x[2] + x[14]) / (total + 0.4),
        (x[6] + x[18]) / (total + 0.3),
        (x[7] + x[19]) / (total + 0.6),
        (x[8] + x[20]) / (total + 0.3),
    )
    h = np.empty(14)
    for i in range(12):
        h[i] = (x[i + 12] / second_over_b - G20_C[i] * x[i] / (40 * first_over_b)) / G20_B[i]
    h[12] = total - 1
    h[13] = first_over_d + 0.7302 * 530 * (14.7 / 40) * second_over_b - 1.671
    return f, g, h


g20 = cec2006(_g20, [(0, 10)] * 24, None)  # no feasible point is known


def _g21(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7 = x
    g = (-x1 + 35 * x2**0.6 + 35 * x3**0.6,)
    h = (
        -300 * x3 + 7500 * x5 - 7500 * x6 - 25 * x4 * x5 + 25 * x4 * x6 + x3 * x4,
        100 * x2 + 155.365 * x4 + 2500 * x7 - x2 * x4 - 25 * x4 * x7 - 15536.5,
        -x5 + log(900 - x4),
        -x6 + log(x4 + 300),
        -x7 + log(700 - 2 * x4),
    )
    return x1, g, h


g21 = cec2006(
    _g21,
    [(0, 1000), (0, 40), (0, 40), (100, 300), (6.3, 6.7), (5.9, 6.4), (4.5, 6.25)],
    193.7245100700,
)


def _g22(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11 = x[:11]
    x12, x13, x14, x15, x16, x17, x18, x19, x20, x21, x22 = x[11:]
    g = (-x1 + x2**0.6 + x3**0.6 + x4**0.6,)
    h = (
        x5 - 1e5 * x8 + 1e7,
        x6 + 1e5 * x8 - 1e5 * x9,
        x7 + 1e5 * x9 - 5e7,
        x5 + 1e5 * x10 - 3.3e7,
        x6 + 1e5 * x11 - 4.4e7,
        x7 + 1e5 * x12 - 6.6e7,
        x5 - 120 * x2 * x13,
        x6 - 80 * x3 * x14,
        x7 - 40 * x4 * x15,
        x8 - x11 + x16,
        x9 - x12 + x17,
        -x18 + log(x10 - 100),
        -x19 + log(300 - x8),
        -x20 + log(x16),
        -x21 + log(400 - x9),
        -x22 + log(x17),
        -x8 - x10 + x13 * x18 - x13 * x19 + 400,
        x8 - x9 - x11 + x14 * x20 - x14 * x21 + 400,
        x9 - x12 - 4.60517 * x15 + x15 * x22 + 100,
    )
    return x1, g, h


g22 = cec2006(
    _g22,
    [(0, 20000)]
    + [(0, 1e6)] * 3
    + [(0, 4e7)] * 3
    + [(100, 299.99), (100, 399.99), (100.01, 300), (100, 400), (100, 600)]
    + [(0, 500)] * 3
    + [(0.01, 300), (0.01, 400)]
    + [(-4.7, 6.25)] * 5,
    236.4309755040,
)


def _g23(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    f = -9 * x5 - 15 * x8 + 6 * x1 + 16 * x2 + 10 * (x6 + x7)
    g = (x9 * x3 + 0.02 * x6 - 0.025 * x5, x9 * x4 + 0.02 * x7 - 0.015 * x8)
    h = (x1 + x2 - x3 - x4, 0.03 * x1 + 0.01 * x2 - x9 * (x3 + x4), x3 + x6 - x5, x4 + x7 - x8)
    return f, g, h


g23 = cec2006(
    _g23,
    [(0, 300), (0, 300), (0, 100), (0, 200), (0, 100), (0, 300), (0, 100), (0, 200), (0.01, 0.03)],
    -400.0551,
)


def _g24(x: Array) -> Returned:
    x1, x2 = x
    return -x1 - x2, (
        -2 * x1**4 + 8 * x1**3 - 8 * x1**2 + x2 - 2,
        -4 * x1**4 + 32 * x1**3 - 88 * x1**2 + 96 * x1 + x2 - 36,
    )


g24 = cec2006(_g24, [(0, 3), (0, 4)], -5.5080132716)
