"""rc24: the robot gripper whose force varies least over the stroke of its actuator.

Where the links cannot meet, f is 1e4 as soon as the inner search meets such a place. The official
code's value there depends on how `fminbnd` treats complex numbers. Those points are infeasible in
both.
"""

from math import acos, atan, copysign, cos, isnan, nan, sin, sqrt

from problems.builtin.cec2020.common import cec2020
from problems.jit import compiled
from problems.types import Array, Returned

STROKE, PUSH = 99.9999, 100
UNDEFINED = 1e4  # what the code gives where the links cannot meet

# The settings of MATLAB's fminbnd, whose last digits are part of the published results.
GOLDEN = (3 - sqrt(5)) / 2
ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, MOST_STEPS = 1e-4, 2.0**-26, 500


@compiled
def _angles(x: Array, z: float) -> tuple[float, float]:
    """Return the angles of the two links when the actuator is at z, or NaN if they cannot meet."""
    a, b, e, reach = x[0], x[1], x[3], x[5] - z
    span, slope = sqrt(reach**2 + e**2), atan(e / reach)
    first = (a**2 + reach**2 + e**2 - b**2) / (2 * a * span)
    second = (b**2 + reach**2 + e**2 - a**2) / (2 * b * span)
    if max(abs(first), abs(second)) > 1:
        return nan, nan
    return acos(first) + slope, acos(second) - slope


@compiled
def _force(x: Array, z: float) -> float:
    alpha, beta = _angles(x, z)
    return PUSH * x[1] * sin(alpha + beta) / (2 * x[2] * cos(alpha))


@compiled
def _least(x: Array, sign: float) -> float:
    """Return a local minimum of sign × force over the stroke, by Brent's method (1973).

    `best`, `second` and `third` are the three lowest points so far, inside [low, high].
    """
    low, high, step, earlier_step = 0.0, STROKE, 0.0, 0.0
    best = second = third = GOLDEN * STROKE
    f_best = f_second = f_third = sign * _force(x, best)
    for _ in range(MOST_STEPS - 1):
        middle = (low + high) / 2
        tolerance = RELATIVE_TOLERANCE * best + ABSOLUTE_TOLERANCE / 3
        if isnan(f_best) or abs(best - middle) <= 2 * tolerance - (high - low) / 2:
            break
        r, q = (best - second) * (f_best - f_third), (best - third) * (f_best - f_second)
        p, q = (best - third) * q - (best - second) * r, 2 * (q - r)
        p, q = -p if q > 0 else p, abs(q)  # the parabola's vertex is at best + p / q
        shrinking = abs(earlier_step) > tolerance and abs(p) < abs(q * earlier_step / 2)
        if shrinking and q * (low - best) < p < q * (high - best):
            earlier_step, step = step, p / q
            if min(best + step - low, high - best - step) < 2 * tolerance:
                step = copysign(tolerance, middle - best)
        else:
            earlier_step = (low if best >= middle else high) - best
            step = GOLDEN * earlier_step
        z = best + copysign(max(abs(step), tolerance), step)
        f = sign * _force(x, z)
        if not f > f_best:
            low, high = (best, high) if z >= best else (low, best)
            third, f_third, second, f_second, best, f_best = second, f_second, best, f_best, z, f
            continue
        low, high = (z, high) if z < best else (low, z)
        if f <= f_second or second == best:
            third, f_third, second, f_second = second, f_second, z, f
        elif f <= f_third or third in (best, second):
            third, f_third = z, f
    return f_best


@compiled
def _defined(value: float) -> float:
    return UNDEFINED if isnan(value) else value


def _gripper(x: Array) -> Returned:
    a, b, c, e, f, l, delta = x
    closed = 2 * (e + f + c * sin(_angles(x, STROKE)[1] + delta))
    opened = 2 * (e + f + c * sin(_angles(x, 0.0)[1] + delta))
    return _defined(-_least(x, -1.0) - _least(x, 1.0)), (
        _defined(closed - 50),
        _defined(-closed),
        _defined(100 - opened),
        _defined(opened - 150),
        l**2 + e**2 - (a + b) ** 2,
        b**2 - (a - e) ** 2 - (l - STROKE) ** 2,
        STROKE - l,
    )


rc24 = cec2020(
    _gripper,
    [(10, 150), (10, 150), (100, 200), (0, 50), (10, 150), (100, 300), (1, 3.14)],
    2.5287918415,
)
