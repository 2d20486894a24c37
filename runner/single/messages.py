"""Sentences that `minimize` and the command line both use, and how a program is warned."""

import contextlib
import inspect
import warnings
from pathlib import Path

from problems.identity.sources import is_ours

IMPROVING = "The search was still improving when its budget ended: a larger one may gain more."


def stopped_early(reason: str) -> str:
    return f"The run stopped early, since {reason}."


def warn_caller(message: str) -> None:
    """Raise a RuntimeWarning at the line that called feasibly, however deep this call is."""
    level, frame = 1, inspect.currentframe()
    while frame and (
        is_ours(Path(file := frame.f_code.co_filename)) or file == contextlib.__file__
    ):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)
