"""`de` beside pygmo, SciPy and pymoo, and every other population algorithm beside `de`.

All run DE/rand/1/bin with 50 members, F 0.8 and CR 0.9, for the problems' own budget, counted
where the problem is called. SciPy and pymoo get our compiled problems, a generation a call, since
nothing in Python is faster. pygmo's DE takes no constraints, so it gets its C++ problems inside
each of its C++ penalties, and the fastest counts. A round times everything once, in turn.

    python -m benchmarks.peers
"""

from benchmarks.measure import each, line, spread  # isort: skip

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pygmo
from pymoo import optimize as pymoo
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem as PymooProblem
from scipy.optimize import NonlinearConstraint, differential_evolution
from scipy.stats import gmean

from algorithms.core.run.solving import solve
from benchmarks.rivals import TIMED
from problems import get
from problems.types import Array
from runner.plan import resolve_algorithm
from runner.plan.config.folders import Configs

PROBLEMS = ("g01", "g04", "g06", "g07", "g09", "g10", "g18")
SIZE, F, CR, EVALUATIONS, ROUNDS = 50, 0.8, 0.9, 90_000, 3
NOT_OURS_OR_NO_POPULATION = ("de", "scipy_de", "multistart_slsqp", "surrogate")


class Counted:
    """A compiled problem that counts its points, and evaluates a batch only once."""

    def __init__(self, name: str) -> None:
        self.problem, self.count = get(name), 0
        self._source, self._last = self.problem.value_source(), (b"", np.empty(0))

    def __call__(self, points: Array) -> Array:
        if (key := points.tobytes()) != self._last[0]:
            self.count += len(points)
            self._last = key, self._source(np.ascontiguousarray(points))[0]
        return self._last[1]


def ours(algorithm: str) -> Callable[[str, int], float]:
    function, params = resolve_algorithm(algorithm)

    def run(name: str, seed: int) -> float:
        return each(lambda: solve(function, params, get(name), EVALUATIONS, seed).evaluations)

    return run


def with_pygmo(name: str, seed: int) -> float:
    def run(*penalty: object) -> int:
        population = pygmo.population(pygmo.unconstrain(problem, *penalty), SIZE, seed=seed)
        de = pygmo.de(EVALUATIONS // SIZE - 1, F, CR, variant=7, ftol=0, xtol=0, seed=seed)
        return pygmo.algorithm(de).evolve(population).problem.get_fevals()

    problem = pygmo.problem(pygmo.cec2006(int(name[1:])))
    penalties = [("death penalty",), ("kuri",), ("weighted", [1e6] * problem.get_nc())]
    return min(each(partial(run, *penalty)) for penalty in penalties)


def with_scipy(name: str, seed: int, penalty: bool = False) -> float:
    counted, feasible = Counted(name), get(name).value_source()
    lower, upper = counted.problem.lower, counted.problem.upper

    def penalised(x: Array) -> Array:
        values = counted(x.T)
        return values[:, 0] + 1e6 * values[:, 1:].clip(0).sum(axis=1)

    def objective(x: Array) -> Array:
        """SciPy asks this only of the feasible points, which the constraints have counted."""
        return feasible(np.ascontiguousarray(x.T))[0][:, 0] if x.size else np.empty(0)

    def run() -> int:
        limits = NonlinearConstraint(lambda x: counted(np.atleast_2d(x.T))[:, 1:].T, -np.inf, 0)
        differential_evolution(
            penalised if penalty else objective,
            np.column_stack([lower, upper]),
            constraints=() if penalty else limits,
            strategy="rand1bin",
            mutation=F,
            recombination=CR,
            init=np.random.default_rng(seed).uniform(lower, upper, (SIZE, len(lower))),
            maxiter=EVALUATIONS // SIZE - 1,
            atol=-1,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=seed,
        )
        # Until a point is feasible it evaluates its population again each generation: not counted.
        return min(counted.count, EVALUATIONS)

    return each(run)


def with_pymoo(name: str, seed: int) -> float:
    counted = Counted(name)
    lower, upper = counted.problem.lower, counted.problem.upper

    class Wrapped(PymooProblem):
        def _evaluate(self, x: Array, out: dict[str, Array], *_: object, **__: object) -> None:
            out["F"], out["G"] = counted(x)[:, 0], counted(x)[:, 1:]

    def run() -> int:
        inequalities = len(counted.problem.evaluate(lower)[1])
        problem = Wrapped(len(lower), 1, inequalities, xl=lower, xu=upper)
        de = DE(SIZE, variant="DE/rand/1/bin", F=F, CR=CR, prob_mut=0.0)
        pymoo.minimize(problem, de, ("n_eval", EVALUATIONS), seed=seed, copy_algorithm=False)
        return counted.count

    return each(run)


def main() -> None:
    warnings.simplefilter("ignore")
    others = [
        a for a in Configs().files["algorithm"] if a not in (*NOT_OURS_OR_NO_POPULATION, *TIMED)
    ]
    peers = {
        "pygmo": (with_pygmo, "at least 3"),
        "SciPy": (with_scipy, "at least 60"),
        "SciPy, with a penalty for the constraints": (partial(with_scipy, penalty=True), ""),
        "pymoo": (with_pymoo, "at least 200"),
    }
    de, rivals = ours("de"), {name: run for name, (run, _) in peers.items()}
    rivals |= {name: ours(name) for name in others}
    for run in (de, *(rivals[name] for name in others)):
        for problem in PROBLEMS:
            run(problem, 0)  # compiles
    # Each rival follows a run of `de` of its own, so that both meet the machine in one state.
    times = {name: np.empty((ROUNDS, len(PROBLEMS), 2)) for name in rivals}
    for seed in range(ROUNDS):
        for j, problem in enumerate(PROBLEMS):
            for name, run in rivals.items():
                times[name][seed, j] = de(problem, seed), run(problem, seed)

    print(f"Time an evaluation over that of de: geometric mean of {', '.join(PROBLEMS)}")
    line("de, in ns", spread(1e9 * gmean(times["pygmo"][..., 0], axis=1), 0))
    for name, pairs in times.items():
        ratios = pairs[..., 1] / pairs[..., 0]
        line(name, spread(gmean(ratios, axis=1)), peers[name][1] if name in peers else "at most 3")
        if name == "SciPy":
            line("SciPy, on g07 alone", spread(ratios[:, PROBLEMS.index("g07")]), "at least 30")


if __name__ == "__main__":
    main()
