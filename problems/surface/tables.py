"""Finds a table's header, and reads the named columns under it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from problems.declared import nearest
from problems.returns import ProblemError
from problems.surface.cells import is_missing, to_numbers
from problems.surface.sheets import Sheet, sheets
from problems.text import fold, tidy
from problems.types import Array

MAX_ROWS = 10_000
HEADER_ROWS = 100
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|median|min|max):?", re.IGNORECASE)
_UNIT = re.compile(r"(\[[^][]*\]|\([^()]*\))$")
_NUMERIC = re.compile(r"\W*\d(?!/)")  # but 1/s is a unit


class Columns(NamedTuple):
    rows: list[int]  # numbered as a spreadsheet shows them
    values: Array  # (rows, names); NaN where a cell is empty


class _Header(NamedTuple):
    sheet: Sheet
    row: int
    cells: list[str]
    places: dict[str, list[int]]  # the columns that each name fits; absent if none


def read_table(
    file: Path, names: Sequence[str], sheet: str | None = None, decimal: str | None = None
) -> Columns:
    try:
        header = _find_header(sheets(file, names, sheet), names)
        rows = dict(islice(_data_rows(header), MAX_ROWS + 1))
        if len(rows) > MAX_ROWS:
            raise ProblemError(f"it has over {MAX_ROWS:,} rows, which is the limit. Keep fewer")
        columns = {name: {r: cells[j] for r, cells in rows.items()} for j, name in enumerate(names)}
        return Columns(list(rows), np.array(to_numbers(columns, decimal, header.sheet.delimiter)).T)
    except ProblemError as error:
        raise ProblemError(f"{file}: {error}") from None


def _find_header(candidates: Iterator[Sheet], names: Sequence[str]) -> _Header:
    """The first row with every name. That also decides the encoding and the delimiter."""
    headers = []
    for sheet in candidates:
        headers.append(_best_row(sheet, names))
        if sheet.delimiter and len(headers[-1].places) == len(names):
            break
    complete = [header for header in headers if len(header.places) == len(names)]
    if not complete:
        raise ProblemError(_no_header(headers, names))
    if len(complete) > 1:
        titles = " and ".join(repr(header.sheet.name) for header in complete)
        raise ProblemError(f"sheets {titles} each have the columns. Choose with `sheet:`")
    (header,) = complete
    for name, places in header.places.items():
        if len(places) > 1:
            raise ProblemError(
                f"row {header.row}: columns {places[0] + 1} and {places[1] + 1} could both be "
                f"{name!r}. Rename one"
            )
        if rivals := [other for other in names if other != name and header.places[other] == places]:
            raise ProblemError(
                f"row {header.row}, column {places[0] + 1} could be {name!r} or {rivals[0]!r}. "
                "Give each a column, spelt as in the YAML"
            )
    return header


def _best_row(sheet: Sheet, names: Sequence[str]) -> _Header:
    """Reads up to the header, or else gives the row that comes nearest to one."""
    best = _Header(sheet, 0, [], {})
    with suppress(*[ProblemError] if sheet.delimiter else []):  # it may be the wrong delimiter
        for number, row in enumerate(islice(sheet.rows, HEADER_ROWS), 1):
            cells = [str(_clean(cell)) for cell in row[:MAX_ROWS]]
            places = _places(cells, names)
            if len(places) > len(best.places):
                best = _Header(sheet, number, cells, places)
            if len(places) == len(names):
                break
    return best


def _places(cells: list[str], names: Sequence[str]) -> dict[str, list[int]]:
    """The exact spelling goes first, since d and D may be two variables. A [unit] may follow."""
    spelt = {tidy(name) for name in names}
    folded = {j: fold(cell.lstrip("#")) for j, cell in enumerate(cells) if cell not in spelt}
    places = {}
    for name in names:
        exact, loose = tidy(name), fold(name)
        found = [j for j, cell in enumerate(cells) if cell == exact]
        found = found or [j for j, cell in folded.items() if cell == loose]
        if found := found or [j for j, cell in folded.items() if _UNIT.sub("", cell) == loose]:
            places[name] = found
    return places


def _no_header(headers: list[_Header], names: Sequence[str]) -> str:
    best = max(headers, key=lambda header: len(header.places), default=None)
    if best is None or not best.places:
        return (
            f"none of its first {HEADER_ROWS} rows is a header. Expected one with the columns "
            + ", ".join(names)
        )
    missing = [name for name in names if name not in best.places]
    used = {j for places in best.places.values() for j in places}
    spare = [cell for j, cell in enumerate(best.cells) if cell and j not in used]
    close = nearest(missing[0], spare, cutoff=0.4)
    hint = f"Is it {close!r}? Spell it alike here and in the YAML" if close else "Add it"
    return f"row {best.row}, the header, has no column {' or '.join(map(repr, missing))}. {hint}"


def _data_rows(header: _Header) -> Iterator[tuple[int, list[Any]]]:
    """Each row that holds a sample: its number, and its cells in the order of the names."""
    places = [place for (place,) in header.places.values()]
    titles = [header.cells[j] for j in places]
    width = max(j for j, cell in enumerate(header.cells) if cell) + 1
    for number, row in enumerate(header.sheet.rows, header.row + 1):
        if not any(row) and 0 not in row:
            continue
        cells = [_clean(cell) for cell in row]
        cells += [""] * (width - len(cells))
        wanted = [cells[j] for j in places]
        comment = str(cells[0]).startswith(("# ", "```")) or cells[0] == "#"
        units = number == header.row + 1 and not any(_NUMERIC.match(str(c)) for c in wanted)
        if comment or units or wanted == titles or all(map(is_missing, wanted)):
            continue
        if header.sheet.delimiter and any(cells[width:]):
            raise ProblemError(
                f"row {number} has a value in column {len(cells)}, but the header ends at column "
                f"{width}. Name every column; with decimal commas, separate cells by semicolons"
            )
        if header.sheet.delimiter == " " and len([c for c in cells if c]) < width:
            raise ProblemError(f"row {number} lacks a cell, and spaces do not show which. Use NaN")
        label = next(cell for cell in cells if cell != "")
        if isinstance(label, str) and _SUMMARY.fullmatch(label):
            raise ProblemError(f"row {number} ({label!r}) is a summary, not a sample. Remove it")
        yield number, wanted


def _clean(cell: Any) -> Any:
    return "" if cell is None else tidy(cell) if isinstance(cell, str) else cell
