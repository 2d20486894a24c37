"""The best design from about a hundred simulations, beside other model-based solvers.

    python -m benchmarks.expensive [SOLVER ...] [KIND ...] [PROBLEM ...] [seeds=20]
    python -m benchmarks.expensive time

The solvers are hybrid, unopened (hybrid without surrogate), surrogate, parallel (surrogate with
eight slots), cobyla, cobyqa and egobox; cobyla and egobox need `pip install '.[rivals]'`. The kinds
are in simulated.py. By default it runs the first three kinds with hybrid, cobyla and cobyqa. `time`
gives surrogate's own time.

All solvers get the same random start and 20 (n + 1) evaluations. A point is good if it is truly
feasible, and within 1% of the best known. The columns are the shares of runs that evaluated a good
point within 10 (n + 1) and 20 (n + 1) evaluations, that returned one, and that returned as feasible
a point that is not. A rival returns the best point that it saw, by the printed values.
"""

from benchmarks.measure import line  # isort: skip

import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import product
from unittest.mock import patch

import numpy as np
from scipy import optimize

from algorithms.core.run.solving import solve
from benchmarks.simulated import GRADIENTS, KINDS, Simulation, Spent
from problems import Problem, Real
from problems.types import Array, Returned
from runner.plan import resolve_algorithm

PROBLEMS = """g01 g04 g06 g07 g08 g09 g10 g16 g18 g24 welded_beam spring three_bar_truss himmelblau
    ten_bar_truss belleville_spring""".split()  # noqa: SIM905
TARGETS = {"exact": (0.75, 0.9), "rounded": (0.7, 0.85), "noisy": (0.7, 0.85)}
FIRST_RADIUS, LAST_RADIUS = 0.25, 1e-4  # of the rivals' trust regions; a restart follows the last
FAILED = 1e10  # what the rivals get in place of a value that is not finite
TIMED_VARIABLES, TIMED_POINTS, TIMED_CONSTRAINTS = 20, 500, (2, 10, 30)


def ours(algorithm: str, run: Simulation, seed: int, parallel: int = 1) -> tuple[Array, bool]:
    noisy, run.slots = run.kind in ("noisy", "offset"), parallel
    problem = Problem(run.function, [Real(0, 1)] * run.n, batch=True, x0=run.x0, noisy=noisy)
    found = solve(*resolve_algorithm(algorithm), problem, run.budget, seed, parallel=parallel)
    return found.x, not found.violation


def unopened(run: Simulation, seed: int) -> tuple[Array, bool]:
    with patch("algorithms.hybrid.opening", lambda evaluate, _: (evaluate, None)):
        return ours("hybrid", run, seed)


def restarted(descend: Callable[..., object], run: Simulation, seed: int) -> tuple[Array, bool]:
    """Call `descend` from x0 and then from random points. A repeated point counts once."""
    seen: dict[bytes, Array] = {}

    def values(x: Array) -> Array:
        if (key := x.tobytes()) not in seen:
            seen[key] = np.nan_to_num(run(x[None])[0], nan=FAILED, posinf=FAILED, neginf=FAILED)
        return seen[key]

    start = run.x0
    with suppress(Spent):
        while True:
            descend(values, start, run.m)
            start = run.rng.random(run.n)
    return run.best_seen()


def cobyla(values: Callable[[Array], Array], start: Array, m: int) -> None:
    import nlopt

    solver = nlopt.opt(nlopt.LN_COBYLA, len(start))
    solver.set_min_objective(lambda x, _: float(values(x)[0]))
    solver.add_inequality_mconstraint(lambda g, x, _: np.copyto(g, values(x)[1:]), np.zeros(m))
    solver.set_lower_bounds(0)
    solver.set_upper_bounds(1)
    solver.set_initial_step(FIRST_RADIUS)
    solver.set_xtol_abs(LAST_RADIUS)
    solver.set_maxeval(2 * GRADIENTS * (len(start) + 1))  # it can ask for old points for ever
    with suppress(nlopt.RoundoffLimited):
        solver.optimize(start)


def cobyqa(values: Callable[[Array], Array], start: Array, _m: int) -> None:
    optimize.minimize(
        lambda x: values(x)[0], start, method="COBYQA", bounds=[(0, 1)] * len(start),
        constraints=optimize.NonlinearConstraint(lambda x: values(x)[1:], -np.inf, 0),
        options={"initial_tr_radius": FIRST_RADIUS, "final_tr_radius": LAST_RADIUS},
    )  # fmt: skip


