"""Where the runner prints, and the wording of counts and lists.

Results go to `out`, progress and warnings to `err`.
"""

import contextlib
import os
from collections.abc import Iterator, Sequence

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
    """One message to `err`, left to the terminal to wrap so that commands can be copied."""
    err.print(message, style=style, soft_wrap=True)


def warn(message: str) -> None:
    say(f"warning: {message}", "yellow")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(names: Sequence[str], most: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c and 7 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
