"""Finds points that the fitted surrogates show to be worth evaluating."""

from typing import NamedTuple

import numpy as np

from algorithms.surrogate import settings
from algorithms.surrogate.archive import FAILURE
from algorithms.surrogate.posterior import predict, uncertainty
from algorithms.surrogate.subproblem import LEAST_SLOPE, minimise
from algorithms.surrogate.surrogates import Surrogates
from problems.types import Array

UNFORESEEN = 1e100  # the penalty weight of a constraint that had no surrogate


class Proposal(NamedTuple):
    """The features u of a point, its predicted outputs, their penalty weights and violation."""

    u: Array
    predicted: Array
    penalties: Array
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation < settings.PREDICTED_FEASIBLE


class Proposer:
    """Finds optima of the surrogates, as they predict at present, within `radius` of the `centre`.

    margin: how many standard deviations inside each constraint to aim.
    shift: what to add to each prediction.
    box: the least and the greatest features. It stops short of a bound on which points fail.
    """

    def __init__(self, surrogates: Surrogates, centre: Array, radius: float, margin: float) -> None:
        self.surrogates, self.archive, self.encoding = (
            surrogates,
            surrogates.archive,
            surrogates.encoding,
        )
        self.rng, self.margin, self.shift = (
            surrogates.rng,
            margin,
            np.zeros(len(surrogates.outputs)),
        )
        self.centre, limits = centre, self.archive.limits(aim=True)
        self._limits = np.array(
            [surrogates.warped(limit[surrogates.outputs])[0] for limit in limits]
        )
        lower, upper = self.encoding.box(centre, radius)
        low, high = settings.BOUND_CLEARANCE * self.archive.fatal_bounds[:, self.encoding.variable]
        self.box = np.maximum(lower, low * centre), np.minimum(upper, 1 - high * (1 - centre))

    def gap(self, u: Array) -> float:
        return self.archive.gap(u, self.encoding)

    def best_of(self, found: list[Proposal], apart: float) -> Proposal:
        """Return the best by its predictions, preferring those `apart` from the known points."""
        found = [one for one in found if self.gap(one.u) > apart] or found
        return min(found, key=lambda one: (0 if one.feasible else one.violation, one.predicted[0]))

    def near(self, initial: Array) -> list[Proposal]:
        """Return the optimum from `initial`, and those for some other discrete values."""
        encoding, rng = self.encoding, self.rng
        if not encoding.discrete.any():
            return [self.holding(initial)]
        others = encoding.neighbours(initial, rng, settings.NEIGHBOURS)
        found = [self.holding(u) for u in [initial, *others]]
        if encoding.whole.any():
            found += [self.relaxing(initial) for _ in range(settings.DIVES)]
        return found

    def holding(self, initial: Array) -> Proposal:
        """Return the optimum that has the discrete variables of `initial`."""
        held = self.encoding.discrete
        u, t, multipliers = self._minimise(initial, held, 0.0)
        if not self.margin:
            return self._proposal(u, t, multipliers)
        margins = self.margin * uncertainty(self.surrogates.posterior, u) + settings.LEAST_MARGIN
        return self._proposal(*self._minimise(u, held, margins))

    def relaxing(self, initial: Array) -> Proposal:
        """Return the optimum with integers first relaxed, and then rounded a group at a time."""
        encoding, u = self.encoding, initial
        held, whole = ~encoding.ordered, self.rng.permutation(np.flatnonzero(encoding.whole))
        for group in filter(len, np.array_split(whole, settings.DIVE_GROUPS)):
            u, held[group] = self._minimise(u, held, 0.0)[0], True
            offsets = self.rng.uniform(*settings.ROUNDING_OFFSETS, len(group))
            u[group] = np.floor(u[group] * encoding.width[group] + offsets) / encoding.width[group]
        return self.holding(u)

    def _minimise(self, u: Array, held: np.ndarray, margins: Array | float) -> tuple[Array, ...]:
        surrogates = self.surrogates
        low, high = self._limits - self.shift
        margins = np.minimum(margins, (high - low) / 2)
        box = np.where(held, u, self.box[0]), np.where(held, u, self.box[1])
        tolerance = settings.FINE_TOLERANCE if np.any(margins) else settings.COARSE_TOLERANCE
        return minimise(
            surrogates.posterior, u, *box, (low + margins)[1:], (high - margins)[1:], tolerance
        )

    def _proposal(self, u: Array, t: Array, multipliers: Array) -> Proposal:
        """Return the Proposal at u, whose warped predictions are t.

        A penalty weight is at least what makes its constraint as steep as f.
        """
        surrogates, width = self.surrogates, self.archive.values.shape[1]
        y = surrogates.unwarped(t + self.shift)
        steepness = np.sqrt((predict(surrogates.posterior, u)[1] ** 2).sum(axis=1)) + LEAST_SLOPE
        weights = np.maximum(settings.PENALTY * np.abs(multipliers), steepness[0] / steepness[1:])
        predicted, penalties = np.full(width, np.nan), np.full(width, UNFORESEEN)
        slopes = surrogates.warped(y)[1]
        predicted[FAILURE] = -1
        predicted[surrogates.outputs] = y
        penalties[surrogates.outputs[1:]] = (
            weights * slopes[1:] / slopes[0]
        )  # in the outputs' units
        violation = self.archive.violation(predicted) + max(predicted[FAILURE], 0)
        return Proposal(u, predicted, penalties, float(violation))
