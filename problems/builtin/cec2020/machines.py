"""Machine parts and plant: rc16 to rc19, rc21, rc23, rc25, rc28 to rc30, and rc32."""

from math import acos, asin, exp, log, log10, pi, sqrt

import numpy as np

from problems.builtin.cec2020.common import cec2020
from problems.types import Array, Returned
from problems.variables import Integer


def _refrigeration(x: Array) -> Returned:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14 = x
    f = (
        63098.88 * (x2 * x4 * x12 + x1 * x3 * x11)
        + 5441.5 * (x2**2 * x12 + x1**2 * x11)
        + 115055.5 * (x2**1.664 * x6 + x1**1.664 * x5)
        + 6172.27 * (x2**2 * x6 + x1**2 * x5)
        + 140.53 * x1 * x11
        + 281.29 * x3 * (x11 + x1 + x3)
        + 70.26 * x1**2
        + 14437 * x8**1.8812 * x12**0.3424 * x10 / x14 * x1**2 * x7 / x9
        + 20470.2 * x7**2.893 * x11**0.316 * x1**2
    )
    power = x13**2.1195
    return f, (
        1.524 / x7 - 1,
        1.524 / x8 - 1,
        0.07789 * x1 - 2 / x7 * x9 - 1,
        7.05305 / x9 * x1**2 * x10 / x8 / x2 / x14 - 1,
        0.0833 / x13 * x14 - 1,
        0.04771 * x10 * x8**1.8812 * x12**0.3424 - 1,
        0.0488 * x9 * x7**1.893 * x11**0.316 - 1,
        0.0099 * x1 / x3 - 1,
        0.0193 * x2 / x4 - 1,
        0.0298 * x1 / x5 - 1,
        47.136 * x2**0.333 / x10 * x12 + power * (62.08 * x8**0.2 / (x12 * x10) - 1.333 * x8) - 1,
        0.056 * x2 / x6 - 1,
        2 / x9 - 1,
        2 / x10 - 1,
        x12 / x11 - 1,
    )


rc16 = cec2020(_refrigeration, [(0.001, 5)] * 14, 0.032213000814)


def _spring(x: Array) -> Returned:
    d, D, N = x
    return d**2 * D * (N + 2), (
        1 - D**3 * N / (71785 * d**4),
        (4 * D**2 - d * D) / (12566 * (D * d**3 - d**4)) + 1 / (5108 * d**2) - 1,
        1 - 140.45 * d / (D**2 * N),
        (d + D) / 1.5 - 1,
    )


rc17 = cec2020(_spring, [(0.05, 2), (0.25, 1.3), (2, 15)], 0.012665232788)


def _pressure_vessel(x: Array) -> Returned:
    shell, head, R, L = 0.0625 * x[0], 0.0625 * x[1], x[2], x[3]
    f = 0.6224 * shell * R * L + 1.7781 * head * R**2 + shell**2 * (3.1661 * L + 19.84 * R)
    volume = pi * R**2 * L + 4 / 3 * pi * R**3
    return f, (0.0193 * R - shell, 0.00954 * R - head, 1_296_000 - volume, L - 240)


# The guidelines' 5885.33 needs thicknesses between the steps.
rc18 = cec2020(_pressure_vessel, [*[Integer(1, 99)] * 2, *[(10, 200)] * 2], 6059.7143350)


def _welded_beam(x: Array) -> Returned:
    h, l, t, b = x
    P, L, E, G = 6000, 14, 30e6, 12e6
    R = sqrt(l**2 / 4 + (h + t) ** 2 / 4)
    J = 2 * sqrt(2) * h * l * R**2
    direct, twisting = P / (sqrt(2) * h * l), P * (L + l / 2) * R / J
    buckling = 4.013 * E * sqrt(t**2 * b**6 / 30) / L**2 * (1 - t / (2 * L) * sqrt(E / (4 * G)))
    return 1.10471 * h**2 * l + 0.04811 * t * b * (L + l), (
        sqrt(direct**2 + direct * twisting * l / R + twisting**2) - 13_600,
        6 * P * L / (b * t**2) - 30_000,
        h - b,
        6 * P * L**3 / (E * t**2 * b) - 0.25,
        P - buckling,
    )


