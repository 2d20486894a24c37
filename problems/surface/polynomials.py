"""Fits linear and quadratic surfaces by least squares, with their leave-one-out errors."""

from dataclasses import dataclass

import numpy as np

from problems.types import Array, Indices

MAX_TERMS = 1000


@dataclass(frozen=True)
class Basis:
    """The terms of a polynomial.

    Term t is z[left[t]] * z[right[t]], where z is 1 and then x scaled to [-1, 1].
    """

    centre: Array
    radius: Array
    left: Indices
    right: Indices

    def __len__(self) -> int:
        return len(self.left)

    def __call__(self, x: Array) -> Array:
        z = np.column_stack([np.ones(len(x)), (x - self.centre) / self.radius])
        return z.take(self.left, axis=1) * z.take(self.right, axis=1)


@dataclass(frozen=True)
class Fit:
    basis: Basis
    coefficients: Array
    error: float  # root mean square, each row predicted from the others; inf if one cannot be
    q2: float  # 1 - error² / variance: 1 is exact, and 0 no better than the mean

    def __call__(self, x: Array) -> Array:
        # A matrix product would round a point differently from one batch size to the next.
        return (self.basis(x) * self.coefficients).sum(axis=1)


def basis_for(x: Array, quadratic: bool) -> Basis:
    """Return the terms that samples x can show. A variable needs two levels, its square three."""
    levels = {j: len(np.unique(column)) for j, column in enumerate(x.T, 1)}
    varied = [j for j in levels if levels[j] > 1]
    pairs = [(0, j) for j in (0, *varied)]
    if quadratic:
        pairs += [(i, j) for i in varied for j in varied if i < j or (i == j and levels[j] > 2)]
    lower, upper = x.min(axis=0), x.max(axis=0)
    radius = np.where(upper > lower, (upper - lower) / 2, 1.0)
    return Basis((lower + upper) / 2, radius, *np.array(pairs).T)


def fit(basis: Basis, x: Array, y: Array) -> list[Fit] | None:
    """Return a fit for each column of y, or None if the samples do not determine every term."""
    u, singular, vt = np.linalg.svd(basis(x), full_matrices=False)
    if len(x) < len(basis) or singular[-1] < 1e-6 * singular[0]:
        return None
    # Leaving row i out multiplies its residual by 1 / (1 - leverage i), so one fit gives them all.
    slack = 1 - (u**2).sum(axis=1)
    fits = []
    for column in y.T:
        if np.ptp(column) == 0:
            fits.append(Fit(basis, np.eye(1, len(basis))[0] * column[0], 0.0, 1.0))
            continue
        projection = u.T @ column
        residuals = column - u @ projection
        error = np.sqrt(np.mean((residuals / slack) ** 2)) if slack.min() > 1e-10 else np.inf
        q2 = 1 - error**2 / column.var()
        fits.append(Fit(basis, vt.T @ (projection / singular), float(error), float(q2)))
    return fits
