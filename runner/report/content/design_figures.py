"""Draws a design problem's progress, where it failed, and its outputs against its variables."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from problems.types import Array
from problems.variables import labels_of
from runner.report import formats
from runner.report.analysis.designs import Designs
from runner.report.content.document import Figure, printable
from runner.report.content.plots import padded
from runner.report.content.style import COLOURS, Look

MOST_POINTS = 400  # of one kind in one panel
ACROSS, DOWN = 5, 6  # panels of one figure
MOST_VARIABLES, MOST_QUANTITIES = 20, 12
FAR = 3  # a value so many central ranges beyond the central ones is left off the axis

LOOKS: dict[str, Look] = {
    "infeasible": {"marker": "o", "ms": 3, "color": "#999999", "fillstyle": "none", "mew": 0.6},
    "feasible": {"marker": "o", "ms": 3, "color": COLOURS[0], "mew": 0},
    "failed": {"marker": "x", "ms": 4, "color": COLOURS[3], "mew": 0.9},
    "x0": {"marker": "D", "ms": 5.5, "color": "white", "mec": "black"},
    "best": {"marker": "*", "ms": 11, "color": COLOURS[1], "mec": "black", "mew": 0.5},
}  # fmt: skip
_BEST: Look = {"color": "black", "linewidth": 1}
_LIMIT: Look = {"color": COLOURS[3], "linestyle": "--", "linewidth": 0.9}


def progress(designs: Designs) -> Figure:
    feasible = (designs.violation == 0) & designs.inside
    count, sign = np.arange(1, len(designs) + 1), designs.sign if feasible.any() else 1
    y = designs.values[:, 0] if feasible.any() else designs.violation
    so_far = sign * np.minimum.accumulate(np.where(feasible | ~feasible.any(), sign * y, np.inf))

    def draw(canvas: Canvas) -> None:
        axes = canvas.add_subplot()
        axes.step(count, np.where(np.isfinite(so_far), so_far, np.nan), where="post", **_BEST)
        _scatter(axes, designs, count, y, failures_at_foot=True)
        _limit_y(axes, designs, y, so_far[np.isfinite(so_far)][:1].tolist())
        axes.set_xlabel("evaluations, in the order made")
        axes.set_ylabel(_label(designs.declaration.objective) if feasible.any() else "violation")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _legend(canvas, designs, {"best so far": _BEST})

    note = (
        "Every stored evaluation, of all runs, under these limits. Far outliers are off the axis."
    )
    lucky = "The line follows the luckiest draws, and the star is the best design's estimate."
    notes = [note, lucky] if designs.estimated else [note]
    return Figure("progress", "The search", draw, notes, (7.0, 3.0))


def failures(designs: Designs) -> Figure:
    """Return a figure of the failures, against the variables that best set them apart."""
    first, *others = (boundary.variable for boundary in designs.boundaries[:4])

    def draw(canvas: Canvas) -> None:
        panels = canvas.subplots(1, len(others) or 1, squeeze=False)[0]
        for axes, j in zip_longest(panels, others):
            y = np.arange(1.0, len(designs) + 1) if j is None else designs.x[:, j]
            _scatter(axes, designs, designs.x[:, first], y)
            _variable_axis(axes.xaxis, designs, first)
            if j is None:
                axes.set_ylabel("evaluation")
            else:
                _variable_axis(axes.yaxis, designs, j)
        _legend(canvas, designs)

    return Figure(
        "failures", "Where they failed", draw, size=(2.2 + 2.4 * max(len(others), 1.3), 2.8)
    )


def responses(designs: Designs) -> Iterator[Figure]:
    names = designs.declaration.names
    limited = (limit.quantity for limit in designs.declaration.limits)
    quantities = dict.fromkeys([designs.declaration.objective, *limited, *designs.outputs])
    shown = [q for q in quantities if q in designs.outputs or q not in names]
    notes = ["The other variables differ from point to point, so these are not sections."]
    if len(shown) > MOST_QUANTITIES or len(names) > MOST_VARIABLES:
        notes.append(f"At most {MOST_QUANTITIES} outputs and {MOST_VARIABLES} variables are shown.")
    if len(designs) > MOST_POINTS:
        notes.append(f"Of each kind of point, at most {MOST_POINTS} are drawn.")
    shown, variables = shown[:MOST_QUANTITIES], range(min(len(names), MOST_VARIABLES))
    for top in range(0, len(shown), DOWN):
        for left in range(0, len(variables), ACROSS):
            rows, columns = shown[top : top + DOWN], variables[left : left + ACROSS]
            name, title = "responses", "Each output against each variable"
            if top or left:
                name += f"_{top // DOWN + 1}_{left // ACROSS + 1}"
                title += ", continued"
            size = (
                1.9 + max(1.55 * len(columns), 2.3 * min(len(columns), 3)),
                0.5 + 1.45 * len(rows),
            )
            yield Figure(name, title, partial(_grid, designs, rows, columns), notes, size)
            notes = []


def _grid(designs: Designs, rows: Sequence[str], columns: Sequence[int], canvas: Canvas) -> None:
    panels = canvas.subplots(len(rows), len(columns), sharex="col", sharey="row", squeeze=False)
    titles, drawn = designs.declared.output_titles(), False
    for quantity, line in zip(rows, panels, strict=True):
        y, limits = designs.quantity(quantity), designs.declaration.limits
        bounds = [
            l.value for l in limits if l.quantity == quantity and not isinstance(l.value, str)
        ]
        for j, axes in zip(columns, line, strict=True):
            for bound in bounds:
                axes.axhline(bound, **_LIMIT)
            _scatter(axes, designs, designs.x[:, j], y, failures_at_foot=True)
        _limit_y(line[0], designs, y, bounds)
        unit = f" ({designs.unit(quantity)})" if designs.unit(quantity) else ""
        line[0].set_ylabel(_label(titles.get(quantity, quantity) + unit))
        drawn |= bool(bounds)
    for j, axes in zip(columns, panels[-1], strict=True):
        _variable_axis(axes.xaxis, designs, j)
    canvas.align_ylabels()
    _legend(canvas, designs, {"limit": _LIMIT} if drawn else {})


def _kinds(designs: Designs) -> dict[str, np.ndarray]:
    """Return the indices of the evaluations to draw, for each kind of point that has any."""
    feasible = designs.violation == 0
    masks = {
        "infeasible": ~feasible & ~designs.failed,
        "feasible": feasible,
        "failed": designs.failed,
    }
    kinds = {kind: np.flatnonzero(mask) for kind, mask in masks.items()}
    kinds = {
        k: places[:: -(-len(places) // MOST_POINTS)] for k, places in kinds.items() if len(places)
    }
    marked = {"x0": designs.x0, "best": designs.best}
    return kinds | {kind: np.array([i]) for kind, i in marked.items() if i is not None}


def _scatter(
    axes: Axes, designs: Designs, x: Any, y: Array, failures_at_foot: bool = False
) -> None:
    for kind, places in _kinds(designs).items():
        if kind == "failed" and failures_at_foot:  # they have no value
            foot = axes.get_xaxis_transform()
            axes.plot(x[places], np.full(len(places), 0.03), ls="", transform=foot, **LOOKS[kind])
        else:
            axes.plot(x[places], y[places], ls="", **LOOKS[kind])


def _limit_y(axes: Axes, designs: Designs, y: Array, also: Sequence[Any]) -> None:
    """Set y limits that leave out far outliers, but include x0, the best design and `also`."""
    if len(finite := y[np.isfinite(y)]):
        marked = [y[i] for i in (designs.x0, designs.best) if i is not None and np.isfinite(y[i])]
        central = np.array([*np.quantile(finite, [0.1, 0.9]), *marked, *also])
        near = finite[
            np.abs(finite - np.clip(finite, central.min(), central.max())) <= FAR * np.ptp(central)
        ]
        low, high = min(*central, *near), max(*central, *near)
        low, high = padded(low, high, 1e-9 * abs(low) or 1e-9 if low < high else abs(low) or 1.0)
        axes.set_ylim(
            low - (0.08 if designs.failed.any() else 0.03) * (high - low),
            high + 0.03 * (high - low),
        )


def _variable_axis(axis: Axis, designs: Designs, j: int) -> None:
    variable = designs.declaration.variables[j]
    axis.set_label_text(_label(variable.name))
    if labels := labels_of(variable):
        axis.set_ticks(range(len(labels)), [formats.clipped(printable(t), 12) for t in labels])
        axis.set_view_interval(-0.5, len(labels) - 0.5, ignore=True)
        if axis.axis_name == "x" and len(labels) > 2:  # type: ignore[attr-defined]
            axis.set_tick_params(labelrotation=45)
    else:
        axis.set_major_locator(MaxNLocator(4))


def _legend(canvas: Canvas, designs: Designs, lines: dict[str, Look] | None = None) -> None:
    looks = {kind: {"ls": "", **LOOKS[kind]} for kind in reversed(_kinds(designs))} | (lines or {})
    handles = [Line2D([], [], **look) for look in looks.values()]
    canvas.legend(handles, list(looks), loc="outside right upper")


def _label(text: str) -> str:
    return formats.clipped(printable(text), 24)
