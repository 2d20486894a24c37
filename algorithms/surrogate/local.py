"""Steps within the trust region, on surrogates of the points in and about it."""

import numpy as np
from numpy.random import Generator

from algorithms.surrogate import settings
from algorithms.surrogate.archive import FAILURE, Archive
from algorithms.surrogate.encoding import Encoding
from algorithms.surrogate.posterior import predict
from algorithms.surrogate.proposals import Proposal, Proposer
from algorithms.surrogate.surrogates import Surrogates
from algorithms.surrogate.trust import TrustRegion


class LocalSteps:
    """Proposes steps in the trust region, `margin` standard deviations inside the constraints."""

    def __init__(
        self, archive: Archive, encoding: Encoding, trust: TrustRegion, rng: Generator
    ) -> None:
        self._archive, self._encoding, self._trust, self._rng = archive, encoding, trust, rng
        self.surrogates, self._fitted = Surrogates(archive, encoding, rng), (-1, archive.x[0])

    def fit(self, work: float) -> bool:
        """Fit the surrogates, unless the last fit has every point and is from nearby.

        Returns whether it fitted them.
        """
        archive, trust, d = self._archive, self._trust, self._encoding.d
        added, x = self._fitted
        nearby = trust.step_to(self._encoding.features(x)) < 2 * trust.radius
        if added == archive.added and nearby and not self._encoding.region.any_loose:
            return False
        distances = self._encoding.distances(archive.x, trust.u)
        least = settings.LEAST_NOISY_POINTS if archive.noisy else settings.LEAST_POINTS
        count = max((distances < settings.LOCAL_REACH * trust.radius).sum(), least * (d + 1))
        rows = np.argsort(distances, kind="stable")[: min(count, self.surrogates.most_points)]
        self.surrogates.fit(np.sort(rows), trust.u, trust.radius, work)
        self._fitted = archive.added, archive.x[trust.centre]
        return True

    def optimum(self, margin: float) -> Proposal:
        """Return the optimum of the posterior mean within the trust region."""
        proposer = self._proposer(margin)
        return proposer.best_of(proposer.near(self._trust.u), settings.APART)

    def draw(self, margin: float, reach: float) -> Proposal:
        """Return the optimum of a draw from the posterior, within `reach` radii."""
        proposer = self._proposer(margin, reach)
        self.surrogates.use_draw()
        return proposer.best_of(proposer.near(self._trust.u), settings.APART)

    def restoration(self) -> Proposal:
        """Return the shortest step from the centre to well inside the constraints."""
        proposer = self._proposer(
            settings.NOISY_MARGIN if self._archive.noisy else settings.SAFE_MARGIN
        )
        self.surrogates.use_mean(objective=False)
        return proposer.holding(self._trust.u)

    def _proposer(self, margin: float, reach: float = 1.0) -> Proposer:
        """Return a Proposer for the trust region. Without noise, it is exact at the centre."""
        surrogates, archive, trust = self.surrogates, self._archive, self._trust
        surrogates.use_mean()
        proposer = Proposer(surrogates, trust.u, reach * trust.radius, margin)
        if not archive.noisy:
            seen = archive.observed[trust.centre].copy()
            seen[FAILURE] = np.nan
            seen = surrogates.warped(seen[surrogates.outputs])[0]
            proposer.shift = np.nan_to_num(seen - predict(surrogates.posterior, trust.u)[0])
        return proposer
