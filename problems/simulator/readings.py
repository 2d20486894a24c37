"""Reads one value as a solver prints it: a number, perhaps with a unit."""

import math
import re
from typing import NamedTuple

from problems.text import tidy

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?"
FIGURE = rf"{NUMBER}|(?i:[+-]?(nan|inf|infinity))"  # what stands where a number was meant

_VALUE = re.compile(rf"({NUMBER})( ?)(.*)")
_SYMBOL = r"(?:1?/)?(?:[^\W\d_]|[°%‰$€£])[\w°%/·⋅*^²³⁻.()-]{0,19}"
_UNIT = re.compile(rf"{_SYMBOL}|[^\W\d_]{{1,3}}(?: (?:/ )?[^\W\d_]{{1,3}}(?:\^?-?\d)?){{1,3}}|[1-]")
# These change or disown the number before them: 2.5 k, 2 x10^3, 3 million, 0 FAILED.
_NO_UNIT = re.compile(
    r"[kunpµμeEijxX×]|[eEdDxX×][+-]?\d.*|(?i:meg|thousands?|[mb]illions?|nan|inf|no|or .*|to .*"
    r"|not\b.*|(fail|err|inval|diverg|unconv|nonconv|abort|overfl|undef|unkn|warn|stale|old).*)"
)
_SPICE_SCALES = frozenset("fmKMGTdD")  # 5m is a thousandth of 5, and 5 m is a length


class Reading(NamedTuple):
    value: float
    unit: str = ""


def reading(spelt: str) -> Reading | None:
    """Read one finite number, with a decimal point and at most a unit, or else return None."""
    if not (match := _VALUE.fullmatch(tidy(spelt))):
        return None
    number, space, unit = match.groups()
    value = float(with_e(number))
    bracketed = unit[:1] + unit[-1:] in ("()", "[]")
    unit = unit[1:-1].strip() if bracketed else unit
    if unit and not is_unit(unit):
        return None
    if not bracketed and (unit in ("1", "-") or (not space and unit in _SPICE_SCALES)):
        return None
    return Reading(value, unit) if math.isfinite(value) else None


def with_e(number: str) -> str:
    """Return a number with e for its exponent, which Fortran writes with a D in a double."""
    return re.sub("[dD]", "e", number)


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text)) and not _NO_UNIT.fullmatch(text)
