"""What SQP knows of the problem near a point: slopes, curvature, and the constraints' prices."""

import math

import numpy as np
from numpy.random import Generator

from algorithms.core.differences import EPSILON
from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population
from algorithms.core.violations import constraint_violation
from algorithms.hybrid.qp import dot, inverse_factor, solve_qp
from problems.jit import compiled
from problems.problem import EQUALITY_TOLERANCE
from problems.types import Array, Indices


class Model:
    """A quadratic objective and linear constraints, in the `free` variables over their `scale`.

    Each constraint is measured by its own slope, so that its units do not matter. An equality is
    its tolerance band. `values` are a point's [[f, g..., h...]], and `slopes` have a row for each.
    `elastic` says that the last step could not meet all the linear constraints.
    """

    def __init__(
        self, evaluate: Evaluator, start: Population, free: Indices, scale: Array, stride: float
    ) -> None:
        self.free, self.scale, self.stride = free, scale[free], stride
        self.lower, self.upper = evaluate.lower[free], evaluate.upper[free]
        self.inequalities, count = start.inequalities, start.values.shape[1] - 1
        self.x, self.slopes = start.x[0].take(free), np.zeros((1 + count, len(free)))
        self.prices = np.zeros(count)  # of a unit of violation, in the merit function
        self.multipliers = self._zeros = np.zeros(count + len(free))  # constraints', then bounds'
        self.elastic = self._centred = False
        self._identity = np.eye(len(free))
        self._lengths = np.zeros(count)  # of the constraints' slopes

    @property
    def flat(self) -> bool:
        return not self.slopes[0].any()

    def move(self, point: Population, slopes: Array) -> None:
        """Centre the model on `point`, and learn the curvature from the change in the slopes."""
        old_x, old_slopes = self.x, self.slopes
        self.x, self.slopes = point.x[0].take(self.free), slopes * self.scale
        if not self._centred:
            self._centred = True
            self.forget()
        elif not self.elastic:  # or the multipliers mean nothing
            ends = old_x, self.x, old_slopes, self.slopes
            _bfgs(self._hessian, *ends, self.scale, self.multipliers)
            self.updates += 1

    def forget(self) -> None:
        """Reset the curvature, to where an unconstrained step has length `stride`."""
        self._unit = math.hypot(*self.slopes[0].tolist()) or 1.0
        self._hessian, self.updates = self._identity * (self._unit / self.stride), 0

    def step(self, values: Array, radius: float = np.inf) -> tuple[Array, float]:
        """The step to the model's optimum within `radius`, and the fall in merit it promises."""
        basis = inverse_factor(self._hessian)
        if not basis[-1, -1] < np.inf:
            self.forget()
            basis = inverse_factor(self._hessian)
        cap, none = 1e6 * self._unit, self._zeros
        d, self.multipliers = _solve(
            basis, self.slopes[0], values, self.inequalities, self.slopes, none, none,
            self.x, self.lower, self.upper, self.scale, radius, cap, self._lengths,
        )  # fmt: skip
        self.elastic = _reprice(self.prices, self.multipliers, self._lengths, cap, self.elastic)
        return d, _promise(values, self.inequalities, self.prices, self.slopes, d)

    def correction(self, point: Population, values: Array) -> Array:
        """The shortest step from `point` back onto the constraints that the last step met."""
        return self._project(point, values, self._zeros, self.multipliers)

    def restoration(self, point: Population, missed: Array, attempt: int) -> Array:
        """The shortest step to inside the constraints. `missed` remembers earlier attempts."""
        size = point.x[0].take(self.free) / self.scale
        margins = _margins(point.values, self.inequalities, self.slopes, size, missed, attempt)
        return self._project(point, point.values, margins, self._zeros)

    def dive(self, rng: Generator, point: Population, values: Array, whole: Indices) -> Array:
        """Round the `whole` variables in random order, as the rest adapt. Costs no evaluation."""
        self.x, bounds = point.x[0, self.free], (self.lower, self.upper)
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        reach = rng.integers(2)  # steps beyond the two nearest values
        self.lower[whole] = np.maximum(self.lower, np.floor(self.x) - reach)[whole]
        self.upper[whole] = np.minimum(self.upper, np.ceil(self.x) + reach)[whole]
        d, _ = self.step(values)
        for group in np.array_split(rng.permutation(whole), min(len(whole), 24)):
            wanted = (self.x + d * self.scale)[group]
            first = np.floor(wanted + rng.uniform(0.2, 0.8, len(group)))
            across = np.sign(np.round(wanted - first, 6))
            for choice in (first, first + across):
                self.lower[group] = self.upper[group] = choice
                if across.any():
                    d, _ = self.step(values)
                if not self.elastic:
                    break
        self.lower, self.upper = bounds
        return self.shifted(point, d)

    def merit(self, values: Array) -> float:
        return _merit(values, self.inequalities, self.prices)

    def distance(self, point: Population) -> float:
        """How far outside its furthest constraint the point is."""
        return _distance(point.values, self.inequalities, self.slopes)

    def shifted(self, point: Population, d: Array) -> Array:
        x = point.x[0].copy()
        _shift(x, self.free, d, self.scale)
        return x

    def _project(self, point: Population, values: Array, margins: Array, held: Array) -> Array:
        x = point.x[0].take(self.free)
        return _solve(
            self._identity.copy(), np.zeros(len(x)), values, self.inequalities, self.slopes,
            margins, held, x, self.lower, self.upper, self.scale, np.inf, 1e3, self._lengths,
        )[0]  # fmt: skip


