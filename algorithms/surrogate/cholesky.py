"""Cholesky's factorisation K = Uᵀ U, and what it solves. U is upper triangular.

These are plain loops, so that no BLAS library or thread count affects a result.
"""

import math

import numpy as np

from algorithms.core.numerics.linear import add_multiple
from problems.jit import compiled
from problems.types import Array

JITTER = 1e-13  # this share of each diagonal entry is added to it, against rounding errors


@compiled(allocates=False)
def factorise(matrix: Array) -> None:
    """Overwrite the upper triangle of a covariance matrix with U."""
    for i in range(len(matrix)):
        row = matrix[i, i:]
        least = JITTER * row[0]
        for k in range(i):
            add_multiple(row, -matrix[k, i], matrix[k, i:])
        root = math.sqrt(max(row[0], 0.0) + least)
        for k in range(len(row)):
            row[k] /= root
        row[0] = root


@compiled(allocates=False)
def whiten(factor: Array, b: Array) -> None:
    """Overwrite b with U⁻ᵀ b. If b is shorter than U, only the leading block of U is used."""
    for i in range(len(b)):
        b[i] /= factor[i, i]
        add_multiple(b[i + 1 :], -b[i], factor[i, i + 1 :])


@compiled(allocates=False)
def unwhiten(factor: Array, b: Array) -> None:
    """Overwrite b with U⁻¹ b. After `whiten`, that makes K⁻¹ b."""
    for i in range(len(b) - 1, -1, -1):
        b[i] = (b[i] - inner(b[i + 1 :], factor[i, i + 1 :])) / factor[i, i]


@compiled
def inverse(factor: Array) -> Array:
    """Return K⁻¹, solving U K⁻¹ = U⁻ᵀ from the last row up."""
    n = len(factor)
    result = np.zeros((n, n))
    for i in range(n - 1, -1, -1):
        row, diagonal = result[i, i + 1 :], 1 / factor[i, i]
        for k in range(i + 1, n):
            add_multiple(row, -factor[i, k] / factor[i, i], result[k, i + 1 :])
        for k in range(i + 1, n):
            result[k, i] = result[i, k]
            diagonal -= factor[i, k] * result[i, k]
        result[i, i] = diagonal / factor[i, i]
    return result


@compiled(allocates=False)
def inner(a: Array, b: Array) -> float:
    """Return a·b over the length of `a`, in four sums at any length, unlike `linear.dot`."""
    first = second = third = fourth = 0.0
    for quarter in range(len(a) // 4):
        k = 4 * quarter
        first, second = first + a[k] * b[k], second + a[k + 1] * b[k + 1]
        third, fourth = third + a[k + 2] * b[k + 2], fourth + a[k + 3] * b[k + 3]
    for k in range(len(a) - len(a) % 4, len(a)):
        first += a[k] * b[k]
    return first + second + third + fourth
