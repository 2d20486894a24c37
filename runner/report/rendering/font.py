"""Makes the figures' font: matplotlib's DejaVu Sans, cut down so that a PDF embeds it quickly.

Each PDF embeds the glyphs that it uses, and reads the whole font to find them. With all 6,000
glyphs that takes longer than drawing the figure.
"""

import atexit
import functools
import tempfile

from fontTools import subset
from matplotlib import font_manager

# Those of our own labels and of most names: Latin, Greek and a few signs. Any other character comes
# from the whole font.
_CHARACTERS = [*range(0x20, 0x100), *range(0x391, 0x3CA), *map(ord, "−≤≥…⁻⁰⁴⁵⁶⁷⁸⁹")]
_UNUSED_TABLES = ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]  # a date, ligatures and maths


@functools.cache
def family() -> list[str]:
    """Make and register the font, and return the value for matplotlib's `font.family`."""
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    entry = font_manager.FontEntry(fname=f"{folder.name}/plain.ttf", name="DejaVu Sans Plain")
    options = subset.Options(glyph_names=True, recommended_glyphs=True, legacy_kern=True)
    options.drop_tables += _UNUSED_TABLES
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=_CHARACTERS)
    with subset.load_font(font_manager.findfont("DejaVu Sans"), options) as font:
        subsetter.subset(font)
        font.save(entry.fname)
    font_manager.fontManager.ttflist.append(entry)
    return [entry.name, "sans-serif"]
