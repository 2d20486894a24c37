"""rc45 to rc50: the switching angles, in degrees, that distort a multilevel inverter least."""

from math import cos, pi, sqrt

import numpy as np

from problems.builtin.cec2020.common import cec2020
from problems.problem import Problem
from problems.types import Array, Returned

HIGHEST = 97
# The weight k⁻⁴ of each odd harmonic k that three phases do not cancel. The code leaves out 89.
WEIGHTS = np.array(
    [k**-4.0 if k >= 5 and k % 3 > 0 and k != 89 else 0.0 for k in range(1, HIGHEST + 1, 2)]
)
SQUARE_WAVE = sqrt(sum(WEIGHTS))  # its distortion
LEAST_GAP = 1e-6


def _distortion(x: Array, steps: Array, height: float, modulation: float) -> Returned:
    """Evaluate the harmonic distortion of an inverter that switches at the angles x.

    At each angle the voltage steps up or down by one level, of `height` levels in all.
    """
    # cos((k + 2) a) = 2 cos(2 a) cos(k a) − cos((k − 2) a), which saves all cosines but the first.
    term, before, factor = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    for i in range(len(x)):
        cosine = cos(x[i] * pi / 180)
        term[i] = before[i] = steps[i] * cosine
        factor[i] = 4 * cosine**2 - 2
    fundamental, squares = term.sum(), 0.0
    for weight in WEIGHTS:
        if weight:
            squares += weight * term.sum() ** 2
        for i in range(len(x)):
            term[i], before[i] = factor[i] * term[i] - before[i], term[i]
    order = np.empty(len(x) - 1)
    for i in range(len(order)):
        order[i] = x[i] - x[i + 1] + LEAST_GAP
    return sqrt(squares) / (height * SQUARE_WAVE), order, (fundamental - height * modulation,)


def _inverter(levels: int, modulation: float, pattern: str, best_known: float) -> Problem:
    steps = np.array([1.0 if sign == "+" else -1.0 for sign in pattern])
    return cec2020(_distortion, [(0, 90)] * len(steps), best_known, steps, levels // 2, modulation)


rc45 = _inverter(3, 0.32, "+-+-+-+-+-+-+-+-+-+-+-+-+", 0.03073936)
rc46 = _inverter(5, 0.32, "+-++-+-+--+-++-+-+--+-++-", 0.020240335)
rc47 = _inverter(7, 0.36, "+-+++---++--+++---++--+++", 0.012783068)
rc48 = _inverter(9, 0.32, "++++-+---+--++++-+---+--++++-+", 0.016787535766)
rc49 = _inverter(11, 0.3333, "+-+++---++++--+---++++-++--+--", 0.00931187418)
rc50 = _inverter(13, 0.32, "+++-+-+-++++----+-+-++++---+-+", 0.01505147)
