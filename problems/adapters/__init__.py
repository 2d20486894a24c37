"""Turns other libraries' problems into ours, with a module for each library."""

from problems.adapters.pygmo import from_pygmo
from problems.adapters.pymoo import from_pymoo

__all__ = ["from_pygmo", "from_pymoo"]