rc19 = cec2020(_welded_beam, [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)], 1.6702177263)


def _clutch_brake(x: Array) -> Returned:
    inner, outer, thickness, force, surfaces = x
    omega, area, cubes = pi * 250 / 30, pi * (outer**2 - inner**2), outer**3 - inner**3
    speed = omega * 2 / 3 * cubes / (outer**2 * inner**2)
    pressure = force / area
    torque = 2 / 3 * 0.6 * force * surfaces * cubes / (outer**2 - inner**2)
    stopping_time = 55 * omega / (torque + 3)
    return area * thickness * (surfaces + 1) * 7.8e-6, (
        inner - outer + 20,
        (surfaces + 1) * (thickness + 0.5) - 30,
        pressure - 1,
        pressure * speed - 10,
        speed - 10,
        stopping_time - 15,
        1.5 * 40 - torque,
        -stopping_time,
    )


rc21 = cec2020(_clutch_brake, [(60, 80), (90, 110), (1, 3), (0, 1000), (2, 9)], 0.23524245790)


def _step_cone_pulley(x: Array) -> Returned:
    """Evaluate a step-cone pulley, of which x has four diameters and the width, in mm.

    Each step needs 0.75 hp, and the same belt length.
    """
    input_speed, distance, friction, strength, thickness = 350, 3, 0.35, 1.75e6, 8e-3
    width, weight = x[4] * 1e-3, 0.0
    g, belt = np.empty(8), np.empty(4)
    for i, speed in enumerate((750, 450, 250, 150)):
        d, ratio = x[i] * 1e-3, speed / input_speed
        weight += 7200 * width * pi / 4 * d**2 * (1 + ratio**2)
        belt[i] = pi * d / 2 * (1 + ratio) + (ratio - 1) ** 2 * d**2 / (4 * distance) + 2 * distance
        tensions = exp(friction * (pi - 2 * asin((ratio - 1) * d / (2 * distance))))
        power = strength * thickness * width * (1 - 1 / tensions) * pi * d * speed / 60
        g[i], g[4 + i] = 2 - tensions, 0.75 * 745.6998 - power
    return weight, g, (belt[0] - belt[1], belt[0] - belt[2], belt[0] - belt[3])


rc23 = cec2020(_step_cone_pulley, [(0, 60)] * 2 + [(0, 90)] * 3, 16.069868725)


def _thrust_bearing(x: Array) -> Returned:
    """Evaluate the organisers' form of the thrust bearing.

    The terms of 1e-5 are theirs, and move the optimum from that of `thrust_bearing`.
    """
    R, R0, viscosity, flow = x
    density, omega = 0.0307, 2 * pi * 750 / 60
    heating = 2 * (10 ** ((log10(log10(8.122e6 * viscosity + 0.8)) - 10.04) / -3.55) - 560)
    friction = 9336 * flow * density * 0.5 * heating
    film = omega**2 * 2 * pi * viscosity / friction * (R**4 / 4 - R0**4 / 4) - 1e-5
    pressure = 6 * viscosity * flow / (pi * film**3) * log(R / R0)
    load = pi * pressure / 2 * (R**2 - R0**2) / (log(R / R0) - 1e-5)
    return (flow * pressure / 0.7 + friction) / 12, (
        101_000 - load,
        pressure - 1000,
        heating - 50,
        0.001 - film,
        R0 - R,
        density / (386.4 * pressure) * (flow / (2 * pi * R * film)) - 0.001,
        load / (pi * (R**2 - R0**2) + 1e-5) - 5000,
    )


rc25 = cec2020(_thrust_bearing, [(1, 16), (1, 16), (1e-6, 16e-6), (1, 16)], 1616.1197651)


