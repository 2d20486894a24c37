"""Turns variables into the surrogates' features, in which the search box is [0, 1], and back."""

import numpy as np
from numpy.random import Generator

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.space.region import Region
from problems.types import Array


def feature_counts(evaluate: Evaluator) -> np.ndarray:
    """Return each variable's number of features: one, but one a label, and none if fixed."""
    free = evaluate.lower < evaluate.upper
    return np.where(evaluate.labelled & free, evaluate.upper + 1, free).astype(int)


class Encoding:
    """The d features of a problem whose discrete variables are numbered.

    variable: the variable that each belongs to.
    ordered, whole, discrete: which features are no label's, are integers, and are either kind.
    """

    def __init__(self, evaluate: Evaluator, region: Region) -> None:
        self._evaluate, self.region, counts = evaluate, region, feature_counts(evaluate)
        self.variable = np.arange(len(counts)).repeat(counts)
        self._label = np.concatenate([np.arange(count) for count in counts])
        self.ordered = ~evaluate.labelled[self.variable]
        self.discrete = evaluate.discrete[self.variable]
        self.whole, self.d = self.ordered & self.discrete, len(self.variable)

    @property
    def width(self) -> Array:
        """The length of the search box along each feature, in its variable's units."""
        return self.region.width[self.variable]

    def features(self, x: Array) -> Array:
        """Return the features, shape (..., d), of points of shape (..., n)."""
        x, lower = x[..., self.variable], self.region.lower[self.variable]
        return np.where(self.ordered, (x - lower) / self.width, x == self._label)

    def points(self, u: Array) -> Array:
        """Return the snapped points, shape (k, n), for features of shape (k, d)."""
        x, region = np.tile(self._evaluate.lower, (len(u), 1)), self.region
        scaled = (1 - u) * region.lower[self.variable] + u * region.upper[self.variable]
        x[:, self.variable[self.ordered]] = scaled[:, self.ordered]
        rows, chosen = np.nonzero(~self.ordered & (u >= 0.5))
        x[rows, self.variable[chosen]] = self._label[chosen]
        return self._evaluate.snap(x)

    def distances(self, x: Array, u: Array) -> Array:
        """Return the root mean square distance from each point's features to the features u."""
        return np.sqrt(((self.features(x) - u) ** 2).mean(axis=1))

    def box(self, centre: Array, radius: float) -> tuple[Array, Array]:
        """Return the box within `radius` of the centre, widened to each integer's next values."""
        reach = np.where(self.whole, np.ceil(radius * self.width) / self.width, radius)
        return np.maximum(centre - reach, 0), np.minimum(centre + reach, 1)

    def latin(self, rng: Generator, count: int, lower: Array, upper: Array) -> Array:
        """Return a Latin hypercube in a box of features, shape (count, d), with any labels."""
        strata = rng.permuted(np.tile(np.arange(count), (self.d, 1)), axis=1).T
        shares = (strata + rng.random(strata.shape)) / count
        low, high = (np.rint(end * self.width) for end in (lower, upper))
        whole = np.floor(low + shares * (high - low + 1)) / self.width
        first = np.arange(self.d) - self._label  # of each variable's features
        labels = np.floor(shares[:, first] * (self.width + 1)) == self._label
        return np.select(
            [self.whole, self.ordered], [whole, lower + shares * (upper - lower)], labels
        )

    def neighbours(self, u: Array, rng: Generator, count: int) -> list[Array]:
        """Return up to `count` copies of u, each with another label or one integer a step away."""
        changes = [(j, 1.0) for j in np.flatnonzero(~self.ordered & (u == 0))]
        for step in (-1 / self.width, 1 / self.width):
            inside = np.abs(u + step - 0.5) < 0.5 + np.abs(step) / 2
            changes += [(j, u[j] + step[j]) for j in np.flatnonzero(self.whole & inside)]
        found = []
        for k in rng.permutation(len(changes))[:count]:
            j, value = changes[k]
            found.append(np.where(self.variable == self.variable[j], 0.0, u))
            found[-1][j] = value
        return found
