"""One descent by sequential quadratic programming, cut short once it stops paying.

The line search, its merit function and the second-order correction are those of chapter 18 of
Nocedal and Wright (2006), Numerical Optimization. The rules for stopping and for restoring
feasibility are ours. The package's docstring has the pseudocode, whose line numbers `run` gives.
"""

from collections import deque

import numpy as np

from algorithms.core.numerics.linear import dot
from algorithms.core.run.differences import EPSILON, central, fine_steps, forward
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population, rank
from algorithms.core.run.precision import rough_steps
from algorithms.hybrid import settings
from algorithms.hybrid.discontinuity import bound_at_jumps
from algorithms.hybrid.domain import Domain
from algorithms.hybrid.merit import l1_merit
from algorithms.hybrid.subproblem import Subproblem
from problems.types import Array, Indices


class Descent:
    """Moves the k `free` variables of `initial`, each in units of its `scale`, shape (n,).

    Slopes are fine forward differences. With `steps`, shape (n,), they are coarse: central
    differences of those lengths. `incumbent` is the best point that is known beforehand.

    point: the iterate, which may be infeasible.
    best: the best point visited.
    abandoned: it gave up on catching the incumbent.
    stuck: it ended because f was flat, or did not fall as its slopes had predicted.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        domain: Domain,
        initial: Population,
        incumbent: Population,
        free: Indices,
        scale: Array,
        first_step: float,
        steps: Array | None = None,
    ) -> None:
        self.evaluate, self.free, self.scale, self.steps = evaluate, free, scale, steps
        self.domain, self.point, self.best = domain, initial, initial
        self.qp = Subproblem(evaluate, domain, initial, free, scale, first_step)
        self.abandoned = self.stuck = False
        self._ledger = referee_of(evaluate).ledger
        self._incumbent, self._coarse = rank(incumbent), steps is not None
        self._relaxed = bool(evaluate.discrete[free].any())  # discrete variables move too
        self._held = bool(evaluate.discrete.any()) and not self._relaxed  # there are some, at rest
        self._history: deque[tuple[float, float]] = deque(maxlen=settings.STALL_MEMORY)
        self._stalls = self._jumps = 0
        self._central = False  # fine differences are now taken on both sides
        self._expected_gain = False  # the last step's predicted reduction was significant

    def run(self, least_gain: float = 0.0, least_jump: float = np.inf) -> None:
        """Descend until no step gains, or one changes f by less than `least_gain`, relatively.

        It keeps to this side of any jump in f of `least_jump` or more, even where the rest of a
        step would pay for crossing it.
        """
        self._least_gain, self._least_jump = least_gain, least_jump
        self._enter_domain()
        if self.point.f[0] == np.inf:
            return
        k = len(self.free)
        for _ in range(settings.BASE_ITERATIONS + settings.ITERATIONS_A_VARIABLE * k):  # line 16
            self.qp.recentre(self.point, self._slopes())  # line 17
            if self._hopeless():
                self.abandoned = True
                break
            found = self._line_search() or self._retry()  # lines 18-20
            if found is None:
                self.stuck = (self._expected_gain and not self.qp.elastic) or self.qp.flat
                break
            before, self.point = self.point, found
            if self._should_stop(before):  # line 21
                break
            if self._worth_restoring():  # line 22
                ending = (
                    self.evaluate.budget - self.evaluate.used < k + settings.RESTORATION_RESERVE
                )
                if ending or self.qp.distance_outside(found) < settings.NEARLY_FEASIBLE:
                    restored = self._restore(settings.MAX_RESTORATIONS if ending else 1)
                    self.point = min(found, restored, key=self._merit)
        if not self.abandoned and self._worth_restoring():  # line 23
            self._restore(settings.MAX_RESTORATIONS)

    def _enter_domain(self) -> None:
        """Step inside the domain of f, if the point is outside it or on its edge."""
        if self._ledger.failed:
            self.domain.learn(self.point)
        qp, recent = self.qp, np.zeros(len(self.qp.penalties))
        for attempt in range(settings.MAX_ENTRY_STEPS):
            point, limits = self.point, self.domain.limits
            if limits is None or point.violation[0] == np.inf or (attempt and point.f[0] < np.inf):
                return
            qp.slopes = forward(self.evaluate, point, self.free, self.scale) * qp.scale
            qp.x = point.x[0].take(self.free)
            if point.f[0] < np.inf and (point.values[0, 1:] < -qp.clearances() / 2)[limits].all():
                return
            d = qp.restoration(point, recent, attempt)
            for _ in range(settings.MAX_BACKTRACKS):
                trial = self._visit(qp.shifted(point, d))
                if trial.f[0] < np.inf or trial.violation[0] < point.violation[0]:
                    break
                d = d * settings.FAILED_BACKTRACK
            else:
                return
            self.point = trial

    def _line_search(self) -> Population | None:
        """Backtrack along the subproblem's step d, from α = 1. Returns None if no α will do.

        With φ the merit and Δ the predicted reduction, x + α d is taken once
        φ(x + α d) <= φ(x) - SUFFICIENT_DECREASE α Δ. Otherwise α moves to the minimum of the
        parabola through φ(x), its slope -Δ, and φ(x + α d).
        """
        qp, point, values = self.qp, self.point, self._values(self.point)
        d, reduction = qp.step(values)
        merit, alpha = qp.merit(values), 1.0
        self._expected_gain = reduction > settings.SIGNIFICANT_REDUCTION * abs(merit)
        attempts = settings.MAX_COARSE_BACKTRACKS if self._coarse else settings.MAX_BACKTRACKS
        for attempt in range(attempts):
            if not EPSILON * abs(merit) < alpha * reduction < np.inf:
                break
            limits = self.domain.limits
            trial = self._visit(qp.shifted(point, alpha * d))
            outside = self.domain.limits is not None and trial.f[0] == np.inf > trial.violation[0]
            if outside and limits is None:
                return self._line_search()
            rise = trial.f[0] - point.f[0]
            if not (attempt or outside) and rise - dot(qp.slopes[0], d) > self._least_jump:
                if self._found_jump(d, self._least_jump):
                    return self._line_search()
                self._least_jump *= 2  # it was curvature, which must not be examined at every step
            reached = self._merit(trial)
            goal = merit - settings.SUFFICIENT_DECREASE * alpha * reduction
            if reached <= goal:
                return trial
            curable = (outside or reached < np.inf) and not qp.elastic
            if curable and (corrected := self._correct(trial, alpha * d, goal)):
                return corrected
            if (
                attempt == settings.JUMP_ATTEMPT
                and not outside
                and rise > settings.JUMP_FACTOR * alpha * np.abs(qp.slopes[0] * d).sum()
                and self._found_jump(alpha * d, settings.JUMP_SHARE * rise)
            ):
                return self._line_search()
            if reached < np.inf:
                minimum = 0.5 / (1 + (reached - merit) / (alpha * reduction))
                alpha *= max(minimum, settings.LEAST_BACKTRACK)
            else:
                alpha *= settings.FAILED_BACKTRACK
        return None

    def _retry(self) -> Population | None:
        """Retry a failed line search with exacter slopes, and then with a reset Hessian.

        Central differences cost twice as much, so only a feasible, leading descent gets them.
        """
        qp, found = self.qp, None
        if self._coarse or not self._expected_gain:
            return None
        if not (self._central or self.point.violation[0]) and rank(self.best) < self._incumbent:
            self._central = True
            qp.slopes = self._slopes() * qp.scale
            found = self._line_search()
        if found is None and self._expected_gain and qp.hessian and qp.hessian.updates:
            qp.reset_hessian()
            found = self._line_search()
        return found

    def _correct(self, trial: Population, d: Array, goal: float) -> Population | None:
        """Make second-order corrections, back onto the constraints that curved away from step d.

        They go on while the Lagrangian shows that they could bring the merit down to `goal`, and
        return the first point that is there. Each improves the next one's slopes by Broyden's
        (1965) update.
        """
        qp, limit, values = self.qp, np.inf, self._values(trial)
        slopes = qp.slopes
        for _ in range(settings.MAX_CORRECTIONS):
            gap = trial.violation[0]
            if trial.f[0] < np.inf:
                hoped = qp.lagrangian(values)
                gap = qp.merit(values) - hoped if hoped <= goal else 0.0
            if not 0 < gap < limit:
                break
            limit = settings.CORRECTION_PROGRESS * gap
            back = qp.correction(trial, values, slopes)
            if not 0 < (square := dot(back, back)) < settings.LONGEST_CORRECTION * dot(d, d):
                break
            trial = self._visit(qp.shifted(trial, back))
            if self._merit(trial) <= goal:
                return trial
            before, values = values, self._values(trial)
            miss = (values - before)[0] - (slopes * back).sum(axis=1)
            slopes = slopes + np.where(np.isfinite(miss), miss, 0)[:, None] * (back / square)
        return None

    def _found_jump(self, d: Array, least: float) -> bool:
        """Make bounds of any jumps of `least` or more in the step d. Returns whether it did."""
        if self._coarse or self._jumps == settings.MAX_JUMPS:
            return False
        found = bound_at_jumps(self.evaluate, self.qp, self.point, d, least)
        if found:
            self._jumps += 1
        return found

    def _should_stop(self, before: Population) -> bool:
        """Return whether the step from `before` was too short, one stall too many, or too slow.

        An iterate stalls if it is no better than a recent one in both f and violation, or if an
        elastic step hardly lowered the violation. The descent is too slow if it would not reach a
        feasible incumbent's f at CATCH_UP_FACTOR times its recent pace.
        """
        point, history = self.point, self._history
        violation, f = point.violation.item(), self._values(point).item(0)
        if self.steps is not None:
            resolution = self.steps / settings.RESOLUTION_DIVISOR
            if (np.abs(point.x - before.x) <= resolution).all():
                return True
        share, noise = settings.STALL_VIOLATION, settings.STALL_GAIN * abs(f)
        stalled = self.qp.elastic and violation > share * before.violation[0]
        stalled |= any(f >= old_f - noise and violation >= share * old for old_f, old in history)
        self._stalls = self._stalls + 1 if stalled else 0
        if self._stalls >= (settings.MAX_COARSE_STALLS if self._coarse else settings.MAX_STALLS):
            return True
        incumbent_violation, incumbent_f = self._incumbent
        if len(history) >= 2 and incumbent_violation == 0:
            pace = abs(history[-1][0] - f) + abs(history[-2][0] - f)
            self.abandoned = f - settings.CATCH_UP_FACTOR * pace > incumbent_f
        if history and abs(history[-1][0] - f) < self._least_gain * abs(f):
            return True
        history.append((f, violation))
        return self.abandoned

    def _hopeless(self) -> bool:
        """Return whether constraints on discrete variables alone keep it behind the incumbent."""
        if not self._held or self.qp.flat or self.point.violation[0] <= self._incumbent[0]:
            return False
        values = self.point.values.copy()
        values[0, 0] = 0
        return l1_merit(values, self.qp.tolerance, 1.0 * self.qp.rigid) > self._incumbent[0]

    def _worth_restoring(self) -> bool:
        """Return whether the iterate is infeasible, and would beat the incumbent if it were not."""
        violation, f = rank(self.point)
        return violation > 0 and (0, f) < self._incumbent and not self._relaxed

    def _restore(self, attempts: int) -> Population:
        """Step inside the constraints, by a growing margin, and return the last point.

        SQP ends as often just outside a constraint as inside. This stops at a feasible point, when
        the violation does not fall, or when f is no longer better than the best point's.
        """
        qp, point, least = self.qp, self.point, np.inf
        recent = np.zeros(len(qp.penalties))  # each constraint's violation in these attempts
        for attempt in range(attempts):
            violation, f = rank(point)
            slow = (
                qp.elastic
                and attempt >= settings.ELASTIC_RESTORATION_ATTEMPT
                and violation > settings.RESTORATION_PROGRESS * least
            )
            diverging = (
                attempt >= settings.DIVERGING_RESTORATION_ATTEMPT
                and violation > settings.RESTORATION_DIVERGENCE * least
            )
            if slow or diverging or not 0 < violation < np.inf or (0, f) >= rank(self.best):
                break
            least = min(least, violation)
            point = self._visit(qp.shifted(point, qp.restoration(point, recent, attempt)))
        return point

    def _visit(self, x: Array) -> Population:
        """Evaluate x, and keep it if it is the best of this descent."""
        point = self.evaluate(x)
        if self._ledger.failed:
            self.domain.learn(point)
        if rank(point) < rank(self.best):
            self.best = point
        return point

    def _merit(self, point: Population) -> float:
        return self.qp.merit(self._values(point)) if point.f[0] < np.inf else np.inf

    def _values(self, point: Population) -> Array:
        """Return [[f, g..., h...]]. Between discrete values, they follow the slopes."""
        if not self._relaxed:
            return point.values
        offset = (point.x - self.evaluate.snap(point.x))[0, self.free] / self.qp.scale
        return point.values + (self.qp.slopes * offset).sum(axis=1)

    def _slopes(self) -> Array:
        """Return the unscaled slopes of [f, g..., h...] at the iterate, shape (1 + m + p, k)."""
        evaluate, point, free = self.evaluate, self.point, self.free
        if self.steps is not None:
            return central(evaluate, point, free, self.steps)
        x, steps = point.x[0], None
        if self._ledger.rough_step:
            steps = rough_steps(
                evaluate, x, np.maximum(np.abs(x), settings.ROUGH_SIZE * self.scale)
            )
        if self._central:
            steps = fine_steps(x, self.scale, evaluate.upper) if steps is None else steps
            return central(evaluate, point, free, steps)
        return forward(evaluate, point, free, self.scale, steps)
