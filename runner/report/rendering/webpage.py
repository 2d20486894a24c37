"""Renders a page as one HTML file that needs no other file, no network and no script."""

import base64
from collections.abc import Mapping
from itertools import groupby
from pathlib import Path

import jinja2

from runner.report.content.document import Figure, Page, Table, printable, slug


def page(page: Page, images: Mapping[str, bytes]) -> str:
    """Return the page's HTML. `images` holds each figure's SVG, by the figure's name."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["figure"] = lambda block: isinstance(block, Figure)
    environment.filters["slug"] = slug
    environment.filters["runs"] = lambda items: [(k, len(list(g))) for k, g in groupby(items)]
    encoded = {name: base64.b64encode(svg).decode() for name, svg in images.items()}
    return environment.get_template("page.html").render(page=page, images=encoded)
