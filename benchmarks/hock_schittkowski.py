"""CUTEst's Hock-Schittkowski problems, from their own starts and bounds, beside SciPy's solvers.

    python -m benchmarks.hock_schittkowski [SEEDS] [GRADIENTS]      needs `pip install '.[cutest]'`

Every solver gets GRADIENTS (n + 1) evaluations, by default 200 (n + 1), and no derivatives. A
problem is solved by a point that misses no constraint by more than 1e-6, and whose f is within 1e-4
max(1, |f*|) of f*. That is the least f of any point feasible to 1e-9 that the solvers saw, or that
SLSQP found from many starts with exact derivatives. `hybrid` is judged on the point that it
returns, and the others on the best that they evaluated. The exit status is 1 if `hybrid` misses its
target, which is for the default budget.
"""

import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from optiprofiler.problem_libs.s2mpj import s2mpj_load, s2mpj_select
from scipy import optimize

import feasibly
from benchmarks.measure import line
from problems.types import Array

GRADIENTS = 200  # the budget, in units of n + 1 evaluations
FEASIBLE, STRICTLY_FEASIBLE, ACCURACY = 1e-6, 1e-9, 1e-4
REFERENCE_STARTS = 8
REPEATS = 2  # a solver may ask for the objective this many times its budget, old points included
TARGET = 0.95
# Tolerances so tight that each solver goes on for as long as it can gain anything.
RIVALS = {
    "SLSQP": {"maxiter": 10**6, "ftol": 1e-12},
    "COBYLA": {"maxiter": 10**6, "tol": 1e-10},
    "COBYQA": {"maxfev": 10**6, "maxiter": 10**6, "final_tr_radius": 1e-10},
}


class Spent(Exception):
    """The budget is used up."""


class Counted:
    """A CUTEst problem as a black box. A point counts once, whichever of its values is asked."""

    def __init__(self, name: str, gradients: float) -> None:
        self.cutest = cutest = s2mpj_load(name)
        self.budget = gradients * (cutest.n + 1)
        self.x0 = np.clip(cutest.x0, cutest.xl, cutest.xu)
        self.bounds = optimize.Bounds(cutest.xl, cutest.xu)
        self.seen: dict[bytes, tuple[float, Array, Array]] = {}
        self.calls = 0
        self.constraints = [
            {"type": kind, "fun": function}
            for kind, function, count in (
                ("ineq", lambda x: -self.values(x)[1], len(cutest.bub) + cutest.m_nonlinear_ub),
                ("eq", lambda x: self.values(x)[2], len(cutest.beq) + cutest.m_nonlinear_eq),
            )
            if count
        ]

    def values(self, x: Array) -> tuple[float, Array, Array]:
        if (key := x.tobytes()) not in self.seen:
            if len(self.seen) >= self.budget:
                raise Spent
            p = self.cutest
            g, h = np.r_[p.aub @ x - p.bub, p.cub(x)], np.r_[p.aeq @ x - p.beq, p.ceq(x)]
            self.seen[key] = p.fun(x), g, h
        return self.seen[key]

    def objective(self, x: Array) -> float:
        self.calls += 1
        if self.calls > REPEATS * self.budget:  # a solver that is stuck asks for old points only
            raise Spent
        return self.values(x)[0]

    def best(self, tolerance: float, points: Any = None) -> float:
        """The least f among the points, by default all, that are feasible within `tolerance`."""
        least = np.inf
        for x in map(np.frombuffer, self.seen) if points is None else points:
            f, g, h = self.seen[x.tobytes()]
            misses = np.r_[g, np.abs(h), self.bounds.lb - x, x - self.bounds.ub]
            if f < least and (misses <= tolerance).all():
                least = f
        return least


def reference(name: str) -> float:
    """The best of SLSQP with exact derivatives, from the problem's start and from others."""
    problem, rng = Counted(name, np.inf), np.random.default_rng(0)
    p, x0 = problem.cutest, problem.x0
    slopes = {
        "ineq": lambda x: -np.vstack([p.aub, p.jcub(x).reshape(-1, p.n)]),
        "eq": lambda x: np.vstack([p.aeq, p.jceq(x).reshape(-1, p.n)]),
    }
    constraints = [given | {"jac": slopes[given["type"]]} for given in problem.constraints]
    for attempt in range(REFERENCE_STARTS):
        step = (1 + np.abs(x0)) * rng.normal(size=p.n)
        x = np.clip(x0 + step if attempt else x0, p.xl, p.xu)
        optimize.minimize(
            problem.objective, x, method="SLSQP", jac=p.grad, bounds=problem.bounds,
            constraints=constraints, options={"maxiter": 200, "ftol": 1e-12},
        )  # fmt: skip
    return problem.best(STRICTLY_FEASIBLE)


def rival(name: str, method: str, gradients: int) -> tuple[float, float]:
    """Return a SciPy method's best f that is feasible, and its best that is strictly so."""
    problem = Counted(name, gradients)
    with suppress(Spent, ValueError):  # a NaN can end one of them
        optimize.minimize(
            problem.objective, problem.x0, method=method, bounds=problem.bounds,
            constraints=problem.constraints, options=RIVALS[method],
        )  # fmt: skip
    return problem.best(FEASIBLE), problem.best(STRICTLY_FEASIBLE)


def ours(name: str, seed: int, gradients: int) -> tuple[float, float]:
    """Return what `rival` does, for feasibly as SciPy's method."""
    problem = Counted(name, gradients)
    result = optimize.minimize(
        problem.objective, problem.x0, method=feasibly.method, bounds=problem.bounds,
        constraints=problem.constraints,
        options={"budget": problem.budget, "seed": seed, "disp": False},
    )  # fmt: skip
    return problem.best(FEASIBLE, [result.x]), problem.best(STRICTLY_FEASIBLE)


def solved(name: str, seeds: int, gradients: int) -> dict[str, bool]:
    warnings.simplefilter("ignore")
    found = {f"hybrid, seed {seed}": ours(name, seed, gradients) for seed in range(seeds)}
    found |= {method: rival(name, method, gradients) for method in RIVALS}
    least = min(reference(name), *(strict for _, strict in found.values()))
    goal = least + ACCURACY * max(1, abs(least))
    return {solver: bool(f < np.inf and f <= goal) for solver, (f, _) in found.items()}


def main(seeds: int = 2, gradients: int = GRADIENTS) -> int:
    listed = s2mpj_select({"ptype": "ubln", "maxdim": 100})
    names = sorted((n for n in listed if re.fullmatch(r"HS\d+", n)), key=lambda n: int(n[2:]))
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(partial(solved, seeds=seeds, gradients=gradients), names))
    print(f"Solved, of {len(names)} problems")
    counts = {}
    for solver in outcomes[0]:
        missed = [name for name, by in zip(names, outcomes, strict=True) if not by[solver]]
        counts[solver] = count = len(names) - len(missed)
        line(
            solver,
            f"{count} ({count / len(names):.1%})",
            "" if solver in RIVALS else f"{TARGET:.0%}",
        )
        print(f"    missed: {' '.join(missed)}")
    least = min(count for solver, count in counts.items() if solver not in RIVALS)
    return int(least < TARGET * len(names) or least <= max(counts[method] for method in RIVALS))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
