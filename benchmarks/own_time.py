"""`hybrid`'s own time an evaluation on CEC 2020: a run's, less what the problem's function takes.

Each problem gets one run at the competition's budget, which takes about a minute in all.

    python -m benchmarks.own_time
"""

from benchmarks.measure import line  # isort: skip

import time
from statistics import geometric_mean

from algorithms.core.run.solving import solve
from algorithms.hybrid import hybrid
from problems import Problem, get
from problems.types import Array

SMALL, LARGE = range(1, 11), range(150, 161)  # numbers of variables


def own_seconds(problem: Problem, seed: int = 0) -> float:
    """CPU seconds an evaluation. The function is timed by the cheaper wall clock."""
    source, inside = problem.value_source(), 0.0

    def timed(points: Array) -> tuple[Array, int]:
        nonlocal inside
        began = time.perf_counter()
        values = source(points)
        inside += time.perf_counter() - began
        return values

    solve(hybrid, {}, problem, problem.budget // 20, seed)  # compiles
    wall, cpu = time.perf_counter(), time.process_time()
    used = solve(hybrid, {}, problem, problem.budget, seed, source=timed).evaluations
    share = 1 - inside / (time.perf_counter() - wall)
    return share * (time.process_time() - cpu) / used


def main() -> None:
    problems = [get(f"rc{number:02}") for number in range(1, 58)]
    small, large = (
        geometric_mean(own_seconds(p) for p in problems if len(p.variables) in sizes)
        for sizes in (SMALL, LARGE)
    )
    print("hybrid's own time an evaluation on CEC 2020: geometric means")
    line("up to 10 variables, in µs", f"{1e6 * small:.2f}")
    line("153 and 158 variables, in µs", f"{1e6 * large:.2f}")
    line("their ratio", f"{large / small:.1f}", "at most 6")


if __name__ == "__main__":
    main()
