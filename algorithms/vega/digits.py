"""VEGA's fixed-point encoding (its §5, Figure 7): a point is a string of decimal digits.

Our choices: the digits spell the variable's value, and a value out of range reads as the nearer
bound. A leading digit stays between those of the bounds. Where a range has negative values, or is
narrower than a tenth of its lower bound, the digits spell the distance from the lower bound. A
variable gets more than `decimals` if it would have fewer than 100 steps.
"""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Range
from algorithms.core.space.grid import Grid
from problems.jit import compiled
from problems.types import Array, Indices

Strings: TypeAlias = NDArray[np.int8]  # one row a string, one column a digit
Decimals = Annotated[int, Range(0, 15)]


class Digits:
    """How a problem's points are spelt. Digit p of a string runs from low[p] to high[p].

    A stepped or listed variable is spelt by its place in the list.
    """

    def __init__(self, evaluate: Evaluator, decimals: int) -> None:
        width = evaluate.upper - evaluate.lower
        needed = np.ceil(2 - np.log10(np.where(width > 0, width, 1)))  # for a hundred steps
        self._grid = grid = Grid(evaluate, 10 ** np.maximum(decimals, needed), most=10**14)
        as_value = (grid.first >= 0) & (grid.first < 10 * grid.last)
        self._least = np.where(as_value, grid.first, 0).astype(np.int64)
        most = self._least + grid.last
        lengths = np.array([len(str(number)) for number in most])
        self._ends = lengths.cumsum()
        self._owner = np.repeat(np.arange(len(lengths)), lengths)
        self._weight = 10 ** (self._ends[self._owner] - 1 - np.arange(len(self._owner)))
        self.low, self.high = np.zeros_like(self._owner), np.full_like(self._owner, 9)
        leading = self._ends - lengths
        self.low[leading] = self._least // self._weight[leading]
        self.high[leading] = most // self._weight[leading]

    def random(self, rng: Generator, count: int, first: Array | None = None) -> Strings:
        """Return the strings of `count` points: those given as `first`, and then uniform ones."""
        positions = rng.integers(self._grid.last + 1, size=(count, len(self._ends)))
        if first is not None:
            positions[: len(first)] = self._grid.positions(first[:count])
        numbers = self._least + positions
        return np.ascontiguousarray(numbers[:, self._owner] // self._weight % 10, np.int8)

    def points(self, strings: Strings) -> Array:
        positions = np.empty((len(strings), len(self._ends)))
        _read(strings, self._ends, self._least, self._grid.last, positions)
        return self._grid.points(positions)


@compiled
def _read(strings: Strings, ends: Indices, least: Indices, last: Indices, positions: Array) -> None:
    for i in range(len(strings)):
        first = 0
        for j in range(len(ends)):
            number = 0
            for p in range(first, ends[j]):
                number = 10 * number + strings[i, p]
            positions[i, j], first = min(max(number - least[j], 0), last[j]), ends[j]
