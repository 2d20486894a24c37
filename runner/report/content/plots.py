"""Holds what the figures share: each algorithm's look, legends, and axes that count in decades."""

import math
import textwrap
from collections.abc import Iterable

from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from runner.report import formats
from runner.report.analysis.comparisons import Comparisons
from runner.report.content.document import printable
from runner.report.content.style import COLOURS, Look, power

_MARKERS = "os^Dv<>PXp"  # these tell the lines apart on paper without colour
LOOKS: list[Look] = [
    {"color": colour, "marker": marker, "markersize": 3.5}
    for colour, marker in zip(COLOURS, _MARKERS, strict=True)
]


def looks(comparisons: Comparisons, names: list[str]) -> dict[str, Look]:
    """Return each algorithm's colour and marker, the same in every figure while colours last."""
    fixed = {name: index for index, name in enumerate(comparisons.shown) if name in names}
    spare = (index for index in range(len(COLOURS)) if index not in fixed.values())
    indices = {name: fixed[name] if name in fixed else next(spare) for name in names}
    return {name: LOOKS[index].copy() for name, index in indices.items()}


def caption(name: str) -> str:
    return "\n".join(textwrap.wrap(formats.clipped(printable(name), 160), 36))


def extent(names: Iterable[str]) -> tuple[float, float]:
    """Return the extra width that these names need, and the height of one, in inches."""
    captions = [caption(name).split("\n") for name in names]
    longest = max(len(line) for lines in captions for line in lines)
    return 0.065 * max(longest - 22, 0), 0.07 + 0.13 * max(map(len, captions))


def legend(canvas: Canvas, styles: dict[str, Look]) -> None:
    handles = [Line2D([], [], **look) for look in styles.values()]
    canvas.legend(handles, list(map(caption, styles)), loc="outside right upper")


def markers(count: int, index: int, points: int) -> list[int]:
    """Return which points of line `index` of `count` get markers.

    Each line gets other points, so that lines which coincide all show.
    """
    step = max(points // 4, count, 1)
    return list(range(points - 1 - index * step // count, -1, -step)) or [points - 1]


def decades(low: float, high: float, most: int = 7) -> dict[float, str]:
    """Return the ticks and labels for an axis on which base-10 logarithms are plotted.

    Matplotlib's own log axis takes several times as long to draw.
    """
    first, last = math.ceil(low), math.floor(high)
    if last - first >= (2 if most > 3 else 1):
        return {k: power(10.0**k) for k in range(first, last + 1, -((first - last - 1) // most))}
    values = [m * 10.0**k for k in range(first - 1, last + 1) for m in (1, 2, 5)]
    ticks = [value for value in values if low <= math.log10(value) <= high]
    if len(ticks) > most:
        ticks = ticks[::2]
    elif len(ticks) < 3:
        ticks = plain(10**low, 10**high, most)
    return {math.log10(tick): formats.short(tick) for tick in ticks}


def plain(low: float, high: float, most: int) -> list[float]:
    locator = MaxNLocator(min(most, 5), steps=[1, 2, 5, 10])
    return [tick for tick in locator.tick_values(low, high) if low <= tick <= high]


def padded(low: float, high: float, least: float) -> tuple[float, float]:
    """Return axis limits with a margin, at least `least` apart."""
    pad = max(0.04 * (high - low), (least - (high - low)) / 2)
    return low - pad, high + pad
