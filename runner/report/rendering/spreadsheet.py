"""Writes tables as CSV that a spreadsheet opens without running anything."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path

from runner.report.content.document import Cell, Table, printable

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?%?|inf)?", re.IGNORECASE)


def escape(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    text = printable(text)
    formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if formula else text


def write(table: Table, path: Path) -> None:
    """Write a header line and the rows, with every label repeated and every number unrounded."""
    rows: Iterable[Iterable[object]] = (map(_field, row) for row in table.cells())
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(escape, table.flat_header()))
        writer.writerows(rows)


def _field(cell: Cell) -> object:
    if cell.value is None:
        return escape(cell.text)
    return cell.value if cell.value == cell.value else ""
