"""What is optimised: a function of one point, and its variables."""

from problems.adapters import from_pygmo, from_pymoo
from problems.catalog import get
from problems.moved import install_aliases
from problems.problem import Problem
from problems.returns import ProblemError
from problems.variables import Choice, Integer, Real

__all__ = [
    "Choice",
    "Integer",
    "Problem",
    "ProblemError",
    "Real",
    "from_pygmo",
    "from_pymoo",
    "get",
]

install_aliases()
