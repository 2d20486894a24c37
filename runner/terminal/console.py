"""Holds the runner's consoles. Results go to `out`, progress and warnings to `err`."""

import contextlib
import os
from collections.abc import Iterator

from rich.console import Console

# Users' names and messages pass through these, so nothing is read as markup or as an emoji code.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


@contextlib.contextmanager
def pinned() -> Iterator[None]:
    """Keep `err` going where it goes now, whoever takes over this process's standard error."""
    with contextlib.ExitStack() as stack:
        stream = err.file
        with contextlib.suppress(OSError, ValueError):  # it may have no descriptor
            stream = stack.enter_context(open(os.dup(stream.fileno()), "w", errors="replace"))
        stack.callback(setattr, err, "file", err._file)  # noqa: SLF001
        err.file = stream
        yield


def say(message: str, style: str | None = None) -> None:
    """Print a message to `err`. The terminal wraps it, so that commands in it can be copied."""
    err.print(message, style=style, soft_wrap=True)


def warn(message: str) -> None:
    say(f"warning: {message}", "yellow")
