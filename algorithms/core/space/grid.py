"""The values that a string of bits or digits can give each variable."""

import numpy as np

from algorithms.core.run.evaluator import Evaluator
from problems.jit import compiled
from problems.types import Array, Indices


class Grid:
    """Maps whole positions to the variables' values. Variable j has the positions 0 … last[j].

    A continuous variable has `density` positions to a unit and an integer one, from `first` steps
    above zero, its lower bound. A stepped or listed variable has one for each of its values.
    A density falls tenfold until there are at most `most` positions.
    """

    def __init__(self, evaluate: Evaluator, density: Array, most: int) -> None:
        lower, width = evaluate.lower, evaluate.upper - evaluate.lower
        density = np.where(evaluate.discrete | (width == 0), 1.0, density)
        while (crowded := width * density >= most).any():
            density[crowded] /= 10
        counts = np.array([len(values) for values in evaluate.listed])
        # A last step that is short overshoots the bound, and the evaluator clips it.
        steps = np.ceil(_tidy(width * density))
        self.first = np.where(counts > 0, 0.0, _tidy(lower * density))
        self.last = np.where(counts > 0, counts - 1, steps).astype(np.int64)
        self._density = density
        self._levels = np.concatenate(evaluate.listed)
        self._offsets = np.where(counts > 0, counts.cumsum() - counts, -1)

    def points(self, positions: Array) -> Array:
        """Turn positions (k, n) into points, in place."""
        _place(positions, self.first, self._density, self._levels, self._offsets)
        return positions

    def positions(self, points: Array) -> Indices:
        """Return the nearest positions of snapped points (k, n)."""
        positions = np.rint(points * self._density - self.first)
        for j in np.flatnonzero(self._offsets >= 0):
            levels = self._levels[self._offsets[j] :][: self.last[j] + 1]
            positions[:, j] = levels.searchsorted(points[:, j])
        return np.clip(positions, 0, self.last).astype(np.int64)


def _tidy(steps: Array) -> Array:
    """Return numbers of steps, made whole where only rounding kept them from it."""
    whole = np.rint(steps)
    return np.where(abs(steps - whole) <= 1e-14 * abs(whole), whole, steps)


@compiled
def _place(x: Array, first: Array, density: Array, levels: Array, offsets: Indices) -> None:
    for i in range(len(x)):
        for j in range(len(first)):
            if offsets[j] < 0:  # by division, so that 200 thousandths are exactly the literal 0.2
                x[i, j] = (first[j] + x[i, j]) / density[j]
            else:
                x[i, j] = levels[offsets[j] + int(x[i, j])]
