"""How it is optimised. An algorithm is a function of an evaluator, a generator and parameters."""

from algorithms.evaluator import Evaluator
from algorithms.operators import rand1bin, repair, select, uniform
from algorithms.parameters import Range
from algorithms.population import Population

__all__ = ["Evaluator", "Population", "Range", "rand1bin", "repair", "select", "uniform"]
