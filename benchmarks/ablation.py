"""What each part of `hybrid` is worth: the score that is lost when it is switched off.

    python -m benchmarks.ablation [PART ...]      needs `pip install coco-experiment`

A run's score is the percentage of pairs of a target and a time at which it has a feasible point
within that target. The targets are errors from 1e-1 to 1e-7 of max(|f*|, 0.01), and the times are
from 1% to all of the budget. A cell is the change in a group's mean score without the part. It has
a * where the signed-rank test over the group's runs is significant at 5%.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.stats import wilcoxon

from algorithms.core.run.solving import solve
from algorithms.hybrid import exchange, hessian, hybrid, local, settings, sqp, subproblem
from algorithms.hybrid.turns import Turns
from benchmarks import mixed
from benchmarks.rough import roughen
from benchmarks.solvers import ROUGH
from problems import Problem, Real, get
from problems.types import Array, Indices
from runner.report.analysis.statistics import ALPHA

FIRST_SEED, BUDGET = 0, 10_000
TARGETS, TIMES = np.logspace(-1, -7, 13), np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1])
SMOOTH = [f"g{k:02}" for k in (1, 3, 5, 7, 10, 13, 14, 17, 18, 19, 21, 22, 23, 24)]
MULTIMODAL = ["ackley", "griewank", "michalewicz", "schwefel", "two_n_minima"]
COCO = (8, 20, 26, 32, 38, 43, 45, 46, 50, 51, 52)
Run = tuple[Problem, int, int]  # with its budget and its seed


def runs_of(names: list[str], count: int, budget: int = BUDGET, rough: str = "") -> Iterator[Run]:
    """A rough problem keeps the best known value of the smooth one."""
    for problem in map(get, names):
        if rough:
            problem = replace(roughen(problem, rough), best_known=problem.best_known)
        yield from ((problem, budget, seed) for seed in seeds(count))


def random_runs(kind: str, count: int) -> Iterator[Run]:
    for make in mixed.KINDS[kind]:
        yield from ((make(np.random.default_rng(seed)), BUDGET, seed) for seed in seeds(count))


def coco_runs(count: int) -> Iterator[Run]:
    for function in COCO:
        for seed in seeds(count):
            yield get(f"bbob{function:02}", instance=1 + seed), BUDGET, seed


def badly_scaled_runs(count: int) -> Iterator[Run]:
    """Brown's and Powell's functions, whose optima are decades smaller than a range."""
    functions = {
        1e7: lambda x: (x[0] - 1e6) ** 2 + (x[1] - 2e-6) ** 2 + (x[0] * x[1] - 2) ** 2,
        1e1: lambda x: (1e4 * x[0] * x[1] - 1) ** 2 + (np.exp(-x).sum() - 1.0001) ** 2,
    }
    for high, function in functions.items():
        problem = Problem(function, [Real(0, high)] * 2, best_known=0)
        yield from ((problem, BUDGET, seed) for seed in seeds(count))


def kinked_runs(count: int) -> Iterator[Run]:
    """The largest of 12 misses, or their sum, in 6 variables. All are 0 at the optimum."""
    for seed, order in product(seeds(count), (1, np.inf)):
        rng = np.random.default_rng(seed)
        rows, centre = rng.normal(size=(12, 6)), rng.uniform(-3, 3, 6)

        def misses(x: Array, rows: Array, centre: Array, order: float) -> Array:
            return np.linalg.norm((x - centre) @ rows.T, order, axis=1)

        arguments = rows, centre, order
        problem = Problem(misses, [Real(-5, 5)] * 6, args=arguments, batch=True, best_known=0)
        yield problem, BUDGET, seed


def seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + count)


def groups() -> dict[str, list[Run]]:
    return {
        "smooth": [*runs_of(SMOOTH, 10), *badly_scaled_runs(5)],
        "multimodal": [*runs_of(MULTIMODAL, 10), *runs_of(["g02"], 8, 200_000)],
        "rough": [
            *(run for kind in ("rounded", "holed", "all") for run in runs_of(ROUGH, 2, rough=kind)),
            *runs_of(["g05", "g13", "g15"], 4, rough="rounded"),
        ],
        "kinked": [*kinked_runs(8)],
        "discrete": [
            *runs_of(["pressure_vessel", "circuit"], 4),
            *random_runs("switches", 4),
            *random_runs("whole units", 4),
        ],
        "steps": [*random_runs("steps", 8)],
        "COCO": [*coco_runs(2)],
    }


def without_move(*moves: str) -> AbstractContextManager[Any]:
    def turns(weights: dict[str, float], n: int) -> Turns:
        return Turns({name: weight for name, weight in weights.items() if name not in moves}, n)

    return patch.object(local, "Turns", turns)


def plain_shift(x: Array, free: Indices, d: Array, scale: Array, *_bounds: Array) -> None:
    x[free] += d * scale


def setting(**values: float) -> Callable[[], AbstractContextManager[Any]]:
    """Return a patch of some constants. No compiled function may read them: it would cache them."""
    return partial(patch.multiple, settings, **values)


def stub(owner: object, name: str, function: Callable[..., Any]) -> Callable[[], Any]:
    return partial(patch.object, owner, name, function)


PARTS: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    **{f"{move} move": partial(without_move, move) for move in settings.FIRST_COSTS},
    "restart and hop moves": partial(without_move, "restart", "hop"),
    "all exchanges": stub(exchange.Exchange, "search", lambda _self, point, _scale: point),
    "all populations": setting(LOCAL_BUDGET=np.inf),
    "populations over the box": setting(LEAST_RESTART_SHARE=1),
    "populations around best": setting(EXPLORATION_SHARE=1, LEAST_RESTART_SHARE=0),
    "annealing": setting(ANNEALING_SHARE=0),
    "ignoring ripple": setting(RIPPLE_SHARE=np.inf),
    "kicks": setting(KICK_CHANCE=0),
    "jump finding": setting(MAX_JUMPS=0),
    "second-order corrections": setting(MAX_CORRECTIONS=0),
    "unexplored curvature": stub(hessian, "raise_unexplored", lambda _b, _p, guess, *_: guess),
    "landing": stub(subproblem, "_shift", plain_shift),
    "retries": stub(sqp.Descent, "_retry", lambda _self: None),
    "abandoning": setting(CATCH_UP_FACTOR=np.inf),
    "repeats": setting(MAX_REPEATS=0),
    "coarse steps when stuck": setting(STUCK_DISTANCE=0),
}


def score(problem: Problem, budget: int, seed: int) -> float:
    assert problem.best_known is not None
    targets = TARGETS * max(abs(problem.best_known), 0.01)
    trace = solve(hybrid, {}, problem, budget, seed, target=targets[-1]).trace
    _, f, violation = trace[trace[:, 0].searchsorted(TIMES * budget, side="right") - 1].T
    return float(100 * ((f - problem.best_known <= targets[:, None]) & (violation == 0)).mean())


def scores(runs: dict[str, list[Run]], switch: AbstractContextManager[Any]) -> list[Array]:
    with switch:
        return [np.array([score(*run) for run in group]) for group in runs.values()]


def cell(changes: Array) -> str:
    significant = changes.any() and wilcoxon(changes[changes != 0]).pvalue < ALPHA
    return f"{changes.mean():+11.1f}{'*' if significant else ' '}"


def main(parts: list[str]) -> int:
    if not set(parts) <= set(PARTS):
        print(f"{__doc__}\nThe parts: {', '.join(PARTS)}", file=sys.stderr)
        return 2
    runs = groups()
    whole = scores(runs, nullcontext())
    print(f"{'':26}" + "".join(f"{name:>11} " for name in runs))
    print(f"{'runs':26}" + "".join(f"{len(group):11} " for group in whole))
    print(f"{'score with every part':26}" + "".join(f"{group.mean():11.1f} " for group in whole))
    for part in parts or PARTS:
        found = scores(runs, PARTS[part]())
        cells = (cell(new - old) for new, old in zip(found, whole, strict=True))
        print(f"{part:26}" + "".join(cells), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
