"""The quadratic programme that approximates the problem near a point, and its steps.

This is the subproblem of sequential quadratic programming, as in chapter 18 of Nocedal and Wright
(2006), Numerical Optimization. With B the Hessian, a step d solves

    minimise    ∇f·d + d·Bd / 2
    subject to  g + ∇g·d <= 0,   |h + ∇h·d| <= the tolerance,   the bounds

Each constraint is divided by the length of its gradient, so that its units do not matter. If the
constraints cannot all be met they give way, and the step is called elastic.
"""

import math

import numpy as np

from algorithms.core.numerics.linear import dependent_rows, dot, inverse_factor
from algorithms.core.numerics.qp import solve_qp
from algorithms.core.run.differences import fine_steps
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.population import Population
from algorithms.hybrid import merit, settings
from algorithms.hybrid.domain import Domain
from algorithms.hybrid.hessian import Hessian
from problems.jit import compiled
from problems.types import Array, Indices


class Subproblem:
    """The quadratic programme in the k `free` variables, each in units of its `scale`.

    x, lower, upper: the centre and the bounds, unscaled, shape (k,).
    slopes: a row for each of f, g... and h..., shape (1 + m + p, k).
    multipliers: the last step's, for the constraints and then the bounds, shape (m + p + k,).
    penalties: the constraints' weights in the merit function, shape (m + p,).
    elastic: whether the last step could not meet all the linear constraints.
    hessian: None until the first centre, unless it is given one with the same variables and scale.

    An argument `values` is one point's [[f, g..., h...]], and a step `d` has shape (k,).
    """

    def __init__(
        self,
        evaluate: Evaluator,
        domain: Domain,
        initial: Population,
        free: Indices,
        scale: Array,
        first_step: float,
    ) -> None:
        self.free, self.scale, self.first_step = free, scale[free], first_step
        self.lower, self.upper = evaluate.lower[free], evaluate.upper[free]
        self.domain, self.tolerance = domain, initial.tolerance
        constraints = initial.values.shape[1] - 1
        exact = referee_of(evaluate).ledger.exact
        self._bands = self.tolerance * np.where(exact, settings.EXACT_BAND, 1.0)
        self.x, self.slopes = initial.x[0].take(free), np.zeros((1 + constraints, len(free)))
        self.penalties, self._no_margins = np.zeros(constraints), np.zeros(constraints)
        self.multipliers = self._zeros = np.zeros(constraints + len(free))
        self.elastic = self._centred = False
        self.hessian: Hessian | None = None
        self._identity = np.eye(len(free))
        self._projection_caps = np.full(constraints, settings.PROJECTION_CAP)
        self._norms = np.zeros(constraints)  # of the constraints' slopes

    @property
    def flat(self) -> bool:
        """Whether f has no slope at all."""
        return not self.slopes[0].any()

    @property
    def rigid(self) -> np.ndarray:
        """Which constraints the free variables do not move, shape (m + p,)."""
        return np.count_nonzero(self.slopes[1:], axis=1) == 0

    def recentre(self, point: Population, slopes: Array) -> None:
        """Move to `point`, with its unscaled `slopes`, and learn the curvature on the way."""
        old_x, old_slopes = self.x, self.slopes
        self.x, self.slopes = point.x[0].take(self.free), slopes * self.scale
        if not self._centred:
            self._centred, given = True, self.hessian
            self.reset_hessian()
            self.hessian = given or self.hessian
        elif self.hessian and not self.elastic:  # an elastic step's multipliers mean nothing
            ends = old_x, self.x, old_slopes, self.slopes
            self.hessian.update(*ends, self.scale, self.multipliers)

    def assume(self, x: Array, slopes: Array, curvature: Array) -> None:
        """Move to x, shape (k,), with these scaled slopes and this diagonal for the Hessian."""
        self.x, self.slopes = x, np.ascontiguousarray(slopes)
        matrix = self.reset_hessian().matrix
        np.fill_diagonal(matrix, np.maximum(curvature, settings.FLATTEST * matrix[0, 0]))

    def reset_hessian(self) -> Hessian:
        """Set B = I ‖∇f‖ / first_step, so that an unconstrained step is `first_step` long."""
        self._gradient_norm = math.hypot(*self.slopes[0].tolist()) or 1.0
        self.hessian = Hessian(self._identity, self._gradient_norm / self.first_step)
        return self.hessian

    def forecast(self, rows: Array) -> tuple[Array, Array]:
        """Return the step, and the merit after it, for each of `rows` as the centre's values.

        The merits leave out the `rigid` constraints.
        """
        (matrix, basis), cap = self._factored(), settings.FORECAST_CAP * self._gradient_norm
        steps, merits = np.zeros((len(rows), len(self.x))), np.zeros(len(rows))
        bands = self.tolerance
        for i, values in enumerate(rows[:, None]):
            d = steps[i] = self._solve(basis.copy(), values, cap)[0]
            penalties = np.where(self._norms > 0, cap / self._norms, 0.0)
            gain = merit.predicted_reduction(values, bands, penalties, self.slopes, d)
            curved = (matrix * d * d[:, None]).sum() / 2
            merits[i] = merit.l1_merit(values, bands, penalties) - gain + curved
        return steps, merits

    def step(self, values: Array) -> tuple[Array, float]:
        """Return the step to the subproblem's optimum, and its predicted reduction.

        It also sets `multipliers`, `penalties` and `elastic`.
        """
        (_, basis), cap = self._factored(), settings.MULTIPLIER_CAP * self._gradient_norm
        d, self.multipliers = self._solve(basis, values, cap)
        self.elastic = merit.update_penalties(
            self.penalties, self.multipliers, self._norms, cap, self.elastic
        )
        return d, merit.predicted_reduction(values, self.tolerance, self.penalties, self.slopes, d)

    def relief(self, point: Population, slopes: Array) -> tuple[Array, float]:
        """Move to `point`, and return the step that lowers its violation most, and by how much.

        f plays no part, and each constraint gives way at a multiplier of 1 in its own units.
        """
        slopes[0], values, first = 0.0, point.values.copy(), not self._centred
        values[0, 0] = 0.0
        self.recentre(point, slopes)
        norms = np.sqrt((self.slopes[1:] ** 2).sum(axis=1))
        if first:
            violated = np.r_[point.g[0], np.abs(point.h[0]) - self.tolerance] > 0
            self.hessian = Hessian(self._identity, (norms[violated].sum() or 1) / self.first_step)
        d, self.multipliers = self._solve(self._factored()[1], values, norms)
        self.multipliers[: len(norms)] /= np.where(norms > 0, norms, 1.0)
        ones = np.ones(len(norms))
        return d, merit.predicted_reduction(values, self.tolerance, ones, self.slopes, d)

    def correction(self, point: Population, values: Array, slopes: Array) -> Array:
        """Return the shortest step from `point` back onto the last step's active constraints."""
        margins = self.clearances()
        if point.f[0] == np.inf:  # a step that falls short of the domain is of no use
            margins = margins + settings.DOMAIN_OVERSHOOT * np.maximum(values[0, 1:], 0)
        return self._project(point, values, slopes, margins, self.multipliers)[0]

    def restoration(self, point: Population, recent: Array, attempt: int) -> Array:
        """Return the shortest step from `point` to inside the constraints, with a margin."""
        x = point.x[0].take(self.free) / self.scale
        margins = merit.restoration_margins(
            point.values, self.tolerance, self.slopes, x, recent, attempt
        )
        room = self.clearances()
        d, u = self._project(point, point.values, self.slopes, margins + room, self._zeros)
        if (tight := np.abs(u[: len(room)]) >= settings.PROJECTION_CAP / 2).any():
            margins[tight] = 0  # constraints that pin a variable leave no room for a margin
            d, _ = self._project(point, point.values, self.slopes, margins + room, self._zeros)
        return d

    def clearances(self) -> Array:
        """Return how far inside each limit of the domain a point's differences need it to be."""
        if self.domain.limits is None:
            return self._no_margins
        steps = np.abs(fine_steps(self.x, self.scale, self.upper)) / self.scale
        return settings.CLEARANCE * self.domain.limits * np.abs(self.slopes[1:] * steps).max(axis=1)

    def merit(self, values: Array) -> float:
        return merit.l1_merit(values, self.tolerance, self.penalties)

    def lagrangian(self, values: Array) -> float:
        return merit.lagrangian(values, self._bands, self.multipliers)

    def distance_outside(self, point: Population) -> float:
        return merit.distance_outside(point.values, self.tolerance, self.slopes)

    def shifted(self, point: Population, d: Array) -> Array:
        """Return all n variables of `point`, after the step d."""
        x = point.x[0].copy()
        _shift(x, self.free, d, self.scale, self.lower, self.upper)
        return x

    def _factored(self) -> tuple[Array, Array]:
        """Return B and its `inverse_factor`."""
        matrix = (self.hessian or self.reset_hessian()).matrix
        basis = inverse_factor(matrix)
        if not basis[-1, -1] < np.inf:  # rounding has cost B its positive definiteness
            matrix = self.reset_hessian().matrix
            basis = inverse_factor(matrix)
        return matrix, basis

    def _solve(self, basis: Array, values: Array, cap: float | Array) -> tuple[Array, Array]:
        """Return the step and its multipliers. A constraint gives way at the multiplier `cap`."""
        caps = np.full(len(self._norms), cap)
        return _solve_subproblem(
            basis, self.slopes[0], values, self._bands, self.slopes, self.clearances(), self._zeros,
            self.x, self.lower, self.upper, self.scale, caps, self._norms, self.multipliers,
        )  # fmt: skip

    def _project(
        self, point: Population, values: Array, slopes: Array, margins: Array, held: Array
    ) -> tuple[Array, Array]:
        """Return the shortest step from `point` that meets the constraints, and its multipliers."""
        x = point.x[0].take(self.free)
        return _solve_subproblem(
            self._identity.copy(), np.zeros(len(x)), values, self._bands, slopes,
            margins, held, x, self.lower, self.upper, self.scale,
            self._projection_caps, self._norms, self.multipliers,
        )  # fmt: skip


