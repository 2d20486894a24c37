"""Finite differences. The points of one Jacobian go to the evaluator as one batch, and count."""

import math

import numpy as np

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from problems.jit import compiled
from problems.types import Array, Indices

EPSILON = float(np.finfo(float).eps)
LEAST_SIZE = 0.01  # a variable near 0 counts as this share of its scale in size


def continuous(evaluate: Evaluator) -> Indices:
    """Return the variables that have a derivative: neither discrete nor fixed by their bounds."""
    return np.flatnonzero(~evaluate.discrete & (evaluate.lower < evaluate.upper))


def forward(
    evaluate: Evaluator, point: Population, free: Indices, scale: Array, steps: Array | None = None
) -> Array:
    """Return the slopes of [f, g..., h...] along the k `free` variables, shape (1 + m + p, k).

    `scale` is each variable's range, or a smaller typical size. A step that would leave the box,
    or whose point fails, is taken backwards instead. If that fails too, the slopes are 0.
    `steps` takes the place of the `fine_steps`.
    """
    x = point.x[0]
    steps = fine_steps(x, scale, evaluate.upper) if steps is None else steps
    ends = evaluate(_displaced(x, free, steps))
    if math.inf in ends.f.tolist() and point.f[0] < np.inf:
        failed = ends.f == np.inf
        ends[failed] = evaluate(_displaced(x, free[failed], -steps))
    return _quotients(free, point.x, point.values, ends.x, ends.values)


def central(evaluate: Evaluator, point: Population, free: Indices, steps: Array) -> Array:
    """Return the same slopes as `forward`, but by central differences with the given steps.

    A discrete variable's step must reach its next value. The point itself stands in for a side
    that fails, or that a bound leaves no room for.
    """
    x, n = evaluate.snap(point.x), len(free)
    ends = evaluate.snap(np.concatenate([_displaced(x[0], free, way * steps) for way in (1, -1)]))
    values = point.values.repeat(2 * n, axis=0)
    (moved,) = (ends != x).any(axis=1).nonzero()
    if len(moved):
        values[moved] = evaluate(ends.take(moved, 0)).values
    if not np.isfinite(values).all():
        failed = ~np.isfinite(values).all(axis=1)
        ends[failed], values[failed] = x, point.values
    return _quotients(free, ends[n:], values[n:], ends[:n], values[:n])


@compiled
def fine_steps(x: Array, scale: Array, upper: Array) -> Array:
    """Return each variable's forward difference step, which is negative next to an upper bound.

    It is √ε·|x|, which balances rounding against curvature, but more near 0 and less in a narrow
    range.
    """
    steps = np.zeros(len(x))
    for j in range(len(x)):
        size = max(abs(x[j]), LEAST_SIZE * scale[j])
        step = math.sqrt(EPSILON * size) * math.sqrt(min(size, scale[j]))
        steps[j] = step if x[j] + step <= upper[j] else -step
    return steps


@compiled
def _displaced(x: Array, free: Indices, steps: Array) -> Array:
    """Return a copy of x for each free variable, with that variable moved by its step."""
    points = np.zeros((len(free), len(x)))
    for i in range(len(free)):
        for j in range(len(x)):
            points[i, j] = x[j]
        points[i, free[i]] += steps[free[i]]
    return points


@compiled
def _quotients(
    free: Indices, bases: Array, base_values: Array, ends: Array, end_values: Array
) -> Array:
    """Return the slopes to `ends` from one base point, or from one each. Any not finite is 0."""
    slopes = np.zeros((end_values.shape[1], len(free)))
    for i in range(len(free)):
        base = i % len(bases)
        run = ends[i, free[i]] - bases[base, free[i]]
        for k in range(len(slopes)):
            slope = (end_values[i, k] - base_values[base, k]) / run
            slopes[k, i] = slope if abs(slope) < np.inf else 0.0
    return slopes
