"""Helps the commands to read their arguments, and to word the command that resumes them."""

import argparse
import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from runner.cli.hydra_flags import WITH_VALUE
from runner.errors import UsageError


class Parser(argparse.ArgumentParser):
    """Parses a command's options, and raises UsageError for what it refuses."""

    def __init__(self, see: str = "--help", **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self._see = see

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self._see}")


def first_word(arguments: Sequence[str]) -> int | None:
    """Return the index of the command's name, which only options may precede, or None."""
    for place, word in enumerate(arguments):
        if not word.startswith("-") and not (place and arguments[place - 1] in WITH_VALUE):
            return None if "=" in word or word.startswith("~") else place
    return None


def resolved(words: Sequence[str], keys: Sequence[str] | None = None) -> list[str]:
    """Return the words with ${oc.env:...} and ${now:...} resolved, in `keys` or else in all."""
    found, times = list(words), dict[tuple[str, ...], str]()
    for place, word in enumerate(words):
        key, equals, value = (
            word.partition("=") if "=" in word.partition("$")[0] else ("", "", word)
        )
        if "${" in value and (keys is None or key in keys) and not os.path.exists(value):
            from runner.plan.parsing.interpolation import alone

            found[place] = f"{key}{equals}{alone(key or 'DIR', value, times)}"
    return found


def to_resume(arguments: Sequence[str]) -> str:
    return f"Finished runs are saved. To resume:\n  {program()} {shlex.join(arguments)}"


@contextmanager
def resuming(arguments: Sequence[str]) -> Iterator[None]:
    """Make an interrupt in this block name `arguments` as the command that resumes."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        raise KeyboardInterrupt(str(interrupt) or to_resume(arguments)) from None


def program() -> str:
    """Return the words by which the user called this program."""
    script = Path(sys.argv[0])
    as_module = script.name == "__main__.py" and script.parent.name in ("feasibly", "runner")
    return f"python -m {script.parent.name}" if as_module else "feasibly"
