"""Turns cells into numbers, with a decimal point or a decimal comma, and never by a guess."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from problems.returns import ProblemError

_MISSING = frozenset(("", "-", "–", "—", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"))


class Unclear(ProblemError):
    """An error whose fix lies in the table's YAML file.

    `otherwise` is the message for a table that has no such file.
    """

    otherwise = ""

    @classmethod
    def of(cls, cause: str, fix: str, other_fix: str) -> "Unclear":
        error = cls(f"{cause}. {fix}")
        error.otherwise = f"{cause}. {other_fix}"
        return error


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '’])\d{{3}}(?:(?P=gap)\d{{3}})*"
    plain = rf"(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eEdD][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped}(?:[{mark}]\d*)?)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}

# A cell's value under each decimal mark with which it is a number: 1,234 has two.
Readings = dict[str, float]


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def to_numbers(
    columns: Mapping[str, Mapping[int, Any]], decimal: str | None, delimiter: str
) -> list[list[float]]:
    """Convert each column's cells, given by row number, to numbers. A missing value is NaN."""
    read = {
        name: {row: _readings(cell, decimal, _at(row, name, cell)) for row, cell in cells.items()}
        for name, cells in columns.items()
    }
    in_table = set().union(*(_marks(column.values()) for column in read.values()))
    if delimiter == "," and not in_table:
        in_table = {"."}
    numbers = []
    for name, column in read.items():
        in_column = _marks(column.values())
        values = []
        for row, readings in column.items():
            cell = columns[name][row]
            if len(set(readings.values())) < 2:
                values.append(next(iter(readings.values()), math.nan))
            elif len(in_column) == 1:
                values.append(readings[min(in_column)])
            # Another column may come from another program, so it is no proof of thousands.
            elif len(in_table) == 1 and min(in_table) in cell:
                values.append(readings[min(in_table)])
            else:
                raise Unclear.of(
                    f"{_at(row, name, cell)} could be {min(readings.values(), key=abs):g} or "
                    f"{max(readings.values(), key=abs):g}",
                    'State the decimal mark in the YAML: `decimal: "."` or `decimal: ","`',
                    "Write it with one more decimal, or save the table as xlsx",
                )
        numbers.append(values)
    return numbers


def _at(row: int, name: str, cell: Any) -> str:
    return f"row {row}, column {name!r}: {str(cell)[:60]!r}"


def _readings(cell: Any, decimal: str | None, where: str) -> Readings:
    if is_missing(cell):
        return {}
    if hasattr(cell, "isoformat"):
        raise ProblemError(f"{where} is a date or a time. Format the cell as a number; retype it")
    if type(cell) in (int, float):
        readings = dict.fromkeys(_PATTERNS, float(cell))
    else:
        spelt = str(cell)
        readings = {m: _value(spelt, m) for m, p in _PATTERNS.items() if p.fullmatch(spelt)}
    if not readings or not all(map(math.isfinite, readings.values())):
        raise ProblemError(
            f"{where} is not a finite number. Write the number alone, or leave a failed "
            "simulation's cell empty"
        )
    if decimal and decimal not in readings:
        raise ProblemError(f'{where} does not fit `decimal: "{decimal}"`. Correct one of them')
    return {decimal: readings[decimal]} if decimal else readings


def _value(spelt: str, mark: str) -> float:
    digits = re.sub(rf"[^\d{mark}eEdD+-]", "", spelt)
    return float(re.sub("[dD]", "e", digits.replace(",", ".")))


def _marks(column: Iterable[Readings]) -> set[str]:
    """Return the decimal marks that some cell proves, by being a number with that mark alone."""
    return {mark for readings in column if len(readings) == 1 for mark in readings}
