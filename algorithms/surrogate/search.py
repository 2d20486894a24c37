"""One round after another: fit the models, choose the kinds of step, evaluate, and judge.

Steps stay in the trust region while that promises a gain. Once it does not, they take turns with
steps anywhere in the box, and the last of the budget goes to the best point again.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population
from algorithms.core.region import Region
from algorithms.surrogate import noise, settings
from algorithms.surrogate.archive import FAILURE
from algorithms.surrogate.design import first_archive
from algorithms.surrogate.distant import DistantSteps
from algorithms.surrogate.encoding import Encoding
from algorithms.surrogate.local import LocalSteps
from algorithms.surrogate.proposals import Proposal
from algorithms.surrogate.trust import TrustRegion
from problems.types import Array

LOCAL = ("optimum", "safe", "draw", "restoration")  # the kinds of step within the trust region


class Search:
    """Making one evaluates the first points. `evaluate` must number its discrete variables."""

    def __init__(self, evaluate: Evaluator, rng: Generator) -> None:
        self.evaluate, self.rng, self.end = evaluate, rng, evaluate.budget
        self.encoding = encoding = Encoding(evaluate, Region(evaluate))
        self.archive = archive = first_archive(evaluate, encoding, rng)
        self.trust = TrustRegion(archive, encoding)
        self._local = LocalSteps(archive, encoding, self.trust, rng)
        self._distant = DistantSteps(archive, encoding, rng)
        self._cycles = {name: itertools.cycle(kinds) for name, kinds in settings.CYCLES.items()}
        self._pending: list[tuple[str, Proposal]] = []  # the archive's last rows, to be judged
        self._penalties, self._work = np.empty(0), settings.WORK
        self._proposed, self._roughness, self._rough = 0, noise.Roughness(archive), False

    def run(self, end: int) -> None:
        """Until `end` evaluations are used. Beyond the models' allowance, random steps join in."""
        evaluate, self.end = self.evaluate, end
        while (left := end - evaluate.used) > 0:
            # The run's last round is never seen. With noise it is of no use, so it is one point.
            count = min(evaluate.parallel, max(left - self.archive.noisy, 1))
            if not self._affordable():
                count = math.ceil(evaluate.used / settings.RANDOM_BATCHES / count) * count
            self.learn(evaluate(self.propose(min(count, left))))
            if self._rough and not self.archive.noisy:
                self._rough = False
                noise.examine(evaluate, self.archive, self.trust.centre)

    def learn(self, points: Population) -> None:
        """Take in evaluated points. Those of the last `propose` must be the last of them."""
        points = points[:]
        points.x = self.evaluate.snap(points.x)
        self.archive.add(points)
        if self._pending and not self.archive.noisy:
            self._judge()
        elif self._pending:
            self._fit()
            self._judge()
        if len(self.archive) > settings.ARCHIVE_SIZE:
            self.trust.centre = self.archive.thin(self.trust.centre, self.encoding, self.rng)

    def propose(self, count: int) -> Array:
        """`count` points to evaluate next, shape (count, n)."""
        if not self._affordable():
            return self._random_steps(count)
        archive, self._work = self.archive, settings.WORK * count
        self._proposed += count
        self.encoding.region.follow(archive.x[self.trust.centre])
        self._fit()
        optimum = self._local.optimum(settings.MARGIN)
        if (spent := self._is_spent(optimum)) and self._goes_home(optimum):
            optimum = self._local.optimum(settings.MARGIN)
        self._penalties = optimum.penalties
        for place, kind in zip(range(count), self._kinds(optimum, spent, count), strict=False):
            self._pending.append(self._step(kind, optimum, place))
            archive.planned.append(self._pending[-1][1].u)
        archive.planned.clear()
        return self.encoding.points(np.array([found.u for _, found in self._pending]))

    @property
    def _ending(self) -> bool:
        last = max(settings.LAST_SHARE * self.end, settings.LAST_ROUNDS * self.evaluate.parallel)
        return self.end - self.evaluate.used <= last

    def _affordable(self) -> bool:
        """The models propose a first number of points, and then more by the logarithm of `used`."""
        first = min(settings.MODELLED * (self.encoding.d + 1), settings.MOST_MODELLED)
        growth = math.log(max(self.evaluate.used / first / self.evaluate.parallel, 1))
        return self._proposed < (first + settings.RANDOM_BATCHES * growth) * self.evaluate.parallel

    def _fit(self) -> None:
        if self._local.fit(self._work) and self.archive.noisy:
            noise.smooth(self.evaluate, self.archive, self._local.models, self.trust.centre)
            if self.trust.distance(self.archive.best()) <= self.trust.radius:
                noise.recommend(self.evaluate, self.archive, self._local.models.rows)

    def _is_spent(self, optimum: Proposal) -> bool:
        """Whether the trust region promises no clear gain on the best point."""
        archive, trust, f = self.archive, self.trust, optimum.predicted[0]
        best, centre = archive.best(), archive.values[trust.centre]
        if trust.stale:
            return True
        if not archive.feasible(archive.values[best]):
            now, then = (archive.excess(y) @ optimum.penalties for y in (centre, optimum.predicted))
            return then > settings.STUCK_VIOLATION * now and trust.idle >= settings.STUCK_ROUNDS
        # Behind the best point, a search may go on while only its radius holds it back.
        held = trust.step_to(optimum.u) > settings.AT_THE_EDGE * trust.radius
        on_its_way = held and abs(f - centre[0]) > archive.minor_gain and trust.centre != best
        behind = f > archive.values[best, 0] - archive.minor_gain
        return behind and (self._ending or not on_its_way)

    def _goes_home(self, optimum: Proposal) -> bool:
        """Take a spent trust region back to the best point, unless it may still draw level."""
        archive, trust, best = self.archive, self.trust, self.archive.best()
        away = trust.distance(best) > trust.radius and (trust.stale or self._ending)
        level = optimum.predicted[0] < archive.values[best, 0] and not away
        if level or trust.centre == best or not archive.feasible(archive.values[best]):
            return False
        if trust.return_to(best):
            self.encoding.region.follow(archive.x[best])
            self._fit()
        return True

    def _kinds(self, optimum: Proposal, spent: bool, count: int) -> Iterator[str]:
        """The kinds of this round's steps, without end."""
        archive, trust = self.archive, self.trust
        best, centre = archive.values[archive.best()], archive.values[trust.centre]
        feasible, gain = archive.feasible(best), archive.minor_gain
        settled = abs(optimum.predicted[0] - centre[0]) < gain or self._ending
        ahead = centre[0] < best[0] - gain * (not self._ending) or not feasible
        restorable = optimum.feasible and trust.failures < 2 and not archive.feasible(centre)
        if self._ending and feasible and archive.noisy:
            yield "safe"
        elif settled and ahead and restorable:
            yield "restoration"
        elif not spent:
            yield "draw" if trust.failures and trust.failures % 2 == 0 else "optimum"
        elif count > 1:
            yield "optimum"
        if self._ending and feasible:
            cycle = "ending"
        else:
            cycle = "gaining" if not spent else "spent" if feasible else "stuck"
        if (
            cycle == "spent"
            and not archive.noisy
            and abs(best[0] - optimum.predicted[0]) < settings.CONVERGED_GAIN * gain
        ):
            cycle = "converged"
        while True:
            yield next(self._cycles.get("noisy " * archive.noisy + cycle, self._cycles[cycle]))

    def _step(self, kind: str, optimum: Proposal, place: int) -> tuple[str, Proposal]:
        """A step of this kind, or of another if that would repeat a point."""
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
            if self.archive.gap(found.u, self.encoding) > (tried != "restoration") * settings.APART:
                break
        return tried, found

    def _random_steps(self, count: int) -> Array:
        """About the best point, at log-uniform distances."""
        encoding = self.encoding
        u = encoding.features(self.archive.x[self.archive.best()])
        anywhere = encoding.latin(self.rng, count, *encoding.box(u, 1.0))
        shares = 10 ** self.rng.uniform(*settings.RANDOM_STEP_DECADES, (count, 1))
        return encoding.points(u + shares * (anywhere - u))

    def _judge(self) -> None:
        """Move the trust region by the round's local steps, and then to a better distant point."""
        archive, trust = self.archive, self.trust
        steps = list(enumerate(self._pending, len(archive) - len(self._pending)))
        self._pending = []
        for row, (kind, found) in steps:
            if kind in ("optimum", "restoration") and (step := trust.distance(row)):
                self._rough |= self._roughness.shown_by(
                    step, found.predicted, archive.observed[row]
                )
        if local := {row: kind for row, (kind, _) in steps if kind in LOCAL}:
            trust.judge(list(local), self._penalties, set(local.values()) != {"restoration"})
        for row, (kind, found) in steps:
            y = archive.values[[trust.centre, row]]
            penalties = np.maximum(found.penalties, self._penalties)
            lower = y[1, 0] < y[0, 0] - archive.minor_gain and archive.order(y, penalties)[0] == 1
            wins = archive.order(y)[0] == 1 or (kind == "distant draw" and lower)
            if kind not in LOCAL and (wins or (kind == "restart" and y[1, FAILURE] < 0)):
                trust.jump(row)
