"""The figures of the papers' methods that `feasibly reproduce` does not print.

    python -m benchmarks.methods [islands] [grids]

islands: the median of `vega_islands` beside that of `vega`, both with their defaults.
grids: the VEGA paper reports the best of one grid of 81 rates. How often does ours match that?
"""

import math
import sys
from functools import cache
from itertools import product
from statistics import median
from typing import Any

import problems
from algorithms.core.run.solving import solve
from runner.plan import resolve_algorithm

SEEDS, GRIDS = 30, 20
RATES = [k / 10 for k in range(1, 10)]

# The paper's settings for each of its examples, and its result (Tables 4 to 8).
EXAMPLES: dict[str, tuple[dict[str, Any], float]] = {
    "thrust_bearing": ({"subpopulation": 20, "decimals": 3}, 1950.2860),
    "belleville_spring": ({"subpopulation": 20, "decimals": 3}, 2.121964),
    "circuit": ({"subpopulation": 40}, 4),
    "himmelblau": (
        {"subpopulation": 40, "decimals": 4, "tied": [[1, 2], [3, 4], [5, 6]]},
        -30810.359,
    ),
    "ten_bar_truss": ({"subpopulation": 10, "decimals": 2}, 5082.76),
}

resolve = cache(resolve_algorithm)


def objective(algorithm: str, name: str, seed: int, **changes: Any) -> float:
    """The result of one run; infinite if it found no feasible point."""
    (function, defaults), problem = resolve(algorithm), problems.get(name)
    outcome = solve(function, defaults | changes, problem, problem.budget, seed)
    return math.inf if outcome.violation else outcome.objective


def islands() -> None:
    print(f"{f'median of {SEEDS} seeds':20}{'vega':>14}{'vega_islands':>14}{'worse by':>14}")
    for name in EXAMPLES:
        one, many = (
            median(objective(algorithm, name, seed) for seed in range(SEEDS))
            for algorithm in ("vega", "vega_islands")
        )
        print(f"{name:20}{one:14.6g}{many:14.6g}{(many - one) / abs(one):14.1%}", flush=True)


def grids() -> None:
    print(f"{'best of 81 rates':20}{'paper':>14}{'seed 0':>14}{'median':>14}{'as good in':>14}")
    for name, (settings, published) in EXAMPLES.items():
        bests = [
            min(
                objective("vega", name, seed, crossover=crossover, mutation=mutation, **settings)
                for crossover, mutation in product(RATES, RATES)
            )
            for seed in range(GRIDS)
        ]
        matched = f"{sum(best <= published for best in bests)} of {GRIDS}"
        print(f"{name:20}{published:14.6g}{bests[0]:14.6g}{median(bests):14.6g}{matched:>14}")


if __name__ == "__main__":
    parts = {"islands": islands, "grids": grids}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for part in sys.argv[1:] or parts:
        parts[part]()
        print()
