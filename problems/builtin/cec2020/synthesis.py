"""rc08 to rc14: process synthesis and design, with integer variables."""

from math import exp

import numpy as np

from problems.builtin.cec2020.common import cec2020
from problems.types import Array, Returned
from problems.variables import Integer

# The report's are 0 or 1, but the code's lower bound of −0.51 rounds to −1.
SWITCH = Integer(-1, 1)


def _synthesis(x: Array) -> Returned:
    x1, y = x
    return 2 * x1 + y, (1.25 - x1**2 - y, x1 + y - 1.6)


rc08 = cec2020(_synthesis, [(0, 1.6), SWITCH], 2.0)


def _synthesis_and_design(x: Array) -> Returned:
    x1, x2, y = x
    return -y + 2 * x1 + x2, (-x1 + x2 + y,), (x1 - 2 * exp(-x2),)


rc09 = cec2020(_synthesis_and_design, [(0.5, 1.4), (0.5, 1.4), SWITCH], 2.5576545740)


def _flow_sheet(x: Array) -> Returned:
    x1, x2, y = x
    f = -0.7 * y + 5 * (x1 - 0.5) ** 2 + 0.8
    return f, (-exp(x1 - 0.2) - x2, x2 + 1.1 * y + 1, x1 - y - 0.2)


rc10 = cec2020(_flow_sheet, [(0.2, 1), (-2.22554, -1), SWITCH], 1.0765430833)


def _two_reactors(x: Array) -> Returned:
    feed1, feed2, volume1, volume2, y1, y2, feed = x
    z1 = 0.9 * (1 - exp(-0.5 * volume1)) * feed1
    z2 = 0.8 * (1 - exp(-0.4 * volume2)) * feed2
    f = 7.5 * y1 + 5.5 * y2 + 7 * volume1 + 6 * volume2 + 5 * feed
    g = volume1 - 10 * y1, volume2 - 10 * y2, feed1 - 20 * y1, feed2 - 20 * y2
    return f, g, (y1 + y2 - 1, z1 + z2 - 10, feed1 + feed2 - feed, z1 * y1 + z2 * y2 - 10)


rc11 = cec2020(
    _two_reactors, [(0, 20), (0, 20), (0, 10), (0, 10), SWITCH, SWITCH, (0, 40)], 99.238463653
)


def _synthesis_of_four_units(x: Array) -> Returned:
    x1, x2, x3, y1, y2, y3, y4 = x
    units = (y1 - 1) ** 2 + (y2 - 1) ** 2 + (y3 - 1) ** 2 - np.log(y4 + 1)
    return units + (x1 - 1) ** 22 + (x2 - 2) ** 2 + (x3 - 3) ** 2, (  # 22 is the code's power
        x1 + x2 + x3 + y1 + y2 + y3 - 5,
        y3**2 + x1**2 + x2**2 + x3**2 - 5.5,
        x1 + y1 - 1.2,
        x2 + y2 - 1.8,
        x3 + y3 - 2.5,
        x1 + y4 - 1.2,
        y2**2 + x2**2 - 1.64,
        y3**2 + x3**2 - 4.25,
        y2**2 + x3**2 - 4.64,
    )


rc12 = cec2020(_synthesis_of_four_units, [*[(0, 100)] * 3, *[SWITCH] * 4], 2.9248305537)


def _process_design(x: Array) -> Returned:
    x1, x2, x3, y1, y2 = x
    return -5.357854 * x1**2 - 0.835689 * y1 * x3 - 37.29329 * y1 + 40792.141, (
        85.334407 + 0.0056858 * y2 * x3 + 0.0006262 * y1 * x2 - 0.0022053 * y1 * y1 * x3 - 92,
        80.51249 + 0.0071317 * y2 * x3 + 0.0029955 * y1 * x2 + 0.0021813 * x1**2 - 90 - 20,
        9.300961 + 0.0047026 * y1 * x2 + 0.0012547 * y1 * x1 + 0.0019085 * x1 * x2 - 20 - 5,
    )


# The guidelines round the best value down to 26887, which no point reaches.
rc13 = cec2020(_process_design, [*[(27, 45)] * 3, Integer(78, 102), Integer(33, 45)], 26887.42221)


def _batch_plant(x: Array) -> Returned:
    """Evaluate a batch plant.

    Three stages of N units of volume V make two products, in batches B with cycle times T.
    """
    N1, N2, N3, V1, V2, V3, T1, T2, B1, B2 = x
    return 250 * (N1 * V1**0.6 + N2 * V2**0.6 + N3 * V3**0.6), (
        40_000 * T1 / B1 + 20_000 * T2 / B2 - 6000,
        2 * B1 + 4 * B2 - V1,
        3 * B1 + 6 * B2 - V2,
        4 * B1 + 3 * B2 - V3,
        8 - N1 * T1,
        20 - N2 * T1,
        8 - N3 * T1,
        16 - N1 * T2,
        4 - N2 * T2,
        4 - N3 * T2,
    )


rc14 = cec2020(
    _batch_plant,
    [*[Integer(1, 3)] * 3, *[(250, 2500)] * 3, (6, 20), (4, 16), (40, 700), (10, 450)],
    53638.942722,
)
