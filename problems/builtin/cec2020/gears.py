"""Gear trains: rc15, rc22, rc26 and rc31."""

from math import acos, cos, isinf, pi, radians, sin, sqrt

import numpy as np

from problems.builtin.cec2020.common import cec2020
from problems.types import Array, Returned
from problems.variables import Integer

UNDEFINED = 1e6  # what the code gives for a constraint that is complex or infinite


def _speed_reducer(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7 = x
    f = (
        0.7854 * x1 * x2**2 * (3.3333 * x3**2 + 14.9334 * x3 - 43.0934)
        - 1.508 * x1 * (x6**2 + x7**2)
        + 7.477 * (x6**3 + x7**3)
        + 0.7854 * (x4 * x6**2 + x5 * x7**2)
    )
    return f, (
        27 - x1 * x2**2 * x3,
        397.5 - x1 * x2**2 * x3**2,
        1.93 - x2 * x6**4 * x3 / x4**3,
        1.93 - x2 * x7**4 * x3 / x5**3,
        10 / x6**3 * sqrt(16.91e6 + (745 * x4 / (x2 * x3)) ** 2) - 1100,
        10 / x7**3 * sqrt(157.5e6 + (745 * x5 / (x2 * x3)) ** 2) - 850,
        x2 * x3 - 40,
        5 - x1 / x2,
        x1 / x2 - 12,
        1.5 * x6 - x4 + 1.9,
        1.1 * x7 - x5 + 1.9,
    )


rc15 = cec2020(
    _speed_reducer,
    [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)],
    2994.4244658,
)


def _planetary_gears(x: Array) -> Returned:
    """Evaluate a planetary gear train.

    x has six numbers of teeth, and the places in their lists of the planets and of two modules.
    """
    N1, N2, N3, N4, N5, N6 = x[:6]
    planets, m1, m2 = 2 + x[6], 1.5 + 0.25 * x[7], 1.5 + 0.25 * x[8]
    second = N6 * (N1 * N3 + N2 * N4) / (N1 * N3 * (N6 - N4))
    f = max(N6 / N4 - 3.11, second - 1.84, 3.11 - N2 * N6 / (N1 * N3))  # the code takes no |·|
    diameter, clearance, half_gap = 220, 0.5, sin(pi / planets)
    a, b = N6 - N3, N4 + N5
    cosine = (a**2 + b**2 - (N3 + N5) ** 2) / (2 * a * b)
    overlap = UNDEFINED
    if abs(cosine) <= 1:
        apart = a**2 + b**2 - 2 * a * b * cos(2 * pi / planets - acos(cosine))
        overlap = (N3 + N5 + 2 + clearance) ** 2 - apart
    g = (
        m2 * (N6 + 2.5) - diameter,
        m1 * (N1 + N2) + m1 * (N2 + 2) - diameter,
        m2 * b + m2 * (N5 + 2) - diameter,
        abs(m1 * (N1 + N2) - m2 * a) - m1 - m2,
        N2 + 2 + clearance - (N1 + N2) * half_gap,
        N3 + 2 + clearance - a * half_gap,
        N5 + 2 + clearance - b * half_gap,
        overlap,
        2 * N3 + N4 + 4 + 2 * clearance - N6,
        2 * N5 + N4 + 4 + 2 * clearance - N6,
    )
    return f, g, ((N6 - N4) % planets,)


_PLANETARY = (17, 96), (14, 54), (14, 51), (17, 46), (14, 51), (48, 124), (1, 3), (1, 6), (1, 6)
rc22 = cec2020(_planetary_gears, [Integer(*ends) for ends in _PLANETARY], 0.52576870748)

