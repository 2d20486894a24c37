"""What the commands share in reading their arguments, and in naming themselves."""

import argparse
import sys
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
    return "python -m runner" if sys.argv[0].endswith("__main__.py") else "feasibly"
