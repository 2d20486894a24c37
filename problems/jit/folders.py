"""Chooses the folders in which machine code is kept, without the slow import of numba."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from problems.identity.checksums import checksums, digest
from problems.identity.sources import closure

# Besides a function's own files, its machine code depends on this file and what that imports.
_COMPILER = Path(__file__).parent.with_name("compiled_loop.py")


@cache
def cache_folder(file: str) -> Path | None:
    """Return the folder for the machine code of a source file, or None if none is writable."""
    name = f"{Path(file).stem}-{digest(checksums(closure(Path(file)) | closure(_COMPILER)))}"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for base in (
        Path(os.environ.get("FEASIBLY_CACHE") or Path(home, "feasibly")),
        Path(tempfile.gettempdir(), f"feasibly-cache-{os.getuid()}"),
    ):
        with contextlib.suppress(OSError):
            base.mkdir(0o700, parents=True, exist_ok=True)
            if base.stat().st_uid == os.getuid():  # the entries are code: trust no one else's
                (base / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=base / name).close()
                return base / name
    return None


def is_cached(function: Callable[..., Any]) -> bool:
    """Return whether the cache holds machine code of one of our functions, for any types."""
    folder = cache_folder(function.__code__.co_filename)
    return bool(folder and any(folder.glob(f"*.{function.__qualname__}-*.nbc")))
