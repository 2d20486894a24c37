"""How it is optimised. An algorithm is a function of an evaluator, a generator and parameters."""

from algorithms.core.evaluator import Evaluator
from algorithms.core.operators import rand1bin, repair, select, uniform
from algorithms.core.parameters import Range
from algorithms.core.population import Population

__all__ = ["Evaluator", "Population", "Range", "rand1bin", "repair", "select", "uniform"]
