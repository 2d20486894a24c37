"""The points that have been evaluated, and what is believed of their outputs."""

import numpy as np
from numpy.random import Generator

from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population
from algorithms.surrogate import settings
from algorithms.surrogate.encoding import Encoding
from problems.types import Array, Indices

FAILURE = -1  # the last output: 1 where a point failed for no known cause, and -1 where it worked


class Archive:
    """Holds N points `x`, shape (N, n), and their outputs: f, g..., h... and the FAILURE.

    An output that is unknown is NaN.

    observed: the outputs as they were evaluated, shape (N, 2 + m + p).
    values: the same, or the surrogates' estimates if there is noise.
    errors: the standard errors of those estimates. They are infinite until there is one.
    own: which points this run evaluated, as against those that it was given.
    added: how many there have been, with those that it has forgotten.
    planned: the features of the points that have been chosen for the coming round.
    fatal_bounds: the lower and upper bounds on which every point has failed, shape (2, n).
    """

    def __init__(self, evaluate: Evaluator) -> None:
        self._ledger = referee_of(evaluate).ledger
        self._bounds = np.array([evaluate.lower, evaluate.upper])
        self._continuous, self.noisy, self.added = ~evaluate.discrete, evaluate.noisy, 0
        self._snap = evaluate.snap
        self.planned: list[Array] = []
        self.x, self.own = np.empty((0, len(evaluate.lower))), np.empty(0, bool)
        self.observed = self.values = self.errors = np.empty((0, 2 + len(self._ledger.usual)))

    def __len__(self) -> int:
        return len(self.x)

    def add(self, points: Population, own: bool = True) -> None:
        y = np.column_stack([points.values, -np.ones(len(points))])
        y[~np.isfinite(y)] = y[points.f == np.inf, 0] = np.nan
        self.x = np.vstack([self.x, self._snap(points.x) if own else points.x])
        self.own = np.r_[self.own, np.full(len(y), own)]
        self.observed, self.values = np.vstack([self.observed, y]), np.vstack([self.values, y])
        self.errors = np.vstack([self.errors, np.full(y.shape, np.inf)])
        self.added += len(y)
        self._explain_failures()

    def _explain_failures(self) -> None:
        """Put failures down to any bound, or violated inequality, that no point has survived."""
        failed, n = np.isnan(self.observed[:, 0]), self.x.shape[1]
        on_bounds = (self.x[:, None] == self._bounds) & self._continuous
        violated = self.observed[:, 1 : 1 + self._ledger.inequalities] > 0
        signs = np.hstack([on_bounds.reshape(-1, 2 * n), violated])
        suspects = np.asarray(signs[failed].any(axis=0) & ~signs[~failed].any(axis=0))
        self.fatal_bounds = suspects[: 2 * n].reshape(2, n)
        labels = np.select([~failed, (signs & suspects).any(axis=1)], [-1, np.nan], 1)
        self.observed[:, FAILURE] = self.values[:, FAILURE] = labels

    def thin(self, centre: int, encoding: Encoding, rng: Generator) -> int:
        """Keep the points nearest to the best, and some others. Returns the centre's new row."""
        best, count = self.best(), settings.THINNED_SIZE
        distances = encoding.distances(self.x, encoding.features(self.x[best]))
        order = np.argsort(distances, kind="stable")
        others = rng.permutation(order[count:])[:count]
        kept = np.unique(np.r_[centre, best, order[:count], others])
        self.x, self.own, self.observed = self.x[kept], self.own[kept], self.observed[kept]
        self.values, self.errors = self.values[kept], self.errors[kept]
        return int(kept.searchsorted(centre))

    def gap(self, u: Array, encoding: Encoding) -> float:
        """Return the distance from u to the nearest evaluated or planned point, in the max norm."""
        return float(np.abs(np.vstack([encoding.features(self.x), *self.planned]) - u).max(1).min())

    def limits(self, aim: bool = False) -> tuple[Array, Array]:
        """Return each output's least and greatest feasible value. To `aim`, exact bands are 0."""
        ledger = self._ledger
        bands, m = np.where(ledger.exact & aim, 0.0, ledger.tolerance), ledger.inequalities
        low = np.concatenate([np.full(1 + m, -np.inf), -bands, [-np.inf]])
        return low, np.concatenate([[np.inf], np.zeros(m), bands, [0.0]])

    def excess(self, y: Array) -> Array:
        """Return how far each output in y, shape (..., 2 + m + p), is outside its limits."""
        low, high = self.limits()
        return np.fmax(np.fmax(low - y, y - high), 0)

    def feasible(self, y: Array) -> bool:
        return bool(y[FAILURE] < 0 and not self.excess(y).any())

    def violation(self, y: Array) -> Array:
        """Return Σ log(1 + excess / usual size), in which no one constraint drowns the rest."""
        return np.log1p(self.excess(y)[..., 1:FAILURE] / self._ledger.usual).sum(axis=-1)

    def order(self, y: Array, penalties: Array | None = None) -> Indices:
        """Rank the rows of y, best first: by the feasibility rules, or f + Σ penalty × excess.

        Those without an objective come last. Penalty weights hold only nearby, so they do not save
        a row whose violation is far above the least.
        """
        f, violation = y[:, 0], self.violation(y)
        failure = np.fmax(y[:, FAILURE], np.isnan(f) - 1)  # 0 where the cause is known
        if penalties is None:
            return np.lexsort((f, violation, failure))
        merit = np.nan_to_num(f) + (self.excess(y) * penalties).sum(axis=1)
        limit = settings.VIOLATION_GROWTH * violation.min() + settings.VIOLATION_LEEWAY
        return np.lexsort((merit, np.maximum(violation, limit), failure))

    def best(self) -> int:
        """Return the row of the best point that this run evaluated."""
        rows = np.flatnonzero(self.own)
        return int(rows[self.order(self.values[rows])[0]])

    @property
    def minor_gain(self) -> float:
        """The largest gain that is minor: a share of the best f, or of f's spread if less."""
        f = self.values[:, 0][~np.isnan(self.values[:, 0])]
        if not len(f):
            return 0.0
        size = min(abs(self.values[self.best(), 0]), settings.SPREADS * f.std())
        return float(settings.MINOR_GAIN * size)

    def clearly_better(self, y: Array, other: Array) -> bool:
        if self.feasible(other):
            return self.feasible(y) and y[0] < other[0] - self.minor_gain
        works = y[FAILURE] < 0 and not other[FAILURE] < 0
        return bool(works or self.violation(y) < settings.VIOLATION_GAIN * self.violation(other))
