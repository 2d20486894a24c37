"""Checksums of files, and digests of several values together.

The checksum of one of our own Python files is that of its syntax tree without the docstrings. So a
release that only rewords or reformats our source keeps every stored run and all machine code.
"""

import ast
import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from problems.identity.sources import ROOT, is_ours

OURS = "feasibly's "  # the prefix of the names of our own files, among checksums

Checksums = dict[str, str]  # by the name of a file, or by words for something else


def digest(parts: Mapping[str, Any]) -> str:
    """Return 16 hex digits that stand for some named texts or numbers, in any order.

    Stores find their evaluations by such digests, so the formula must never change.
    """
    return text_hash(repr(sorted(parts.items())))[:16]


def settings_digest(settings: Any) -> str:
    """Return 16 hex digits that stand for a case's settings, or any other value that JSON holds.

    A submitted job finds its runs again by this formula, so it must never change.
    """
    return text_hash(json.dumps(settings, sort_keys=True))[:16]


def text_hash(text: str) -> str:
    """Return the hash of a text, in hex digits."""
    return hashlib.sha256(text.encode()).hexdigest()


def checksums(files: Iterable[Path], home: Path = ROOT) -> Checksums:
    """Return each file's checksum, by its path from `home`.

    So two files cannot trade places unnoticed, yet a project can move as a whole.
    """
    return {_name(file, home): _checksum(file) for file in files}


def content_hash(file: Path) -> str:
    """Return the hash of a file's bytes. In a Python file, line endings do not count."""
    if file.suffix == ".py":
        return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@lru_cache(maxsize=1024)
def syntax_hash(source: bytes) -> str:
    """Return a hash of Python source in which comments, docstrings and layout do not count."""
    words: list[str] = []
    _spell(ast.parse(source), words)
    return text_hash("\0".join(words))


def _checksum(file: Path) -> str:
    if file.suffix == ".py" and is_ours(file):
        return syntax_hash(file.read_bytes())
    return content_hash(file)


def _name(file: Path, home: Path) -> str:
    if is_ours(file):
        return OURS + file.relative_to(ROOT).as_posix()
    if os.path.commonpath([file, home]) == file.anchor:  # it does not move with the project
        return str(file)
    return os.path.relpath(file, home)


def _spell(node: Any, words: list[str]) -> None:
    """Append the words of a syntax tree, which are the same in every version of Python.

    `ast.dump` would not do: each version adds fields, which are left out here while they are empty.
    """
    kind = type(node)
    if kind is ast.Name:
        words.append(node.id)
    elif kind is ast.Constant:
        words.append(ascii(node.value))
    elif isinstance(node, ast.AST):
        words.append(f"({kind.__name__}")
        for field in node._fields:
            value = getattr(node, field)
            if type(value) is list:
                items = [item for item in value if not _has_no_effect(item, kind)]
            else:
                items = [] if value is None else [value]
            if items:
                words.append(f"{field}:")
                for item in items:
                    _spell(item, words)
        words.append(")")
    else:
        words.append(ascii(node))


def _has_no_effect(node: Any, parent: type) -> bool:
    """Return whether a node is a docstring, `pass`, or an empty piece of an f-string."""
    if parent is ast.JoinedStr:
        return type(node) is ast.Constant and node.value == ""
    return type(node) is ast.Pass or (type(node) is ast.Expr and type(node.value) is ast.Constant)
