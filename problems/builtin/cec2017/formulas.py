"""The functions of CEC 2017. Each turns its own copy of x into z = x − shift, or M (x − shift).

c02 is c01 with a rotated constraint, and c21 to c28 are c12 to c19 rotated. Sums run in the order
of the organisers' C++, so that a point on a limit is on the same side of it in both.
"""

from math import cos, e, exp, floor, pi, sin, sqrt

from problems.jit import compiled
from problems.types import Array, Returned

# Helpers make no array, so they are inlined and count no references. At 10 variables, the calls
# would take as long as the sums.
helper = compiled(allocates=False)


@helper
def shift_by(z: Array, shift: Array) -> None:
    for i in range(len(z)):
        z[i] -= shift[i]


@helper
def rotate(z: Array, rotation: Array) -> None:
    """Overwrite z with M z.

    `rotation` has M's columns as rows, and a spare row to work in. With no rows, z is left alone.
    """
    n = len(z)
    if len(rotation):
        for i in range(n):
            rotation[n, i], z[i] = z[i], 0.0
        for j in range(n):
            factor = rotation[n, j]
            for i in range(n):
                z[i] += factor * rotation[j, i]


@helper
def sums(z: Array) -> tuple[float, float, float]:
    """Return Σ z, Σ |z| and Σ z²."""
    plain = absolute = squares = 0.0
    for zi in z:
        plain += zi
        absolute += abs(zi)
        squares += zi * zi
    return plain, absolute, squares


@helper
def extremes(z: Array) -> tuple[float, float]:
    least = greatest = z[0]
    for zi in z:
        least, greatest = min(least, zi), max(greatest, zi)
    return least, greatest


@helper
def schwefel_1_2(z: Array, first: int, step: int) -> float:
    """Return the sum of the squared partial sums of z[first::step]."""
    total = partial = 0.0
    for i in range(first, len(z), step):
        partial += z[i]
        total += partial * partial
    return total


@helper
def rosenbrock(z: Array) -> float:
    total = 0.0
    for i in range(len(z) - 1):
        valley = z[i] * z[i] - z[i + 1]
        total += 100 * valley * valley + (z[i] - 1) ** 2
    return total


@helper
def rippled(z: Array, height: float, frequency: float, offset: float) -> float:
    """Return Σ (z² − height cos(frequency z) + offset)."""
    total = 0.0
    for zi in z:
        total += zi * zi - height * cos(frequency * zi) + offset
    return total


@helper
def rastrigin(z: Array) -> float:
    return rippled(z, 10.0, 2 * pi, 10.0)


@helper
def sines(z: Array, frequency: float) -> float:
    """Return Σ z sin(frequency z)."""
    total = 0.0
    for zi in z:
        total += zi * sin(frequency * zi)
    return total


