"""Is `hybrid` ever significantly worse than a baseline, and what does an evaluation cost?

    python -m benchmarks.solvers [smooth] [rough] [small] [speed]

smooth: the 18 problems outside CEC 2006, at their own budgets. rough: rough versions of six.
small: the 18 at 500 evaluations. A cell is the median f, marked + where `hybrid` is better by the
rank-sum test at 5%, and - where it is worse. The exit status is 1 if a DE beats it at full budget.
"""

import sys
import time
from collections import Counter
from collections.abc import Iterable

import numpy as np

from algorithms.core.run.solving import solve
from benchmarks.rough import KINDS, roughen
from problems import Problem, get
from problems.catalog import catalog
from problems.types import Array
from runner.plan import resolve_algorithm
from runner.report.analysis.statistics import ALPHA, rank_sum

# Seeds from 0. SciPy's two get fewer, since they take most of the time.
RUNS = {"hybrid": 30, "de": 30, "mdde": 30, "atmde": 30, "scipy_de": 10, "multistart_slsqp": 10}
MUST_MATCH = ("de", "mdde", "atmde")
SMOOTH = [name for name in catalog() if not name[1:].isdigit()]
ROUGH = ["welded_beam", "spring", "pressure_vessel", "speed_reducer", "himmelblau", "ten_bar_truss"]


def sample(algorithm: str, problem: Problem, budget: int) -> Array:
    """Each run's f and violation, shape (2, runs)."""
    function, params = resolve_algorithm(algorithm)
    runs = [solve(function, params, problem, budget, seed) for seed in range(RUNS[algorithm])]
    return np.array([(run.objective, run.violation) for run in runs]).T


def median(runs: Array) -> str:
    f, violation = runs[:, np.lexsort(runs)[runs.shape[1] // 2]]
    return "infeasible" if violation else f"{f:.8g}"


def compare(problems: dict[str, Problem], rivals: Iterable[str], budget: int = 0) -> bool:
    """Print a table. Returns whether `hybrid` was never worse than one that it must match."""
    marks = {rival: Counter[str]() for rival in rivals}
    print(f"{'':24}{'hybrid':>15}" + "".join(f"{rival:>18}" for rival in marks))
    for name, problem in problems.items():
        ours = sample("hybrid", problem, budget or problem.budget)
        line = f"{name:24}{median(ours):>15}"
        for rival, count in marks.items():
            theirs = sample(rival, problem, budget or problem.budget)
            test = rank_sum(ours[0], theirs[0], ours[1], theirs[1])
            mark = "=" if test.p >= ALPHA else "+" if test.effect > 0.5 else "-"
            count[mark] += 1
            line += f"{median(theirs):>16} {mark}"
        print(line, flush=True)
    totals = ("/".join(str(count[mark]) for mark in "+=-") for count in marks.values())
    print(f"{'hybrid is better/equal/worse':39}" + "".join(f"{total:>18}" for total in totals))
    return not any(count["-"] for rival, count in marks.items() if rival in MUST_MATCH)


def smooth() -> bool:
    return compare({name: get(name) for name in SMOOTH}, list(RUNS)[1:])


def rough() -> bool:
    passed = True
    for kind, meaning in KINDS.items():
        print(f"\n{kind}: {meaning}")
        problems = {name: roughen(get(name), kind) for name in ROUGH}
        passed &= compare(problems, [*MUST_MATCH, "multistart_slsqp"])
    return passed


def small() -> bool:
    compare({name: get(name) for name in SMOOTH}, list(RUNS)[1:], budget=500)
    return True


def speed() -> bool:
    """CPU time an evaluation on g07, whose own function costs next to nothing."""
    problem, costs = get("g07"), {}
    for algorithm in ("de", "epsilon_de", "hybrid", "scipy_de", "multistart_slsqp"):
        function, params = resolve_algorithm(algorithm)
        times = []
        for seed in range(4):  # the first also loads the compiled code
            began = time.process_time()
            solve(function, params, problem, problem.budget, seed)
            times.append(time.process_time() - began)
        costs[algorithm] = cost = min(times) / problem.budget
        print(f"{algorithm:18}{cost * 1e6:7.2f} µs{cost / costs['de']:7.1f} × de")
    return True


def main(names: list[str]) -> int:
    parts = {part.__name__: part for part in (smooth, rough, small, speed)}
    if not set(names) <= set(parts):
        print(__doc__, file=sys.stderr)
        return 2
    passed = True
    for name in names or parts:
        print(f"\n== {name}")
        passed &= parts[name]()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
