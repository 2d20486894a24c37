"""The parts from which methods are made: variation, selection, first points and the search box."""

# Users' pickles name these functions by this module.
from algorithms.core.operators.variation import rand1bin, repair, select, uniform

__all__ = ["rand1bin", "repair", "select", "uniform"]
