"""Linear algebra in plain loops, so that no BLAS library or thread count affects a result."""

import math

import numpy as np

from problems.jit import compiled
from problems.types import Array

LONG = 32  # from this length on, a dot product is faster in strands
BLOCK = 8  # rows that `add_rows` takes in one pass
SLOPE_ERROR = 1e-5  # the most by which finite differences may turn a row of length 1


@compiled
def inverse_factor(matrix: Array) -> Array:
    """Return L⁻¹, where `matrix` = L Lᵀ by Cholesky. It is a `basis` for `solve_qp`.

    Both have shape (n, n). The last entry is NaN unless the matrix is positive definite.
    """
    basis = np.zeros((len(matrix), len(matrix)))
    _invert_factor(matrix, basis)
    return basis


@compiled(allocates=False)
def _invert_factor(matrix: Array, basis: Array) -> None:
    for i in range(len(matrix)):
        basis[i, i], pivot = 1.0, matrix[i, i]
        for k in range(i):
            entry = dot(basis[k, : k + 1], matrix[i])
            pivot -= entry * entry
            add_multiple(basis[i, : k + 1], -entry, basis[k])
        root = math.sqrt(pivot) if pivot > 0 else np.nan
        for j in range(i + 1):
            basis[i, j] /= root


@compiled(allocates=False)
def back_substitute(triangle: Array, b: Array, x: Array, size: int) -> None:
    """Fill x[:size] with the solution of R x = b, where R is upper `triangle`[:size, :size]."""
    for k in range(size - 1, -1, -1):
        x[k] = (b[k] - dot(triangle[k, k + 1 : size], x[k + 1 : size])) / triangle[k, k]


@compiled
def dependent_rows(rows: Array, among: np.ndarray) -> np.ndarray:
    """Return which rows in `among` are sums of earlier ones, but for the errors in slopes.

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
    """Return a·b over the length of `a`, in a fixed order, so that BLAS does not affect it.

    A long one is summed in four strands, which the processor can work on at once.
    """
    total, strands, n = 0.0, 0, len(a)
    if n >= LONG:
        strands, second, third, fourth = n // 4, 0.0, 0.0, 0.0
        for j in range(strands):
            total += a[4 * j] * b[4 * j]
            second += a[4 * j + 1] * b[4 * j + 1]
            third += a[4 * j + 2] * b[4 * j + 2]
            fourth += a[4 * j + 3] * b[4 * j + 3]
        total += second + third + fourth
    for j in range(4 * strands, n):
        total += a[j] * b[j]
    return total


@compiled
def add_multiple(a: Array, times: float, b: Array) -> None:
    """Add times * b to a, in place, over the length of `a`."""
    for j in range(len(a)):
        a[j] += times * b[j]


@compiled(allocates=False)
def add_rows(total: Array, weights: Array, rows: Array) -> None:
    """Add Σ weights_i rows_i to `total`, in order. There are at most BLOCK rows."""
    if len(rows) < BLOCK:
        for i in range(len(rows)):
            add_multiple(total, weights[i], rows[i])
        return
    a, b, c, d, e, f, g, h = weights
    for j in range(len(total)):
        half = total[j] + a * rows[0, j] + b * rows[1, j] + c * rows[2, j] + d * rows[3, j]
        total[j] = half + e * rows[4, j] + f * rows[5, j] + g * rows[6, j] + h * rows[7, j]
