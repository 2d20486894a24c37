"""rc51 to rc57: the cheapest ration for beef or dairy cattle, in kg of each feed.

A table has a column for each feed. Its first row is the price, and the others are contents.
"""

import numpy as np

from problems.builtin.cec2020.common import TABLES, cec2020, table
from problems.jit import compiled
from problems.problem import Problem
from problems.types import Array, Returned


@compiled
def _totals(x: Array, feeds: Array) -> Array:
    """Return how much of each quantity the ration holds. `feeds` has a row for each feed."""
    totals = np.zeros(feeds.shape[1])
    for i in range(len(x)):
        for j in range(len(totals)):
            totals[j] += x[i] * feeds[i, j]
    return totals


def _beef(x: Array, feeds: Array, limits: Array, dry_matter: float) -> Returned:
    cost, dry, moisture, energy, protein, calcium, phosphorus, roughage, concentrate, mass = (
        _totals(x, feeds)
    )
    held = protein, energy, calcium, phosphorus, roughage / mass, moisture / mass, concentrate
    g = np.empty(2 * len(held))
    for j, amount in enumerate(held):
        g[2 * j], g[2 * j + 1] = limits[2 * j] - amount, amount - limits[2 * j + 1]
    return cost, g, (dry - dry_matter,)


def _beef_ration(limits: list[float], dry_matter: float, best_known: float | None) -> Problem:
    """Return the problem of a ration for beef cattle.

    `limits` has the least and the most of each quantity that `_beef` holds, in its order.
    """
    number = np.arange(1, 60)
    feeds = np.vstack([table("beef feeds"), number <= 17, number >= 34, number > 0]).T.copy()
    arguments = feeds, np.array(limits), dry_matter
    return cec2020(_beef, [(0, 10)] * len(feeds), best_known, *arguments, files=[TABLES])


rc51 = _beef_ration(
    [1.09, 2.17, 4.87, 5.2, 0.043, 0.086, 0.023, 0.046, 0.295, 0.36, 0.3, 0.4712, 9.2, 11.5],
    6.9,
    None,  # no ration is feasible: the guidelines' 4550.85 is not
)
rc52 = _beef_ration(
    [1.28, 2.56, 7.3, 7.81, 0.005, 0.094, 0.031, 0.062, 0.2, 0.24, 0.3, 0.4, 9.8, 16.4],
    9.8,
    3348.9821493,
)
rc53 = _beef_ration(
    [1.17, 2.34, 6.94, 7.43, 0.038, 0.076, 0.034, 0.068, 0.085, 0.111, 0.25, 0.4, 11.6, 14.5],
    8.7,
    4997.6069290,
)
rc54 = _beef_ration(
    [0.56, 1.12, 3.23, 3.46, 0.018, 0.036, 0.0116, 0.04, 0.25, 0.9, 0.3, 0.4384, 7.47, 9.34],
    5.6,
    4240.5482538,
)


def _dairy(x: Array, feeds: Array, needs: Array) -> Returned:
    totals = _totals(x, feeds)
    for j in range(len(needs)):
        totals[1 + j] -= needs[j]
    return totals[0], (), totals[1:]


def _dairy_ration(needs: list[float], best_known: float) -> Problem:
    """Return the problem of a ration for dairy cattle.

    `needs` are energy, methionine, lysine, calcium, phosphorus, and protein in all.
    """
    rows = table("dairy feeds")
    feeds = np.vstack([rows[[0, 11, 1, 2, 12, 13]], rows[1:11].sum(axis=0)]).T.copy()
    return cec2020(
        _dairy, [(0, 10)] * len(feeds), best_known, feeds, np.array(needs), files=[TABLES]
    )


rc55 = _dairy_ration([25.67, 0.0218, 0.062, 0.034, 0.021, 0.999], 6696.4145128)
rc56 = _dairy_ration([65.24, 0.066, 0.159, 0.103, 0.052, 2.644], 14746.58)
rc57 = _dairy_ration([30.05, 0.0259, 0.077, 0.096, 0.025, 1.214], 3213.2917019)
