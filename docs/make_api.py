"""Writes docs/api.md from the docstrings of the public names. Run it with `make docs`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import feasibly

FILE = Path(__file__).with_name("api.md")
WIDTH = 100
TOPICS = {"runner": "Running", "problems": "Problems", "algorithms": "Writing an algorithm"}
INTRODUCTION = """\
# API reference

<!-- Written by `make docs` from the docstrings. Edit those, and not this page. -->

These are the public names. The examples assume `import feasibly` and `import numpy as np`.
A problem has n variables, m inequalities and p equalities. [The guide](python.md) has more."""


def page() -> str:
    things = {name: getattr(feasibly, name) for name in sorted(feasibly.__all__, key=str.lower)}
    index, entries = ["| topic | names |", "|---|---|"], []
    for package, topic in TOPICS.items():
        names = [name for name, thing in things.items() if thing.__module__.startswith(package)]
        index.append(f"| {topic} | {', '.join(f'[`{n}`](#{n.lower()})' for n in names)} |")
        entries += [f"## {topic}", *(part for n in names for part in _entry(n, things[n]))]
    return "\n\n".join([INTRODUCTION, "\n".join(index), *entries]) + "\n"


def _entry(name: str, thing: Any) -> Iterator[str]:
    yield f"### {name}"
    # A class whose docstring lists no parameters is one that feasibly makes, not its users.
    if inspect.isfunction(thing) or "Parameters\n" in thing.__doc__:
        yield _signature(f"feasibly.{name}", thing)
    yield from _markdown(inspect.getdoc(thing) or "")
    members = _members(thing) if inspect.isclass(thing) else {}
    properties = [
        (f"`{key}`", inspect.getdoc(member) or "")
        for key, member in members.items()
        if isinstance(member, property)
    ]
    if properties:
        yield _table(("property", "meaning"), properties)
    for key, member in members.items():
        if inspect.isfunction(member):
            yield f"#### {name}.{key}".replace("__", r"\_\_")
            yield _signature(name.lower() + f".{key}".removesuffix(".__call__"), member)
            yield from _markdown(inspect.getdoc(member) or "")


def _members(kind: type) -> dict[str, Any]:
    """Its methods and properties, less those whose docstring starts with "Internal"."""
    return {
        key: member
        for key, member in vars(kind).items()
        if (isinstance(member, property) or inspect.isfunction(member))
        and (key == "__call__" or not key.startswith("_"))
        and not (member.__doc__ or "").startswith("Internal")
    }


def _signature(name: str, function: Any) -> str:
    """Without annotations, since the table below it gives the types in words."""
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    call = textwrap.fill(f"{name}{inspect.Signature(plain)}", WIDTH, subsequent_indent=" " * 4)
    return f"```text\n{call}\n```"


def _markdown(docstring: str) -> Iterator[str]:
    """A docstring in NumPy's format, whose sections become tables, or a block of examples."""
    summary, *sections = re.split(r"^(\w+)\n-+\n", docstring, flags=re.MULTILINE)
    yield summary.strip()
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            yield f"```pycon\n{body.strip()}\n```"
            continue
        rows = []
        for head, text in re.findall(r"^(\S.*)\n((?:    .*\n?)+)", body, flags=re.MULTILINE):
            names, _, kind = head.partition(" : ")
            rows.append((f"`{names}`" + f": {kind}" * bool(kind), text))
        yield _table((title.lower(), "meaning"), rows)


def _table(header: tuple[str, str], rows: list[tuple[str, str]]) -> str:
    cells = [
        [" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in [header, *rows]
    ]
    first, *rest = (f"| {' | '.join(row)} |" for row in cells)
    return "\n".join([first, "|---|---|", *rest])


if __name__ == "__main__":
    FILE.write_text(page(), encoding="utf-8")