def egobox(run: Simulation, seed: int) -> tuple[Array, bool]:
    """Run egobox with its defaults, from x0 and a random design. It may stop before the budget."""
    from egobox import Egor

    def values(x: Array) -> Array:
        return np.nan_to_num(run(x), nan=FAILED, posinf=FAILED, neginf=FAILED)

    design = np.vstack([run.x0, run.rng.random((max(run.n, 4), run.n))])
    solver = Egor([[0.0, 1.0]] * run.n, n_cstr=run.m, x_doe=design)
    solver.minimize(values, max_iters=run.budget - len(design), seed=seed)
    return run.best_seen()


SOLVERS: dict[str, Callable[[Simulation, int], tuple[Array, bool]]] = {
    "hybrid": partial(ours, "hybrid"),
    "unopened": unopened,
    "surrogate": partial(ours, "surrogate"),
    "parallel": partial(ours, "surrogate", parallel=8),
    "cobyla": partial(restarted, cobyla),
    "cobyqa": partial(restarted, cobyqa),
    "egobox": egobox,
}


def judged(solver: str, kind: str, case: tuple[str, int]) -> list[float]:
    """The four columns of one run, and its rounds up to a good point."""
    warnings.simplefilter("ignore")
    run = Simulation(case[0], kind, case[1])
    x, claimed = SOLVERS[solver](run, case[1])
    wrong = claimed and not run.feasible(x[None])[0]
    touched = run.success <= run.budget / 2, run.success <= run.budget
    return [*touched, run.good(x[None])[0], wrong, run.rounds]


def table(solvers: list[str], kinds: list[str], names: list[str], seeds: int) -> None:
    print(f"{'':20}10 (n + 1)  20 (n + 1)    returned   not truly feasible")
    with ProcessPoolExecutor() as pool:
        for solver, kind in product(solvers, kinds):
            runs = pool.map(partial(judged, solver, kind), product(names, range(seeds)))
            found = np.array(list(runs), float).reshape(len(names), seeds, -1)
            shares = "".join(f"{share:12.3f}" for share in found[..., :-1].mean(axis=(0, 1)))
            target = TARGETS.get(kind) if solver == "hybrid" else None
            print(f"{solver:10}{kind:8}{shares}" + (f"   target: {target}" if target else ""))
            misses = zip(names, (1 - found[..., 1]).sum(axis=1), strict=True)
            print("    misses:", *(f"{name} {count:g}," for name, count in misses if count))
            print("    median rounds:", *np.median(found[..., -1], axis=1), flush=True)


def own_time(m: int, noisy: bool) -> float:
    """Milliseconds an evaluation, on a wavy bowl with m curved constraints."""
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(m, TIMED_VARIABLES))

    def bowl(x: Array) -> Returned:
        noise = 1 + noisy * 1e-3 * rng.normal(size=1 + m)
        g = rows @ x + np.abs(rows) @ x**2 / 10 + np.cos(x[0]) - 2
        return ((x - 1) ** 2 + np.sin(3 * x) + 1).sum() * noise[0], g * noise[1:]

    problem = Problem(bowl, [Real(-2, 2)] * TIMED_VARIABLES, noisy=noisy)
    solve(*resolve_algorithm("surrogate"), problem, 2 * TIMED_VARIABLES, 0)  # compiles
    began = time.process_time()
    solve(*resolve_algorithm("surrogate"), problem, TIMED_POINTS, 0)
    return 1e3 * (time.process_time() - began) / TIMED_POINTS


def main(words: list[str]) -> int:
    seeds = [int(word.removeprefix("seeds=")) for word in words if word.startswith("seeds=")]
    solvers, kinds, names = ([w for w in words if w in of] for of in (SOLVERS, KINDS, PROBLEMS))
    if words == ["time"]:
        for m, noisy in product(TIMED_CONSTRAINTS, (False, True)):
            label = f"{m} constraints, noisy" if noisy else f"{m} constraints"
            line(label, f"{own_time(m, noisy):.0f} ms", "50 ms")
    elif len(seeds) + len(solvers + kinds + names) < len(words):
        print(__doc__, file=sys.stderr)
        return 2
    else:
        solvers = solvers or ["hybrid", "cobyla", "cobyqa"]
        table(solvers, kinds or list(TARGETS), names or PROBLEMS, *seeds or [20])
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
