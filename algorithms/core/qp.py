"""A dense quadratic programme whose constraints may give way, so that it always has a solution.

Goldfarb and Idnani (1983), A Numerically Stable Dual Method for Solving Strictly Convex Quadratic
Programs. We add two-sided rows, and a cap on each multiplier: a row whose multiplier reaches its
cap leaves the active set and stays violated. That minimises the ℓ1 penalty function exactly.
"""

import math

import numpy as np

from problems.jit import compiled
from problems.types import Array

STEPS_A_ROW = 10  # the most steps, for each row
FEASIBILITY = 1e-14  # a row is met if it is missed by less than this share of the step's length
DEPENDENCE = 1e-26  # a row depends on the active ones if less of its square is outside them
CONFLICT = 1e-7  # such a row is met if missed by less than this share: slopes are no exacter
LONG = 32  # from this length on, a dot product is faster in strands
SLOPE_ERROR = 1e-5  # the most by which finite differences may turn a row of length 1


@compiled
def solve_qp(
    basis: Array, gradient: Array, rows: Array, low: Array, high: Array, caps: Array
) -> tuple[Array, Array]:
    """Minimise gradient·d + d·B·d / 2 + the sum of caps · (how far rows·d is from [low, high]).

    `basis`, shape (n, n), is any J with JᵀJ = B⁻¹, and is overwritten. `gradient` has shape (n,).
    `rows` has shape (count, n), each of length 1 or 0; `low`, `high` and `caps` have (count,).
    Returns d and the rows' multipliers u, which are positive at `high` and negative at `low`.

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
    for _ in range(STEPS_A_ROW * count):
        if entering < 0:
            for k in range(size):  # undo the rounding errors on the active rows
                miss = side[active[k]] * (dot(rows[active[k]], d) - limit[active[k]])
                add_multiple(d, -miss / triangle[k, k], basis[k])
            entering = _most_violated(d, rows, low, high, beyond, waived, side, limit)
            if entering < 0:
                break
        active[size], outside = entering, 0.0  # outside will be ‖w[size:]‖²
        for k in range(n):
            w[k] = side[entering] * dot(basis[k], rows[entering])
            outside += w[k] * w[k] if k >= size else 0.0
        if not outside > DEPENDENCE * dot(w, w):  # it is a sum of the active rows
            outside = 0.0
        miss = side[entering] * (dot(rows[entering], d) - limit[entering])
        if not (outside or u[entering]) and miss < CONFLICT * math.sqrt(dot(d, d)):
            waived[entering], side[entering], entering = 2 * miss, 0.0, -1
            continue
        # Raise t until the entering row is met, or a multiplier reaches 0 or its cap.
        t, blocking, capped = caps[entering] - u[entering], size, True
        for k in range(size - 1, -1, -1):
            r[k] = (w[k] - dot(triangle[k, k + 1 : size], r[k + 1 : size])) / triangle[k, k]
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
            _enter(basis, triangle, w, size)
            size, entering = size + 1, -1
            continue
        leaving = active[blocking]
        beyond[leaving] += side[leaving] if capped else 0.0
        side[leaving] = u[leaving] = 0.0
        if leaving == entering:
            entering = -1
        else:
            size -= 1
            _leave(basis, triangle, active, blocking, size)
    for i in range(count):
        u[i] = side[i] * u[i] + (beyond[i] * caps[i] if beyond[i] else 0.0)
    return d, u


@compiled
def inverse_factor(matrix: Array) -> Array:
    """L⁻¹, where `matrix` = L Lᵀ by Cholesky: a `basis` for solve_qp. Both have shape (n, n).

    Its last entry is NaN unless the matrix is positive definite.
    """
    n = len(matrix)
    basis = np.zeros((n, n))
    for i in range(n):
        basis[i, i], pivot = 1.0, matrix[i, i]
        for k in range(i):
            entry = dot(basis[k, : k + 1], matrix[i])
            pivot -= entry * entry
            add_multiple(basis[i, : k + 1], -entry, basis[k])
        root = math.sqrt(pivot) if pivot > 0 else np.nan
        for j in range(i + 1):
            basis[i, j] /= root
    return basis


@compiled
def dependent_rows(rows: Array, among: np.ndarray) -> np.ndarray:
    """Which of the rows marked in `among` are, but for errors in slopes, sums of earlier ones.

    Such an equality says nothing new, and its errors would pass for a further constraint. `rows`
    has shape (count, n), each of length 1 or 0. This is Gram-Schmidt orthogonalisation.
    """
    dependent, basis, size = (
        np.zeros(len(among), np.bool_),
        np.zeros((among.sum(), rows.shape[1])),
        0,
    )
    for i in range(len(among)):
        if among[i]:
            rest = basis[size]
            for j in range(len(rest)):
                rest[j] = rows[i, j]
            for k in range(size):
                add_multiple(rest, -dot(basis[k], rest), basis[k])
            length = math.sqrt(dot(rest, rest))
            dependent[i] = length < SLOPE_ERROR
            for j in range(len(rest)):
                rest[j] /= length
            size += not dependent[i]
    return dependent


@compiled
def dot(a: Array, b: Array) -> float:
    """a·b over the length of `a`, in a fixed order, so that no BLAS library affects the result.

    A long one is summed in four strands, which the processor can work on at once.
    """
    strands = len(a) // 4 if len(a) >= LONG else 0
    total = second = third = fourth = 0.0
    for j in range(strands):
        total += a[4 * j] * b[4 * j]
        second += a[4 * j + 1] * b[4 * j + 1]
        third += a[4 * j + 2] * b[4 * j + 2]
        fourth += a[4 * j + 3] * b[4 * j + 3]
    total += second + third + fourth
    for j in range(4 * strands, len(a)):
        total += a[j] * b[j]
    return total


@compiled
def add_multiple(a: Array, times: float, b: Array) -> None:
    """a += times * b, over the length of `a`."""
    for j in range(len(a)):
        a[j] += times * b[j]


@compiled
def _most_violated(
    d: Array, rows: Array, low: Array, high: Array,
    beyond: Array, waived: Array, side: Array, limit: Array,
) -> int:  # fmt: skip
    """The inactive row that is furthest from its range, or -1. Sets its `side` and `limit`.

    For a row that has given way, the range is all that lies beyond, on that side.
    """
    chosen, worst, way, end = -1, FEASIBILITY * math.sqrt(dot(d, d)), 0.0, 0.0
    for i in range(len(rows)):
        if side[i]:
            continue
        value = dot(rows[i], d)
        top = high[i] if beyond[i] == 0 else low[i] if beyond[i] < 0 else np.inf
        bottom = low[i] if beyond[i] == 0 else high[i] if beyond[i] > 0 else -np.inf
        if value - top > max(worst, waived[i]):
            chosen, worst, way, end = i, value - top, 1.0, top
        if bottom - value > max(worst, waived[i]):
            chosen, worst, way, end = i, bottom - value, -1.0, bottom
    if chosen >= 0:
        side[chosen], limit[chosen] = way, end
    return chosen


@compiled
def _enter(basis: Array, triangle: Array, w: Array, size: int) -> None:
    """Add a row to the active set: rotate the basis until w[size + 1:] is 0, and append w to R."""
    for k in range(len(w) - 1, size, -1):
        if w[k]:
            _rotate(basis[k - 1], basis[k], w[k - 1], w[k])
            w[k - 1] = math.hypot(w[k - 1], w[k])
    for k in range(size + 1):
        triangle[k, size] = w[k]


@compiled
def _leave(basis: Array, triangle: Array, active: Array, place: int, size: int) -> None:
    """Drop the active row at `place`, leaving `size`, and rotate until R is triangular again."""
    for k in range(place, size):
        active[k] = active[k + 1]
        for i in range(size + 1):
            triangle[i, k] = triangle[i, k + 1] if i <= k + 1 else 0.0
    for k in range(place, size):
        a, b = triangle[k, k], triangle[k + 1, k]
        _rotate(triangle[k], triangle[k + 1], a, b)
        _rotate(basis[k], basis[k + 1], a, b)


@compiled
def _rotate(first: Array, second: Array, a: float, b: float) -> None:
    """The Givens rotation that turns (a, b) into (length, 0), applied to two vectors."""
    length = math.hypot(a, b)
    cos, sin = a / length, b / length
    for j in range(len(first)):
        first[j], second[j] = cos * first[j] + sin * second[j], cos * second[j] - sin * first[j]
