"""Notes the data files that a user's code opens, by listening to Python's audit events."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from problems.identity.sources import is_users

_opened: list[list[tuple[str, bool]]] = []


@contextmanager
def data_files(folders: Iterable[Path]) -> Iterator[set[Path]]:
    """Watch for files below `folders` that are read and not written.

    The set that this yields is filled with them when the block ends.
    """
    _listen()
    _opened.append([])
    files: set[Path] = set()
    try:
        yield files
    finally:
        opened = _opened.pop()
    written = {name for name, writing in opened if writing}
    for path in {Path(name) for name, _ in opened if name not in written}:
        real = path.resolve()
        # A link goes by its own name if it can, since the code may choose its data by that.
        names = [name for name in (path, real) if _is_below(name, folders)]
        system = real.parts[1:2] in [("proc",), ("sys",), ("dev",), ("etc",)]
        if names and not system and real.is_file() and is_users(real):
            files.add(names[0])


@contextmanager
def unlisted_data(
    folders: Iterable[Path], listed: Iterable[Path], ours: Path | None = None
) -> Iterator[list[str]]:
    """Watch for files that are read, are older than the block, and are not `listed` or in `ours`.

    The list that this yields is filled with a warning for each when the block ends.
    """
    began, warnings = time.time(), list[str]()
    with data_files(folders) as read:
        yield warnings
    for file in sorted({file.resolve() for file in read} - {file.resolve() for file in listed}):
        if file.stat().st_mtime < began and not (ours and file.is_relative_to(ours.resolve())):
            warnings.append(
                f"the run read {file}. Add it to Problem(..., files=[...]), or an edit to it will "
                "not make stored runs stale"
            )


def _is_below(path: Path, folders: Iterable[Path]) -> bool:
    """Return whether a path is in one of the folders, and not hidden or in Python's cache."""
    below = [path.relative_to(folder).parts for folder in folders if path.is_relative_to(folder)]
    return any(not any(part.startswith((".", "__py")) for part in parts) for parts in below)


@cache
def _listen() -> None:
    def note(event: str, args: tuple[Any, ...]) -> None:
        if event == "open" and _opened and not isinstance(args[0], int):
            writing = bool(args[2] & (os.O_WRONLY | os.O_RDWR))
            _opened[-1].append((os.path.abspath(os.fsdecode(args[0])), writing))

    sys.addaudithook(note)
