"""Draws a figure with matplotlib, in one style, and saves it as SVG and PDF."""

import atexit
import functools
import tempfile
import warnings
from pathlib import Path

import matplotlib
from fontTools.ttLib import TTFont
from matplotlib import font_manager
from matplotlib.figure import Figure as Canvas
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter

from runner.report.content.document import Figure, slug
from runner.report.content.style import COLOURS, power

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
    "svg.fonttype": "none",
    "svg.hashsalt": "feasibly",
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
}


def save(figure: Figure, folder: Path) -> bytes:
    """Write NAME.svg and NAME.pdf, and return the SVG."""
    svg = folder / f"{slug(figure.name)}.svg"
    style = _STYLE | {"font.family": [_plain_font(), "sans-serif"]}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        canvas = Canvas(figsize=figure.size, layout="constrained")
        figure.draw(canvas)
        _label_log_axes(canvas)
        if engine := canvas.get_layout_engine():  # once, where each save would do it and redraw
            engine.execute(canvas)
            canvas.set_layout_engine(None)
        canvas.savefig(svg, metadata={"Date": None})
        canvas.savefig(svg.with_suffix(".pdf"), metadata={"CreationDate": None})
    return svg.read_bytes()


@functools.cache
def _plain_font() -> str:
    """Matplotlib's font less its tables of ligatures, which each PDF would take 0.1 s to prune."""
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    entry = font_manager.FontEntry(fname=f"{folder.name}/plain.ttf", name="DejaVu Sans Plain")
    with TTFont(font_manager.findfont("DejaVu Sans"), recalcTimestamp=False) as font:
        for table in {"GDEF", "GPOS", "GSUB", "MATH"}.intersection(font.keys()):
            del font[table]
        font.save(entry.fname)
    font_manager.fontManager.ttflist.append(entry)
    return entry.name


def _label_log_axes(canvas: Canvas) -> None:
    """Matplotlib's own labels for log axes are maths, which is off here."""
    for axes in canvas.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(FuncFormatter(power))
                low, high = sorted(axis.get_view_interval())
                narrow = 0 < high < 10 * low
                axis.set_minor_formatter(FuncFormatter(power) if narrow else NullFormatter())