FACES = (3.175, 5.715, 8.255, 12.7)  # widths in mm
# For each face, the fewest and the most teeth of a stage, for each mm between its shafts.
FEWEST_TEETH, MOST_TEETH = (0.945, 0.646, 0.504, 0.0), (1.812, 0.945, 0.646, 0.504)
PLACES = (12.7, 25.4, 38.1, 50.8, 63.5, 76.2, 88.9, 101.6, 114.3)  # of a shaft, in mm
HOUSING, LEAST_DIAMETER, PRESSURE_ANGLE, INPUT_SPEED = 127, 25.4, radians(20), 5000
_LOAD = 55.9 * 1.5 * 1.6  # the power, and the factors for overload and mounting
BENDING_LIMIT = 2090 * 0.2 / (0.0167 * _LOAD)
CONTACT_LIMIT = (3290 / 464) ** 2 * sin(PRESSURE_ANGLE) * cos(PRESSURE_ANGLE) / (0.0334 * _LOAD)


def _gear_box(x: Array) -> Returned:
    """Evaluate a gear box of four stages.

    x has their teeth, their faces, and x and then y of the first pinion and each gear.

    The constraints come in 21 kinds, each for the four stages in turn, and then two on the speed.
    """
    g = np.empty(86)
    volume, pinions, gears, sine = 0.0, 1.0, 1.0, sin(PRESSURE_ANGLE)
    x0, y0 = PLACES[int(x[12]) - 1], PLACES[int(x[17]) - 1]
    for i in range(4):
        own = g[i::4]
        pinion, gear, face = x[2 * i], x[2 * i + 1], FACES[int(x[8 + i]) - 1]
        xg, yg = PLACES[int(x[13 + i]) - 1], PLACES[int(x[18 + i]) - 1]
        teeth, c = pinion + gear, sqrt((xg - x0) ** 2 + (yg - y0) ** 2)
        volume += face * c**2 * (pinion**2 + gear**2) / teeth**2
        dynamic = 366_000 * gears / (pi * INPUT_SPEED * pinions) + 2 * c * pinion / teeth
        pinions, gears = pinions * pinion, gears * gear
        own[0] = dynamic * teeth**2 / (4 * face * c**2 * pinion) - BENDING_LIMIT
        own[1] = dynamic * teeth**3 / (4 * face * c**2 * gear * pinion**2) - CONTACT_LIMIT
        own[2] = 1.4 * pi * cos(PRESSURE_ANGLE) + sine * teeth / 2  # the contact ratio
        for k, N in enumerate((pinion, gear)):
            own[2] -= N * sqrt(sine**2 / 4 + 1 / N + 1 / N**2)
            own[3 + k] = LEAST_DIAMETER - 2 * c * N / teeth
            radius, first = (N + 2) * c / teeth, i == 0 and k == 0
            for axis, place in enumerate((x0, y0) if first else (xg, yg)):
                own[5 + 4 * k + 2 * axis] = place + radius - HOUSING
                own[6 + 4 * k + 2 * axis] = radius - place
        for k in range(4):
            chosen = 1.0 if k % 2 else -1.0  # in the end positive for this face, and 0 for others
            for other in range(4):
                chosen *= face - FACES[other] if other != k else 1.0
            # g79 and g80 of the code count the pinion of the stage before.
            counted = x[2 * i - 2] + gear if k == 2 and i >= 2 else teeth
            own[13 + k] = (FEWEST_TEETH[k] * c - teeth) * chosen
            own[17 + k] = (counted - MOST_TEETH[k] * c) * chosen
    speed = INPUT_SPEED * pinions / gears
    g[84], g[85] = 245 - speed, speed - 255
    for j in range(len(g)):
        g[j] = UNDEFINED if isinf(g[j]) else g[j]
    return pi / 1000 * volume, g


rc26 = cec2020(
    _gear_box, [Integer(7, 76)] * 8 + [Integer(1, 4)] * 4 + [Integer(1, 9)] * 10, 35.359231973
)


def _gear_train(x: Array) -> Returned:
    """Evaluate a gear train. The organisers do not round the teeth, so the ratio can be exact."""
    return (1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2


rc31 = cec2020(_gear_train, [(12, 60)] * 4, 0.0)
