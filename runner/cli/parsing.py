"""What the commands share in reading their arguments, and in naming themselves."""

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
    """For a command's options. What it refuses is a UsageError like any other."""

    def __init__(self, see: str = "--help", **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self._see = see

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self._see}")


def first_word(arguments: Sequence[str]) -> int | None:
    """Where the command's name is: it comes first, but for options."""
    for place, word in enumerate(arguments):
        if not word.startswith("-") and not (place and arguments[place - 1] in WITH_VALUE):
            return None if "=" in word or word.startswith("~") else place
    return None


def resolved(words: Sequence[str], keys: Sequence[str] | None = None) -> list[str]:
    """With ${oc.env:...} and ${now:...} resolved: in the values of these keys, or else in all."""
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
    """Where the command that resumes is not the one that was given."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        raise KeyboardInterrupt(str(interrupt) or to_resume(arguments)) from None


def program() -> str:
    """This program, as the user calls it."""
    script = Path(sys.argv[0])
    as_module = script.name == "__main__.py" and script.parent.name in ("feasibly", "runner")
    return f"python -m {script.parent.name}" if as_module else "feasibly"
