"""A dense quadratic programme whose constraints may give way, so that it always has a solution.

Goldfarb and Idnani (1983), A Numerically Stable Dual Method for Solving Strictly Convex Quadratic
Programs. We add two-sided rows, and a cap on each multiplier: a row whose multiplier reaches its
cap leaves the active set and stays violated. That minimises the ℓ1 penalty function exactly.
"""

import math

import numpy as np

from algorithms.core.numerics.active_set import (
    activate_guess,
    enter,
    leave,
    nonzeros,
    refine,
    row_dot,
    transform,
)
from algorithms.core.numerics.linear import add_multiple, back_substitute, dot
from problems.jit import compiled
from problems.types import Array, Indices

STEPS_A_ROW = 10  # the most steps, for each row
FEASIBILITY = 1e-14  # a row is met if it is missed by less than this share of the step's length
WARM_SIZE = 32  # with fewer variables, a guess saves too little to be used
# A row that the active ones decide is met if missed by less than this share: slopes are no exacter.
CONFLICT = 1e-7


@compiled
def solve_qp(
    basis: Array, gradient: Array, rows: Array, low: Array, high: Array, caps: Array, guess: Array
) -> tuple[Array, Array]:
    """Minimise gradient·d + d·B·d / 2 + the sum of caps · (how far rows·d is from [low, high]).

    `basis`, shape (n, n), is any J with JᵀJ = B⁻¹, and is overwritten. `gradient` has shape (n,).
    `rows` has shape (count, n), each of length 1 or 0; `low`, `high` and `caps` have (count,).
    Returns d and the rows' multipliers u, which are positive at `high` and negative at `low`.
    A `guess` at u, such as that of a similar problem, only saves time. All zeros is none.

    It starts at the unconstrained minimum, and lets the most violated row enter the active set.
    J is kept such that J times the `size` active rows is the upper `triangle` R, with zeros below.
    For the entering row a, w = J a. As its multiplier rises by t, the active multipliers fall by
    t r, where R r = w[:size], and d moves by -t J[size:]ᵀ w[size:]. The active rows stay met.
    """
    count, n = rows.shape
    d, w, r, triangle = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros((n, n))
    # `beyond` is 1 or -1 for a row that has given way above or below its range, and else 0. While
    # a row is active or entering, `limit` is the value that it must take, and `side` is 1 if that
    # is an upper limit and -1 if a lower.
    beyond, side, limit, u = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    waived = np.zeros(count)  # by how much a row may be missed, since the active ones decide it
    active, entering = np.zeros(n + 1, np.int64), -1
    size: int = np.int64(0)  # type: ignore[assignment]  # with a literal, numba compiles twice
    for k in range(n):
        add_multiple(d, -dot(basis[k], gradient), basis[k])
    places = nonzeros(rows)
    if n >= WARM_SIZE:
        size = activate_guess(
            basis, triangle, active, rows, places, low, high, caps, guess, d, u, side, limit
        )
    for _ in range(STEPS_A_ROW * count):
        if entering < 0:
            refine(basis, triangle, active, size, rows, places, side, limit, d)
            entering = _most_violated(d, rows, places, low, high, beyond, waived, side, limit)
            if entering < 0:
                break
        active[size] = entering
        outside = transform(basis, rows, places, entering, side[entering], size, w)
        miss = side[entering] * (row_dot(rows, places, entering, d) - limit[entering])
        if not (outside or u[entering]) and miss < CONFLICT * math.sqrt(dot(d, d)):
            waived[entering], side[entering], entering = 2 * miss, 0.0, -1
            continue
        # Raise t until the entering row is met, or a multiplier reaches 0 or its cap.
        t, blocking, capped = caps[entering] - u[entering], size, True
        back_substitute(triangle, w, r, size)
        for k in range(size - 1, -1, -1):
            room = (u[active[k]] - (caps[active[k]] if r[k] < 0 else 0.0)) / r[k]
            if r[k] != 0 and room < t:
                t, blocking, capped = room, k, r[k] < 0
        if outside > 0 and miss / outside <= t:
            t, blocking = miss / outside, -1
        if not t < np.inf:
            break
        u[entering] += t
        for k in range(n):
            if k < size:
                u[active[k]] -= t * r[k]
            elif outside > 0:
                add_multiple(d, -t * w[k], basis[k])
        if blocking < 0:
            enter(basis, triangle, w, size)
            size, entering = size + 1, -1
            continue
        leaving = active[blocking]
        beyond[leaving] += side[leaving] if capped else 0.0
        side[leaving] = u[leaving] = 0.0
        if leaving == entering:
            entering = -1
        else:
            size -= 1
            leave(basis, triangle, active, blocking, size)
    for i in range(count):
        u[i] = side[i] * u[i] + (beyond[i] * caps[i] if beyond[i] else 0.0)
    return d, u


@compiled
def _most_violated(
    d: Array, rows: Array, places: Indices, low: Array, high: Array,
    beyond: Array, waived: Array, side: Array, limit: Array,
) -> int:  # fmt: skip
    """Return the inactive row that is furthest from its range, or -1. Sets its `side` and `limit`.

    For a row that has given way, the range is all that lies beyond, on that side.
    """
    chosen, worst, way, end = -1, FEASIBILITY * math.sqrt(dot(d, d)), 0.0, 0.0
    for i in range(len(rows)):
        if side[i]:
            continue
        value = row_dot(rows, places, i, d)
        top = high[i] if beyond[i] == 0 else low[i] if beyond[i] < 0 else np.inf
        bottom = low[i] if beyond[i] == 0 else high[i] if beyond[i] > 0 else -np.inf
        if value - top > max(worst, waived[i]):
            chosen, worst, way, end = i, value - top, 1.0, top
        if bottom - value > max(worst, waived[i]):
            chosen, worst, way, end = i, bottom - value, -1.0, bottom
    if chosen >= 0:
        side[chosen], limit[chosen] = way, end
    return chosen
