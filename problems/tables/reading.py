"""Finds a table's header, and reads the named columns under it."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from problems.declared import nearest, text
from problems.returns import ProblemError
from problems.tables.cells import Unclear, is_missing, to_numbers
from problems.tables.exports import COMMENT, HEADER_ROWS
from problems.tables.sheets import Sheet, Table, sheets
from problems.text import fold, tidy
from problems.types import Array

MAX_ROWS = 10_000
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|median|min|max):?", re.IGNORECASE)
_UNIT = re.compile(r"(\[[^][]*\]|\([^()]*\))$")
_PARAMETER = re.compile(r"(P\d+) - (.*)")  # how ANSYS Workbench names a column
_NUMERIC = re.compile(r"(?!\[1\]$|\(1\)$)\W*\d(?!/)")  # but 1/s and [1] are units


class Columns(NamedTuple):
    rows: list[int]  # numbered as a spreadsheet shows them
    values: Array  # (rows, names); NaN where a cell is empty


class Cells(NamedTuple):
    rows: list[int]
    columns: dict[str, dict[int, Any]]  # by name, and then by row
    delimiter: str


class _Header(NamedTuple):
    sheet: Sheet
    row: int
    cells: list[str]
    places: dict[str, list[int]]  # the columns that each name fits; absent if none


def table_path(table: Any, folder: Path) -> Path:
    """Return the absolute path that the key `table` names in a YAML file in `folder`."""
    return Path(os.path.abspath(folder / os.path.expanduser(text(table, "table"))))


def row_numbers(numbers: Sequence[int] | np.ndarray) -> str:
    """Return words such as "rows 2, 5" for a message. At most eight rows are listed."""
    noun = "rows" if len(numbers) > 1 else "row"
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return f"{noun} {', '.join(map(str, numbers[:8]))}{more}"


def read_table(
    file: Path,
    names: Sequence[str],
    sheet: str | None = None,
    decimal: str | None = None,
    most_rows: int = MAX_ROWS,
    gaps: bool = False,
) -> Columns:
    """Read the named columns of a table as numbers.

    With `gaps`, a row is kept even if it has a value in none of these columns.
    """
    try:
        rows, columns, delimiter = read_cells(file, names, (), most_rows, sheet, gaps)
        return Columns(rows, np.array(to_numbers(columns, decimal, delimiter)).T)
    except ProblemError as error:
        raise ProblemError(f"{file}: {error}") from None


def read_cells(
    file: Table,
    names: Sequence[str],
    texts: Sequence[str],
    most_rows: int,
    sheet: str | None = None,
    gaps: bool = False,
) -> Cells:
    """Read the named columns as they are written. Those among `texts` should hold words."""
    header = _find_header(sheets(file, names, sheet), names)
    rows = dict(islice(_data_rows(header, gaps, texts), most_rows + 1))
    if len(rows) > most_rows:
        raise ProblemError(f"it has over {most_rows:,} rows, which is the limit. Keep fewer")
    columns = {name: {r: cells[j] for r, cells in rows.items()} for j, name in enumerate(names)}
    return Cells(list(rows), columns, "," if header.sheet.typed else header.sheet.delimiter)


def column_test(file: Table, names: Sequence[str]) -> Callable[[str], bool]:
    """Return a test of whether the table has a column, in the header that best fits `names`."""
    cells = max(_headers(sheets(file, names, None), names), key=_matches).cells
    return cache(lambda name: name in _places(cells, [name], names))


def has_columns(file: Path, names: Sequence[str], sheet: str | None = None) -> bool:
    """Return whether the file can be read and has a header with all of these names."""
    with suppress(ProblemError):
        return any(
            len(_best_row(s, names).places) == len(names) for s in sheets(file, names, sheet)
        )
    return False


def _headers(candidates: Iterator[Sheet], names: Sequence[str]) -> list[_Header]:
    """Return the best header of each way to read the file, stopping at a complete one in text."""
    headers = [_Header(Sheet(iter(())), 0, [], {})]  # a workbook may have no visible sheet
    for sheet in candidates:
        headers.append(_best_row(sheet, names))
        if sheet.delimiter and len(headers[-1].places) == len(names):
            break
    return headers


def _matches(header: _Header) -> tuple[int, int]:
    """Return a key that ranks headers by the names that they have.

    Of two sheets with the same names the wider wins, since the other may hold the design alone.
    """
    return len(header.places), 0 if header.sheet.delimiter else len(header.cells)


def _find_header(candidates: Iterator[Sheet], names: Sequence[str]) -> _Header:
    """Return the first row with every name, which also decides the encoding and the delimiter."""
    headers = _headers(candidates, names)
    complete = [header for header in headers if len(header.places) == len(names)]
    if not complete:
        raise _no_header(headers, names)
    if len(complete) > 1:
        titles = " and ".join(repr(header.sheet.name) for header in complete)
        raise Unclear.of(
            f"sheets {titles} each have the columns", "Choose with `sheet:`", "Hide all but one"
        )
    return _unambiguous(complete[0])


def _unambiguous(header: _Header) -> _Header:
    names = list(header.places)
    for name, places in header.places.items():
        if len(places) > 1:
            raise ProblemError(
                f"row {header.row}: columns {places[0] + 1} and {places[1] + 1} could both be "
                f"{name!r}. Rename one"
            )
        if rivals := [other for other in names if other != name and header.places[other] == places]:
            raise Unclear.of(
                f"row {header.row}, column {places[0] + 1} could be {name!r} or {rivals[0]!r}",
                "Give each a column, spelt as in the YAML",
                "Give each a column, spelt just so",
            )
    return header


def _best_row(sheet: Sheet, names: Sequence[str]) -> _Header:
    """Read up to the header and return it, or else the row that comes nearest to being one."""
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


def _places(
    cells: list[str], names: Sequence[str], others: Sequence[str] = ()
) -> dict[str, list[int]]:
    """Return the columns that each name fits. A [unit] may follow a name.

    The exact spelling goes first, since d and D may be two variables.

    A cell that spells one of `others` is not taken for a name that is only like it.
    """
    spelt = {tidy(name) for name in (*names, *others)}
    folded = {j: fold(cell.lstrip("#%")) for j, cell in enumerate(cells) if cell not in spelt}
    parameters = [(j, _PARAMETER.fullmatch(cells[j])) for j in folded]
    aliases = sorted(
        {
            (j, alias)
            for j, match in parameters
            if match
            for alias in (match[1], match[2], _UNIT.sub("", match[2]).strip())
        }
    )
    places = {}
    for name in names:
        exact, loose = tidy(name), fold(name)
        found = [j for j, cell in enumerate(cells) if cell == exact]
        found = found or [j for j, cell in folded.items() if cell == loose]
        found = found or [j for j, cell in folded.items() if _UNIT.sub("", cell) == loose]
        for spell, wanted in (str.strip, exact), (fold, loose):
            found = found or [j for j, other in aliases if spell(other) == wanted]
        if found:
            places[name] = found
    return places


def _no_header(headers: list[_Header], names: Sequence[str]) -> ProblemError:
    best = max(headers, key=lambda header: len(header.places))
    if not best.places:
        return ProblemError(
            f"none of its first {HEADER_ROWS} rows is a header. Expected one with the columns "
            + ", ".join(names)
        )
    missing = [name for name in names if name not in best.places]
    used = {j for places in best.places.values() for j in places}
    spare = [cell for j, cell in enumerate(best.cells) if cell and j not in used]
    close = nearest(missing[0], spare, cutoff=0.4)
    cause = f"row {best.row}, the header, has no column {' or '.join(map(repr, missing))}"
    if not close:
        return ProblemError(f"{cause}. Add it")
    return Unclear.of(
        cause,
        f"Is it {close!r}? Spell it alike here and in the YAML",
        f"Add it, or if it is {close!r}, rename that",
    )


def _data_rows(
    header: _Header, gaps: bool, texts: Sequence[str]
) -> Iterator[tuple[int, list[Any]]]:
    """Yield each row that holds a sample: its number, and its cells in the order of the names."""
    places = [place for (place,) in header.places.values()]
    width = max(j for j, cell in enumerate(header.cells) if cell) + 1
    sampled, worded = False, {header.places[name][0] for name in texts}
    for number, row in enumerate(header.sheet.rows, header.row + 1):
        if not any(row) and 0 not in row:
            continue
        cells = [_clean(cell) for cell in row]
        cells += [""] * (width - len(cells))
        wanted = [cells[j] for j in places]
        comment = str(cells[0]).startswith(("# ", "% ", "```")) or cells[0] in COMMENT
        words = not any(_NUMERIC.match(str(cell)) for cell in wanted)
        if header.sheet.typed and not words:
            comment = False
        if (comment or words) and (real := _real_header(header, number, cells, sampled)):
            if real is not header:
                yield from _data_rows(real, gaps, texts)
                return
            continue
        missing = all(map(is_missing, wanted))
        units = number == header.row + 1 and words and not (gaps and missing and _has_number(cells))
        if comment or units or (missing and not (gaps and _has_number(cells))):
            continue
        sampled = True
        if header.sheet.delimiter and any(cells[width:]):
            raise ProblemError(
                f"row {number} has a value in column {len(cells)}, but the header ends at column "
                f"{width}. Name every column; with decimal commas, separate cells by semicolons"
            )
        if header.sheet.delimiter == " " and len([c for c in cells if c]) < width:
            raise ProblemError(f"row {number} lacks a cell, and spaces do not show which. Use NaN")
        label = next((c for j, c in enumerate(cells) if c != "" and j not in worded), "")
        if isinstance(label, str) and _SUMMARY.fullmatch(label):
            raise ProblemError(f"row {number} ({label!r}) is a summary, not a sample. Remove it")
        yield number, wanted


def _real_header(header: _Header, number: int, row: list[Any], sampled: bool) -> _Header | None:
    """Return the header that holds from this row on, or None if the row is no second header."""
    cells, names = list(map(str, row[:MAX_ROWS])), list(header.places)
    other = _Header(header.sheet, number, cells, _places(cells, names))
    commented, was_commented = (h.cells[0].startswith(COMMENT) for h in (other, header))
    whole = len(other.places) == len(names)
    if other.places == header.places or (commented and whole and not (was_commented or sampled)):
        return header
    if was_commented and not (commented or sampled):
        if whole:
            return _unambiguous(other)
        if len(other.places) > len(names) / 2:  # fewer may be units, as m is
            raise _no_header([other], names)
    if whole and not (commented and header.sheet.delimiter == " " and _is_shifted(other, header)):
        raise ProblemError(
            f"rows {header.row} and {number} are rival headers, with the columns in different "
            f"places: {' '.join(header.cells)[:80]!r} and {' '.join(cells)[:80]!r}. Remove one"
        )
    return None


def _is_shifted(other: _Header, header: _Header) -> bool:
    """Return whether two headers have their columns in the same order, if not the same places.

    A comment's mark and its units count as cells, and so shift the columns.
    """
    one, two = (sorted(h.places, key=h.places.__getitem__) for h in (other, header))
    return one == two


def _has_number(cells: list[Any]) -> bool:
    return any(_NUMERIC.match(str(cell)) for cell in cells)


def _clean(cell: Any) -> Any:
    return "" if cell is None else tidy(cell) if isinstance(cell, str) else cell
