"""Draws one problem's figures: convergence curves and box plots."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.core.run.trace import ERROR_LEVELS
from problems.types import Array
from runner.report.analysis.comparisons import Comparisons
from runner.report.analysis.study import Contest
from runner.report.analysis.traces import checkpoints, quartiles
from runner.report.content import plots
from runner.report.content.chart import Area, Chart, Line, Panel, Scale
from runner.report.content.document import Figure
from runner.report.content.style import Look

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
            least = 1e-6 * abs(low) or (1e-6 if low == high else 0.0)
            return plots.padded(low, high, least)
        return plots.padded(low, max(high, self.floor + 2) if low == self.floor else high, 0.2)

    def scale(self, low: float, high: float, most: int = 6) -> Scale:
        """Return an axis from `low` to `high`, with at most about `most` ticks."""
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
        return Scale(self.title, (low, high), {t: s.replace("-", "−") for t, s in ticks.items()})


_FLOOR = round(math.log10(ERROR_LEVELS[0]))
_HUGE = 1e200  # beyond this, the arithmetic of an axis could overflow
_MOST_DOTS = 60  # runs that are drawn one by one
# By the number of panels: each one's relative height, and the most ticks that it has room for.
_PANEL_SIZES = {1: [(1, 8)], 2: [(2, 3), (3, 5)]}
_BOX: Look = {"linewidth": 0.8, "zorder": 1.75}  # above the grid, and below the lines
_WHISKERS: Look = {"linewidth": 0.8, "marker": "|", "markersize": 5}
_DOTS: Look = {"linestyle": "", "marker": ".", "markersize": 2.5}
_MEDIAN: Look = {"markersize": 5, "markeredgecolor": "black", "markeredgewidth": 0.5}
_INFEASIBLE: Look = {"color": "#f0f0f0", "linewidth": 0, "zorder": 0}


def figures(comparisons: Comparisons, contest: Contest) -> list[Figure]:
    styles = plots.looks(comparisons, comparisons.shown_on(contest))
    wider, line = plots.extent(styles)
    height = max(2.8, 0.7 + line * len(styles))
    curves = Figure(
        f"convergence-{contest.name}",
        f"Convergence on {contest.name}",
        _convergence(contest, styles),
        ["Median and quartiles of the best point so far. Infeasible runs rank last."],
        (5.2 + wider, height),
    )
    boxes = Figure(
        f"boxes-{contest.name}",
        f"Final results on {contest.name}",
        _boxes(contest, styles),
        ["Median and quartiles; the whiskers reach the best and the worst run."],
        (4.1 + wider, height),
    )
    return [curves, boxes]


def _objective(contest: Contest) -> Measure:
    if contest.best_known is None:
        title = "objective, axis reversed" if contest.sign < 0 else "objective"
        return Measure(title, sign=contest.sign)
    tiny = math.floor(math.log10(contest.scale)) if 0 < contest.scale < 1e-4 else 0
    title = "objective − best known" if contest.sign > 0 else "best known − objective"
    return Measure(title, contest.best_known, max(_FLOOR + tiny, -200))


def _violation(parts: Iterable[Array]) -> Measure:
    """Return a logarithmic measure of violation, with zero a little below the least value."""
    least = min(part.min(where=part > 0, initial=1.0) for part in parts)
    floor = math.floor(math.log10(least) - 0.5)
    return Measure("violation", 0.0, max(floor, _FLOOR), exact=floor >= _FLOOR)


def _convergence(contest: Contest, styles: dict[str, Look]) -> Chart:
    """Return the chart of the best point so far against evaluations.

    It has a panel of the objective if some median run ends feasible, under a panel of violation if
    some median run ends infeasible.
    """
    measure = _objective(contest)
    objective: Curves = {}
    violation: Curves = {}
    for name in styles:
        sample = contest.finished[name]
        traces, grid = sample.finished.traces(), checkpoints(sample.key.budget)
        at, x = traces.at(grid), np.log10(grid)
        objective[name] = x, measure.of(quartiles(traces.objective[at]))
        violation[name] = x, quartiles(traces.violation[at])
    excess = _violation(q for _, q in violation.values())
    violation = {name: (x, excess.of(q)) for name, (x, q) in violation.items()}

    feasible = [bool(np.isfinite(q[1, -1])) for _, q in objective.values()]
    shown = [] if all(feasible) else [(excess, violation)]
    if any(feasible):
        shown.append((measure, objective))
    end = max(x[-1] for x, _ in objective.values())
    first = min(x[np.isfinite(q[1])].min(initial=end) for _, c in shown for x, q in c.values())
    first = max(min(first, end - 1), min(end - 2, 1), 0)
    panels = []
    for (quantity, curves), size in zip(shown, _PANEL_SIZES[len(shown)], strict=True):
        late = {n: (x[x >= first], q[:, x >= first]) for n, (x, q) in curves.items()}
        panels.append(_curves(quantity, late, styles, *size))
    limits = plots.padded(first, end, 0.2)
    evaluations = Scale("evaluations", limits, plots.decades(*limits))
    return Chart(evaluations, panels, {plots.caption(name): look for name, look in styles.items()})


def _curves(
    measure: Measure, curves: Curves, styles: dict[str, Look], height: float, most_ticks: int
) -> Panel:
    # On a plain axis the first, wild values would flatten the rest.
    span = 1.5 if measure.origin is None else math.inf
    curves = {name: (x, q) for name, (x, q) in curves.items() if len(x)}
    low, high = measure.limits(
        part for x, q in curves.values() for part in (q[:2, x >= x[-1] - span], q[:, -1])
    )
    shapes: list[Line | Area] = []
    for index, (name, (x, q)) in enumerate(curves.items()):
        if (seen := np.isfinite(q[1])).any():
            look, x, (lower, median, upper) = styles[name], x[seen], q[:, seen]
            band = np.minimum(np.append(lower, upper[::-1]), high + (high - low))
            shade = look["color"], 0.17 if len(curves) < 5 else 0.08
            marks = plots.markers(len(curves), index, len(x))
            shapes += [
                Area(np.append(x, x[::-1]), band, {"color": shade, "linewidth": 0}),
                Line(x, median, look | {"markevery": marks, "zorder": 3 - index / 100}),
            ]
    return Panel(measure.scale(low, high, most_ticks), shapes, height)


def _boxes(contest: Contest, styles: dict[str, Look]) -> Chart:
    """Return the box plots of the final results.

    Infeasible runs lie beyond the end of the scale, so the quartiles are those of all runs.
    """
    samples = [contest.finished[name] for name in styles]
    feasible = any(len(sample.feasible) for sample in samples)
    results = [sample.objective if feasible else sample.violation for sample in samples]
    measure = _objective(contest) if feasible else _violation(results)

    low, high = measure.limits(map(measure.of, results))
    scale, beyond = measure.scale(low, high), high + 0.25 * (high - low)
    shapes: list[Line | Area] = []
    for y, (values, look) in enumerate(zip(results, styles.values(), strict=True)):
        places, middle = (np.minimum(measure.of(v), beyond) for v in (values, quartiles(values)))
        shapes += _box(places, middle, y, min(0.3, len(samples) / 14), look)
    rows = dict[float, str](enumerate(map(plots.caption, styles)))
    names, headings = Scale("", (len(samples) - 0.4, -0.6), rows, grid=False), {}
    if any(np.isinf(values[-1]) for values in results):
        reach = 0.14 * (high - low)
        shapes.append(_rectangle((beyond - reach, beyond + reach), names.limits, _INFEASIBLE))
        scale, headings = scale._replace(limits=(low, beyond + reach)), {beyond: "infeasible"}
    return Chart(scale, [Panel(names, shapes, headings=headings)])


def _box(places: Array, middle: Array, y: int, reach: float, look: Look) -> list[Line | Area]:
    """Return the shapes of one box plot. `places` are its runs, best first.

    `middle` holds their quartiles.
    """
    (lower, median, upper), colour = middle, look["color"]
    tinted = _BOX | {"facecolor": (colour, 0.25), "edgecolor": colour}
    shapes: list[Line | Area] = [
        _rectangle((lower, upper), (y - reach, y + reach), tinted),
        Line(places[[0, -1]], [y, y], _WHISKERS | {"color": colour}),
    ]
    if len(places) <= _MOST_DOTS:
        shapes.append(Line(places, [y] * len(places), _DOTS | {"color": colour}))
    return [*shapes, Line([median], [y], look | _MEDIAN)]


def _rectangle(xs: tuple[float, float], ys: tuple[float, float], look: Look) -> Area:
    (left, right), (bottom, top) = xs, ys
    return Area([left, right, right, left], [bottom, bottom, top, top], look)
