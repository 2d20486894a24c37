"""Draws each problem's convergence curves and box plots quickly, without matplotlib's Axes.

Do not extend this layout, and do not use it for another figure. Draw a new figure on plain Axes, as
`document.Figure` shows.

It exists because a report has these two charts for every problem. An Axes makes five artists for
each tick, and measures every label again in each layout pass and each format, which is most of a
small figure's cost. These charts have the same look and layout as Axes. Lengths are in points.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import Affine2D, Bbox, BboxTransform, TransformedBbox
from numpy.typing import ArrayLike

from problems.types import Array
from runner.report.content.labels import INCH, Label, LabelArtist
from runner.report.content.style import Look

# Matplotlib's defaults, so that these charts match the other figures.
_EDGE = 3  # around each panel with its labels, and around the legend
_TICK, _TICK_WIDTH, _TICK_GAP, _TITLE_GAP = 3.5, 0.8, 3.5, 4
_LEGEND_INSET, _LEGEND_BORDER, _LEGEND_ROW_GAP = 4, 3.2, 4
_KEY_LENGTH, _KEY_GAP, _KEY_RISE = 16, 6.4, 2.8  # of the sample of a line in the legend
_FIRST_MARGINS = (0.125, 0.11, 0.1, 0.12)  # shares of the chart: left, bottom, right, top
_GRID_ZORDER, _SPINE_ZORDER = 1.5, 2.5

_Ruler = Callable[[Label], Array]  # gives its left, bottom, right and top


class Scale(NamedTuple):
    """One axis of a chart.

    `ticks` maps each place to its label. Without `grid`, the axis has labels but no tick marks or
    grid lines.
    """

    title: str
    limits: tuple[float, float]
    ticks: Mapping[float, str]
    grid: bool = True


class Line(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    look: Look

    def artist(self) -> Artist:
        return Line2D(self.x, self.y, **self.look)


class Area(NamedTuple):
    """A filled polygon. `x` and `y` go round its outline."""

    x: ArrayLike
    y: ArrayLike
    look: Look

    def artist(self) -> Artist:
        return Polygon(np.column_stack([self.x, self.y]), **self.look)


@dataclass(frozen=True)
class Panel:
    """One plot of a chart, with its own y axis.

    shapes: what is drawn, in the units of the data.
    height: relative to the other panels.
    headings: text above the panel, by its x.
    """

    y: Scale
    shapes: Sequence[Line | Area]
    height: float = 1.0
    headings: Mapping[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Chart:
    """Panels stacked from top to bottom on one x axis, with a legend beside them.

    Calling it draws it, so it serves as a Figure's `draw`.
    """

    x: Scale
    panels: Sequence[Panel]
    legend: Mapping[str, Look] = field(default_factory=dict)

    def __call__(self, canvas: Canvas) -> None:
        font, size = FontProperties(), canvas.get_size_inches() * INCH
        points = Affine2D().scale(1 / INCH) + canvas.dpi_scale_trans
        frames = self._frames(size, partial(Label.room, font=font))
        fixed, labels = _legend(self.legend, size, partial(Label.box, font=font))
        labels += chain(*self._labels(frames, partial(Label.box, font=font)))
        for panel, frame in zip(self.panels, frames, strict=True):
            view = Bbox(np.transpose([self.x.limits, panel.y.limits]))
            data, clip = BboxTransform(view, frame) + points, TransformedBbox(frame, points)
            for artist in [*(shape.artist() for shape in panel.shapes), _grid(self.x, panel.y)]:
                artist.set_transform(data)
                canvas.add_artist(artist).set_clip_box(clip)
            fixed += _edges(self.x, panel.y, frame)
        for artist in [*fixed, *(LabelArtist(label, font) for label in labels)]:
            artist.set_transform(points)
            canvas.add_artist(artist)

    def _frames(self, size: Array, box: _Ruler) -> list[Bbox]:
        """Return the largest rectangles for the panels that leave room for labels and legend."""
        frames = self._stacked(size, np.tile(size, (len(self.panels), 2)) * _FIRST_MARGINS)
        if self.legend:
            size = size - (_legend_width(self.legend, box) + 2 * (_LEGEND_BORDER + _EDGE), 0)
        for _ in range(2):  # how far a label at the end sticks out depends on its panel's size
            pairs = zip(frames, self._labels(frames, box), strict=True)
            frames = self._stacked(size, np.array([_margins(*pair, box) for pair in pairs]))
        return frames

    def _stacked(self, size: Array, margins: Array) -> list[Bbox]:
        """Return the panels' rectangles, given each one's left, bottom, right and top margins."""
        left, right = margins[:, 0].max(), size[0] - margins[:, 2].max()
        unit = (size[1] - margins[:, 1::2].sum()) / sum(panel.height for panel in self.panels)
        frames, ceiling = [], size[1]
        for panel, (_, below, _, above) in zip(self.panels, margins, strict=True):
            bottom = ceiling - above - unit * panel.height
            frames.append(Bbox.from_extents(left, bottom, right, ceiling - above))
            ceiling = bottom - below
        return frames

    def _labels(self, frames: Sequence[Bbox], box: _Ruler) -> list[list[Label]]:
        """Return each panel's labels. The y titles line up, and the last panel has the x axis."""
        panels = list(zip(self.panels, frames, strict=True))
        labels = [_y_labels(panel.y, frame) for panel, frame in panels]
        left = min((box(label)[0] for label in chain(*labels)), default=frames[0].x0 - _TICK)
        for (panel, frame), own in zip(panels, labels, strict=True):
            if title := panel.y.title:
                middle = frame.intervaly.mean()
                own.append(Label(left - _TITLE_GAP, middle, title, "center", "bottom", 90))
            own += [
                Label(_place(x, self.x, frame.intervalx), _above(frame), text, "center", "baseline")
                for x, text in panel.headings.items()
            ]
        labels[-1] += _x_labels(self.x, frames[-1], box)
        return labels


