"""Prints pages and tables in the terminal. A number is never cut: a wide table continues below."""

from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style
from rich.text import Text

from runner.report.content.document import Cell, Page, Table, printable

_STYLES = {
    "": Style(),
    "strong": Style(bold=True),
    "muted": Style(dim=True),
    "good": Style(color="green"),
    "bad": Style(color="red"),
    "warn": Style(color="yellow"),
}
_GAP = 2
_ASCII = str.maketrans(
    dict(zip("–−÷†‡²…", "--/*#2~", strict=True))
    | {"α": "alpha", "ε": "e", "χ": "chi", "±": "+-", "≤": "<="}
)


def show(page: Page, console: Console) -> None:
    """Print the tables and paragraphs, and last the conclusion, so that it stays on the screen."""
    for section in page.sections:
        for block in section.blocks:
            if isinstance(block, Table):
                show_table(block, console)
            elif isinstance(block, str):
                say(block, console)
                console.print()
    for warning in page.warnings:
        say(warning, console, "warn")
    for index, sentence in enumerate(page.lead):
        say(sentence, console, "" if index else "strong")


def legible(text: str, console: Console) -> str:
    """Return text as one line that the console's encoding can carry."""
    text = printable(text)
    if console.encoding.startswith("utf"):
        return text
    return text.translate(_ASCII).encode("ascii", "backslashreplace").decode()


def say(text: str, console: Console, emphasis: str = "") -> None:
    console.print(Text(legible(text, console), _STYLES[emphasis]))


def show_table(table: Table, console: Console) -> None:
    header = [Cell(name, "strong") for name in table.header]
    rows = [row for group in table.groups() for row in group]
    widths = [
        max(cell_len(legible(c.text, console)) for c in cells)
        for cells in zip(header, *rows, strict=True)
    ]
    for column, span in enumerate(table.spans):
        widths[column] = max(
            widths[column], -(-cell_len(legible(span, console)) // table.spans.count(span))
        )
    _narrow(table, widths, console.width)

    say(table.title, console, "strong")
    for part, columns in enumerate(_parts(table, widths, console.width)):
        rule = "-" if console.options.ascii_only else "─"
        lines = _spans(table, columns, widths, console) + _row(
            table, header, columns, widths, console
        )
        lines += [Segment(rule * _extent(columns, widths), _STYLES["muted"]), Segment.line()]
        for row in rows:
            lines += _row(table, row, columns, widths, console)
        if part:
            console.print()
        console.print(Segments(lines), crop=False)
    for note in table.notes:
        say(note, console, "muted")
    console.print()


def _extent(columns: Sequence[int], widths: list[int]) -> int:
    return sum(widths[column] + _GAP for column in columns) - _GAP


def _narrow(table: Table, widths: list[int], room: int) -> None:
    """Wrap the widest text columns, until the table fits or they are as narrow as reads well."""
    text = [column for column in range(len(widths)) if table.is_text(column)]
    while text and _extent(range(len(widths)), widths) > room:
        widest = max(text, key=widths.__getitem__)
        if widths[widest] <= 24:
            break
        widths[widest] -= 1


def _parts(table: Table, widths: list[int], room: int) -> list[list[int]]:
    """Split the columns into sets that fit the width, each beginning with the label columns."""
    labels = list(range(table.labels))
    parts = [labels.copy()]
    for column in range(table.labels, len(widths)):
        if parts[-1] != labels and _extent([*parts[-1], column], widths) > room:
            parts.append(labels.copy())
        parts[-1].append(column)
    return parts


def _spans(table: Table, columns: list[int], widths: list[int], console: Console) -> list[Segment]:
    if not table.spans:
        return []
    line = (" " * _GAP).join(
        legible(span, console).center(_extent(list(below), widths))
        for span, below in groupby(columns, table.spans.__getitem__)
    )
    return [Segment(line.rstrip(), _STYLES["strong"]), Segment.line()]


def _row(
    table: Table, row: list[Cell], columns: list[int], widths: list[int], console: Console
) -> list[Segment]:
    wrapped = [_wrap(legible(row[c].text, console), widths[c], console) for c in columns]
    segments = []
    for depth in range(max(map(len, wrapped))):
        owed = 0  # spaces are written only when text follows them
        for column, lines in zip(columns, wrapped, strict=True):
            text = lines[depth] if depth < len(lines) else ""
            spare = widths[column] - cell_len(text)
            before = 0 if table.is_text(column) else spare
            owed += before
            if text:
                style = _STYLES[row[column].emphasis]
                if row[column].best:
                    style += _STYLES["strong"]
                segments.append(Segment(" " * owed + text, style))
                owed = 0
            owed += spare - before + _GAP
        segments.append(Segment.line())
    return segments


def _wrap(text: str, width: int, console: Console) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    return [line.plain.rstrip() for line in Text(text).wrap(console, width)]
