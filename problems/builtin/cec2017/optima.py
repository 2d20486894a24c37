"""The best known values of CEC 2017, which its organisers do not list.

Each is f at a feasible point that can be written down, with the equality band used to its edge.
"""

from math import asin, cos, e, exp, pi, sqrt

from problems.problem import BENCHMARK_TOLERANCE as BAND

# Four z just under 1 and the rest just over 0, so that Σ |z| = 4; by the number of variables.
FOUR_NEAR_ONE = {10: 3.9879024617, 30: 3.9825252353, 50: 3.9814496709, 100: 3.9806429648}


def best_known(number: int, n: int) -> float | None:
    """Return the best known f of a problem in n dimensions.

    It is None where no point is feasible (c17, c19), or no good one is known in closed form.
    """
    match number - 9 if number > 20 else number:  # c21 to c28 are c12 to c19, rotated
        case 1 | 2 | 3 | 4 | 6 | 16:  # z = 0
            return 0.0
        case 5 | 13:  # z = 1
            return 0.0
        case 8:  # every z the same
            return -sqrt(BAND / _squares(n // 2))
        case 9:  # likewise, if an odd number of negative z makes g negative
            return (1 - sqrt(1 + 4 * sqrt(BAND / (n // 2 - 1)))) / 2 if n // 2 % 2 else 0.0
        case 10:  # every z the same
            return -sqrt(BAND / _squares(n))
        case 11:  # z1 = 0, and the others fall away from it
            return -sqrt(BAND * _squares(n - 1))
        case 12:
            return FOUR_NEAR_ONE[n]
        case 14:  # z1 just under 2, and the others 0
            z1 = sqrt(4 - BAND)
            return 20 - 20 * exp(-0.2 * z1 / sqrt(n)) - exp((n - 1 + cos(2 * pi * z1)) / n) + e
        case 15:  # the first root of cos f + sin f
            return 3 * pi / 4 - asin(BAND / sqrt(2))
    return None


def _squares(k: int) -> float:
    """Return 1² + 2² + … + k²."""
    return k * (k + 1) * (2 * k + 1) / 6
