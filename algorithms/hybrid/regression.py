"""Linear least squares, in loops of our own so that no BLAS library affects the result."""

import numpy as np

from algorithms.core.numerics.linear import BLOCK, add_multiple, add_rows, dot, inverse_factor
from algorithms.hybrid import settings
from problems.jit import compiled
from problems.types import Array, Indices


@compiled
def quadratic_terms(x: Array, centre: Array, scale: Array, free: Indices) -> Array:
    """Return the rows [1, z, z²], where z = (x - centre) / scale in the `free` variables."""
    k = len(free)
    terms = np.empty((len(x), 2 * k + 1))
    for i in range(len(x)):
        terms[i, 0] = 1.0
        for j in range(k):
            z = (x[i, free[j]] - centre[free[j]]) / scale[free[j]]
            terms[i, 1 + j], terms[i, 1 + k + j] = z, z * z
    return terms


@compiled
def least_squares(terms: Array, outputs: Array) -> Array:
    """Return the C, shape (c, t), for which `terms` Cᵀ is nearest to `outputs`, shape (N, c).

    It solves the normal equations, with a small ridge for terms that depend on others.
    """
    t, c = terms.shape[1], outputs.shape[1]
    normal, moments, fitted = np.zeros((t, t)), np.zeros((c, t)), np.zeros((c, t))
    for i in range(0, len(terms), BLOCK):
        block = terms[i : i + BLOCK]
        for j in range(t):
            add_rows(normal[j, : j + 1], block[:, j], block)
        for j in range(c):
            add_rows(moments[j], outputs[i : i + BLOCK, j], block)
    for j in range(t):
        normal[j, j] = normal[j, j] * (1 + settings.RIDGE) if normal[j, j] else 1.0
    basis = inverse_factor(normal)
    for j in range(c):
        for i in range(t):
            add_multiple(fitted[j], dot(basis[i], moments[j]), basis[i])
    return fitted


@compiled
def squared_misses(terms: Array, outputs: Array, fits: Array) -> Array:
    """Return the sum of the squares by which each output's `least_squares` fit misses it."""
    total = np.zeros(len(fits))
    for i in range(len(terms)):
        for j in range(len(fits)):
            miss = outputs[i, j] - dot(terms[i], fits[j])
            total[j] += miss * miss
    return total
