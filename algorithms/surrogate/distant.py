"""Steps anywhere in the box, on models of points that are spread over all of it."""

import numpy as np
from numpy.random import Generator

from algorithms.surrogate import settings
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.encoding import Encoding
from algorithms.surrogate.models import Models
from algorithms.surrogate.proposals import Proposal, Proposer
from problems.types import Array, Indices


class DistantSteps:
    def __init__(self, archive: Archive, encoding: Encoding, rng: Generator) -> None:
        self._archive, self._encoding, self._rng = archive, encoding, rng
        self._models, self._fitted_at = Models(archive, encoding, rng), -1

    def draw(self, work: float) -> Proposal:
        """The optimum of a draw from the posterior, if that is new and would be the best point."""
        proposer, archive = self._proposer(work), self._archive
        self._models.use_draw()
        found = [proposer.relaxing(start) for start in self._starts(proposer)]
        best, y = proposer.best_of(found, settings.DISTANT), archive.values[archive.best()]
        promising = best.predicted[0] < y[0] or not archive.feasible(y)
        return best if promising and proposer.gap(best.u) > settings.DISTANT else self.gap(work)

    def gap(self, work: float) -> Proposal:
        """A point that is predicted to be feasible, far from all that are known."""
        proposer = self._proposer(work)
        self._models.use_mean(objective=False)
        starts, centre = self._starts(proposer), proposer.centre
        shares = 10 ** self._rng.uniform(-settings.NEARER_DECADES, 0, (len(starts), 1))
        nearer = np.where(self._encoding.discrete, starts, centre + shares * (starts - centre))
        starts = np.vstack([starts[: len(starts) // 2], nearer])

        def worth(found: Proposal) -> float:
            return proposer.gap(found.u) * (1 if found.feasible else settings.INFEASIBLE_WORTH)

        best = max(map(proposer.relaxing, starts), key=worth)
        if proposer.gap(best.u) < settings.LEAST_GAP:
            return best._replace(u=max(starts, key=proposer.gap))
        return best

    def _starts(self, proposer: Proposer) -> Array:
        return self._encoding.latin(self._rng, settings.DISTANT_STARTS, *proposer.box)

    def _proposer(self, work: float) -> Proposer:
        """The models are fitted once a round at most."""
        archive, best = self._archive, self._archive.best()
        centre = self._encoding.features(archive.x[best])
        if self._fitted_at != archive.added:
            self._fitted_at = archive.added
            self._models.fit(self._spread(best), centre, 1.0, work)
        return Proposer(self._models, centre, 1.0, margin=0.0)

    def _spread(self, best: int) -> Indices:
        """The best point, and then again and again the one furthest from those that are chosen."""
        u = self._encoding.features(self._archive.x)
        rows, squares = [best], ((u - u[best]) ** 2).mean(axis=1)
        while len(rows) < self._models.most_points and squares.max() > settings.THINNING**2:
            rows.append(int(squares.argmax()))
            squares = np.minimum(squares, ((u - u[rows[-1]]) ** 2).mean(axis=1))
        return np.sort(rows)
