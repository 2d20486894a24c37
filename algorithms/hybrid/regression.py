"""Linear least squares, in loops of our own so that no BLAS library affects the result."""

import numpy as np

from algorithms.core.qp import add_multiple, dot, inverse_factor
from algorithms.hybrid import settings
from problems.jit import compiled
from problems.types import Array


@compiled
def least_squares(terms: Array, outputs: Array) -> Array:
    """The C, shape (c, t), for which `terms` Cᵀ is nearest to `outputs`: shapes (N, t) and (N, c).

    It solves the normal equations, with a small ridge for terms that depend on others.
    """
    t, c = terms.shape[1], outputs.shape[1]
    normal, moments, fitted = np.zeros((t, t)), np.zeros((c, t)), np.zeros((c, t))
    for i in range(len(terms)):
        for j in range(t):
            add_multiple(normal[j, : j + 1], terms[i, j], terms[i])
        for j in range(c):
            add_multiple(moments[j], outputs[i, j], terms[i])
    for j in range(t):
        normal[j, j] = normal[j, j] * (1 + settings.RIDGE) if normal[j, j] else 1.0
    basis = inverse_factor(normal)
    for j in range(c):
        for i in range(t):
            add_multiple(fitted[j], dot(basis[i], moments[j]), basis[i])
    return fitted


@compiled
def squared_misses(terms: Array, outputs: Array, fits: Array) -> Array:
    """For each output, the sum of the squares by which its `least_squares` fit misses it."""
    total = np.zeros(len(fits))
    for i in range(len(terms)):
        for j in range(len(fits)):
            miss = outputs[i, j] - dot(terms[i], fits[j])
            total[j] += miss * miss
    return total
