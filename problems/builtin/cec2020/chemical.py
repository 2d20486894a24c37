"""rc01 to rc07: chemical processes."""

from math import log, sqrt

from problems.builtin.cec2020.common import cec2020
from problems.jit import compiled
from problems.types import Array, Returned


@compiled
def _ln(difference: float) -> float:
    """Return the organisers' logarithm of a temperature difference, finite at 0 and below."""
    return log(abs(difference) + 1e-8)


def _two_heat_exchangers(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    h = (
        200 * x1 * x4 - x3,
        200 * x2 * x6 - x5,
        x3 - 1e4 * (x7 - 100),
        x5 - 1e4 * (300 - x7),
        x3 - 1e4 * (600 - x8),
        x5 - 1e4 * (900 - x9),
        x4 * _ln(x8 - 100) - x4 * _ln(600 - x7) - x8 + x7 + 500,
        x6 * _ln(x9 - x7) - x6 * log(600) - x9 + x7 + 600,
    )
    return 35 * x1**0.6 + 35 * x2**0.6, (), h


rc01 = cec2020(
    _two_heat_exchangers,
    [(0, 10), (0, 200), (0, 100), (0, 200), (1e3, 2e6), (0, 600), *[(100, 600)] * 2, (100, 900)],
    189.31162966,
)


def _three_heat_exchangers(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11 = x
    f = (x1 / (120 * x4)) ** 0.6 + (x2 / (80 * x5)) ** 0.6 + (x3 / (40 * x6)) ** 0.6
    h = (
        x1 - 1e4 * (x7 - 100),
        x2 - 1e4 * (x8 - x7),
        x3 - 1e4 * (500 - x8),
        x1 - 1e4 * (300 - x9),
        x2 - 1e4 * (400 - x10),
        x3 - 1e4 * (600 - x11),
        x4 * _ln(x9 - 100) - x4 * _ln(300 - x7) - x9 - x7 + 400,
        x5 * _ln(x10 - x7) - x5 * _ln(400 - x8) - x10 + x7 - x8 + 400,
        x6 * _ln(x11 - x8) - x6 * log(100) - x11 + x8 + 100,
    )
    return f, (), h


rc02 = cec2020(
    _three_heat_exchangers,
    [
        *[(1e4, 819_000), (1e4, 1_131_000), (1e4, 2_050_000)],
        *[(0, 0.05074)] * 3,
        *[(100, 200), (100, 300), (100, 300), (100, 300), (100, 400)],
    ],
    7049.0369540,
)


def _alkylation(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7 = x
    return -1.715 * x1 - 0.035 * x1 * x6 - 4.0565 * x3 - 10 * x2 + 0.063 * x3 * x5, (
        0.0059553571 * x6**2 * x1 + 0.88392857 * x3 - 0.1175625 * x6 * x1 - x1,
        1.1088 * x1 + 0.1303533 * x1 * x6 - 0.0066033 * x1 * x6**2 - x3,
        6.66173269 * x6**2 + 172.39878 * x5 - 56.596669 * x4 - 191.20592 * x6 - 10_000,
        1.08702 * x6 + 0.32175 * x4 - 0.03762 * x6**2 - x5 + 56.85075,
        0.006198 * x7 * x4 * x3 + 2462.3121 * x2 - 25.125634 * x2 * x4 - x3 * x4,
        161.18996 * x3 * x4 + 5000 * x2 * x4 - 489_510 * x2 - x3 * x4 * x7,
        0.33 * x7 - x5 + 44.333333,
        0.022556 * x5 - 0.007595 * x7 - 1,
        0.00061 * x3 - 0.0005 * x1 - 1,
        0.819672 * x1 - x3 + 0.819672,
        24_500 * x2 - 250 * x2 * x4 - x3 * x4,
        1020.4082 * x4 * x2 + 1.2244898 * x3 * x4 - 100_000 * x2,
        6.25 * x1 * x6 + 6.25 * x1 - 7.625 * x3 - 100_000,
        1.22 * x3 - x6 * x1 - x1 + 1,
    )


rc03 = cec2020(
    _alkylation,
    [(1000, 2000), (0, 100), (2000, 4000), (0, 100), (0, 100), (0, 20), (0, 200)],
    -4529.1197395,
)


def _reactor_network(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6 = x
    k1, k3 = 0.09755988, 0.0391908
    k2, k4 = 0.99 * k1, 0.9 * k3
    h = (
        x1 + k1 * x2 * x5 - 1,
        x2 - x1 + k2 * x2 * x6,
        x3 + x1 + k3 * x3 * x5 - 1,
        x4 - x3 + x2 - x1 + k4 * x4 * x6,
    )
    return -x4, (sqrt(x5) + sqrt(x6) - 4,), h


rc04 = cec2020(_reactor_network, [(0, 1)] * 4 + [(1e-5, 16)] * 2, -0.38826043623)


def _haverly_pooling(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    profit = 9 * x1 + 15 * x2 - 6 * x3 - 16 * x4 - 10 * (x5 + x6)
    g = x9 * x7 + 2 * x5 - 2.5 * x1, x9 * x8 + 2 * x6 - 1.5 * x2
    h = x7 + x8 - x3 - x4, x1 - x7 - x5, x2 - x8 - x6, x9 * x7 + x9 * x8 - 3 * x3 - x4
    return -profit, g, h


rc05 = cec2020(
    _haverly_pooling,
    [(0, upper) for upper in (100, 200, 100, 100, 100, 100, 200, 100, 200)],
    -400.00560,
)


@compiled
def _splitters(x: Array) -> tuple[float, float, float, float, float]:
    """Return the balances of total flow, which both separations begin with."""
    return (
        x[0] + x[1] + x[2] + x[3] - 300,
        x[5] - x[6] - x[7],
        x[8] - x[9] - x[10] - x[11],
        x[13] - x[14] - x[15] - x[16],
        x[17] - x[18] - x[19],
    )


def _blending(x: Array) -> Returned:
    x1, x2, x3, _, x5, x6, x7, _, x9, x10, x11, _, x13, x14, x15, x16, _, x18, x19, _ = x[:20]
    x21, x22, x23, x24, x25, x26, x27, x28, x29, x30, x31, x32, x33, x34, x35, x36, x37 = x[20:37]
    x38, third = x[37], 1 / 3
    h = (
        x5 * x21 - x6 * x22 - x9 * x23,
        x5 * x24 - x6 * x25 - x9 * x26,
        x5 * x27 - x6 * x28 - x9 * x29,
        x13 * x30 - x14 * x31 - x18 * x32,
        x13 * x33 - x14 * x34 - x18 * x35,
        x13 * x36 - x14 * x37 - x18 * x38,
        third * x1 + x15 * x31 - x5 * x21,
        third * x1 + x15 * x34 - x5 * x24,
        third * x1 + x15 * x37 - x5 * x27,
        third * x2 + x10 * x23 - x13 * x30,
        third * x2 + x10 * x26 - x13 * x33,
        third * x2 + x10 * x29 - x13 * x36,
        third * x3 + x7 * x22 + x11 * x23 + x16 * x31 + x19 * x32 - 30,
        third * x3 + x7 * x25 + x11 * x26 + x16 * x34 + x19 * x35 - 50,
        third * x3 + x7 * x28 + x11 * x29 + x16 * x37 + x19 * x38 - 30,
        x21 + x24 + x27 - 1,
        x22 + x25 + x28 - 1,
        x23 + x26 + x29 - 1,
        x30 + x33 + x36 - 1,
        x31 + x34 + x37 - 1,
        x32 + x35 + x38 - 1,
    )
    absent = x25, x28, x23, x37, x32, x35
    return 0.9979 + 0.00432 * x5 + 0.01517 * x13, (), _splitters(x) + h + absent


_BLENDING_UPPER = (
    90, 150, 90, 150, 90, 90, 150, 90, 90, 90, 150, 150, 90, 90, 150, 90, 150, 90, 150, 90,
    1, 1.2, 1, 1, 1, 0.5, 1, 1, 0.5, 0.5, 0.5, 1.2, 0.5, 1.2, 1.2, 0.5, 1.2, 1.2,
)  # fmt: skip
rc06 = cec2020(_blending, [(0, upper) for upper in _BLENDING_UPPER], 1.8638304088)


def _nonsharp_separation(x: Array) -> Returned:
    x1, x2, x3, _, x5, x6, x7, _, x9, x10, x11, _, x13, x14, x15, x16, _, x18, x19, _ = x[:20]
    x21, x22, x23, x24, x25, x26, x27, x28, x29, x30, x31, x32, x33, x34 = x[20:34]
    x35, x36, x37, x38, x39, x40, x41, x42, x43, x44, x45, x46, x47, x48 = x[34:]
    first = -0.0139904 + 0.0093514 * x24 + 0.0077308 * x28 - 0.0005719 * x33 + 0.0042656 * x34
    second = -0.0661588 + 0.0338147 * x26 + 0.0373349 * x31 + 0.0016371 * x38 + 0.0288996 * x39
    third = 1 / 3
    columns = (
        x6 * x21 - x24 * x25,
        x14 * x22 - x26 * x27,
        x9 * x23 - x28 * x29,
        x18 * x30 - x31 * x32,
        x25 - x5 * x33,
        x29 - x5 * x34,
        x35 - x5 * x36,
        x37 - x13 * x38,
        x27 - x13 * x39,
        x32 - x13 * x40,
        x25 - x6 * x21 - x9 * x41,
        x29 - x6 * x42 - x9 * x23,
        x35 - x6 * x43 - x9 * x44,
        x37 - x14 * x45 - x18 * x46,
        x27 - x14 * x22 - x18 * x47,
        x32 - x14 * x48 - x18 * x30,
    )
    streams = (
        third * x1 + x15 * x45 - x25,
        third * x1 + x15 * x22 - x29,
        third * x1 + x15 * x48 - x35,
        third * x2 + x10 * x41 - x37,
        third * x2 + x10 * x23 - x27,
        third * x2 + x10 * x44 - x32,
        x33 + x34 + x36 - 1,
        x21 + x42 + x43 - 1,
        x41 + x23 + x44 - 1,
        x38 + x39 + x40 - 1,
        x45 + x22 + x48 - 1,
        x46 + x47 + x30 - 1,
        x43,
        x46,
        third * x3 + x7 * x21 + x11 * x41 + x16 * x45 + x19 * x46 - 30,
        third * x3 + x7 * x42 + x11 * x23 + x16 * x22 + x19 * x47 - 50,
        third * x3 + x7 * x43 + x11 * x44 + x16 * x48 + x19 * x30 - 30,
    )
    return 0.23947 + first * x5 + 0.75835 + second * x13, (), _splitters(x) + columns + streams


def _separation_bounds(j: int) -> tuple[float, float]:
    if j in (24, 26, 28, 31):  # recoveries
        return 0.849999, 1
    if j in (25, 27, 29, 32, 35, 37):  # flows of one component
        return 0, 30
    if j > 20:  # fractions
        return 0, 1
    return 0, 140 if j == 4 else 90 if j in (2, 3, 5, 13, 14, 15) else 35


rc07 = cec2020(_nonsharp_separation, [*map(_separation_bounds, range(1, 49))], 1.5670451)
