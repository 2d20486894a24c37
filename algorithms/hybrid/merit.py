"""How a descent weighs f against the constraints: the ℓ1 merit function, and measures of violation.

The merit function is that of chapter 18 of Nocedal and Wright (2006), Numerical Optimization, with
a penalty weight for each constraint. Below, `values` is one point's [[f, g..., h...]], of shape
(1, 1 + m + p). `slopes` has shape (1 + m + p, k), and `penalties` shape (m + p,).
"""

import math

import numpy as np

from algorithms.core.numerics.linear import dot
from algorithms.core.run.differences import EPSILON
from algorithms.core.run.violations import constraint_violation
from algorithms.hybrid import settings
from problems.jit import compiled
from problems.types import Array


@compiled
def l1_merit(values: Array, tolerance: Array, penalties: Array) -> float:
    """Return f + Σ penalty_i violation_i."""
    merit = values[0, 0]
    for i in range(len(penalties)):
        merit += penalties[i] * constraint_violation(values, tolerance, 0, i)
    return merit


@compiled
def lagrangian(values: Array, bands: Array, multipliers: Array) -> float:
    """Return f + Σ λ_i (c_i - its limit): about f, were the active constraints just met."""
    total, inequalities = values[0, 0], values.shape[1] - 1 - len(bands)
    for i in range(values.shape[1] - 1):
        total += multipliers[i] * values[0, 1 + i]
        if i >= inequalities:
            total -= abs(multipliers[i]) * bands[i - inequalities]
    return total


@compiled
def predicted_reduction(
    values: Array, tolerance: Array, penalties: Array, slopes: Array, d: Array
) -> float:
    """Return by how much the step d would lower the merit if f and each constraint were linear."""
    predicted = np.zeros((1, len(slopes)))
    for i in range(len(slopes)):
        predicted[0, i] = values[0, i] + dot(slopes[i], d)
    return l1_merit(values, tolerance, penalties) - l1_merit(predicted, tolerance, penalties)


@compiled
def update_penalties(
    penalties: Array, multipliers: Array, norms: Array, cap: float, reset: bool
) -> bool:
    """Update `penalties` in place, and return whether any multiplier had reached the `cap`.

    The multipliers are those of constraints scaled to a slope of 1. Dividing by the slopes'
    `norms`, in place too, gives each λ in its constraint's own units. With w = PENALTY_FACTOR |λ|,
    a weight becomes w if it was lower, and moves towards w if it was higher: Powell's (1978) rule.
    It becomes w in any case on a `reset`, or if a multiplier is at the cap.
    """
    elastic = False
    for i in range(len(penalties)):
        elastic |= abs(multipliers[i]) >= cap
    for i in range(len(penalties)):
        multipliers[i] /= norms[i] if multipliers[i] else 1.0
        least = settings.PENALTY_FACTOR * abs(multipliers[i])
        lowered = (1 - settings.PENALTY_DECAY) * penalties[i] + settings.PENALTY_DECAY * least
        penalties[i] = least if reset or elastic else max(least, lowered)
    return elastic


@compiled
def distance_outside(values: Array, tolerance: Array, slopes: Array) -> float:
    """Return the largest violation_i / ‖slopes_i‖: about the way to the furthest constraint."""
    furthest = 0.0
    for i in range(len(slopes) - 1):
        amount = constraint_violation(values, tolerance, 0, i)
        if amount > 0:
            furthest = max(furthest, amount / math.sqrt(dot(slopes[1 + i], slopes[1 + i])))
    return furthest


@compiled
def restoration_margins(
    values: Array, tolerance: Array, slopes: Array, x: Array, recent: Array, attempt: int
) -> Array:
    """Return how far inside each constraint a restoration step aims, by a rule of our own.

    A margin is a share of the constraint's `recent` violation, which is updated in place, plus its
    rounding error, machine ε × Σ |slope_j x_j|. Both parts grow with each `attempt`.
    """
    share = min(settings.FIRST_MARGIN * settings.MARGIN_GROWTH ** float(attempt), 1.0)
    growth = settings.ROUNDING_MARGIN_GROWTH ** (attempt - 1.0)
    margins = np.zeros(len(recent))
    for i in range(len(recent)):
        violation = constraint_violation(values, tolerance, 0, i)
        recent[i] = max(settings.VIOLATION_DECAY * recent[i], violation)
        margins[i] = recent[i] * share
        for j in range(len(x)):
            margins[i] += EPSILON * abs(slopes[1 + i, j] * x[j]) * growth
    return margins
