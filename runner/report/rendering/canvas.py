"""Draws a figure with matplotlib, in one style, and saves it as SVG and PDF."""

import warnings
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure as Canvas
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter
from matplotlib.transforms import Bbox

from runner.report.content.document import Figure, slug
from runner.report.content.style import COLOURS, power
from runner.report.rendering import font

_STYLE = {
    "axes.edgecolor": "#888888",
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 8,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "ps.fonttype": 42,  # the PDF writer reads this too, and at Type 3 embeds the font twice
    "svg.fonttype": "none",
    "svg.hashsalt": "feasibly",
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
}
_EDGE = 3 / 72  # inches, the margin that matplotlib's layout leaves


def save(figure: Figure, folder: Path) -> bytes:
    """Write NAME.svg and NAME.pdf, and return the SVG."""
    svg = folder / f"{slug(figure.name)}.svg"
    style = _STYLE | {"font.family": font.family()}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        canvas = Canvas(figsize=figure.size, layout="constrained")
        figure.draw(canvas)
        _label_log_axes(canvas)
        area = _lay_out(canvas) if canvas.axes else None  # a Chart has laid itself out
        canvas.set_layout_engine(None)
        canvas.savefig(svg, bbox_inches=area, metadata={"Date": None})
        canvas.savefig(svg.with_suffix(".pdf"), bbox_inches=area, metadata={"CreationDate": None})
    return svg.read_bytes()


def _lay_out(canvas: Canvas) -> Bbox | None:
    """Place the Axes. If something still sticks out, return the larger area to save, in inches."""
    if engine := canvas.get_layout_engine():
        engine.execute(canvas)  # once here, or else each save would do it again and redraw
    drawn = canvas.get_tightbbox()
    if all(canvas.bbox_inches.contains(*corner) for corner in drawn.corners()):
        return None
    return Bbox.union([canvas.bbox_inches, drawn.padded(_EDGE)])


def _label_log_axes(canvas: Canvas) -> None:
    """Give log axes plain labels, since matplotlib's own need its maths text, which is off."""
    for axes in canvas.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(FuncFormatter(power))
                low, high = sorted(axis.get_view_interval())
                narrow = 0 < high < 10 * low
                axis.set_minor_formatter(FuncFormatter(power) if narrow else NullFormatter())
