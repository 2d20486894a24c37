"""Gives a plain header to the tables that tools export with their column names in a comment."""

import csv
import io
import re
from collections.abc import Iterator

COMMENT = ("#", "%")
HEADER_ROWS = 100  # within which a header is looked for

_PARAMETER = re.compile(r"(P\d+) - .*?(?=\"?\s*[,;\t]\s*\"?P\d+ - |\s+P\d+ - |[\s\",;]*$)")
_NUMBER = re.compile(r"[+-]?(\.?\d[\d.,]*([eEdD][+-]?\d+)?|(?i:nan|inf))")


def with_plain_header(text: str) -> str:
    """Return an exported table with a plain header, and any other table unchanged.

    Every line keeps its number.
    """
    *head, rest = [*re.split(r"\r*\n|\r", text, maxsplit=HEADER_ROWS), ""][: HEADER_ROWS + 1]
    plain = _from_ansys(head) or _from_comment(head)
    return "\n".join([*plain, rest]) if plain else text


def _from_ansys(head: list[str]) -> list[str] | None:
    """Rewrite the first lines of an export of ANSYS Workbench, or return None if it is not one.

    Workbench heads its columns P1, P2, …, and says above what those stand for.
    """
    legend: dict[str, str] = {}
    for j, line in enumerate(head):
        for delimiter in ",;\t" if legend else "":
            if legend.keys() & set(cells := _split(line, delimiter)):
                header = _joined([legend.get(cell, cell) for cell in cells], delimiter)
                return [*[""] * j, header, *head[j + 1 :]]
        legend |= {match[1]: match[0] for match in _PARAMETER.finditer(line[:100_000])}
    return None


def _from_comment(head: list[str]) -> list[str] | None:
    """Rewrite first lines whose header is a comment, or return None if there is no such header.

    numpy.savetxt and COMSOL have only comments above the first row of numbers.
    """
    body = [j for j, line in enumerate(head) if line.strip() and not _is_comment(line)]
    if not body or not any(map(_is_comment, head[: body[0]])):
        return None
    lines = [head[j] for j in body[:2]]
    spaced = re.search(r"\d +[+-]?\.?\d", lines[0])
    delimiter = next((mark for mark in ";\t" if mark in lines[0]), " " if spaced else ",")
    cells = _split(lines[0], delimiter)
    if not any(map(_NUMBER.fullmatch, cells)):
        return None
    firsts = [_split(line, delimiter)[0] for line in lines]
    counted = all(map(str.isdecimal, firsts)) and int(firsts[-1]) == int(firsts[0]) + 1
    comments = [_aligned(line, len(cells), delimiter, counted) for line in head[: body[0]]]
    return [*comments, *head[body[0] :]]


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT)


def _aligned(comment: str, width: int, delimiter: str, counted: bool) -> str:
    """Return a comment as one cell for each column, if it can be split so.

    If the first column counts the rows (`counted`), the # may be that column's heading.
    """
    found = list(_splits(comment.strip().lstrip("".join(COMMENT)).strip()))
    fitting = [cells for cells in found if len(cells) == width]
    if counted and comment.lstrip().startswith("# "):
        fitting += [["", *cells] for cells in found if len(cells) == width - 1]
    if fitting:
        return _joined([f"# {fitting[0][0]}".strip(), *fitting[0][1:]], delimiter)
    return "" if delimiter == " " else comment  # or its mark would be taken for a column


def _splits(names: str) -> Iterator[list[str]]:
    for delimiter in ",;\t":
        yield _split(names, delimiter)
    yield re.split(r"\s\s+", names)
    yield re.split(r"(?<=[)\]])\s+(?![(\[])", names)
    yield re.split(r"\s+(?![\s(\[])", names)


def _split(line: str, delimiter: str) -> list[str]:
    reader = csv.reader([line.strip()[:100_000]], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def _joined(cells: list[str], delimiter: str) -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter, lineterminator="").writerow(cells)
    return line.getvalue()
