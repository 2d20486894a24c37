"""Compiled variation and selection for populations, and the random numbers that they draw."""

# Users' pickles name these functions by this module.
from algorithms.core.operators.variation import rand1bin, repair, select, uniform

__all__ = ["rand1bin", "repair", "select", "uniform"]
