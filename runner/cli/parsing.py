"""What the commands share in reading their arguments, and in naming themselves."""

import argparse
import sys
from pathlib import Path
from typing import Any, NoReturn

from runner.errors import UsageError


class Parser(argparse.ArgumentParser):
    """For a command's options. What it refuses is a UsageError like any other."""

    def __init__(self, see: str = "--help", **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self._see = see

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self._see}")


def program() -> str:
    """This program, as the user calls it."""
    script = Path(sys.argv[0])
    as_module = script.name == "__main__.py" and script.parent.name in ("feasibly", "runner")
    return f"python -m {script.parent.name}" if as_module else "feasibly"
