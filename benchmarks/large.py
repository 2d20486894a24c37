"""Problems of the kinds that CEC 2020 gives hundreds of thousands of evaluations. They are ours.

    python -m benchmarks.large

For each, `hybrid`'s f in each run, their median, and the CPU seconds of a run.
"""

import time

import numpy as np
from numpy.random import Generator

from algorithms.core.run.solving import solve
from algorithms.hybrid import hybrid
from problems import Problem, Real
from problems.types import Array, Returned


def wind_farm(rng: Generator) -> Problem:
    """15 turbines in a square, kept apart, for the most power under wakes with sharp edges."""
    count, radius, spread = 15, 40.0, 0.075
    angles, chances = np.arange(12) * np.pi / 6, rng.dirichlet(np.full(12, 0.7))
    cos, sin = np.cos(angles), np.sin(angles)

    def lost_power(x: Array) -> Returned:
        gaps, power = np.zeros(count * (count - 1) // 2), 0.0
        for i in range(count):
            for j in range(i):
                apart = np.hypot(x[i] - x[j], x[count + i] - x[count + j])
                gaps[i * (i - 1) // 2 + j] = 5 * radius - apart
            for k in range(len(angles)):
                deficit = 0.0
                for j in range(count):
                    east, north = x[i] - x[j], x[count + i] - x[count + j]
                    along, across = east * cos[k] + north * sin[k], north * cos[k] - east * sin[k]
                    if along > 0 and abs(across) < radius + spread * along:
                        deficit += (0.55 / (1 + spread * along / radius) ** 2) ** 2
                power += chances[k] * (1 - np.sqrt(deficit)) ** 3
        return 1 - power / count, gaps

    return Problem(lost_power, [Real(0, 1200)] * 2 * count, budget=200_000, compile=True)


def inverter(rng: Generator) -> Problem:
    """25 switching angles, in order, for the least harmonic distortion at a given fundamental."""
    n, fundamental = 25, rng.uniform(0.3, 0.7)
    orders = np.array([k for k in range(5, 98, 2) if k % 3], float)
    signs = (-1.0) ** np.arange(n)

    def distortion(x: Array) -> Returned:
        harmonics = np.cos(x[:, None] * orders[:, None]) @ signs / orders**2
        f = np.sqrt((harmonics**2).sum(axis=1) / (orders**-4).sum())
        return f, x[:, :-1] - x[:, 1:], (np.cos(x) @ signs - fundamental)[:, None]

    variables = [Real(0, np.pi / 2)] * n
    return Problem(distortion, variables, budget=200_000, batch=True, tolerance=1e-4)


def feeder(rng: Generator) -> Problem:
    """The least loss in a power network: 150 variables, and 144 equalities of Kirchhoff's laws.

    Each of 36 buses has a complex voltage and current. Three have generators of complex power.
    """
    buses, admittance = 36, np.zeros((37, 37), complex)
    for bus in range(1, buses + 1):
        ends = [bus, int(rng.integers(max(0, bus - 4), bus))]
        line = 1 / complex(*rng.uniform(0.005, 0.02, 2))
        admittance[np.ix_(ends, ends)] += line * np.array([[1, -1], [-1, 1]])
    load = rng.uniform(0.01, 0.04, buses) * (1 + 0.5j)
    sites = np.eye(buses)[rng.choice(buses, 3, replace=False)]

    def loss(x: Array) -> Returned:
        z = x[:, ::2] + 1j * x[:, 1::2]
        voltage = np.hstack([np.ones((len(x), 1)), 1 + z[:, :buses] / 2])
        current, made = z[:, buses : 2 * buses], z[:, 2 * buses :] @ sites
        drawn = voltage @ admittance
        h = np.hstack([drawn[:, 1:] - current, voltage[:, 1:] * current.conj() - made + load])
        return (voltage * drawn.conj()).real.sum(axis=1), x[:, :0], np.hstack([h.real, h.imag])

    return Problem(loss, [Real(-1, 1)] * 150, budget=800_000, batch=True, tolerance=1e-4)


def main() -> None:
    for make, count in (wind_farm, 8), (inverter, 8), (feeder, 1):
        problem = make(np.random.default_rng(1000))
        solve(hybrid, {}, problem, 1000, 0)  # compiles
        began = time.process_time()
        runs = [solve(hybrid, {}, problem, problem.budget, 1000 + k) for k in range(count)]
        seconds = (time.process_time() - began) / count
        found = [np.inf if run.violation else run.objective for run in runs]
        print(f"{make.__name__:12}median {np.median(found):<10.5g}{seconds:5.1f} s", flush=True)
        print("   ", *(f"{f:.5g}" for f in found))


if __name__ == "__main__":
    main()
