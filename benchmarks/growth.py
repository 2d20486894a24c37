"""How time and memory grow at ten times the variables, population and budget; and the floor.

The problem is two_n_minima, whose own cost is linear in the variables. Memory is the peak of what
Python and NumPy allocate during the run.

    python -m benchmarks.growth
"""

from benchmarks.measure import each, line, spread  # isort: skip

import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms import uniform
from algorithms.core.operators.randomness import Random, draw, stochastic
from algorithms.core.run.solving import solve
from problems import Problem, get
from runner.plan import resolve_algorithm

ALGORITHMS = ("de", "mdde", "atmde", "arde", "vega", "ga_static", "epsilon_de", "hybrid")
BASE = {"variables": 10, "population": 50, "budget": 50_000}

Job = Callable[[], int]


def job(algorithm: str, problem: Problem, population: int, budget: int) -> Job:
    function, params = resolve_algorithm(algorithm)
    params |= {key: population for key in ("population", "subpopulation") if key in params}
    return lambda: solve(function, params, problem, budget, 0).evaluations


def sized(algorithm: str, variables: int, population: int, budget: int) -> Job:
    return job(algorithm, get("two_n_minima", n=variables), population, budget)


def slowdown(small: Job, large: Job, rounds: int) -> float:
    """The median of paired timings, since a shared machine's speed drifts."""
    small(), large()  # compiles
    return float(np.median([each(large) / each(small) for _ in range(rounds)]))


def peak(run: Job) -> int:
    tracemalloc.start()
    run()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


@stochastic
def _draws(rng: Random, count: int) -> float:
    total = 0.0
    for _ in range(count):
        total += draw(rng)
    return total


def floor(count: int = 100_000) -> Any:
    """Time de on g07, the problem alone, and the n + 4 random numbers of a trial, five times."""
    g07, rng, de = get("g07"), np.random.default_rng(0), resolve_algorithm("de")
    source, points = g07.value_source(), uniform(rng, 1000, g07.lower, g07.upper)
    parts = (
        lambda: solve(*de, g07, count, 0).evaluations,
        lambda: sum(len(source(points)[0]) for _ in range(count // 1000)),
        lambda: _draws(rng, 14 * count) and count,
    )
    return np.array([[each(part) for part in parts] for _ in range(6)])[1:].T


def main() -> None:
    print(f"Time an evaluation / memory, at ten times each of {BASE}")
    line("", "".join(f"{key:<16}" for key in BASE))
    for algorithm in ALGORITHMS:
        base = sized(algorithm, **BASE)
        grown = (sized(algorithm, **BASE | {key: 10 * BASE[key]}) for key in BASE)
        cells = [f"{slowdown(base, run, 9):.2f} / {peak(run) / peak(base):.1f}" for run in grown]
        name = f"{algorithm}: {each(base) * 1e9:,.0f} ns, {peak(base) / 1e3:,.0f} kB"
        line(name, "".join(f"{cell:<16}" for cell in cells))
    print("Time an evaluation on g20, with its 20 constraints: 5,000 members over 50")
    for algorithm in ("de", "atmde", "vega"):
        small, large = (job(algorithm, get("g20"), size, 2_000_000) for size in (50, 5000))
        line(algorithm, f"{slowdown(small, large, 3):.2f}")
    de, problem, numbers = floor()
    print("The floor, on g07")
    line("the compiled problem, in ns", spread(problem * 1e9, 0))
    line("its random numbers, in ns", spread(numbers * 1e9, 0))
    line("de over their sum", spread(de / (problem + numbers)))


if __name__ == "__main__":
    main()
