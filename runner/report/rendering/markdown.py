"""Renders pages and tables as GitHub-flavoured Markdown."""

import re

from runner.report.content.document import Block, Cell, Figure, Page, Table, printable, slug

# An underscore between letters is inert, and stays as it is so that names remain searchable.
_ACTIVE = re.compile(r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_LIST_MARK = re.compile(r"^(\d*)([-+]|(?<=\d)[.)])(?=[\s-]|$)")


def escape(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", printable(text))


def page(page: Page) -> str:
    parts = [f"# {escape(page.title)}", *map(_paragraph, page.lead)]
    parts += [f"> {_paragraph(warning)}" for warning in page.warnings]
    for section in page.sections:
        parts += [f"## {escape(section.title)}", *map(_block, section.blocks)]
    return "\n\n".join(parts) + "\n"


def table(table: Table) -> str:
    lines = [
        [escape(name) for name in table.flat_header()],
        [":--" if table.is_text(column) else "--:" for column in range(len(table.header))],
        *([_cell(cell) for cell in row] for group in table.groups() for row in group),
    ]
    grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return "\n\n".join([f"**{escape(table.title)}**", grid, *map(_paragraph, table.notes)])


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return table(block)
    if isinstance(block, Figure):
        image = f"![{escape(block.title)}](figures/{slug(block.name)}.svg)"
        return "\n\n".join([image, *map(_paragraph, block.notes)])
    return _paragraph(block)


def _paragraph(text: str) -> str:
    return _LIST_MARK.sub(r"\1\\\2", escape(text).strip())


def _cell(cell: Cell) -> str:
    text = escape(cell.text).strip()
    mark = "**" if cell.best else {"strong": "**", "muted": "*"}.get(cell.emphasis, "")
    return f"{mark}{text}{mark}" if text else ""
