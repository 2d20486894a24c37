"""Plans runs, carries them out, stores them and reports on them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from runner.errors import UsageError
from runner.machine import packages

if TYPE_CHECKING:
    from runner.api import Optimizer, history, load, method, minimize, standings, sweep

__all__ = ["Optimizer", "UsageError", "history", "load", "method", "minimize", "standings", "sweep"]

# The internal interface: all else that `feasibly` imports from this package.
INTERNAL = {"runner.cli": ("main",), "runner.machine.clashes": ("share_names",)}

if (_theirs := packages.set_aside_users_modules()) or packages.has_clash():
    from runner.machine.clashes import share_names

    share_names(_theirs)


def __getattr__(name: str) -> Any:
    """Import the interface on first use, so that the command line starts fast."""
    if name not in __all__:
        raise AttributeError(f"module 'runner' has no attribute {name!r}")
    small = name in ("method", "minimize")  # a small run is over before the rest would be loaded
    return getattr(import_module("runner.single.minimize" if small else "runner.api"), name)
