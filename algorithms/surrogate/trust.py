"""The trust region of the local search, which follows the points that lower the merit."""

from collections.abc import Sequence

import numpy as np

from algorithms.surrogate import settings
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.encoding import Encoding
from problems.types import Array


class TrustRegion:
    """A box of features about the archive's row `centre`, which may be infeasible.

    failures: the rounds in a row in which it did not move.
    idle: the rounds since it last found a clearly better point, by the feasibility rules. One of
        k steps counts √k times.
    """

    def __init__(self, archive: Archive, encoding: Encoding) -> None:
        self._archive, self._encoding = archive, encoding
        self._home_radius = 0.0  # the radius that it had when it left the best point
        self.centre, self.radius = archive.best(), settings.FIRST_RADIUS
        self.failures, self.idle = 0, 0.0
        self._record: Array | None = None  # the outputs of its best point so far

    @property
    def u(self) -> Array:
        """The centre's features."""
        return self._encoding.features(self._archive.x[self.centre])

    @property
    def stale(self) -> bool:
        return self.idle > settings.PATIENCE + self._encoding.d

    def step_to(self, u: Array) -> float:
        """Return the radius that would just hold u. Labels do not count."""
        return float(np.abs(u - self.u)[self._encoding.ordered].max(initial=0))

    def distance(self, row: int) -> float:
        return self.step_to(self._encoding.features(self._archive.x[row]))

    def judge(self, rows: Sequence[int], penalties: Array, resize: bool) -> None:
        """Move to the best of these new points if it has a lower merit, and set the radius."""
        archive, rows = self._archive, [self.centre, *rows]
        values, weight = archive.values[rows], (len(rows) - 1) ** 0.5
        winner = rows[archive.order(values, penalties)[0]]
        self.failures = self.failures + 1 if winner == self.centre else 0
        if resize or self.failures:
            tried = settings.RADIUS_OVER_STEP * max(map(self.distance, rows))
            radius = min(max(tried, settings.FASTEST_SHRINK * self.radius), self.radius)
            radius *= settings.RADIUS_SHRINK**weight
            radius = max(radius, settings.RADIUS_OVER_STEP * self.distance(winner))
            least = settings.LEAST_NOISY_RADIUS if archive.noisy else settings.LEAST_RADIUS
            self.radius = min(max(radius, least), settings.MOST_RADIUS)
        self.centre, best = winner, values[archive.order(values)[0]]
        if self._record is None or archive.clearly_better(best, self._record):
            self._record, self.idle = best, 0.0
        else:
            self.idle += weight

    def jump(self, row: int) -> None:
        """Begin a new local search at this row of the archive."""
        self._home_radius = self._home_radius or self.radius
        radius = np.clip(self.distance(row) / 2, settings.DISTANT, settings.FIRST_RADIUS)
        self._begin(row, float(radius))

    def return_to(self, best: int) -> bool:
        """Go on from the best point. Returns whether that was outside the region."""
        if outside := self.distance(best) > self.radius:
            self._begin(best, self._home_radius or self.radius)
        self.centre, self._home_radius = best, 0.0
        return outside

    def _begin(self, centre: int, radius: float) -> None:
        self.centre, self.radius, self.failures, self.idle = centre, radius, 0, 0.0
        self._record = None