def _y_labels(scale: Scale, frame: Bbox) -> list[Label]:
    x = frame.x0 - _TICK_GAP - (_TICK if scale.grid else 0)
    return [
        Label(x, _place(tick, scale, frame.intervaly), text, "right", "center_baseline")
        for tick, text in scale.ticks.items()
    ]


def _x_labels(scale: Scale, frame: Bbox, box: _Ruler) -> list[Label]:
    y = frame.y0 - _TICK_GAP - _TICK
    labels = [
        Label(_place(tick, scale, frame.intervalx), y, text, "center", "top")
        for tick, text in scale.ticks.items()
    ]
    y = min((box(label)[1] for label in labels), default=frame.y0) - _TITLE_GAP
    return [*labels, Label(frame.intervalx.mean(), y, scale.title, "center", "top")]


def _above(frame: Bbox) -> float:
    return frame.y1 + 0.01 * frame.height


def _place(value: float, scale: Scale, ends: Array) -> float:
    """Return where a value lies between the `ends` of its axis."""
    first, last = scale.limits
    return ends[0] + (value - first) / (last - first) * (ends[1] - ends[0])


def _margins(frame: Bbox, labels: Sequence[Label], box: _Ruler) -> Array:
    """Return the room that a panel's labels and ticks need: left, bottom, right and top."""
    beyond = (np.reshape(list(map(box, labels)), (-1, 4)) - frame.extents) * (-1, -1, 1, 1)
    # A y title may be longer than its panel, and a shorter panel would not help.
    beyond[[bool(label.rotation) for label in labels], 1::2] = 0
    return _EDGE + np.vstack([beyond, (0, _TICK, 0, 0)]).max(axis=0)


def _strokes(segments: Iterable[tuple[float, float, float, float]], **style: Any) -> Line2D:
    """Return several straight lines as one artist."""
    xy = np.array([(*segment, np.nan, np.nan) for segment in segments]).reshape(-1, 2)
    return Line2D(*xy.T, **style)


def _grid(x: Scale, y: Scale) -> Line2D:
    (left, right), (bottom, top) = x.limits, y.limits
    segments = [(tick, bottom, tick, top) for tick in x.ticks if x.grid]
    segments += [(left, tick, right, tick) for tick in y.ticks if y.grid]
    colour, width = rcParams["grid.color"], rcParams["grid.linewidth"]
    return _strokes(segments, color=colour, linewidth=width, zorder=_GRID_ZORDER)


def _edges(x: Scale, y: Scale, frame: Bbox) -> list[Artist]:
    """Return the tick marks, and the lines of the two axes."""
    left, bottom, right, top = frame.extents
    across = [_place(tick, x, frame.intervalx) for tick in x.ticks if x.grid]
    down = [_place(tick, y, frame.intervaly) for tick in y.ticks if y.grid]
    marks = [(at, bottom, at, bottom - _TICK) for at in across]
    marks += [(left, at, left - _TICK, at) for at in down]
    spines = [(left, bottom, left, top), (left, bottom, right, bottom)]
    colour, width = rcParams["axes.edgecolor"], rcParams["axes.linewidth"]
    return [
        _strokes(marks, color="black", lw=_TICK_WIDTH, solid_capstyle="butt", zorder=_GRID_ZORDER),
        _strokes(spines, color=colour, lw=width, zorder=_SPINE_ZORDER),
    ]


def _legend_width(names: Iterable[str], box: _Ruler) -> float:
    widths = (box(Label(0, 0, name, "left", "top"))[2] for name in names)
    return _KEY_LENGTH + _KEY_GAP + max(widths, default=0)


def _legend(
    looks: Mapping[str, Look], corner: Array, box: _Ruler
) -> tuple[list[Artist], list[Label]]:
    """Return the legend's keys and their names, placed down from the top right `corner`."""
    left, top = corner - (_legend_width(looks, box), 0) - _LEGEND_INSET - _LEGEND_BORDER
    xs = left + np.linspace(0, _KEY_LENGTH, 3)
    middle = box(Label(0, 0, "x", "left", "baseline"))[1::2].mean()  # above a line's baseline
    keys: list[Artist] = []
    labels = []
    for name, look in looks.items():
        labels.append(Label(xs[-1] + _KEY_GAP, top, name, "left", "top"))
        bottom = box(labels[-1])[1]
        keys.append(
            Line2D(xs, [(top + bottom) / 2 - middle + _KEY_RISE] * 3, markevery=[1], **look)
        )
        top = bottom - _LEGEND_ROW_GAP
    return keys, labels
