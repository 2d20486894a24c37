"""Finds the edge of a region in which evaluations fail, so that a search can slide along it."""

import numpy as np

from algorithms.core.numerics.qp import solve_qp
from algorithms.surrogate import settings
from problems.types import Array


def sides(u: Array, labels: Array, centre: Array) -> Array:
    """Return what to fit in place of `labels`: 1 at the points u that failed, else -1 or NaN.

    A plane is sought that parts the two kinds by the widest margin, as in a support vector machine:
    for all the points, or else for the nearer half to the `centre`, and so on. The result is linear
    in u, and is -1 and 1 at the edges of that margin. With no such plane it is the labels.
    """
    distances = np.sqrt(((u - centre) ** 2).sum(axis=1))
    rows = np.argsort(distances, kind="stable")
    rows, d = rows[~np.isnan(labels[rows])], len(centre)
    while len(set(labels[rows])) == 2:
        terms = np.column_stack([(u - centre) / (distances[rows[-1]] or 1), np.ones(len(u))])
        signed = terms[rows] * labels[rows, None]
        norms = np.sqrt((signed**2).sum(axis=1))
        plane, _ = solve_qp(
            np.eye(d + 1), np.zeros(d + 1), signed / norms[:, None], 1 / norms,
            np.full(len(rows), np.inf), np.full(len(rows), settings.PLANE_CAP), np.zeros(len(rows)),
        )  # fmt: skip
        if ((signed * plane).sum(axis=1) > 0.5).all():
            return (terms * plane).sum(axis=1)
        if len(rows) < settings.LEAST_PARTED * (d + 1):
            break
        rows = rows[: len(rows) // 2]
    return labels