@compiled
def _solve(
    basis: Array, gradient: Array,
    values: Array, inequalities: int, slopes: Array, margins: Array, held: Array,
    x: Array, lower: Array, upper: Array, scale: Array, radius: float, cap: float, lengths: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """`solve_qp` under the linear constraints and the bounds. Notes the slopes' `lengths`.

    Each constraint is tightened by its margin. A row with a multiplier in `held` is an equality.
    """
    m, n = len(slopes) - 1, len(x)
    rows = np.zeros((m + n, n))
    low, high, caps = np.zeros(m + n), np.zeros(m + n), np.zeros(m + n)
    for i in range(m):
        length = lengths[i] = math.sqrt(dot(slopes[1 + i], slopes[1 + i]))
        low[i], high[i], caps[i] = -np.inf, np.inf, cap
        if not 0 < length < np.inf:
            continue
        for j in range(n):
            rows[i, j] = slopes[1 + i, j] / length
        value, band = values[0, 1 + i], max(EQUALITY_TOLERANCE - margins[i], EQUALITY_TOLERANCE / 2)
        if i < inequalities:
            high[i] = (-margins[i] - value) / length
        else:
            low[i], high[i] = (-band - value) / length, (band - value) / length
        if held[i]:
            low[i] = high[i] = high[i] if held[i] > 0 or i < inequalities else low[i]
    for j in range(n):
        rows[m + j, j], caps[m + j] = 1.0, np.inf
        if not held[m + j]:
            low[m + j] = max((lower[j] - x[j]) / scale[j], -radius)
            high[m + j] = min((upper[j] - x[j]) / scale[j], radius)
    return solve_qp(basis, gradient, rows, low, high, caps)


@compiled
def _bfgs(
    hessian: Array, old_x: Array, x: Array, old_slopes: Array, slopes: Array,
    scale: Array, multipliers: Array,
) -> None:  # fmt: skip
    """Powell's damped update, in place. First the matrix shrinks if it overrated the curvature."""
    n = len(x)
    s, y, pushed = np.zeros(n), np.zeros(n), np.zeros(n)
    for j in range(n):
        s[j], y[j] = (x[j] - old_x[j]) / scale[j], slopes[0, j] - old_slopes[0, j]
        for i in range(1, len(slopes)):
            y[j] += multipliers[i - 1] * (slopes[i, j] - old_slopes[i, j])
    for j in range(n):
        pushed[j] = dot(hessian[j], s)
    seen, expected = dot(s, y), dot(s, pushed)
    if not expected > 0:
        return
    shrink = min(max(seen / expected, 0.6), 1.0) if seen > 0 else 1.0
    if seen < 0.2 * shrink * expected:
        share = 0.8 * shrink * expected / (shrink * expected - seen)
        for j in range(n):
            y[j] = share * y[j] + (1 - share) * shrink * pushed[j]
        seen = 0.2 * shrink * expected
    for i in range(n):
        for j in range(n):
            kept = hessian[i, j] - pushed[i] * pushed[j] / expected
            hessian[i, j] = shrink * kept + y[i] * y[j] / seen


@compiled
def _shift(x: Array, free: Indices, d: Array, scale: Array) -> None:
    for k in range(len(free)):
        x[free[k]] += d[k] * scale[k]


@compiled
def _reprice(prices: Array, multipliers: Array, lengths: Array, cap: float, afresh: bool) -> bool:
    """Put the multipliers in the constraints' own units. Returns whether any had reached the cap.

    By Powell's rule a price stays above its multiplier, and falls to it only by halves.
    """
    elastic = False
    for i in range(len(prices)):
        elastic |= abs(multipliers[i]) >= cap
    for i in range(len(prices)):
        multipliers[i] /= lengths[i] if multipliers[i] else 1.0
        least = 1.2 * abs(multipliers[i])
        prices[i] = least if afresh or elastic else max(least, (prices[i] + least) / 2)
    return elastic


@compiled
def _merit(values: Array, inequalities: int, prices: Array) -> float:
    merit = values[0, 0]
    for i in range(len(prices)):
        merit += prices[i] * constraint_violation(values, inequalities, 0, i)
    return merit


@compiled
def _promise(values: Array, inequalities: int, prices: Array, slopes: Array, d: Array) -> float:
    predicted = np.zeros((1, len(slopes)))
    for i in range(len(slopes)):
        predicted[0, i] = values[0, i] + dot(slopes[i], d)
    return _merit(values, inequalities, prices) - _merit(predicted, inequalities, prices)


@compiled
def _margins(
    values: Array, inequalities: int, slopes: Array, size: Array, missed: Array, attempt: int
) -> Array:
    """Each constraint's rounding error plus a share of its misses, both growing with `attempt`."""
    margins = np.zeros(len(missed))
    for i in range(len(missed)):
        missed[i] = max(missed[i] / 2, constraint_violation(values, inequalities, 0, i))
        margins[i] = missed[i] * min(0.01 * 5.0 ** float(attempt), 1.0)
        for j in range(len(size)):
            margins[i] += EPSILON * abs(slopes[1 + i, j] * size[j]) * 2.0 ** (attempt - 1.0)
    return margins


@compiled
def _distance(values: Array, inequalities: int, slopes: Array) -> float:
    furthest = 0.0
    for i in range(len(slopes) - 1):
        amount = constraint_violation(values, inequalities, 0, i)
        if amount > 0:
            furthest = max(furthest, amount / math.sqrt(dot(slopes[1 + i], slopes[1 + i])))
    return furthest
