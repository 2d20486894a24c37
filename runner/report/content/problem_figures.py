"""One problem's figures: convergence curves and box plots."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas

from algorithms.core.trace import ERROR_LEVELS
from problems.types import Array
from runner.report.analysis.comparisons import Comparisons
from runner.report.analysis.study import Contest, Study
from runner.report.analysis.traces import Traces, checkpoints, quartiles
from runner.report.content import plots
from runner.report.content.document import Figure

Curves = dict[str, tuple[Array, Array]]  # by name: log evaluations (k,), and quartiles (3, k)


@dataclass(frozen=True)
class Measure:
    """What an axis shows: the logarithm of a distance from `origin`, or else the plain value."""

    title: str
    origin: float | None = None
    floor: float = -math.inf  # the least logarithm shown
    exact: bool = False  # nothing but zero lies at the floor
    sign: float = 1.0  # of the labels of plain values

    def of(self, values: Array) -> Array:
        values = np.where(np.isinf(values), np.inf, np.clip(values, -_HUGE, _HUGE))
        if self.origin is None:
            return values
        return np.log10(np.maximum(values - self.origin, 10**self.floor))

    def limits(self, parts: Iterable[Array]) -> tuple[float, float]:
        values = np.concatenate([part.ravel() for part in parts])
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
        if self.origin is None:
            return plots.padded(low, high, 1e-6 * abs(low) or 1e-6 * (low == high))
        return plots.padded(low, max(high, self.floor + 2) if low == self.floor else high, 0.2)

    def label(self, axis: Axis, low: float, high: float, most: int = 6) -> None:
        if self.origin is None:
            digits = len(f"{max(abs(low), abs(high)) / (high - low):.0f}") + 2  # long labels: fewer
            ticks = {
                t: f"{self.sign * t + 0.0:.10g}"
                for t in plots.plain(low, high, most if digits < 6 else 3)
            }
        else:
            ticks = plots.decades(max(low, self.floor), high, most)
            if self.floor in ticks:
                ticks[self.floor] = "0" if self.exact else f"≤{ticks[self.floor]}"
        plots.set_ticks(axis, self.title, ticks)


_FLOOR = round(math.log10(ERROR_LEVELS[0]))
_HUGE = 1e200  # beyond this, the arithmetic of an axis could overflow
_CORNERS = np.array([-1, -1, 1, 1])
_MOST_DOTS = 60  # runs that are drawn one by one


def figures(comparisons: Comparisons, contest: Contest) -> list[Figure]:
    styles = plots.looks(comparisons, comparisons.shown_on(contest))
    wider, line = plots.extent(styles)
    height = max(2.8, 0.7 + line * len(styles))
    curves = Figure(
        f"convergence-{contest.name}",
        f"Convergence on {contest.name}",
        partial(_convergence, comparisons.study, contest, styles),
        ["Median and quartiles of the best point so far. Infeasible runs rank last."],
        (5.2 + wider, height),
    )
    boxes = Figure(
        f"boxes-{contest.name}",
        f"Final results on {contest.name}",
        partial(_boxes, contest, styles),
        ["Median and quartiles; the whiskers reach the best and the worst run."],
        (4.1 + wider, height),
    )
    return [curves, boxes]


def _objective(contest: Contest) -> Measure:
    if contest.best_known is None:
        return Measure("objective" + ", axis reversed" * (contest.sign < 0), sign=contest.sign)
    tiny = math.floor(math.log10(contest.scale)) if 0 < contest.scale < 1e-4 else 0
    title = "objective − best known" if contest.sign > 0 else "best known − objective"
    return Measure(title, contest.best_known, max(_FLOOR + tiny, -200))


def _violation(parts: Iterable[Array]) -> Measure:
    """Zero has no logarithm, and goes a little below the least violation."""
    least = min(part.min(where=part > 0, initial=1.0) for part in parts)
    floor = math.floor(math.log10(least) - 0.5)
    return Measure("violation", 0.0, max(floor, _FLOOR), exact=floor >= _FLOOR)


def _convergence(
    study: Study, contest: Contest, styles: dict[str, plots.Look], canvas: Canvas
) -> None:
    """An objective panel, under one of violation if some median run ends infeasible."""
    measure = _objective(contest)
    objective: Curves = {}
    violation: Curves = {}
    for name in styles:
        sample = contest.finished[name]
        traces, grid = Traces(study.frame, sample.rows), checkpoints(sample.key.budget)
        at, x = traces.at(grid), np.log10(grid)
        objective[name] = x, measure.of(quartiles(traces.objective[at]))
        violation[name] = x, quartiles(traces.violation[at])
    excess = _violation(q for _, q in violation.values())
    violation = {name: (x, excess.of(q)) for name, (x, q) in violation.items()}

    feasible = [bool(np.isfinite(q[1, -1])) for _, q in objective.values()]
    panels = [(excess, violation)] * (not all(feasible))
    panels += [(measure, objective)] * any(feasible)
    ratios = [2, 3][: len(panels)]
    column = canvas.subplots(len(panels), sharex=True, squeeze=False, height_ratios=ratios)[:, 0]
    end = max(x[-1] for x, _ in objective.values())
    start = min(x[np.isfinite(q[1])].min(initial=end) for _, c in panels for x, q in c.values())
    start = max(min(start, end - 1), min(end - 2, 1), 0)
    for axes, (shown, curves) in zip(column, panels, strict=True):
        _curves(
            axes,
            shown,
            {n: (x[x >= start], q[:, x >= start]) for n, (x, q) in curves.items()},
            styles,
        )
    limits = plots.padded(start, end, 0.2)
    column[-1].set_xlim(limits)
    plots.set_ticks(column[-1].xaxis, "evaluations", plots.decades(*limits))
    canvas.align_ylabels()
    plots.legend(canvas, styles)


def _curves(axes: Axes, measure: Measure, curves: Curves, styles: dict[str, plots.Look]) -> None:
    # On a plain axis the first, wild values would flatten the rest.
    span = 1.5 if measure.origin is None else math.inf
    curves = {name: (x, q) for name, (x, q) in curves.items() if len(x)}
    low, high = measure.limits(
        part for x, q in curves.values() for part in (q[:2, x >= x[-1] - span], q[:, -1])
    )
    for index, (name, (x, (lower, median, upper))) in enumerate(curves.items()):
        look, top = styles[name], high + (high - low)
        band = np.minimum([lower, upper], top)
        if len(seen := np.flatnonzero(np.isfinite(median))):
            shade = look["color"], 0.17 if len(curves) < 5 else 0.08
            axes.fill_between(x[seen], *band[:, seen], color=shade, linewidth=0)
            marks = plots.markers(len(curves), index, len(seen))
            axes.plot(x[seen], median[seen], markevery=marks, zorder=3 - index / 100, **look)
    axes.set_ylim(low, high)
    measure.label(axes.yaxis, low, high, most=round(11 * axes.get_position().height))
    axes.grid()


def _boxes(contest: Contest, styles: dict[str, plots.Look], canvas: Canvas) -> None:
    """Infeasible runs lie beyond the end of the scale, so the quartiles are those of all runs."""
    samples = [contest.finished[name] for name in styles]
    feasible = any(len(sample.feasible) for sample in samples)
    results = [sample.objective if feasible else sample.violation for sample in samples]
    measure = _objective(contest) if feasible else _violation(results)

    axes = canvas.subplots()
    low, high = measure.limits(map(measure.of, results))
    measure.label(axes.xaxis, low, high)
    beyond = high + 0.25 * (high - low)
    for y, (values, look) in enumerate(zip(results, styles.values(), strict=True)):
        colour, places = look["color"], np.minimum(measure.of(values), beyond)
        lower, median, upper = np.minimum(measure.of(quartiles(values)), beyond)
        axes.plot(places[[0, -1]], [y, y], color=colour, linewidth=0.8, marker="|", markersize=5)
        outline = [lower, upper, upper, lower], y + min(0.3, len(samples) / 14) * _CORNERS
        axes.fill(*outline, facecolor=(colour, 0.25), edgecolor=colour, linewidth=0.8)
        if len(places) <= _MOST_DOTS:
            axes.plot(places, np.full(len(places), y), ".", color=colour, markersize=2.5)
        axes.plot(
            median, y, markeredgecolor="black", markeredgewidth=0.5, **look | {"markersize": 5}
        )
    if any(np.isinf(values[-1]) for values in results):
        edge = beyond + 0.14 * (high - low)
        axes.axvspan(beyond - (edge - beyond), edge, color="#f0f0f0", linewidth=0, zorder=0)
        axes.text(beyond, 1.01, "infeasible", ha="center", transform=axes.get_xaxis_transform())
        high = edge
    axes.set_xlim(low, high)
    axes.set_ylim(len(samples) - 0.4, -0.6)
    axes.set_yticks(range(len(samples)), list(map(plots.caption, styles)))
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    axes.set_axisbelow(True)
