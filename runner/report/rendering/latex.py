"""Renders pages and tables as LaTeX for pdflatex. A table needs only booktabs and graphicx."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby

from runner.report.content.document import Block, Cell, Figure, Page, Table, printable, slug

_MOST_ROWS, _MOST_COLUMNS = 44, 11  # of a float that fits a page and can still be read

_MATHS = {
    **{c: "\\" + unicodedata.name(c).split()[-1].lower() for c in "αβγδεζηθικμνξπρστυφχψω"},
    **{"λ": r"\lambda", "Δ": r"\Delta", "Σ": r"\Sigma", "Ω": r"\Omega", "µ": r"\mu"},
    **{
        "−": "-",
        "±": r"\pm",
        "×": r"\times",
        "÷": r"\div",
        "·": r"\cdot",
        "≈": r"\approx",
        "≠": r"\neq",
    },
    **{"≤": r"\leq", "≥": r"\geq", "∞": r"\infty", "√": r"\surd", "⊕": r"\oplus", "→": r"\to"},
    **{"<": "<", ">": ">", "|": "|", "\\": r"\backslash", "°": r"^\circ", "²": "^2", "³": "^3"},
}
_TEXT = {
    **{c: rf"\{c}" for c in "#$%&_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},  # or the line break before them would take them
    **{c: rf"\ensuremath{{{maths}}}" for c, maths in _MATHS.items()},
    **{"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"},
    **{'"': "''", "“": "``", "”": "''", "‘": "`", "’": "'", "–": "--", "—": "---"},
    **{"…": r"\dots{}", "§": r"\S{}", "†": r"\dag{}", "‡": r"\ddag{}", "ß": r"\ss{}"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "ł": r"\l{}", "Ł": r"\L{}"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_MINUS = re.compile(r"(?<![\w.}-])-(?=\.?\d)")
_EXPONENT = re.compile(r"\de-\d+")  # which must not break at its hyphen

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\raggedbottom\sloppy
% Nothing floats here: there are more tables and figures than LaTeX can hold back.
\makeatletter
\newenvironment{placed}[1]
  {\par\medskip\begin{minipage}{\linewidth}\def\@captype{#1}}{\end{minipage}\par\medskip}
\makeatother
\renewenvironment{table}[1][]{\begin{placed}{table}}{\end{placed}}
\renewenvironment{table*}[1][]{\begin{placed}{table}}{\end{placed}}
\renewenvironment{figure}[1][]{\begin{placed}{figure}}{\end{placed}}
\begin{document}"""

# Shrinks a table only if it is wider than the line.
_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def escape(text: str) -> str:
    escaped = "".join(map(_character, unicodedata.normalize("NFC", printable(text))))
    escaped = _MINUS.sub(r"\\ensuremath{-}", escaped)
    return escaped.replace("--", "-{}-") if "--" in text else escaped


def _character(c: str) -> str:
    if c in _TEXT or c.isascii():
        return _TEXT.get(c, c)
    parts = unicodedata.normalize("NFD", c)
    base, mark = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and mark in _ACCENTS:
        return rf"\{_ACCENTS[mark]}{{{base}}}"
    return f"{{[U+{ord(c):04X}]}}"  # pdflatex has no glyph for it, and would stop


def page(page: Page) -> str:
    parts = [_PREAMBLE, rf"{{\LARGE\bfseries {escape(page.title)}\par}}"]
    parts += [escape(text) for text in page.lead]
    parts += [rf"\emph{{{escape(text)}}}" for text in page.warnings]
    for section in page.sections:
        parts += [rf"\section*{{{escape(section.title)}}}", *map(_block, section.blocks)]
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def table(table: Table) -> str:
    """Return a table as one float, or as several if it is too long or too wide for a page."""
    labels, width = list(range(table.labels)), len(table.header)
    tabulars = [
        _tabular(table, groups, labels + list(range(first, min(first + _MOST_COLUMNS, width))))
        for first in range(table.labels, max(width, table.labels + 1), _MOST_COLUMNS)
        for groups in _pages(table)
    ]
    kind = "table*" if width > 6 else "table"  # in a two-column paper, across both
    style = r"\centering\small"
    if width > 8:
        style += r"\setlength{\tabcolsep}{4pt}"
    floats = []
    for index, tabular in enumerate(tabulars):
        caption = rf"\caption{{{escape(table.title)}}}\label{{tab:{slug(table.name)}}}"
        if index:
            caption = rf"\addtocounter{{table}}{{-1}}\caption[]{{{escape(table.title)}, continued}}"
        notes = _notes(table.notes) if index == len(tabulars) - 1 else []
        lines = [rf"\begin{{{kind}}}[htbp]", style, caption, r"\smallskip", _FIT]
        floats.append("\n".join([*lines, tabular + "}", *notes, rf"\end{{{kind}}}"]))
    return "\n\n".join(floats)


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return rf"\input{{tables/{slug(block.name)}.tex}}"
    if isinstance(block, Figure):
        lines = [
            r"\begin{figure}[htbp]\centering",
            _FIT,
            rf"\includegraphics{{figures/{slug(block.name)}.pdf}}}}",
            rf"\caption{{{escape(block.title)}}}",
        ]
        return "\n".join([*lines, *_notes(block.notes), r"\end{figure}"])
    return escape(block)


def _notes(notes: Sequence[str]) -> list[str]:
    text = _EXPONENT.sub(r"\\mbox{\g<0>}", "\n".join(map(escape, notes)))
    return [rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {text}}}"] if notes else []


def _pages(table: Table) -> Iterator[list[list[list[Cell]]]]:
    """Yield the groups of rows, a page at a time. Only a group longer than a page is split."""
    groups: list[list[list[Cell]]] = []
    for group in table.groups():
        for first in range(0, len(group), _MOST_ROWS):
            rows = group[first : first + _MOST_ROWS]
            if table.labels > 1:
                rows[0] = [group[0][0], *rows[0][1:]]
            if sum(len(g) + 0.4 for g in groups) + len(rows) > _MOST_ROWS:
                yield groups
                groups = []
            groups.append(rows)
    yield groups


def _tabular(table: Table, groups: list[list[list[Cell]]], columns: list[int]) -> str:
    lines = [rf"\begin{{tabular}}{{{''.join(_column(table, c) for c in columns)}}}", r"\toprule"]
    if table.spans:
        lines += _spans([table.spans[column] for column in columns])
    lines.append(" & ".join(escape(table.header[column]) for column in columns) + r" \\")
    for index, group in enumerate(groups):
        lines.append(r"\addlinespace" if index else r"\midrule")
        lines += [" & ".join(_cell(row[column]) for column in columns) + r" \\" for row in group]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _column(table: Table, column: int) -> str:
    if not table.is_text(column):
        return "r"
    cells = (row[column] for row in table.rows)
    longest = max((len(c.text if isinstance(c, Cell) else c) for c in cells), default=0)
    return "p{20em}" if longest > 48 else "l"


def _spans(spans: list[str]) -> list[str]:
    headings, rules, first = [], [], 1
    for span, below in groupby(spans):
        count = len(list(below))
        headings.append(rf"\multicolumn{{{count}}}{{c}}{{{escape(span)}}}")
        if span:
            rules.append(rf"\cmidrule(lr){{{first}-{first + count - 1}}}")
        first += count
    return [" & ".join(headings) + r" \\", "".join(rules) + "%"]


def _cell(cell: Cell) -> str:
    text = escape(cell.text)
    if cell.best or cell.emphasis == "strong":
        return rf"\textbf{{{text}}}"
    if cell.emphasis == "muted":
        return rf"\textit{{{text}}}"
    return text
