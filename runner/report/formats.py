"""Formats numbers and names as text for tables and sentences."""

import math
from collections.abc import Sequence

NONE = "–"
WIDTH = 11  # of an objective: enough to show a difference of 1e-4 in -30665.5387


def objective(value: float, width: int = WIDTH) -> str:
    """Format an objective with up to nine significant digits.

    Trailing zeros are kept, so that the digits of a column line up.
    """
    if not math.isfinite(value):
        return NONE if math.isnan(value) else "infeasible"
    if value == 0:
        return "0"
    if abs(value) >= 1e9 and len(whole := f"{value:.0f}") <= width:
        return whole
    style = "#.{}g" if abs(value) >= 1e-3 else ".{}e"
    texts = (_tidy(format(value, style.format(digits))) for digits in range(9, 0, -1))
    return next(text for text in texts if len(text) <= width)


def brief(value: float) -> str:
    """Format a number with two significant digits, or as a whole number from 10 to 99,999."""
    if math.isnan(value):
        return NONE
    if 10 <= abs(value) < 99_999:
        return f"{value:.0f}"
    return _tidy(f"{value:#.2g}" if abs(value) >= 0.01 else f"{value:.1e}") if value else "0"


def known(value: float, digits: int = 12) -> str:
    """Format a number with up to `digits` significant digits, and no trailing zeros."""
    return _tidy(f"{value:.{digits}g}")


def short(value: float) -> str:
    """Format a setting in its usual form, such as 1e-4 or 0.05."""
    return "1e-4" if value == 1e-4 else _tidy(f"{value:g}")


def p_value(p: float) -> str:
    return f"p = {brief(p)}" if p >= 1e-99 else "p < 1e-99"


def clipped(text: str, width: int) -> str:
    """Shorten text to `width` by cutting out its middle, since names differ most at their ends."""
    return text if len(text) <= width else f"{text[: width // 2]}…{text[1 - width // 2 :]}"


def percent(share: float) -> str:
    """Format a share as a percentage. Only exactly 1 gives 100%, and only exactly 0 gives 0%."""
    if math.isnan(share):
        return NONE
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def count(value: float) -> str:
    return f"{value:,.0f}" if math.isfinite(value) else NONE


def span(ordered: Sequence[str]) -> str:
    """Return the range of a list, such as "3 to 25", or "3" if its ends are the same."""
    return " to ".join(dict.fromkeys([ordered[0], ordered[-1]]))


def _tidy(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return mantissa.rstrip(".") + (f"e{int(exponent)}" if exponent else "")