@compiled
def _solve_subproblem(
    basis: Array, gradient: Array,
    values: Array, bands: Array, slopes: Array, margins: Array, held: Array,
    x: Array, lower: Array, upper: Array, scale: Array, cap: Array, norms: Array, earlier: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """Write the constraints and then the bounds as m + p + k rows, and give them to `solve_qp`.

    Each constraint is tightened by its entry in `margins`, and gives way at its entry in `cap`.
    One whose entry in `held` is not 0 must be met exactly, on the side that the entry's sign
    names; a variable whose entry is not 0 stays put. `norms` gets the lengths of the slopes.
    The guess at the active rows is those with an `earlier` multiplier, and those now violated.
    """
    constraints, k = len(slopes) - 1, len(x)
    count, inequalities = constraints + k, constraints - len(bands)
    narrow = np.zeros(count, np.bool_)  # equalities with no room for the errors in their slopes
    rows, low, high, caps = np.zeros((count, k)), np.zeros(count), np.zeros(count), np.zeros(count)
    for i in range(constraints):
        norm = norms[i] = math.sqrt(dot(slopes[1 + i], slopes[1 + i]))
        low[i], high[i], caps[i] = -np.inf, np.inf, cap[i]
        if not (0 < norm < np.inf and abs(values[0, 1 + i]) < np.inf):
            continue
        for j in range(k):
            rows[i, j] = slopes[1 + i, j] / norm
        value = values[0, 1 + i]
        if i < inequalities:
            high[i] = (-margins[i] - value) / norm
        else:
            whole = bands[i - inequalities]
            band = max(whole - margins[i], settings.LEAST_BAND * whole)
            narrow[i] = whole < settings.NARROW_BAND * norm
            low[i], high[i] = (-band - value) / norm, (band - value) / norm
        if held[i]:
            low[i] = high[i] = high[i] if held[i] > 0 or i < inequalities else low[i]
    repeated = dependent_rows(rows, narrow)
    for i in range(constraints):
        if repeated[i]:
            low[i], high[i] = -np.inf, np.inf
    for j in range(k):
        i = constraints + j
        rows[i, j], caps[i] = 1.0, np.inf
        if not held[i]:
            low[i], high[i] = (lower[j] - x[j]) / scale[j], (upper[j] - x[j]) / scale[j]
    guess = earlier.copy()
    for i in range(count):
        if not guess[i]:
            guess[i] = 1.0 if high[i] < 0 else -1.0 if low[i] > 0 else 0.0
    return solve_qp(basis, gradient, rows, low, high, caps, guess)


@compiled
def _shift(x: Array, free: Indices, d: Array, scale: Array, lower: Array, upper: Array) -> None:
    """Add d * scale to x[free]. A variable that all but reaches 0 or a bound goes exactly there.

    A switch that is off often allows a variable just that one value.
    """
    rounding = settings.STEP_ROUNDING * math.sqrt(dot(d, d))
    for j in range(len(free)):
        step = d[j] * scale[j]
        value, near = x[free[j]] + step, settings.LANDING * abs(step) + rounding * scale[j]
        for end in (0.0, lower[j], upper[j]):
            value = end if abs(value - end) < near else value
        x[free[j]] = value
