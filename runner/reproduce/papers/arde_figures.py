"""Redraws Figures 7 and 8 of the ARDE paper: convergence on Schwefel, and the active range."""

import json
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Rectangle
from numpy.random import Generator
from numpy.typing import ArrayLike

import problems
from algorithms.arde import arde, set_range
from algorithms.core.run.evaluator import Evaluator, View
from algorithms.core.run.population import Population
from algorithms.core.run.solving import solve
from problems.types import Array
from runner.report.analysis.runs import Runs
from runner.report.content.document import Figure
from runner.reproduce.reproduction import Reproduction

_GENERATIONS = 50  # as far as the paper's Figure 7 goes
_PANELS = (1, 5, 10, 15, 20, 30)


class Generation(NamedTuple):
    x: Array  # the population after it
    left: Array  # the active range that this population sets
    right: Array


def figures(reproduction: Reproduction, methods: Mapping[str, Runs]) -> list[Figure]:
    methods = {
        label: runs
        for label, runs in methods.items()
        if len(runs) and not reproduction.altered(runs)
    }
    if "ARDE" not in methods:
        return []
    run = methods["ARDE"].winner()
    return [
        Figure(
            "arde-7",
            "ARDE, Figure 7. Convergence on Schwefel's function",
            partial(_convergence, methods),
            [
                "The best objective so far: the median of the runs, and their quartiles. On the "
                "left is the paper's linear scale, and on the right the error, to the last "
                "generation."
            ],
            (7.0, 2.8),
        ),
        Figure(
            "arde-8",
            "ARDE, Figure 8. The active range as it shrinks",
            partial(_ranges, history(run)),
            [
                f"ARDE's best run, seed {run['seed']}. The dots are the population, the box is "
                "the active range, and the star is the global minimum. Darker ground is lower."
            ],
            (7.0, 4.8),
        ),
    ]


def history(run: pd.Series) -> list[Generation]:
    """Repeat a stored run of ARDE and return its generations, which the store does not keep."""
    params, problem = json.loads(run["params"]), problems.get(run["problem"])
    lower, upper = problem.lower, problem.upper
    generations: list[Generation] = []

    def watched(evaluate: Evaluator, rng: Generator) -> None:
        parents: Population | None = None  # ARDE updates the first population in place

        def call(points: ArrayLike) -> Population:
            nonlocal parents
            if parents is None:
                parents = evaluate(points)
                return parents
            if evaluate.used % len(parents):  # a later call of the same generation
                return evaluate(points)
            x, left, right = parents.x.copy(), lower.copy(), upper.copy()
            if generations:  # the first generation searches everywhere
                best = parents.best
                set_range(left, right, x, best, lower, upper, params["a"], params["epsilon"])
            generations.append(Generation(x, left, right))
            return evaluate(points)

        arde(View(evaluate, call), rng, **params)

    solve(watched, {}, problem, int(run["budget"]), int(run["seed"]))
    return generations


def _convergence(methods: Mapping[str, Runs], canvas: Canvas) -> None:
    linear, logarithmic = canvas.subplots(1, 2)
    for label, runs in methods.items():
        first = runs.row(0)
        size = json.loads(first["params"])["population"]
        generations = np.arange(first["budget"] // size)
        objectives, _ = runs.traces().best_so_far((generations + 1) * size)
        errors = np.maximum(objectives - (runs.best_known or 0), 1e-12)
        for axes, values in ((linear, objectives[:, : _GENERATIONS + 1]), (logarithmic, errors)):
            low, middle, high = np.quantile(values, [0.25, 0.5, 0.75], axis=0)
            (line,) = axes.plot(middle, label=label)
            axes.fill_between(range(len(low)), low, high, color=line.get_color(), alpha=0.15, lw=0)
    linear.set(xlabel="generation", ylabel="objective")
    logarithmic.set(xlabel="generation", ylabel="error", yscale="log")
    linear.legend()


def _ranges(generations: list[Generation], canvas: Canvas) -> None:
    problem = problems.get("schwefel")
    axis = np.linspace(problem.lower[0], problem.upper[0], 61)
    ground = [[problem.evaluate([a, b])[0] for a in axis] for b in axis]
    extent = (axis[0], axis[-1], axis[0], axis[-1])
    panels = canvas.subplots(2, 3, sharex=True, sharey=True)
    for axes, number in zip(panels.flat, _PANELS, strict=True):
        if number >= len(generations):
            axes.set_axis_off()
            continue
        x, left, right = generations[number]
        axes.imshow(ground, "Greys_r", origin="lower", extent=extent, alpha=0.45, aspect="auto")
        width, height = right - left
        axes.add_patch(
            Rectangle(tuple(left), width, height, fill=False, color="C3", lw=1.2, zorder=3)
        )
        axes.plot(*x.T, "o", color="C0", markersize=3, clip_on=False)
        axes.plot(420.9687, 420.9687, "*", color="C1", markersize=7)
        axes.set_title(f"generation {number}")
    canvas.supxlabel("x1", fontsize=8)
    canvas.supylabel("x2", fontsize=8)
