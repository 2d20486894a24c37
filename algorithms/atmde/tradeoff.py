"""Chooses ATMDE's survivors, by what its §4.2 calls the "adaptive trade-off model".

Our copy of the paper lacks equations 16-19, so these formulas are ours. With φ as the feasible
share of the pool of parents and children, the survivors are:

φ = 0       The less violating half, rounded up, of the front that is non-dominated in f and
            violation. This is repeated until the population is full.
0 < φ < 1   Those with the smallest f′ + G. A feasible point has f′ = f, and an infeasible one has
            f′ = max(f, φ f_best + (1 − φ) f_worst), with the best and worst of the feasible
            points. Then f′ is scaled to [0, 1]. G adds up each constraint's violation divided by
            its largest in the pool.
φ = 1       Those with the smallest f.
"""

import numpy as np

from algorithms.core.run.population import Population
from algorithms.core.run.violations import constraint_violation
from problems.jit import compiled
from problems.types import Array, Indices

_BLOCK = 64


def survivors(pool: Population, size: int) -> Indices:
    """Return the `size` rows of parents and offspring that go on."""
    infeasible = np.count_nonzero(pool.violation)
    if not infeasible:  # §4.2.3
        return pool.f.argsort(kind="stable")[:size]
    if infeasible == len(pool):  # §4.2.1
        return _peel_fronts(pool.f, pool.violation, np.lexsort((pool.f, pool.violation)), size)
    G = _scaled_violation(pool.f, pool.values, pool.tolerance)  # §4.2.2
    if np.inf in pool.f:  # those without an objective go last, in order of violation
        G[pool.f == np.inf] = np.inf
        return np.lexsort((pool.violation * (np.inf == G), _fitness(pool.f, G)))[:size]
    return _fitness(pool.f, G).argsort(kind="stable")[:size]


@compiled
def _scaled_violation(f: Array, values: Array, tolerance: Array) -> Array:
    """Return each point's sum of violations, each over that constraint's largest in the pool."""
    G = np.empty(len(values))
    for i in range(len(G)):
        G[i] = 0.0 if f[i] < np.inf else np.inf
    for j in range(values.shape[1] - 1):
        largest = 0.0
        for i in range(len(G)):
            if G[i] < np.inf:
                largest = max(largest, constraint_violation(values, tolerance, i, j))
        if largest > 0.0:
            for i in range(len(G)):
                if G[i] < np.inf:
                    G[i] += constraint_violation(values, tolerance, i, j) / largest
    return G


@compiled
def _peel_fronts(f: Array, G: Array, order: Indices, size: int) -> Indices:
    """Take the less violating half of the front that is non-dominated in (f, G), again and again.

    `order` sorts the rows by G and then f, and is used up. A large pool has many fronts, so each
    search skips the blocks of `order` whose least f cannot join it.
    """
    rows, front = np.empty(size, np.int64), np.empty(len(order), np.int64)
    taken, least = 0, np.full(len(order) // _BLOCK + 1, -np.inf)
    while taken < size:
        count, last_f, last_G = 0, np.inf, np.inf
        for block in range(len(least)):
            if least[block] > last_f:
                continue
            least[block] = np.inf
            for k in range(block * _BLOCK, min((block + 1) * _BLOCK, len(order))):
                i = order[k]
                if i < 0:
                    continue
                least[block] = min(least[block], f[i])
                if not count or f[i] < last_f or (f[i] == last_f and G[i] == last_G):
                    front[count], last_f, last_G = k, f[i], G[i]
                    count += 1
        for k in range(min((count + 1) // 2, size - taken)):
            rows[taken], order[front[k]] = order[front[k]], -1
            taken += 1
    return rows


@compiled
def _fitness(f: Array, G: Array) -> Array:
    """Return G plus the converted f, scaled to [0, 1], for a pool that is partly feasible."""
    feasible, f_best, f_worst, f_top = 0, np.inf, -np.inf, -np.inf
    for i in range(len(f)):
        if G[i] == 0:
            feasible += 1
            f_best, f_worst = min(f_best, f[i]), max(f_worst, f[i])
        if G[i] < np.inf:
            f_top = max(f_top, f[i])
    phi = feasible / len(f)
    floor = phi * f_best + (1 - phi) * f_worst  # no infeasible point counts as better than this
    fitness = np.empty(len(f))
    for i in range(len(f)):
        converted = f[i] if G[i] == 0 else max(floor, f[i])
        fitness[i] = G[i] + ((converted - f_best) / (f_top - f_best) if f_top > f_best else 0.0)
    return fitness
