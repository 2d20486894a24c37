"""Steps anywhere in the box, on surrogates of points that are spread over all of it."""

import numpy as np
from numpy.random import Generator

from algorithms.surrogate import settings
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.encoding import Encoding
from algorithms.surrogate.proposals import Proposal, Proposer
from algorithms.surrogate.surrogates import Surrogates
from problems.types import Array, Indices


class DistantSteps:
    """Proposes points anywhere in the box: promising ones, or ones that fill a gap."""

    def __init__(self, archive: Archive, encoding: Encoding, rng: Generator) -> None:
        self._archive, self._encoding, self._rng = archive, encoding, rng
        self._surrogates, self._fitted_at = Surrogates(archive, encoding, rng), -1

    def draw(self, work: float) -> Proposal:
        """Return the optimum of a posterior draw if it is new and promising, or else a `gap`."""
        proposer, archive = self._proposer(work), self._archive
        self._surrogates.use_draw()
        found = [proposer.relaxing(initial) for initial in self._initial_points(proposer)]
        best, y = proposer.best_of(found, settings.DISTANT), archive.values[archive.best()]
        promising = best.predicted[0] < y[0] or not archive.feasible(y)
        return best if promising and proposer.gap(best.u) > settings.DISTANT else self.gap(work)

    def gap(self, work: float) -> Proposal:
        """Return a point that is predicted to be feasible, far from all that are known."""
        proposer = self._proposer(work)
        self._surrogates.use_mean(objective=False)
        points, centre = self._initial_points(proposer), proposer.centre
        shares = 10 ** self._rng.uniform(-settings.NEARER_DECADES, 0, (len(points), 1))
        nearer = np.where(self._encoding.discrete, points, centre + shares * (points - centre))
        points = np.vstack([points[: len(points) // 2], nearer])

        def worth(found: Proposal) -> float:
            return proposer.gap(found.u) * (1 if found.feasible else settings.INFEASIBLE_WORTH)

        best = max(map(proposer.relaxing, points), key=worth)
        if proposer.gap(best.u) < settings.LEAST_GAP:
            return best._replace(u=max(points, key=proposer.gap))
        return best

    def _initial_points(self, proposer: Proposer) -> Array:
        return self._encoding.latin(self._rng, settings.DISTANT_TRIES, *proposer.box)

    def _proposer(self, work: float) -> Proposer:
        """Return a Proposer for the whole box. Its surrogates are fitted at most once a round."""
        archive, best = self._archive, self._archive.best()
        centre = self._encoding.features(archive.x[best])
        if self._fitted_at != archive.added:
            self._fitted_at = archive.added
            self._surrogates.fit(self._spread(best), centre, 1.0, work)
        return Proposer(self._surrogates, centre, 1.0, margin=0.0)

    def _spread(self, best: int) -> Indices:
        """Return rows spread over the box: the best, then each time the furthest from those."""
        u = self._encoding.features(self._archive.x)
        rows, squares = [best], ((u - u[best]) ** 2).mean(axis=1)
        while len(rows) < self._surrogates.most_points and squares.max() > settings.THINNING**2:
            rows.append(int(squares.argmax()))
            squares = np.minimum(squares, ((u - u[rows[-1]]) ** 2).mean(axis=1))
        return np.sort(rows)
