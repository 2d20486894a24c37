"""COCO's bbob-constrained suite in 10 variables, beside restarted SLSQP and pycma.

    python -m benchmarks.coco [INSTANCE ...]      needs `pip install '.[rivals]'`

Each solver runs once on each of the 54 functions of each instance, for 10,000 evaluations, from the
suite's feasible start and with the instance's number as its seed. A point's error is
max(f - f*, 0) + Σ max(g, 0). A cell is the share of 41 targets, from 1e2 to 1e-6, that the least
error of a run reaches. The exit status is 1 if `hybrid` misses its target.
"""

import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms.core.run.solving import solve
from problems import Problem, get
from problems.types import Array
from runner.plan import resolve_algorithm

VARIABLES, BUDGET, INSTANCES, TARGET = 10, 10_000, (11, 12), 0.88
TARGETS = np.logspace(2, -6, 41)
# Each family has six functions in a row, with from 1 to 54 constraints.
FAMILIES = (
    "sphere", "ellipsoid", "linear slope", "rotated ellipsoid", "discus", "bent cigar",
    "different powers", "Rastrigin", "rotated Rastrigin",
)  # fmt: skip
A_FAMILY = 6


class Scored:
    """One function of the suite, counted from 1, which keeps the least error that it has seen."""

    def __init__(self, function: int, instance: int, variables: int = VARIABLES) -> None:
        self._own = get(f"bbob{function:02}", dimension=variables, instance=instance)
        self.optimum = self._own.best_known
        self.error, self.used = np.inf, 0

    def __call__(self, x: Array) -> tuple[float, Array]:
        f, g = self._own.function(x)
        self.used += 1
        if f - self.optimum < self.error:
            self.error = min(self.error, max(f - self.optimum, 0) + np.maximum(g, 0).sum())
        return f, g

    @property
    def share(self) -> float:
        return float((self.error <= TARGETS).mean())

    def problem(self) -> Problem:
        return replace(self._own, function=self, budget=BUDGET)


def ours(name: str, scored: Scored, seed: int) -> None:
    solve(*resolve_algorithm(name), scored.problem(), BUDGET, seed)


SOLVERS: dict[str, Callable[[Scored, int], None]] = {
    "hybrid": partial(ours, "hybrid"),
    "multistart_slsqp": partial(ours, "multistart_slsqp"),
    "cma": partial(ours, "cma"),
}


def share(solver: str, function: int, instance: int) -> float:
    scored = Scored(function, instance)
    SOLVERS[solver](scored, instance)
    return scored.share


def main(instances: list[int]) -> int:
    warnings.simplefilter("ignore")
    print(f"{'':20}" + "".join(f"{solver:>18}" for solver in SOLVERS))
    table = np.zeros((len(FAMILIES), len(SOLVERS)))
    for place, (family, row) in enumerate(zip(FAMILIES, table, strict=True)):
        runs = [(place * A_FAMILY + k + 1, i) for k in range(A_FAMILY) for i in instances]
        row[:] = [np.mean([share(solver, *run) for run in runs]) for solver in SOLVERS]
        print(f"{family:20}" + "".join(f"{cell:18.2f}" for cell in row), flush=True)
    print(f"{'all':20}" + "".join(f"{cell:18.3f}" for cell in table.mean(axis=0)))
    return int(table[:, 0].mean() < TARGET)


if __name__ == "__main__":
    sys.exit(main([*map(int, sys.argv[1:])] or list(INSTANCES)))
