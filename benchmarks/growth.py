"""How time and memory grow at ten times the variables, population and budget; and the floor.

The problem is two_n_minima, whose own cost is linear in the variables. Memory is the peak of what
Python and NumPy allocate during the run.

    python -m benchmarks.growth
"""

from benchmarks.measure import each, line, spread  # isort: skip

import tracemalloc
from functools import partial
from typing import Any

import numpy as np

from algorithms import uniform
from algorithms.evaluator import solve
from algorithms.randomness import Random, draw, stochastic
from problems import get
from runner.plan import resolve_algorithm

ALGORITHMS = ("de", "mdde", "atmde", "arde", "vega", "ga_static", "epsilon_de", "hybrid")
BASE = {"variables": 10, "population": 50, "budget": 50_000}


def cost(algorithm: str, variables: int, population: int, budget: int) -> tuple[float, float]:
    """Seconds an evaluation, and bytes."""
    function, params = resolve_algorithm(algorithm)
    params |= {key: population for key in ("population", "subpopulation") if key in params}
    problem = get("two_n_minima", n=variables)

    def run() -> int:
        return solve(function, params, problem, budget, 0).evaluations

    seconds = min(each(run) for _ in range(3))
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def crowding(algorithm: str, budget: int = 2_000_000) -> float:
    """On g20, with its 20 constraints: time an evaluation with 5,000 members over that with 50."""
    function, params = resolve_algorithm(algorithm)
    key = "population" if "population" in params else "subpopulation"

    def run(size: int) -> int:
        return solve(function, params | {key: size}, get("g20"), budget, 0).evaluations

    small, large = (min(each(partial(run, size)) for _ in range(3)) for size in (50, 5000))
    return large / small


@stochastic
def _draws(rng: Random, count: int) -> float:
    total = 0.0
    for _ in range(count):
        total += draw(rng)
    return total


def floor(count: int = 100_000) -> Any:
    """For g07, five times: de, the problem alone, and the n + 4 random numbers of a trial."""
    g07, rng, de = get("g07"), np.random.default_rng(0), resolve_algorithm("de")
    source, points = g07._source(), uniform(rng, 1000, g07.lower, g07.upper)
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
        base = np.array(cost(algorithm, **BASE))
        grown = (cost(algorithm, **BASE | {key: 10 * BASE[key]}) / base for key in BASE)
        figures = "".join(f"{f'{time:.2f} / {memory:.1f}':<16}" for time, memory in grown)
        line(f"{algorithm}: {base[0] * 1e9:,.0f} ns, {base[1] / 1e3:,.0f} kB", figures)
    print("Time an evaluation on g20, at a hundred times the population")
    for algorithm in ("de", "atmde", "vega"):
        line(algorithm, f"{crowding(algorithm):.2f}")
    de, problem, numbers = floor()
    print("The floor, on g07")
    line("the compiled problem, in ns", spread(problem * 1e9, 0))
    line("its random numbers, in ns", spread(numbers * 1e9, 0))
    line("de over their sum", spread(de / (problem + numbers)))


if __name__ == "__main__":
    main()
