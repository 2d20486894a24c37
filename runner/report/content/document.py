"""Defines the parts of a report, whatever the format. Every string is plain text, never markup.

`terminal.show(page)` prints a page, and `files.write(page, folder)` writes it in every format.
"""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

# Colour is lost on paper, so "good", "bad" and "warn" only stress what the text already says.
Emphasis: TypeAlias = Literal["", "strong", "muted", "good", "bad", "warn"]


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    emphasis: Emphasis = ""
    value: float | None = None  # what CSV gets in place of the rounded text
    best: bool = False  # bold, whatever the emphasis


@dataclass(frozen=True)
class Table:
    """A table, written to tables/NAME.*.

    labels: how many leading columns name the row. With two or more, neighbouring rows with the
        same first cell form a group, which shows that cell once.
    spans: headings above the header, one for each column; equal neighbours are merged.
    prose: the columns, beyond the labels, that hold sentences rather than figures.
    """

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    notes: Sequence[str] = ()
    labels: int = 1
    spans: Sequence[str] = ()
    prose: Sequence[int] = ()

    def cells(self) -> list[list[Cell]]:
        return [[c if isinstance(c, Cell) else Cell(c) for c in row] for row in self.rows]

    def groups(self) -> list[list[list[Cell]]]:
        """Return the rows in groups, with the repeated first cells blank."""
        groups: list[list[list[Cell]]] = []
        for row in self.cells():
            if groups and self.labels < 2:
                groups[-1].append(row)
            elif groups and row[0].text == groups[-1][0][0].text:
                groups[-1].append([Cell(""), *row[1:]])
            else:
                groups.append([row])
        return groups

    def flat_header(self) -> list[str]:
        """Return the header with its spans joined in, for formats that have one line for it."""
        spans = self.spans or [""] * len(self.header)
        return [f"{span} {name}".strip() for span, name in zip(spans, self.header, strict=True)]

    def is_text(self, column: int) -> bool:
        return column < self.labels or column in self.prose


@dataclass(frozen=True)
class Figure:
    """A figure, written to figures/NAME.svg and .pdf, and shown in HTML, Markdown and LaTeX.

    `draw` is a plain function. It gets an empty matplotlib figure, and draws on ordinary Axes:

        def draw(canvas: Canvas) -> None:
            axes = canvas.subplots()
            axes.plot(evaluations, values, label="de")
            axes.set(xscale="log", xlabel="evaluations")
            axes.legend()

    The report's style is in force while it runs. The Axes are laid out afterwards, and the figure
    grows beyond `size` if a label or a legend would be cut off.
    """

    name: str
    title: str
    draw: Callable[[Canvas], object]
    notes: Sequence[str] = ()
    size: tuple[float, float] = (7.0, 3.5)  # inches


Block: TypeAlias = Table | Figure | str  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    """A titled part of a page.

    A `folded` section is detail: HTML shows it closed at first, with `gist` beside its title.
    """

    title: str
    blocks: Sequence[Block]
    folded: bool = False
    gist: str = ""


@dataclass(frozen=True)
class Page:
    """A whole report.

    `lead` is the conclusion, whose first sentence is the headline. `warnings` qualify it.
    """

    title: str
    lead: Sequence[str]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()

    def blocks(self) -> Iterator[Block]:
        return (block for section in self.sections for block in section.blocks)


def printable(text: str) -> str:
    """Return text as one line, with control characters spelt out so that they have no effect."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() else " " if unicodedata.category(c) == "Zs" else ascii(c)[1:-1]
        for c in text
    )


def slug(name: str) -> str:
    """Return a file name that is safe on every system, and differs for different names."""
    plain = re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:60]
    if plain == name and not re.fullmatch(r"|con|prn|aux|nul|(com|lpt)\d", name):
        return name
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{plain}-{digest}".lstrip("-")
