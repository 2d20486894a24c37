"""A run's last steps: from its best point onto the exact equalities, and inside the other limits.

A search ends anywhere within an equality's band, and within a rounding error of an inequality,
which another program may then find violated. Newton steps on the constraints alone mend both.
They are counted, and come shortly before the budget ends.
"""

from typing import NamedTuple

import numpy as np

from algorithms.core.numerics.linear import dependent_rows
from algorithms.core.numerics.qp import solve_qp
from algorithms.core.run import precision
from algorithms.core.run.differences import EPSILON, continuous, forward
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population
from problems.types import Array, Indices

# A constraint's size is Σ |slope_j x_j|, which is about that of its terms, in its own units.
MARGIN = 1e-13  # the share of its size that the result keeps clear of a limit
EDGE = 1e-9  # a constraint this near its limit, in shares of its usual size, may lack that margin
PRICE = 1e-9  # the share of the objective's size that the margin and exactness may cost
STEPS = 8  # the most Newton steps
SLOW = 0.01  # a step that leaves this share of the miss calls for new slopes
SCATTER = 3.0  # on a rough function, a step may multiply the miss by up to this
CAP = 1e9  # a row gives way at a multiplier of this many times the miss


class Finished(NamedTuple):
    """The point that the last steps reached.

    It is to be reported unless the best f is lower by more than `price`.

    sizes: those of f, g... and h... there.
    """

    point: Population
    price: float
    sizes: Array


def reserve(evaluate: Evaluator) -> int:
    """Return how many evaluations `finish` needs for slopes, steps and measuring precision."""
    ledger, cost = referee_of(evaluate).ledger, len(continuous(evaluate)) + STEPS // 2
    if not ledger.exact.any():
        return cost
    if ledger.measured:
        return cost + STEPS // 2
    return 2 * (cost + STEPS) + 2 * len(precision.PLACES)


def finish(evaluate: Evaluator) -> Finished | None:
    """Take the last steps from the best point. Returns None if none is needed or possible."""
    ledger, free = referee_of(evaluate).ledger, continuous(evaluate)
    point, exact = ledger.best(), ledger.exact.any()
    on_edge = referee_of(evaluate).margin and not point.violation[0] and _on_edge(evaluate, point)
    if ledger.recommended or not (len(free) and point.f[0] < np.inf and (exact or on_edge)):
        return None
    if not (on_edge or point.violation[0] or point.h[0, ledger.exact].any()):  # they are exactly 0
        precision.presume_exact(evaluate)
        return Finished(point, PRICE * abs(point.f[0]), np.zeros(point.values.shape[1]))
    size = precision.sizes(evaluate, point.x[0])
    if exact and not ledger.measured:
        precision.tighten(evaluate, point, size)
    steps = precision.rough_steps(evaluate, point.x[0], size)
    slopes = forward(evaluate, point, free, size, steps) * size[free]
    point, renewed = ledger.rated(point.x, point.values), False
    held = not point.violation[0]
    for _ in range(STEPS):
        aim = _Aim(evaluate, point, free, size, slopes, held)
        if aim.miss(point) <= 0:
            break
        trial = evaluate(aim.step())
        # A rough function's steps scatter about the answer, so they need not each be nearer.
        leeway = SCATTER if steps is not None and point.violation[0] else 1.0
        if trial.f[0] == np.inf or aim.miss(trial) >= leeway * aim.miss(point):
            if not held:
                break
            held = False
            continue
        if trial.violation[0] and aim.miss(trial) > SLOW * aim.miss(point) and not renewed:
            slopes, renewed = forward(evaluate, trial, free, size, steps) * size[free], True
        point = trial
    terms = np.abs(slopes[0] * (point.x[0] / size)[free]).sum()  # of f, without the least sizes
    return Finished(point, PRICE * max(abs(point.f[0]), terms), np.abs(slopes).sum(axis=1))


def _on_edge(evaluate: Evaluator, point: Population) -> bool:
    ledger = referee_of(evaluate).ledger
    excess = np.concatenate([point.g[0], np.abs(point.h[0]) - ledger.tolerance])
    near = excess > -EDGE * ledger.usual
    return bool(near[~precision.exact_columns(evaluate)[1:]].any())


class _Aim:
    """Holds the range that each constraint should end in, and finds the shortest step to there.

    `slopes`, shape (1 + m + p, k), are by each free variable's `size`. If `held`, one that is on a
    bound stays there. A constraint that the others cannot move is left as it is.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        point: Population,
        free: Indices,
        size: Array,
        slopes: Array,
        held: bool,
    ) -> None:
        x, ledger = point.x[0], referee_of(evaluate).ledger
        inside = ((evaluate.lower < x) & (x < evaluate.upper))[free] | (not held)
        self.point, self.free, self.size = point, free[inside], size[free[inside]]
        self.room = [(end - x)[self.free] / self.size for end in (evaluate.lower, evaluate.upper)]
        self.rows = slopes[1:, inside]
        self.norms = np.sqrt((self.rows**2).sum(axis=1))
        self.movable = (self.norms > 0) & (self.norms < np.inf)
        terms, m = np.abs(slopes[1:]).sum(axis=1), ledger.inequalities
        margin, exact = MARGIN * terms, precision.exact_columns(evaluate)[1:]
        band = np.maximum(ledger.tolerance - margin[m:], ledger.tolerance / 2)
        band[ledger.exact] = 0.0
        self.low, self.high = np.r_[np.full(m, -np.inf), -band], np.r_[-margin[:m], band]
        self.slack = np.where(exact, EPSILON * terms, margin / 2)  # near enough

    def miss(self, point: Population) -> float:
        """Return how far the furthest constraint is from near enough, in the variables' sizes."""
        values = point.values[0, 1:]
        outside = np.maximum(values - self.high, self.low - values) - self.slack
        return float((outside[self.movable] / self.norms[self.movable]).max(initial=0))

    def step(self) -> Array:
        """Return the point, shape (n,), at which the linearised constraints are in their ranges."""
        values, k = self.point.values[0, 1:], len(self.free)
        norms = self.norms[self.movable]
        rows = self.rows[self.movable] / norms[:, None]
        low, high = ((end - values)[self.movable] / norms for end in (self.low, self.high))
        repeated = dependent_rows(rows, low == high)
        low[repeated], high[repeated] = -np.inf, np.inf
        caps = np.r_[np.full(len(rows), CAP * self.miss(self.point)), np.full(k, np.inf)]
        d, _ = solve_qp(
            np.eye(k), np.zeros(k), np.vstack([rows, np.eye(k)]),
            np.r_[low, self.room[0]], np.r_[high, self.room[1]], caps, np.zeros(len(caps)),
        )  # fmt: skip
        x = self.point.x[0].copy()
        x[self.free] += d * self.size
        return x
