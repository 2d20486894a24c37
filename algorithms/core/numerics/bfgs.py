"""The quasi-Newton update of the Hessian of the Lagrangian.

Powell's (1978) damped BFGS update, as in chapter 18 of Nocedal and Wright (2006), Numerical
Optimization. Shrinking the matrix first, and raising its unexplored part, are our additions.
"""

import numpy as np

from algorithms.core.numerics.linear import dot
from problems.jit import compiled
from problems.types import Array

DAMPING = 0.2  # Powell's: an update keeps at least this share of the curvature along the step
LEAST_HESSIAN_SHRINK = 0.6  # before an update, the matrix shrinks to no less than this share
LEAST_NOVELTY = 1e-8  # a step explores if this share of its square is in new directions


@compiled
def update_hessian(
    hessian: Array, old_x: Array, x: Array, old_slopes: Array, slopes: Array,
    scale: Array, multipliers: Array,
) -> float:  # fmt: skip
    """Update B = `hessian`, shape (k, k), in place, after a step from `old_x` to `x`, shape (k,).

    The slopes have shape (1 + m + p, k), and `multipliers` starts with the m + p constraints'.
    Let s be the step over `scale`, and y the change in the gradient of the Lagrangian.

    1. If 0 < s·y < s·Bs, B overrated the curvature. It is multiplied by s·y / s·Bs, but by no
       less than LEAST_HESSIAN_SHRINK.
    2. If s·y < DAMPING s·Bs, y becomes θ y + (1 - θ) Bs, with the θ that makes the two equal.
       That keeps B positive definite.
    3. B becomes B - (Bs)(Bs)ᵀ / s·Bs + y yᵀ / s·y.

    Returns the factor of the first of these.
    """
    s, y = _secant(old_x, x, old_slopes, slopes, scale, multipliers)
    k = len(x)
    Bs = np.zeros(k)
    for j in range(k):
        Bs[j] = dot(hessian[j], s)
    sy, sBs = dot(s, y), dot(s, Bs)
    if not sBs > 0:
        return 1.0
    shrink = min(max(sy / sBs, LEAST_HESSIAN_SHRINK), 1.0) if sy > 0 else 1.0  # 1
    if sy < DAMPING * shrink * sBs:  # 2
        theta = (1 - DAMPING) * shrink * sBs / (shrink * sBs - sy)
        for j in range(k):
            y[j] = theta * y[j] + (1 - theta) * shrink * Bs[j]
        sy = DAMPING * shrink * sBs
    for i in range(k):  # 3
        for j in range(k):
            hessian[i, j] = shrink * (hessian[i, j] - Bs[i] * Bs[j] / sBs) + y[i] * y[j] / sy
    return shrink


@compiled
def raise_unexplored(
    hessian: Array, unexplored: Array, guess: float,
    old_x: Array, x: Array, old_slopes: Array, slopes: Array, scale: Array, multipliers: Array,
) -> float:  # fmt: skip
    """Raise the curvature in the directions that no step has taken to that along the last step.

    An update corrects one direction, so a first `guess` that is far too low would spoil about k
    steps. `unexplored`, shape (k, k), projects onto those directions. It and `hessian` are changed
    in place, and the new guess is returned. The other arguments are those of `update_hessian`.
    """
    s, y = _secant(old_x, x, old_slopes, slopes, scale, multipliers)
    k = len(x)
    new = np.zeros(k)
    for j in range(k):
        new[j] = dot(unexplored[j], s)
    square = dot(new, new)
    if not square > LEAST_NOVELTY * dot(s, s):
        return guess
    rise = max(dot(s, y) / dot(s, s) - guess, 0.0)
    for i in range(k):
        for j in range(k):
            unexplored[i, j] -= new[i] * new[j] / square
            hessian[i, j] += rise * unexplored[i, j]
    return guess + rise


@compiled
def _secant(
    old_x: Array, x: Array, old_slopes: Array, slopes: Array, scale: Array, multipliers: Array
) -> tuple[Array, Array]:
    """Return the scaled step s, and the change y in the gradient of the Lagrangian."""
    s, y = np.zeros(len(x)), np.zeros(len(x))
    for j in range(len(x)):
        s[j], y[j] = (x[j] - old_x[j]) / scale[j], slopes[0, j] - old_slopes[0, j]
        for i in range(1, len(slopes)):
            y[j] += multipliers[i - 1] * (slopes[i, j] - old_slopes[i, j])
    return s, y
