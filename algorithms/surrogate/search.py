"""Runs the rounds: fits the surrogates, takes some steps, evaluates them, and judges them."""

import numpy as np
from numpy.random import Generator

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from algorithms.core.space.region import Region
from algorithms.surrogate import noise, settings
from algorithms.surrogate.archive import FAILURE
from algorithms.surrogate.design import first_archive
from algorithms.surrogate.distant import DistantSteps
from algorithms.surrogate.encoding import Encoding
from algorithms.surrogate.local import LocalSteps
from algorithms.surrogate.proposals import Proposal
from algorithms.surrogate.trust import TrustRegion
from algorithms.surrogate.turns import Turns
from problems.types import Array

LOCAL = ("optimum", "safe", "draw", "restoration")  # the kinds of step within the trust region


class Search:
    """Proposes, evaluates and judges points, round by round.

    Creating it evaluates the first points. `evaluate` must be `numbered`.

    allowance: the rounds for which the surrogates are worth their time.
    """

    def __init__(self, evaluate: Evaluator, rng: Generator) -> None:
        self.evaluate, self.rng = evaluate, rng
        self.encoding = encoding = Encoding(evaluate, Region(evaluate))
        self.archive = archive = first_archive(evaluate, encoding, rng)
        self.allowance = min(settings.FITTED_ROUNDS * (encoding.d + 1), settings.MOST_FITTED_ROUNDS)
        self.trust, self._roughness = TrustRegion(archive, encoding), noise.Roughness(archive)
        self._local = LocalSteps(archive, encoding, self.trust, rng)
        self._distant = DistantSteps(archive, encoding, rng)
        self._turns = Turns(archive, self.trust)
        self._pending: list[tuple[str, Proposal]] = []  # the round's steps, until they are judged
        self._penalties, self._work, self._rounds = np.empty(0), settings.WORK, 0

    @property
    def rough(self) -> bool:
        """Whether the outputs have shown noise, rounding or ripple."""
        return self.archive.noisy or self._roughness.shown

    def run(self, end: int, patience: float = np.inf) -> None:
        """Make rounds until the run has used `end` evaluations. The last ones are an ending.

        It returns before that if it has converged on smooth outputs, and then gained nothing
        in `patience` evaluations.
        """
        evaluate, archive, slots = self.evaluate, self.archive, self.evaluate.parallel
        record, gained_at = archive.values[archive.best()].copy(), evaluate.used
        length = end if evaluate.used < end / 2 else end - evaluate.used  # a late call is short
        ending = max(settings.LAST_SHARE * length, settings.LAST_ROUNDS * slots)
        while (left := end - evaluate.used) > 0:
            self._turns.ending = left <= ending
            if archive.clearly_better(best := archive.values[archive.best()].copy(), record):
                record, gained_at = best, evaluate.used
            idle = evaluate.used - gained_at > patience and left > 2 * ending
            if idle and self._turns.converged and not self.rough:
                return
            # The run's last round is never seen. With noise it is of no use, so it is one point.
            room = evaluate.budget - evaluate.used - (1 if archive.noisy else 0)
            self.learn(evaluate(self.propose(min(slots, max(room, 1)))))
            if not archive.noisy:
                self._roughness.examine(evaluate, self.trust.centre)
        self._turns.ending = False

    def close(self) -> None:
        """End a noisy run, in which other code has found a point that seems to be the best."""
        self._pending = []
        self.learn(self.evaluate(self.evaluate.best().x))
        self.trust.jump(len(self.archive) - 1)
        self.run(self.evaluate.budget)

    def spare(self, count: int) -> Array:
        """Return points for the slots that other code leaves free, building on its best point."""
        archive, best = self.archive, self.evaluate.best()
        if not archive.noisy and best.f[0] < np.inf:
            y = np.r_[best.values[0], -1]
            if archive.clearly_better(y, archive.values[archive.best()]):
                self.learn(best)
        return self.propose(count) if self._rounds < self.allowance else self.random_steps(count)

    def learn(self, points: Population) -> None:
        """Add evaluated points to the archive. After `propose`, they must be those proposed."""
        archive, trust = self.archive, self.trust
        if len(archive) > settings.ARCHIVE_SIZE:
            trust.centre = archive.thin(trust.centre, self.encoding, self.rng)
        archive.add(points)
        if self._pending:
            if archive.noisy:
                self._fit()
            self._judge()

    def propose(self, count: int) -> Array:
        """Return `count` points to evaluate next, shape (count, n)."""
        archive, turns = self.archive, self._turns
        self._work, self._rounds = settings.WORK * count, self._rounds + 1
        self._fit()
        optimum = self._local.optimum(settings.MARGIN)
        if (spent := turns.is_spent(optimum)) and turns.goes_home(optimum):
            if self.trust.return_to(archive.best()):
                self._fit()
            optimum = self._local.optimum(settings.MARGIN)
        self._penalties = optimum.penalties
        for place, kind in enumerate(turns.kinds(optimum, spent, count)):
            self._pending.append(self._step(kind, optimum, place))
            archive.planned.append(self._pending[-1][1].u)
        archive.planned.clear()
        return self.encoding.points(np.array([found.u for _, found in self._pending]))

    def random_steps(self, count: int) -> Array:
        """Return points about the best, at log-uniform distances. They take no time to choose."""
        encoding = self.encoding
        u = encoding.features(self.archive.x[self.archive.best()])
        anywhere = encoding.latin(self.rng, count, *encoding.box(u, 1.0))
        shares = 10 ** self.rng.uniform(*settings.RANDOM_STEP_DECADES, (count, 1))
        return encoding.points(u + shares * (anywhere - u))

    def _fit(self) -> None:
        self.encoding.region.follow(self.archive.x[self.trust.centre])
        if self._local.fit(self._work) and self.archive.noisy:
            noise.smooth(self.evaluate, self.archive, self._local.surrogates, self.trust.centre)
            if self.trust.distance(self.archive.best()) <= self.trust.radius:
                noise.recommend(self.evaluate, self.archive, self._local.surrogates.rows)

    def _step(self, kind: str, optimum: Proposal, place: int) -> tuple[str, Proposal]:
        """Return a step of this kind, or of another if that would repeat a point."""
        margin, reach = settings.MARGIN, 1.0
        if place:  # the later steps of a round vary, so that some are bold and some feasible
            margin = self.rng.uniform(0, settings.SAFE_MARGIN)
            reach = 2 ** self.rng.uniform(*settings.REACH_DOUBLINGS)
        steps = {
            "optimum": lambda: optimum,
            "safe": lambda: self._local.optimum(settings.NOISY_MARGIN),
            "draw": lambda: self._local.draw(margin, reach),
            "restoration": self._local.restoration,
            "distant draw": lambda: self._distant.draw(self._work),
            "gap": lambda: self._distant.gap(self._work),
            "restart": lambda: self._distant.gap(self._work),
        }
        for tried in dict.fromkeys([kind, "draw" if kind in LOCAL else "gap", "gap"]):
            found = steps[tried]()
            apart = 0.0 if tried == "restoration" else settings.APART
            if self.archive.gap(found.u, self.encoding) > apart:
                break
        return tried, found

    def _judge(self) -> None:
        """Move the trust region by the round's local steps, and then to a better distant point."""
        archive, trust = self.archive, self.trust
        steps = list(enumerate(self._pending, len(archive) - len(self._pending)))
        self._pending = []
        for row, (kind, found) in steps:
            if kind in ("optimum", "restoration"):
                self._roughness.note(row, trust.distance(row), found.predicted)
        if local := {row: kind for row, (kind, _) in steps if kind in LOCAL}:
            trust.judge(list(local), self._penalties, set(local.values()) != {"restoration"})
        for row, (kind, found) in steps:
            y = archive.values[[trust.centre, row]]
            penalties = np.maximum(found.penalties, self._penalties)
            lower = y[1, 0] < y[0, 0] - archive.minor_gain and archive.order(y, penalties)[0] == 1
            wins = archive.order(y)[0] == 1 or (kind == "distant draw" and lower)
            if kind not in LOCAL and (wins or (kind == "restart" and y[1, FAILURE] < 0)):
                trust.jump(row)
