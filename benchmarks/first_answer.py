"""A whole process that solves a small problem, over one that does so with SciPy's DE.

Both evaluate 2,000 points of 3 variables, to within one of SciPy's generations. The first time,
our compile cache is empty. Later, it holds all of `hybrid`'s machine code.

    python -m benchmarks.first_answer
"""

from benchmarks.measure import line, spread  # isort: skip

import os
import subprocess
import sys
import tempfile
import time

ROUNDS = 30

PROBLEM = """
from scipy.optimize import NonlinearConstraint

def f(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + x[0] * x[2] + x[2] ** 4

bounds, limits = [(-5, 5)] * 3, NonlinearConstraint(lambda x: x[0] + x[1], -float("inf"), 2)
"""
SCIPY = """
from scipy.optimize import differential_evolution
differential_evolution(f, bounds, constraints=limits, maxiter=43, tol=0, polish=False, rng={seed})
"""
OURS = """
import feasibly
feasibly.minimize(f, bounds, limits, budget={budget}, seed={seed})
"""


def seconds(program: str, cache: str) -> float:
    env = os.environ | {"FEASIBLY_CACHE": cache}
    env.pop("PYTHONDONTWRITEBYTECODE", None)  # pip writes it when it installs
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", PROBLEM + program], env=env, check=True)
    return time.perf_counter() - began


def main() -> None:
    first, later, theirs = [], [], []
    with tempfile.TemporaryDirectory() as full:
        compiling = seconds(OURS.format(budget=100_000, seed=0), full)
        for seed in range(ROUNDS):
            ours = OURS.format(budget=2_000, seed=seed)
            with tempfile.TemporaryDirectory() as empty:
                took = seconds(ours, empty)
            theirs.append(seconds(SCIPY.format(seed=seed), full))
            first.append(took / theirs[-1])
            later.append(seconds(ours, full) / theirs[-1])
    print("A process that calls minimize, over one that calls differential_evolution")
    line("SciPy's, in seconds", spread(theirs))
    line("the first time", spread(first), "at most 3")
    line("later", spread(later), "at most 1.2")
    line("a first run that does compile, in seconds", f"{compiling:.0f}")


if __name__ == "__main__":
    main()
