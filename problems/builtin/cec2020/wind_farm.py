"""rc44: where to put 15 wind turbines in a square of 2 km, so that their wakes cost least power."""

from math import exp, sqrt

import numpy as np

from problems.builtin.cec2020.common import cec2020
from problems.jit import compiled
from problems.types import Array, Returned

TURBINES, RADIUS, SPACING = 15, 40, 200  # lengths in m
WAKE_SPREAD, INDUCTION = 0.01, 1 - sqrt(1 - 0.8)  # Jensen's wake, at a thrust coefficient of 0.8

# The wind in 24 sectors: how often it blows, and the scale of its Weibull distribution of shape 2.
FREQUENCY = np.array([
    0.0003, 0.0072, 0.0237, 0.0242, 0.0222, 0.0301, 0.0397, 0.0268, 0.0626, 0.0801, 0.1025, 0.1445,
    0.1909, 0.1162, 0.0793, 0.0082, 0.0041, 0.0008, 0.0010, 0.0005, 0.0013, 0.0031, 0.0085, 0.0222,
])  # fmt: skip
SCALE = np.array([
    7, 5, 5, 5, 5, 4, 5, 6, 7, 7, 8, 9.5, 10, 8.5, 8.5, 6.5, 4.6, 2.6, 8, 5, 6.4, 5.2, 4.5, 3.9,
])  # fmt: skip
OPPOSITE = len(SCALE) // 2  # sectors this far apart face each other
COSINE, SINE = (f(np.radians(15 * np.arange(OPPOSITE) + 7.5)) for f in (np.cos, np.sin))

# A turbine's output in kW, in each step of speed from cut-in to rated speed, in m/s.
CUT_IN, SPEED_STEP, CUT_OUT, RATED_POWER = 3.5, 0.3, 25, 1500
OUTPUT = np.array([RATED_POWER / (1 + 5 * exp(4 - SPEED_STEP * (j + 0.5))) for j in range(35)])


def _mean_power(scale: float) -> float:
    """Return a turbine's mean power, in a wind that exceeds v with chance exp(−(v / scale)²)."""
    rate = -1 / scale**2
    # That chance falls from step to step by a ratio which itself falls by a constant factor.
    above = exp(rate * CUT_IN**2)
    ratio, factor = (
        exp(rate * SPEED_STEP * (2 * CUT_IN + SPEED_STEP)),
        exp(2 * rate * SPEED_STEP**2),
    )
    power = 0.0
    for output in OUTPUT:
        power += output * above * (1 - ratio)
        above, ratio = above * ratio, ratio * factor
    return power + RATED_POWER * (above - exp(rate * CUT_OUT**2))


UNWAKED = np.array([_mean_power(scale) for scale in SCALE])
_waked = compiled(_mean_power)


def _wind_farm(x: Array) -> Returned:
    """Evaluate the turbines' places x1, y1, x2, y2, and so on.

    The organisers' code leaves the last turbine out of the spacing limits.
    """
    deficits = np.zeros((len(SCALE), TURBINES))  # the sums of their squares
    g, count = np.empty((TURBINES - 1) * (TURBINES - 2) // 2), 0
    for i in range(TURBINES):
        for j in range(i + 1, TURBINES):
            dx, dy = x[2 * j] - x[2 * i], x[2 * j + 1] - x[2 * i + 1]
            if j < TURBINES - 1:
                g[count] = SPACING - sqrt(dx**2 + dy**2)
                count += 1
            for sector in range(OPPOSITE):
                along = COSINE[sector] * dx + SINE[sector] * dy
                across = COSINE[sector] * dy - SINE[sector] * dx
                if abs(across) < 2 * RADIUS + WAKE_SPREAD * abs(along) and along:
                    deficit = INDUCTION / (1 + WAKE_SPREAD * abs(along) / RADIUS) ** 2
                    deficits[sector, j if along > 0 else i] += deficit**2
                    deficits[sector + OPPOSITE, i if along > 0 else j] += deficit**2
    power = 0.0
    for sector in range(len(SCALE)):
        for squares in deficits[sector]:
            own = _waked(SCALE[sector] * (1 - sqrt(squares))) if squares else UNWAKED[sector]
            power += FREQUENCY[sector] * own
    return -power, g


rc44 = cec2020(_wind_farm, [(RADIUS, 2000 - RADIUS)] * (2 * TURBINES), -6273.1715)
