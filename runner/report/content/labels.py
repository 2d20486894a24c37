"""Sets and measures the text of a `Chart`, once for each label, since the same few recur.

Like chart.py, this is not to be extended.
"""

from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from problems.types import Array

INCH = 72  # points
_SCREEN_DPI = 100  # at which matplotlib's own layout measures text


class Label(NamedTuple):
    """Text at a point. `across` and `down` are its alignments, by matplotlib's names."""

    x: float
    y: float
    text: str
    across: Literal["left", "center", "right"]
    down: Literal["bottom", "baseline", "center_baseline", "top"]
    rotation: float = 0

    def box(self, font: FontProperties) -> Array:
        """Return the label's left, bottom, right and top in print."""
        return _typeset(self._replace(x=0, y=0), font).box + (self.x, self.y) * 2

    def room(self, font: FontProperties) -> Array:
        """Return the label's box on a screen, where letters are rounded to whole pixels."""
        return _typeset(self._replace(x=0, y=0), font).room + (self.x, self.y) * 2


class LabelArtist(Text):
    """Draws lines that are already set, where a Text would set them for each format."""

    def __init__(self, label: Label, font: FontProperties) -> None:
        super().__init__(
            label.x, label.y, label.text, fontproperties=font, rotation=label.rotation,
            horizontalalignment=label.across, verticalalignment=label.down, rotation_mode="anchor",
        )  # fmt: skip
        self._key = label._replace(x=0, y=0), font

    def draw(self, renderer: RendererBase) -> None:
        (label, font), lines = self._key, _typeset(*self._key).lines
        (x, y), context = self.get_position(), renderer.new_gc()
        context.set_foreground(self.get_color())
        whole = self if len(lines) == 1 else None  # SVG then keeps its alignment in any font
        for right, up, line in lines:
            left, base = self.get_transform().transform((x + right, y + up))
            if renderer.flipy():
                base = renderer.get_canvas_width_height()[1] - base
            renderer.draw_text(context, left, base, line, font, label.rotation, mtext=whole)
        context.restore()


class _Typeset(NamedTuple):
    """A label as it is set at the origin. Each line comes with the left end of its baseline."""

    lines: list[tuple[float, float, str]]
    box: Array
    room: Array


class _Recorder(RendererBase):
    """Notes where matplotlib puts each line of a text."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[tuple[float, float, str]] = []

    def flipy(self) -> bool:
        return False

    def draw_text(self, gc: Any, x: float, y: float, s: str, *_: Any, **__: Any) -> None:
        self.lines.append((x, y, s))


@lru_cache(maxsize=4096)
def _typeset(label: Label, font: FontProperties) -> _Typeset:
    text, recorder = LabelArtist(label, font), _Recorder()
    text.set_figure(_blank())
    Text.draw(text, recorder)
    room = text.get_window_extent(RendererAgg(1, 1, _SCREEN_DPI), _SCREEN_DPI).extents
    box = text.get_window_extent(recorder).extents
    return _Typeset(recorder.lines, np.array(box), np.array(room) * INCH / _SCREEN_DPI)


@lru_cache
def _blank() -> Canvas:
    return Canvas(dpi=INCH)
