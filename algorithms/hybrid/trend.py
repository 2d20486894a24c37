"""Follows the trend beneath many local minima, which a regression over a wide window shows.

f and each constraint are fitted by c + b·z + q·z², where z is the distance from the window's centre
in each variable. The window moves to the optimum of these fits. If that was near, the window
shrinks; if not, the fits may be noise, and the next sample is larger. The scheme is ours.
"""

from collections import deque

import numpy as np
from numpy.random import Generator

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population, joined
from algorithms.core.space.region import Region
from algorithms.hybrid import settings
from algorithms.hybrid.domain import Domain
from algorithms.hybrid.regression import least_squares, quadratic_terms, squared_misses
from algorithms.hybrid.subproblem import Subproblem
from problems.jit import compiled
from problems.types import Array, Indices


class Trend:
    """A window on the k `free` variables, at first the whole box. The others are as in `point`.

    centre: shape (n,).
    spread: the standard deviation of a sample about it, as a share of each variable's range.
    """

    def __init__(
        self, evaluate: Evaluator, domain: Domain, region: Region, point: Population, free: Indices
    ) -> None:
        self.evaluate, self.domain, self.free = evaluate, domain, free
        self.lower, self.upper, self.width = region.lower[free], region.upper[free], region.width
        self.centre, self.spread = point.x[0].copy(), settings.FIRST_SPREAD
        self.centre[free] = (self.lower + self.upper) / 2
        self._points_a_term = settings.FIRST_POINTS_A_TERM
        terms, outputs = 2 * len(free) + 1, point.values.shape[1]
        affordable = settings.MOST_FIT_WORK / (terms * terms * (terms / 2 + outputs))
        self._most_points_a_term = min(settings.MOST_POINTS_A_TERM, affordable)
        self._samples: deque[Population] = deque(maxlen=settings.SAMPLES_A_FIT)

    @property
    def over(self) -> bool:
        return self.spread < settings.LAST_SPREAD or self._points_a_term > self._most_points_a_term

    def advance(self, rng: Generator) -> Population:
        """Move the window until it shrinks, or a few times. Returns its centre, evaluated."""
        for _ in range(settings.SAMPLES_A_TURN):
            move = self._move(rng)
            if (move * move).mean() < settings.SETTLED_MOVE**2:
                self.spread *= settings.SPREAD_SHRINK
                break
            self._points_a_term *= settings.SAMPLE_GROWTH
        return self.evaluate(self.centre)

    def _move(self, rng: Generator) -> Array:
        """Draw a sample and move the centre. Returns the move in standard deviations."""
        free, scale = self.free, self.spread * self.width
        self._samples.append(self.evaluate(self._draw(rng, scale[free])))
        points = joined(self._samples)
        if not (finite := points.f < np.inf).all():
            points = points[finite]
        terms = quadratic_terms(points.x, self.centre, scale, free)
        move = self._optimum(_telling_fits(terms, points), scale)
        self.centre[free] += move * scale[free]
        return move

    def _draw(self, rng: Generator, deviations: Array) -> Array:
        """Return points that are normal about the centre. A value outside the box is uniform."""
        shape = int(self._points_a_term * (2 * len(self.free) + 1)), len(self.free)
        near = self.centre[self.free] + settings.TREND_REACH * np.outer([-1, 1], deviations)
        low, high = np.clip(near, self.lower, self.upper)
        return _sample(
            rng.standard_normal(shape), rng.random(shape), self.centre, self.free,
            deviations, self.lower, self.upper, low, high,
        )  # fmt: skip

    def _optimum(self, fits: Array, scale: Array) -> Array:
        """Return the z that is best by the `fits`, shape (1 + m + p, 2 k + 1), by Newton steps."""
        k, reach = len(self.free), settings.TREND_REACH
        constant, linear, square = fits[:, 0], fits[:, 1 : k + 1], fits[:, k + 1 :]
        qp = Subproblem(self.evaluate, self.domain, self._samples[-1][0], self.free, scale, reach)
        centre, z = self.centre[self.free], np.zeros(k)
        qp.lower = np.maximum(self.lower, centre - reach * qp.scale)
        qp.upper = np.minimum(self.upper, centre + reach * qp.scale)
        weights = np.eye(len(fits))[0]  # of f and the constraints in the Lagrangian
        for _ in range(settings.TREND_STEPS):
            curvature = 2 * (weights[:, None] * square).sum(axis=0)
            least = settings.LEAST_CURVATURE * np.abs(curvature).mean()
            qp.assume(centre + z * qp.scale, linear + 2 * square * z, np.maximum(curvature, least))
            z = z + qp.step((constant + ((linear + square * z) * z).sum(axis=1))[None])[0]
            if not qp.elastic:
                weights[1:] = qp.multipliers[: len(fits) - 1]
        return np.nan_to_num(z)


@compiled
def _sample(
    normal: Array, uniform: Array, centre: Array, free: Indices,
    deviations: Array, lower: Array, upper: Array, low: Array, high: Array,
) -> Array:  # fmt: skip
    """Return the points of `Trend._draw`, given its standard normal and uniform numbers.

    A value outside `lower` and `upper` becomes a uniform one between `low` and `high`.
    """
    points = np.empty((len(normal), len(centre)))
    for i in range(len(points)):
        for j in range(len(centre)):
            points[i, j] = centre[j]
        for j in range(len(free)):
            value = centre[free[j]] + deviations[j] * normal[i, j]
            spare = low[j] + (high[j] - low[j]) * uniform[i, j]
            points[i, free[j]] = value if (lower[j] <= value) & (value <= upper[j]) else spare
    return points


def _telling_fits(terms: Array, points: Population) -> Array:
    """Return the fits of f and each constraint. One that is only ripple is taken as met."""
    fits, values = least_squares(terms, points.values), points.values
    if (freedom := len(terms) - terms.shape[1]) > 0:
        stride = 1 + len(terms) * fits.size // settings.RIPPLE_WORK
        terms, values = terms[::stride].copy(), values[::stride].copy()
        unexplained = squared_misses(terms, values, fits) * stride / freedom
        ripple = unexplained > settings.RIPPLE_SHARE * values.var(axis=0)
        fits[1:][ripple[1:]] = 0.0
    return fits
