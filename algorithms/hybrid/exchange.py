"""A local search that changes a few discrete variables at once, and the continuous ones to suit.

It evaluates each single change, and takes their effects to add up. A quadratic programme tells what
the continuous variables could then gain or make up for, at no evaluation. The scheme is ours.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from algorithms.core.run.differences import central, continuous, forward
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population, rank
from algorithms.hybrid import settings
from algorithms.hybrid.combining import combinations
from algorithms.hybrid.comparison import improves
from algorithms.hybrid.domain import Domain
from algorithms.hybrid.hessian import Hessian
from algorithms.hybrid.sqp import Descent
from algorithms.hybrid.subproblem import Subproblem
from problems.types import Array, Indices


class Changes(NamedTuple):
    """The S ways to move one discrete variable of x to a value next to its own.

    variables: which one each moves, shape (S,).
    steps: what each adds to x, shape (S, n).
    effects: what each adds to [f, g..., h...], shape (S, 1 + m + p).
    """

    x: Array
    variables: Indices
    steps: Array
    effects: Array


class Exchange:
    """Searches by changing a few discrete variables at once.

    Where f is too rounded for fine differences, it hands the changed point to `descend_blind`.
    """

    def __init__(
        self, evaluate: Evaluator, rng: Generator, domain: Domain, discrete: Indices,
        descend_blind: Callable[[Population], None],
    ) -> None:  # fmt: skip
        self._descend_blind = descend_blind
        self.evaluate, self.rng, self.domain = evaluate, rng, domain
        self.discrete, self.continuous = discrete, continuous(evaluate)
        self._tried: set[bytes] = set()  # the settings of the discrete variables that had a descent
        self._hessian: Hessian | None = None  # passes from each descent of a search to the next

    def search(self, point: Population, scale: Array) -> Population:
        """Make exchanges from `point` for as long as they gain. `scale` is that of the descents."""
        self._hessian = None
        if point.f[0] == np.inf:
            return point
        for _ in range(settings.MAX_EXCHANGES):
            before, (singles, changes) = point, self._single_changes(point)
            if not len(singles):
                break
            if len(self.continuous):
                point = self._mixed_exchange(point, changes, scale)
            else:
                point = min(self._best_trial(point, singles, changes), point, key=rank)
            if not improves(point, before, settings.EXCHANGE_GAIN):
                break
        return point

    def _single_changes(self, point: Population) -> tuple[Population, Changes]:
        """Evaluate each change of one discrete variable, and return those that do not fail.

        A variable changes to a value next to its own. Every label is next to every other.
        """
        evaluate = self.evaluate
        x = evaluate.snap(point.x)[0]
        pairs = [
            (j, value - x[j])
            for j in self.discrete
            for value in (
                range(int(evaluate.upper[j]) + 1) if evaluate.labelled[j] else (x[j] - 1, x[j] + 1)
            )
            if value != x[j] and evaluate.lower[j] <= value <= evaluate.upper[j]
        ]
        variables, lengths = (np.array(column) for column in zip(*pairs, strict=True))
        steps = np.eye(len(x))[variables] * lengths[:, None]
        singles = evaluate(x + steps)
        known = singles.f < np.inf
        effects = singles.values[known] - point.values
        return singles[known], Changes(x, variables[known], steps[known], effects)

    def _best_trial(self, point: Population, singles: Population, changes: Changes) -> Population:
        """Return the best single change or likely set of changes. No variable is continuous."""
        every, most = np.ones(point.values.shape[1] - 1, bool), settings.MOST_CHANGES
        count = max(len(singles) // most, settings.EXCHANGE_TRIES)
        found = self._sets(point, changes, changes.effects[:, 0], every, most)
        steps = np.vstack([changes.steps[sets[:count]].sum(axis=1) for sets in found[1:]])
        trials = singles + self.evaluate(changes.x + steps) if len(steps) else singles
        return trials[trials.best]

    def _mixed_exchange(self, point: Population, changes: Changes, scale: Array) -> Population:
        """Return the first better point that an exchange leads to, or else `point`."""
        evaluate, free = self.evaluate, self.continuous
        qp = Subproblem(evaluate, self.domain, point, free, scale, settings.LONG_FIRST_STEP)
        qp.hessian = self._hessian
        qp.recentre(point, forward(evaluate, point, free, scale))
        steps = settings.WIDEST_DIFFERENCE_STEP * scale
        if not (qp.flat and central(evaluate, point, free, steps)[0].any()):
            return self._first_gain(point, self._candidates(point, changes, qp), scale)
        # f is rounded, so the subproblem is of no use.
        for x in changes.x + changes.steps[changes.effects[:, 0].argsort(kind="stable")]:
            if self._setting(x) not in self._tried:
                self._tried.add(self._setting(x))
                self._descend_blind(evaluate(x))
                break
        return point

    def _candidates(self, point: Population, changes: Changes, qp: Subproblem) -> list[Array]:
        """Return points with untried sets of changes and the step of `qp`, likeliest first.

        Among those forecast to gain, sets of each size take turns: a large set's forecast tends to
        be better, and less reliable.
        """
        costs = qp.forecast(point.values + changes.effects)[1] - qp.forecast(point.values)[1]
        ranked: list[tuple[tuple[float, ...], Array]] = []
        for sets in self._sets(point, changes, costs, qp.rigid, settings.MOST_MIXED_CHANGES):
            candidates = changes.x + changes.steps[sets].sum(axis=1)
            new = np.array([self._setting(x) not in self._tried for x in candidates], bool)
            steps, merits = qp.forecast(point.values + changes.effects[sets[new]].sum(axis=1))
            candidates = candidates[new]
            candidates[:, qp.free] += steps * qp.scale
            for place, i in enumerate(merits.argsort(kind="stable")):
                ranked.append(
                    ((0, place) if merits[i] < point.f[0] else (1, merits[i]), candidates[i])
                )
        return [x for _, x in sorted(ranked, key=lambda pair: pair[0])]

    def _first_gain(self, point: Population, candidates: list[Array], scale: Array) -> Population:
        """Descend from a few `candidates`, until one leads to a point better than `point`."""
        for x in candidates[: settings.EXCHANGE_TRIES]:
            self._tried.add(self._setting(x))
            descent = Descent(
                self.evaluate, self.domain, self.evaluate(x), point,
                self.continuous, scale, settings.LONG_FIRST_STEP,
            )  # fmt: skip
            descent.qp.hessian = self._hessian
            descent.run(least_gain=settings.EXCHANGE_ACCURACY)
            self._hessian = descent.qp.hessian
            if rank(descent.best) < rank(point):
                return descent.best
        return point

    def _sets(
        self, point: Population, changes: Changes, costs: Array, among: np.ndarray, most: int
    ) -> list[Indices]:
        """Return the `combinations` of up to `most` changes, for the constraints in `among`."""
        m, values = point.inequalities, point.values[0, 1:]
        low = np.append(np.full(m, -np.inf), -point.tolerance) - values
        high = np.append(np.zeros(m), point.tolerance) - values
        effects = changes.effects[:, 1:][:, among]
        return combinations(
            self.rng, changes.variables, costs, effects, low[among], high[among], most
        )

    def _setting(self, x: Array) -> bytes:
        return (x[self.discrete] + 0.0).tobytes()  # the sum turns -0.0 into 0.0
