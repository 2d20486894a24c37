"""Makes the cells that many tables have. Each keeps its unrounded value, for CSV."""

import math
from typing import TypeAlias

from runner.report import formats
from runner.report.analysis.comparisons import Decision, Test
from runner.report.content.document import Cell, Emphasis

Row: TypeAlias = list[Cell | str]

BLANK = Cell(formats.NONE, value=math.nan)
MUTED_BLANK = Cell(formats.NONE, "muted", math.nan)
SIGNS: dict[Decision, str] = {"win": "+", "tie": "=", "loss": "−"}
EMPHASES: dict[Decision, Emphasis] = {"win": "good", "tie": "", "loss": "bad"}


def number(value: float, style: str = "") -> Cell:
    """Return a cell for a number. `style` is a format specification, such as ".2f"."""
    return Cell(format(value, style), value=value)


def brief(value: float) -> Cell:
    return Cell(formats.brief(value), value=value)


def count(value: float) -> Cell:
    return Cell(formats.count(value), value=value)


def percent(share: float) -> Cell:
    return Cell(formats.percent(share), value=share)


def tested(text: str, test: Test, value: float | None = None, best: bool = False) -> Cell:
    """Return a cell with the sign and the colour of a test's decision."""
    return Cell(f"{text} {SIGNS[test.decision]}", EMPHASES[test.decision], value, best)
