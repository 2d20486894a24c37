"""The factors of a quadratic programme's active set, in the terms of `solve_qp`.

`basis` is J, shape (n, n). J times the `size` active rows, each times its side, is the upper
`triangle` R with zeros below. `active` lists those rows in R's order.
"""

import math

import numpy as np

from algorithms.core.numerics.linear import LONG, add_multiple, back_substitute, dot
from problems.jit import compiled
from problems.types import Array, Indices

DEPENDENCE = 1e-26  # a row depends on the active ones if less of its square is outside them
DOUBTFUL = 1e-12  # a guessed row with less outside them is left to enter in the usual way
FLIP_ROUNDS = 2  # how often `activate_guess` moves rows to their other limit, before it drops them


@compiled
def nonzeros(rows: Array) -> Indices:
    """Return each row's count of nonzero entries, and then their places if it is under LONG."""
    places = np.zeros((len(rows), 1 + min(rows.shape[1], LONG)), np.int64)
    for i in range(len(rows)):
        for j in range(rows.shape[1]):
            if rows[i, j] != 0 and places[i, 0] < LONG:
                places[i, 0] += 1
                places[i, places[i, 0]] = j
    return places


@compiled(allocates=False)
def row_dot(rows: Array, places: Indices, i: int, vector: Array) -> float:
    """Return rows[i]·vector. `places` holds the rows' `nonzeros`."""
    if places[i, 0] == LONG:
        return dot(rows[i], vector)
    total = 0.0
    for k in range(1, 1 + places[i, 0]):
        total += rows[i, places[i, k]] * vector[places[i, k]]
    return total


@compiled(allocates=False)
def transform(
    basis: Array, rows: Array, places: Indices, i: int, side: float, size: int, w: Array
) -> float:
    """Fill w = J side rows[i]. Returns ‖w[size:]‖², or 0 if the row is a sum of active ones."""
    outside = 0.0
    for k in range(len(w)):
        w[k] = side * row_dot(rows, places, i, basis[k])
        outside += w[k] * w[k] if k >= size else 0.0
    return outside if outside > DEPENDENCE * dot(w, w) else 0.0


@compiled(allocates=False)
def enter(basis: Array, triangle: Array, w: Array, size: int) -> None:
    """Add a row to the active set: rotate the basis until w[size + 1:] is 0, and append w to R."""
    for k in range(len(w) - 1, size, -1):
        if w[k]:
            w[k - 1] = _rotate(basis[k - 1], basis[k], w[k - 1], w[k])
    for k in range(size + 1):
        triangle[k, size] = w[k]


@compiled(allocates=False)
def leave(basis: Array, triangle: Array, active: Indices, place: int, size: int) -> None:
    """Drop the active row at `place`, leaving `size`, and rotate until R is triangular again."""
    for k in range(place, size):
        active[k] = active[k + 1]
    for i in range(size + 1):
        row = triangle[i, max(place, i - 1) : size + 1]
        for k in range(len(row) - 1):
            row[k] = row[k + 1]
    for k in range(place, size):
        a, b = triangle[k, k], triangle[k + 1, k]
        _rotate(triangle[k, k:size], triangle[k + 1, k:size], a, b)
        _rotate(basis[k], basis[k + 1], a, b)


@compiled(allocates=False)
def refine(
    basis: Array, triangle: Array, active: Indices, size: int,
    rows: Array, places: Indices, side: Array, limit: Array, d: Array,
) -> None:  # fmt: skip
    """Move d so as to undo the rounding errors on the active rows."""
    for k in range(size):
        miss = side[active[k]] * (row_dot(rows, places, active[k], d) - limit[active[k]])
        add_multiple(d, -miss / triangle[k, k], basis[k])


@compiled
def activate_guess(
    basis: Array, triangle: Array, active: Indices, rows: Array, places: Indices,
    low: Array, high: Array, caps: Array, guess: Array,
    d: Array, u: Array, side: Array, limit: Array,
) -> int:  # fmt: skip
    """Make the rows that `guess` names active, and return how many stay so.

    d is at first the unconstrained minimum, and is moved to the minimum on those rows.

    With the active rows missed by b at d, their multipliers are R⁻¹ y, where Rᵀ y = b, and the
    minimum on them is d - J[:size]ᵀ y. The dual method can go on from there once each multiplier
    is between 0 and its cap. Until then, the others' rows change sides or leave.
    """
    size: int = np.int64(0)  # type: ignore[assignment]  # with a literal, numba compiles twice
    y, r = np.zeros(len(d)), np.zeros(len(d))
    for i in range(len(rows)):
        end = high[i] if guess[i] > 0 else low[i]
        way = 1.0 if guess[i] > 0 else -1.0
        if guess[i] == 0 or not abs(end) < np.inf:
            continue
        if transform(basis, rows, places, i, way, size, y) > DOUBTFUL * dot(y, y):
            enter(basis, triangle, y, size)
            active[size], side[i], limit[i], size = i, way, end, size + 1
    for attempt in range(FLIP_ROUNDS + len(d) + 1):
        for k in range(size):
            y[k] = side[active[k]] * (row_dot(rows, places, active[k], d) - limit[active[k]])
        for k in range(size):
            y[k] /= triangle[k, k]
            add_multiple(y[k + 1 : size], -y[k], triangle[k, k + 1 : size])
        back_substitute(triangle, y, r, size)
        settled = True
        for k in range(size - 1, -1, -1):
            i = active[k]
            if 0 <= r[k] <= caps[i]:
                continue
            settled, other = False, low[i] if side[i] > 0 else high[i]
            if attempt < FLIP_ROUNDS and r[k] < 0 and abs(other) < np.inf:
                side[i], limit[i] = -side[i], other
                for j in range(k + 1):
                    triangle[j, k] = -triangle[j, k]
            else:
                side[i], size = 0.0, size - 1
                leave(basis, triangle, active, k, size)
        if settled:
            break
    for k in range(size):
        u[active[k]] = r[k]
        add_multiple(d, -y[k], basis[k])
    return size


@compiled
def _rotate(first: Array, second: Array, a: float, b: float) -> float:
    """Give two vectors the Givens rotation that turns (a, b) into (length, 0). Returns length."""
    length = math.hypot(a, b)
    cos, sin = a / length, b / length
    for j in range(len(first)):
        first[j], second[j] = cos * first[j] + sin * second[j], cos * second[j] - sin * first[j]
    return length
