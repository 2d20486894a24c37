"""Opens a CSV file, a workbook or a DataFrame as rows of cells, in every way it may be meant."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from problems.declared import one_of
from problems.returns import ProblemError
from problems.tables.exports import with_plain_header
from problems.text import decodings

if TYPE_CHECKING:
    from pandas import DataFrame

Table: TypeAlias = "Path | DataFrame"

MAX_BYTES = 20_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    """One way to read the file: a workbook's sheet has a `name`, and text a `delimiter`."""

    rows: Iterator[Sequence[Any]]
    name: str = ""
    delimiter: str = ""
    typed: bool = False  # its rows are a DataFrame's, so one that holds numbers is no comment


def sheets(table: Table, names: Sequence[str], sheet: str | None) -> Iterator[Sheet]:
    """Yield each way to read a table. A file's content tells its format, whatever its name."""
    if not isinstance(table, Path):
        yield Sheet(_frame_rows(table), typed=True)
        return
    data = _content(table)
    if data.startswith(_OLD_EXCEL):
        raise ProblemError("it is an .xls file, or has a password. Save it as plain xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        yield from _workbook(data, sheet)
        return
    if sheet is not None:
        raise ProblemError("it is a text file, which has no sheets. Remove `sheet:`")
    for text in map(with_plain_header, decodings(data, names)):
        for delimiter in ",;\t| ":
            yield Sheet(_text_rows(text, delimiter), delimiter=delimiter)


def _frame_rows(frame: "DataFrame") -> Iterator[Sequence[Any]]:
    """Yield a DataFrame's header and then its rows. An index that has a name is a column."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    for level in range(frame.columns.nlevels):
        yield list(map(str, frame.columns.get_level_values(level)))
    yield from zip(*(_frame_cells(column) for _, column in frame.items()), strict=True)


def _frame_cells(column: Any) -> Iterator[float | int | str]:
    """Yield a column's finite numbers as numbers, and all else as text. A gap is empty."""
    for value, missing in zip(column.array, column.isna(), strict=True):
        if missing:
            yield ""
        elif isinstance(value, float | np.floating) and np.isfinite(value):
            yield float(str(value))  # so that 0.1 in single precision is 0.1
        elif type(value) is int or isinstance(value, np.integer):
            yield int(value)
        else:
            yield str(value)


def _content(file: Path) -> bytes:
    try:
        _check_size(file.stat().st_size, "")
        return file.read_bytes()
    except OSError as error:
        raise ProblemError(f"cannot read it: {error.strerror}") from None


def _check_size(size: int, state: str) -> None:
    if size > MAX_BYTES:
        raise ProblemError(
            f"it is {size / 1e6:,.1f} MB{state}, over the limit of {MAX_BYTES // 10**6} MB. "
            "Keep only the rows and columns that the problem needs"
        )


def _text_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number, line = 0, 0
    try:
        for number, row in enumerate(reader, 1):
            # An unclosed quote takes in the rest of the file, and its rows would be lost unseen.
            if reader.line_num > line + 1 and row[-1].count(delimiter) and _unclosed(text, row):
                raise ProblemError(f"row {number} opens a quote that never closes")
            line = reader.line_num
            yield row
    except csv.Error:
        raise ProblemError(f"row {number + 1} is not CSV. Is a quote left open?") from None


def _unclosed(text: str, row: list[str]) -> bool:
    return text.count('"') % 2 == 1 and text.rstrip().endswith(row[-1].rstrip().split("\n")[-1])


def _workbook(data: bytes, wanted: str | None) -> Iterator[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        _check_size(sum(part.file_size for part in parts), " unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except ProblemError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise ProblemError("it is damaged, or not a workbook. Save it as xlsx or CSV") from None
    if wanted is not None:
        one_of(wanted, book.sheetnames, "sheet")
    for sheet in book.worksheets:
        if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
            yield Sheet(_sheet_rows(sheet), name=sheet.title)


def _sheet_rows(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some writers state a range that is too small
    try:
        yield from sheet.iter_rows(values_only=True)
    except Exception:
        raise ProblemError(f"sheet {sheet.title!r} is damaged. Save it again") from None
