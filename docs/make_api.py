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
# Python API

<!-- Written by `make docs` from the docstrings. Edit those, and not this page. -->

These are all the public names of `feasibly`, in short. **`help(feasibly.minimize)` and the like
give the full text, with types and an example.** A problem has n variables, m inequalities and
p equalities."""


def page() -> str:
    """Return the whole reference as Markdown."""
    things = {name: getattr(feasibly, name) for name in sorted(feasibly.__all__, key=str.lower)}
    index, entries = [], []
    for package, topic in TOPICS.items():
        names = [name for name, thing in things.items() if thing.__module__.startswith(package)]
        index.append(f"- {topic}: {', '.join(f'[`{n}`](#{n.lower()})' for n in names)}")
        entries += [f"## {topic}", *(part for n in names for part in _entry(n, things[n]))]
    return "\n\n".join([INTRODUCTION, "\n".join(index), *entries]) + "\n"


def _entry(name: str, thing: Any) -> Iterator[str]:
    """Yield the paragraphs on one name: its signature, summary, parameters, members and result."""
    sections = _sections(thing)
    yield f"### {name}"
    # A class whose docstring lists no parameters is one that feasibly makes, not its users.
    if inspect.isfunction(thing) or "Parameters" in sections:
        yield f"```text\n{textwrap.fill(_call(name, thing), WIDTH, subsequent_indent='    ')}\n```"
    yield _summary(thing)
    if parameters := _fields(sections.get("Parameters", "")):
        yield _bullets(parameters)
    if members := _fields(sections.get("Attributes", "")) | _members(thing):
        yield "Attributes and methods:"
        yield _bullets(members)
    if name == "minimize":  # the only result whose fields no other page lists
        ((kind, text),) = _fields(sections["Returns"]).items()
        yield f"It returns a `{kind}`. {text}"


def _sections(thing: Any) -> dict[str, str]:
    """Return the sections of a docstring in NumPy's format, by title."""
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def _summary(thing: Any) -> str:
    """Return the first line of a docstring."""
    return (inspect.getdoc(thing) or "").partition("\n")[0]


def _fields(section: str) -> dict[str, str]:
    """Return the description of each name in a section, on one line."""
    fields = re.findall(r"^(\S.*)\n((?:    .*\n?)+)", section, flags=re.MULTILINE)
    return {head.partition(" : ")[0]: " ".join(text.split()) for head, text in fields}


def _members(kind: Any) -> dict[str, str]:
    """Return the summary of each documented property and method that is not marked "Internal"."""
    members = {}
    for key, member in vars(kind).items():
        if key.startswith("_") and key != "__call__":
            continue
        if not member.__doc__ or member.__doc__.startswith("Internal"):
            continue
        if isinstance(member, property):
            members[key] = _summary(member)
        elif inspect.isfunction(member):
            members[_call(key, member)] = _summary(member)
    return members


def _call(name: str, function: Any) -> str:
    """Return a signature without its annotations."""
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(plain)}"


def _bullets(descriptions: dict[str, str]) -> str:
    """Return a list of the names, each with its description."""
    return "\n".join(f"- `{name}`: {text}" for name, text in descriptions.items())


if __name__ == "__main__":
    FILE.write_text(page(), encoding="utf-8")
