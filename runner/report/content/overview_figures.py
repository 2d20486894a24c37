"""Draws the figures over all problems: the critical-difference diagram and the runtime ECDF."""

import math
from functools import partial

import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator, PercentFormatter

from algorithms.core.run.trace import ERROR_LEVELS
from problems.types import Array
from runner.report import formats
from runner.report.analysis.comparisons import Comparisons, Ranking
from runner.report.analysis.study import Contest
from runner.report.analysis.traces import checkpoints
from runner.report.content import methods, plots
from runner.report.content.document import Figure
from runner.report.content.style import Look

_INK = "#222222"
_ABOVE = 0.55  # inches above the scale of ranks, for its labels and the critical difference


def critical_difference(comparisons: Comparisons, ranking: Ranking) -> Figure:
    names = [name for name in comparisons.shown if name in ranking.ranks]
    bars = cliques(ranking, names)
    wider, line = plots.extent(names)
    depth = 0.02 + 0.08 * len(bars) + line * (math.ceil(len(names) / 2) + 0.5)
    draw = partial(_diagram, ranking, plots.looks(comparisons, names), bars, line, depth)
    notes = [f"{methods.friedman(ranking)} {methods.critical_difference(ranking)}"]
    return Figure(
        "critical-difference", "Mean ranks", draw, notes, (7.0 + 2 * wider, depth + _ABOVE + 0.1)
    )


def cliques(ranking: Ranking, names: list[str]) -> list[tuple[str, str]]:
    """Return the first and last name of each longest stretch of algorithms that do not differ."""
    found: list[tuple[str, str]] = []
    for index, first in enumerate(names):
        last = [name for name in names[index:] if not ranking.apart(first, name)][-1]
        if last != first and not (found and found[-1][1] == last):
            found.append((first, last))
    return found


def _diagram(
    ranking: Ranking,
    styles: dict[str, Look],
    bars: list[tuple[str, str]],
    line: float,
    depth: float,
    canvas: Canvas,
) -> None:
    """Draw the critical-difference diagram, after figure 1 of Demšar (2006).

    The vertical unit is an inch, measured downwards from the scale of ranks.
    """
    ranks, count = ranking.ranks, len(ranking.ranks)
    if len(styles) < count:  # the scale ends after the last one that is shown
        count = math.floor(max(ranks[name] for name in styles)) + 1
    axes = canvas.subplots()
    axes.set(xlim=(1, count), ylim=(depth, -_ABOVE), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, position=("data", 0), color=_INK, linewidth=0.8)
    axes.xaxis.tick_top()
    ticks = MaxNLocator(12 if count < 13 else 6, steps=[1, 2, 5, 10], integer=True).tick_values(
        1, count
    )
    axes.set_xticks(sorted({1, *(tick for tick in ticks if 1 <= tick <= count)}))

    pad, half = 0.02 * (count - 1), math.ceil(len(styles) / 2)
    for index, (name, look) in enumerate(styles.items()):
        left = index < half
        y = 0.02 + 0.08 * len(bars) + line * (1 + (index if left else len(styles) - 1 - index))
        x, end = ranks[name], 1 - pad if left else count + pad
        axes.plot([x, x, end], [0, y, y], linewidth=0.9, markevery=[0], clip_on=False, **look)
        label = f"{plots.caption(name)} ({x:.2f})"
        side = "right" if left else "left"
        axes.text(end + (-pad if left else pad) / 2, y, label, ha=side, va="center")
    for index, (first, last) in enumerate(bars):
        ends = [ranks[first] - pad / 3, ranks[last] + pad / 3]
        axes.plot(ends, [0.1 + 0.08 * index] * 2, color=_INK, linewidth=2.4, clip_on=False)
    if ranking.critical_difference <= count - 1:
        ends = [1, 1 + ranking.critical_difference]
        axes.plot(ends, [-0.32] * 2, color=_INK, linewidth=0.9, marker="|", clip_on=False)
        axes.text(sum(ends) / 2, -0.38, f"CD = {ranking.critical_difference:.2f}", ha="center")


def ecdf(comparisons: Comparisons) -> Figure | None:
    """Return the figure of targets reached against evaluations, or None if there is no data.

    It covers only the problems that all its algorithms share, or the curves would not compare.
    """
    study, ranking = comparisons.study, comparisons.ranking
    names = [name for name in comparisons.shown if not ranking or name in ranking.ranks]
    contests = [
        contest
        for contest in (ranking.contests if ranking else study.contests)
        if contest.reference is not None and all(name in contest.finished for name in names)
    ]
    if not contests or not names:
        return None
    low, high = (formats.short(ERROR_LEVELS[index]) for index in (0, -1))
    scope = contests[0].name if len(contests) == 1 else f"{len(contests)} equally weighted problems"
    note = (
        f"The share of (run, target) pairs reached on {scope}. "
        f"The {len(ERROR_LEVELS)} targets lie from {high} to {low} above the best known "
        "value, five a decade. Only a feasible point reaches one."
    )
    if any(contest.best_known is None for contest in contests):
        note += " Where no best value is known, the best found here stands in."
    draw = partial(_ecdf, contests, plots.looks(comparisons, names))
    wider, line = plots.extent(names)
    size = 6.0 + wider, max(3.3, 0.3 + line * len(names))
    return Figure("ecdf", "Runtime distribution (ECDF)", draw, [note], size)


def reached(contests: list[Contest], name: str) -> tuple[Array, Array]:
    """Return counts of evaluations, and the share of targets reached by each.

    A run that has ended keeps the targets that it had reached.
    """
    grid = checkpoints(max(contest.finished[name].key.budget for contest in contests))
    shares = [
        contest.finished[name].finished.traces().targets_reached(grid, contest.reference)
        for contest in contests
        if contest.reference is not None
    ]
    return grid, np.mean(shares, axis=0)


def _ecdf(contests: list[Contest], styles: dict[str, Look], canvas: Canvas) -> None:
    axes = canvas.subplots()
    curves = [reached(contests, name) for name in styles]
    top = min(max(1.1 * max(share[-1] for _, share in curves), 0.1), 1.02)
    end = max(grid[-1] for grid, _ in curves)
    rise = min(grid[share > 0.03 * top].min(initial=end) for grid, share in curves)
    first = max(min(rise, end / 100), 1)  # the flat beginning is left out
    for index, ((grid, share), look) in enumerate(zip(curves, styles.values(), strict=True)):
        shown = grid >= min(first, grid[-1])
        marks = plots.markers(len(styles), index, int(shown.sum()))
        x = np.log10(grid[shown])
        axes.plot(x, share[shown], markevery=marks, zorder=3 - index / 100, **look)
    limits = plots.padded(math.log10(first), math.log10(end), 0.2)
    axes.set(xlim=limits, ylim=(-0.01 * top, top), ylabel="targets reached")
    ticks = plots.decades(*limits)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel("evaluations")
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.grid()
    plots.legend(canvas, styles)
