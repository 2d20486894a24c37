"""Defines the colours and tick labels of every figure."""

import math
from typing import Any

from runner.report import formats

Look = dict[str, Any]  # matplotlib's properties of a line or a patch

# Paul Tol's "muted" and "vibrant" colours, which stay apart for colour-blind readers.
COLOURS = (
    *("#0077bb", "#ee7733", "#009988", "#cc3311", "#aa4499"),
    *("#33bbee", "#999933", "#332288", "#ee3377", "#666666"),
)

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power(value: float, _position: int | None = None) -> str:
    """Return a tick's label, such as 10⁻⁴ for a power of ten."""
    exponent = round(math.log10(abs(value))) if value else 0
    if exponent in (0, 1) or not math.isclose(abs(value), 10.0**exponent):
        return formats.short(value).replace("-", "−")
    return f"{'−' if value < 0 else ''}10{str(exponent).translate(_RAISED)}"