def c01(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    f = schwefel_1_2(z, 0, 1)
    rotate(z, rotation)
    return f, (rippled(z, 5000.0, 0.1 * pi, -4000.0),)


def c03(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    return schwefel_1_2(z, 0, 1), (rippled(z, 5000.0, 0.1 * pi, -4000.0),), (-sines(z, 0.1 * pi),)


def c04(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    return rastrigin(z), (-sines(z, 2.0), sines(z, 1.0))


def c05(z: Array, shift: Array, first: Array, second: Array) -> Returned:
    shift_by(z, shift)
    f, other = rosenbrock(z), z.copy()
    rotate(z, first)
    rotate(other, second)
    return f, (rippled(z, 50.0, 2 * pi, -40.0), rippled(other, 50.0, 2 * pi, -40.0))


def c06(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    h1 = h2 = h3 = h4 = h5 = 0.0
    for zi in z:
        h1 -= zi * sin(zi)
        h2 += zi * sin(pi * zi)
        h3 -= zi * cos(zi)
        h4 += zi * cos(pi * zi)
        h5 += zi * sin(2 * sqrt(abs(zi)))
    return rastrigin(z), (), (h1, h2, h3, h4, h5, -h5)


def c07(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    h = 0.0
    for zi in z:
        h += zi - 100 * cos(0.5 * zi) + 100
    return sines(z, 1.0), (), (h, -h)


def c08(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    return extremes(z)[1], (), (schwefel_1_2(z, 0, 2), schwefel_1_2(z, 1, 2))


def c09(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    g, h = z[1], 0.0
    for i in range(2, len(z), 2):
        g, h = g * z[i + 1], h + (z[i - 2] ** 2 - z[i]) ** 2
    return extremes(z)[1], (g,), (h,)


def c10(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    differences = 0.0
    for i in range(1, len(z)):
        differences += (z[i - 1] - z[i]) ** 2
    return extremes(z)[1], (), (schwefel_1_2(z, 0, 1), differences)


def c11(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    f, g, h = z[0], z[0], 0.0
    for i in range(1, len(z)):
        f, g, h = f + z[i], g * z[i], h + (z[i - 1] - z[i]) ** 2
    return f, (g,), (h,)


def c12(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    _, absolute, squares = sums(z)
    return rastrigin(z), (4 - absolute, squares - 4)


def c13(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    total = sums(z)[0]
    return rosenbrock(z), (rastrigin(z) - 100, total - 2 * len(z), 5 - total)


def c14(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    squares, cosines = sums(z)[2], 0.0
    for zi in z:
        cosines += cos(2 * pi * zi)
    ackley = -20 * exp(-0.2 * sqrt(squares / len(z))) + 20 - exp(cosines / len(z)) + e
    return ackley, (sums(z[1:])[2] + 1 - abs(z[0]),), (squares - 4,)


def c15(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    least, greatest = extremes(z)
    f = max(-least, greatest)
    return f, (sums(z)[2] - 100 * len(z),), (cos(f) + sin(f),)


def c16(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    _, f, squares = sums(z)
    wave = cos(f) + sin(f)
    return f, (squares - 100 * len(z),), (wave * wave - exp(wave) - 1 + e,)


def c17(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    squares, cosines, signs = sums(z)[2], 1.0, 0
    for i, zi in enumerate(z):
        cosines *= cos(zi / sqrt(i + 1))
        lead = abs(zi) - squares + zi * zi - 1
        signs += int(lead > 0) - int(lead < 0)
    return squares / 4000 + 1 - cosines, (1.0 - signs,), (squares - 4 * len(z),)


def c18(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    _, absolute, squares = sums(z)
    valleys, waves = 0.0, 1.0
    for i in range(len(z) - 1):
        valley = z[i] * z[i] - z[i + 1]
        valleys += 100 * valley * valley
    f = 0.0
    for zi in z:
        wave = sin((zi - 1) * pi)
        waves = waves * wave * wave
        if abs(zi) < 0.5:
            f += zi * zi - 10 * cos(2 * pi * zi) + 10
        else:  # Rastrigin's function at the nearest half, where the cosine is ±1
            halves = floor(2 * abs(zi) + 0.5)
            f += (halves / 2) ** 2 - (-10 if halves % 2 else 10) + 10
    return f, (1 - absolute, squares - 100 * len(z)), (valleys + waves,)


def c19(z: Array, shift: Array, rotation: Array) -> Returned:
    shift_by(z, shift)
    rotate(z, rotation)
    f = g1 = g2 = 0.0
    for zi in z:
        f += sqrt(abs(zi)) + 2 * sin(zi * zi * zi)
        g2 += sin(2 * zi) ** 2
    for i in range(len(z) - 1):
        g1 -= 10 * exp(-0.2 * sqrt(z[i] ** 2 + z[i + 1] ** 2))
    return f, (g1 + (len(z) - 1) * 10 / exp(-5.0), g2 - 0.5 * len(z))


def c20(z: Array, shift: Array) -> Returned:
    shift_by(z, shift)
    f, wave, first = 0.0, cos(sums(z)[0]), z[0]
    for i in range(len(z) - 1):  # z becomes the radii, so that no sine waits for its root
        z[i] = sqrt(z[i] ** 2 + z[i + 1] ** 2)
    z[-1] = sqrt(z[-1] ** 2 + first**2)
    for radius in z:
        f += 0.5 + (sin(radius) ** 2 - 0.5) / (1 + 0.001 * radius) ** 2
    return f, (wave * wave - 0.25 * wave - 0.125, exp(wave) - exp(0.25))