def _rolling_bearing(x: Array) -> Returned:
    """Evaluate a rolling bearing.

    The organisers' code minimises the load capacity, which their report maximises.
    """
    Dm, Db, balls, fi, fo, least, most, epsilon, e, zeta = x
    D, d, width = 160, 90, 30
    T, gamma = D - d - 2 * Db, Db / Dm
    u, v, w = (D - d) / 2 - 0.75 * T, D / 2 - T / 4 - Db, d / 2 + T / 4
    assembly_angle = 2 * pi - 2 * acos((u**2 + v**2 - w**2) / (2 * u * v))
    races = ((1 - gamma) / (1 + gamma)) ** 1.72 * (fi * (2 * fo - 1) / (fo * (2 * fi - 1))) ** 0.41
    fc = (
        37.91
        * (1 + (1.04 * races) ** (10 / 3)) ** -0.3
        * (gamma**0.3 * (1 - gamma) ** 1.39 / (1 + gamma) ** (1 / 3))
        * (2 * fi / (2 * fi - 1)) ** 0.41
    )
    return fc * balls ** (2 / 3) * (3.647 * Db**1.4 if Db > 25.4 else Db**1.8), (
        balls - 1 - assembly_angle / (2 * asin(gamma)),
        least * (D - d) - 2 * Db,
        2 * Db - most * (D - d),
        zeta * width - Db,
        0.5 * (D + d) - Dm,
        Dm - (0.5 + e) * (D + d),
        epsilon * Db - 0.5 * (D - Dm - Db),
        0.515 - fi,
        0.515 - fo,
    )


# The guidelines' 14614.14 needs 4 balls, and the code has at least 5.
rc28 = cec2020(
    _rolling_bearing,
    [
        *((125, 150), (10.5, 31.5), Integer(5, 50), (0.515, 0.6), (0.515, 0.6)),
        *((0.4, 0.5), (0.6, 0.7), (0.3, 0.4), (0.02, 0.1), (0.6, 0.85)),
    ],
    16958.202287,
)


def _gas_compressor(x: Array) -> Returned:
    x1, x2, x3, x4 = x
    f = (
        8.61e5 * sqrt(x1) * x2 * x3 ** (-2 / 3) / sqrt(x4)
        + 3.69e4 * x3
        + (7.72e8 * x2**0.219 - 765.43e6) / x1
    )
    return f, ((x4 + 1) / x2**2 - 1,)


rc29 = cec2020(_gas_compressor, [(20, 50), (1, 10), (20, 50), (0.1, 60)], 2964895.4173)

# The 25th is out of order in the code too.
WIRES = np.array([
    0.009, 0.0095, 0.0104, 0.0118, 0.0128, 0.0132, 0.014, 0.015, 0.0162, 0.0173, 0.018, 0.020,
    0.023, 0.025, 0.028, 0.032, 0.035, 0.041, 0.047, 0.054, 0.063, 0.072, 0.080, 0.092, 0.0105,
    0.120, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331,
    0.362, 0.394, 0.4375, 0.500,
])  # fmt: skip


def _discrete_spring(x: Array) -> Returned:
    """Evaluate a coil spring with discrete variables.

    g7 is 0 but for rounding, which decides if a point is feasible. Keep its order of sums.
    """
    coils, D, d = x[0], x[1], WIRES[int(x[2]) - 1]
    wahl = (4 * D / d - 1) / (4 * D / d - 4) + 0.615 * d / D
    stiffness = 11.5e6 * d**4.0 / (8 * coils * D**3.0)
    solid = 1.05 * (coils + 2) * d
    free_length, preload, working = 1000 / stiffness + solid, 300 / stiffness, 700 / stiffness
    return pi**2 * D * d**2 * (coils + 2) / 4, (
        8000 * wahl * D / (pi * d**3) - 189_000,
        free_length - 14,
        0.2 - d,
        D - 3,
        3 - D / d,
        preload - 6,
        preload + working + solid - free_length,
        1.25 - working,
    )


# No point of the code reaches the guidelines' 2.61388.
rc30 = cec2020(_discrete_spring, [Integer(1, 70), (0.6, 3), Integer(1, 42)], 2.6585591660)


def _himmelblau(x: Array) -> Returned:
    x1, x2, x3, x4, x5 = x
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    f = 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141
    return f, (u - 92, -u, v - 110, 90 - v, w - 25, 20 - w)


rc32 = cec2020(_himmelblau, [(78, 102), (33, 45), *[(27, 45)] * 3], -30665.538672)
