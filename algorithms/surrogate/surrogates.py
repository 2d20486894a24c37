"""A Gaussian process for each output that matters, fitted to some of the archive's points."""

from collections import defaultdict

import numpy as np
from numpy.random import Generator

from algorithms.surrogate import failures, posterior, settings
from algorithms.surrogate.archive import FAILURE, Archive
from algorithms.surrogate.encoding import Encoding
from algorithms.surrogate.fitting import Hyperparameters
from algorithms.surrogate.kernel import unwarp, warp_each
from algorithms.surrogate.likelihood import BEND, Sample
from problems.types import Array, Indices


class Surrogates:
    """Fits and predicts M `outputs` of the archive, of which the first is f.

    Predictions are in warped units, in which each output's values span [0, 1].

    estimates, errors: the true values at the N points, and their standard errors, shape (N, M).
    noise: the standard deviation of one evaluation there. These three are in the outputs' units.
    """

    def __init__(self, archive: Archive, encoding: Encoding, rng: Generator) -> None:
        self.archive, self.encoding, self.rng, d = archive, encoding, rng, encoding.d
        self.outputs = np.arange(min(archive.values.shape[1], settings.MOST_CONSTRAINTS))
        self._hyperparameters = defaultdict[int, Hyperparameters](lambda: Hyperparameters(d))

    @property
    def most_points(self) -> int:
        """What the next fit can afford, if it has as many outputs as the last."""
        d = self.encoding.d
        affordable = (settings.FIT_WORK / len(self.outputs) / (d + settings.WORK_FEATURES)) ** 0.5
        most = min(affordable, settings.MOST_POINTS, settings.AMPLE_POINTS * (d + 1))
        return max(int(most), settings.FEW_POINTS * (d + 1))

    def fit(self, rows: Indices, centre: Array, radius: float, work: float) -> None:
        """Fit to the archive's `rows`, for use within `radius` of the features `centre`."""
        encoding, noisy = self.encoding, self.archive.noisy
        u, count = encoding.features(self.archive.x[rows]), encoding.d + settings.SPARE_PIVOTS
        pivots = encoding.latin(self.rng, count, *encoding.box(centre, radius))
        self.rows, self.outputs = rows, self._that_matter(rows, u, centre, radius)
        y, (spread, remoteness) = self._targets(u, centre, radius), _geometry(u, centre, radius)
        self._least, span = np.fmin.reduce(y), np.fmax.reduce(y) - np.fmin.reduce(y)
        self._span = np.where(span > 0, span, np.where(self._least, np.abs(self._least), 1.0))
        self.posterior = post = posterior.empty(len(span), len(centre), len(u) + len(pivots))
        self._bends, found = np.zeros(len(span)), np.full((3, *y.shape), np.nan)
        for i, known in enumerate(~np.isnan(y.T)):
            least, span, values = self._least[i], self._span[i], y[known, i]
            scaled = (values - least) / span, np.abs(values) / span
            sample = Sample(u[known].T.copy(), centre, spread, *scaled, remoteness[known])
            fitted = self._hyperparameters[self.outputs[i]]
            theta = fitted.fit(sample, least, span, noisy, work / len(self.outputs))
            others = np.vstack([pivots, u[~known]]).T.copy()
            found[:, known, i] = posterior.condition(post, i, sample, theta, others, noisy)
            self._bends[i] = theta[BEND]
        # A value with no noise to speak of stands as it is, so a limit may be met exactly.
        observed = self.archive.observed[np.ix_(rows, self.outputs)]
        exact = np.isnan(observed) | (found[2] < settings.NEGLIGIBLE_NOISE)
        self.estimates = np.where(exact, observed, self.unwarped(found[0]))
        self.errors, self.noise = np.where(exact, 0 * observed, found[1:] * self._span)

    def use_mean(self, objective: bool = True) -> None:
        """Predict the posterior mean from now on. Without the `objective`, that is flat."""
        posterior.draw(self.posterior, np.zeros_like(self.posterior.weights))
        if not objective:
            self.posterior.weights[0] *= 0.0

    def use_draw(self) -> None:
        """Predict a random draw from the posterior from now on, as in Thompson sampling."""
        posterior.draw(self.posterior, self.rng.standard_normal(self.posterior.weights.shape))

    def warped(self, y: Array) -> tuple[Array, Array]:
        """Return y, one value of each output, in warped units, and the warps' slopes there."""
        t, slopes = warp_each((y - self._least) / self._span, self._bends)
        return np.where(np.isinf(y), y, t), slopes / self._span

    def unwarped(self, t: Array) -> Array:
        return self._least + self._span * unwarp(t, self._bends)

    def _targets(self, u: Array, centre: Array, radius: float) -> Array:
        """Return the values to fit, shape (N, M). Where no point has an objective, that is flat."""
        y = self.archive.observed[np.ix_(self.rows, self.outputs)]
        if np.isnan(y[:, 0]).all():
            y[:, 0] = 0
        y = self._fenced(y, u, centre)
        if self.outputs[-1] == self.archive.values.shape[1] + FAILURE and radius < 1:
            y[:, FAILURE] = failures.sides(u, y[:, FAILURE], centre)
        return y

    def _fenced(self, y: Array, u: Array, centre: Array) -> Array:
        """Return y with outliers, as from a pole or a broken mesh, moved in to a fence."""
        first = self.archive.observed[: len(centre) + 2, self.outputs]
        nearest = np.argsort(np.abs(u - centre).sum(axis=1), kind="stable")
        here = y[nearest[np.isnan(y[nearest]).argmin(axis=0)], np.arange(y.shape[1])]
        usual = np.fmax(_median(np.abs(y - here)), _median(np.abs(first - _median(first))))
        usual[1:] = np.fmax(usual, np.abs(here))[1:]
        reach = np.where(usual > 0, settings.FENCE * usual, np.inf)
        return np.clip(y, here - reach, here + reach)

    def _that_matter(self, rows: Indices, u: Array, centre: Array, radius: float) -> Indices:
        """Return the outputs to fit: f, and the constraints that could soon reach their limits."""
        y, (low, high) = self.archive.observed[rows], self.archive.limits()
        most, span = np.fmax.reduce(y), np.fmax.reduce(y) - np.fmin.reduce(y)
        few = len(rows) < settings.FEW_POINTS * len(centre)
        reach = settings.EARLY_REACH if few else settings.CONSTRAINT_REACH
        near = (most + reach * span > high) | ((low > -np.inf) & (span > 0))
        distances = np.abs(u - centre).max(axis=1)
        here = y[distances.argmin()]
        shares = np.minimum(settings.SLOPE_REACH * radius / distances, 1)[:, None]
        beyond_reach = here + np.fmax.reduce(np.abs(y - here) * shares) < high
        near &= few | (radius >= 1) | ~beyond_reach | (low > -np.inf)
        near[FAILURE] = most[FAILURE] > 0
        constraints = 1 + np.flatnonzero(near[1:])
        count = max(settings.MOST_CONSTRAINTS, 2 * len(centre))
        if len(constraints) > count:  # take each point's most violated, then its second most...
            excess = np.fmax(y - high, low - y)[:, constraints] / span[constraints]
            places = np.argsort(-excess, axis=1, kind="stable").argsort(axis=1)
            nearness = distances.argsort(kind="stable").argsort()
            turns = ((1 + places) * (len(centre) + nearness[:, None])).min(axis=0)
            turns[(low > -np.inf)[constraints]] = 0
            constraints = np.sort(constraints[np.argsort(turns, kind="stable")[:count]])
        return np.r_[0, constraints]


def _geometry(u: Array, centre: Array, radius: float) -> tuple[Array, Array]:
    """Return a Sample's `spread` and `remoteness`. For the whole box, no point is remote."""
    squares = (u - centre) ** 2
    spread, remoteness = np.sqrt(squares.mean(axis=0)), squares.mean(axis=1)
    spread = np.maximum(spread / (np.sqrt((spread**2).mean()) or 1), settings.LEAST_SPREAD)
    weight = 1.0 if radius < 1 else 0.0
    return spread**settings.ANISOTROPY, remoteness / (remoteness.max() or 1) * weight


def _median(y: Array) -> Array:
    """Return the upper median of each column's known values."""
    return np.sort(y, axis=0)[(~np.isnan(y)).sum(axis=0) // 2, np.arange(y.shape[1])]
