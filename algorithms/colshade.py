"""COLSHADE: L-SHADE with Lévy flights, and tolerances of the equalities that narrow as it goes.

Gurrola-Ramos, Hernández-Aguirre and Dalmau-Cedeño (2020), COLSHADE for Real-World Single-Objective
Constrained Optimization Problems. Equations are numbered as there, and lines as in its Algorithm 1.

Its second mutation, a Lévy flight towards a good member, is chosen as often as it gains. Each
equality's band is at first wide enough for the whole population, and narrows to its tolerance.
`relaxed=0` gives the paper's COLSHADE-SCH. The population shrinks to 4 over the budget, so a short
run is not the beginning of a long one.

Where the code that the authors submitted differs from the paper, this follows the code:

- A band narrows while any member meets it. The paper asks for a fifth of them.
- An F below F_crit is drawn again, for both mutations. The paper raises it to F_crit, for a flight.
- A smaller violation at the final tolerance always wins. In the paper, both points must be within
  the bands.
- The best member is judged at the final tolerance alone. The paper spares it the tournament's
  first case.

Our choices: F_crit is taken from CR after it is clipped to [0, 1]. A failed point has no say in the
first bands.
"""

import math
from typing import Annotated

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.operators.variation import uniform
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count, Probability, Range
from algorithms.core.run.population import Population
from problems.jit import compiled
from problems.types import Array, Indices

LAST_SIZE = 4  # of the population
FIRST_MEMORY = 0.5  # of F and CR
FIRST_LEVY_CHANCE = 0.5
SPREAD = 0.1  # of F and CR about a remembered value, (4) and (5)
LEVY_SCALE = 0.01  # γ
BOUND_SHARE = 0.1  # (11): the furthest that a repaired variable lies from its bound to its parent
RETIRED = -1.0  # a remembered CR that gives 0 from then on
LARGEST_GAIN = 1e300  # stands in for the gain on a failed point
PBEST, LEVY = 0, 1  # the mutations


def colshade(
    evaluate: Evaluator,
    rng: Generator,
    popsize: Count,
    archive: Annotated[float, Range(0, 100)],
    p: Annotated[float, Range(0, 1, open=True)],
    H: Annotated[int, Range(1, 10_000)],
    mu: Probability,
    q_min: Annotated[float, Range(0, 0.5)],
    relaxed: Probability,
) -> None:
    lower, upper, budget = evaluate.lower, evaluate.upper, evaluate.budget
    first_size = max(popsize * len(lower), LAST_SIZE)  # line 1
    parents = _best_first(evaluate(uniform(rng, first_size, lower, upper)), first_size)  # line 4
    replaced = np.empty((0, len(lower)))  # the archive
    memory_F, memory_CR = np.full((2, 2, H), FIRST_MEMORY)  # line 3: a row for each mutation
    updates, q = np.zeros(2, np.int64), FIRST_LEVY_CHANCE
    bands = np.maximum(abs(parents.h[parents.f < np.inf]).max(axis=0, initial=0), parents.tolerance)
    while True:
        bands = _narrowed(bands, parents, relaxed * budget - evaluate.used)  # line 33
        donors, size = np.concatenate((parents.x, replaced)), len(parents)
        mutation, F, CR = _parameters(rng, size, memory_F, memory_CR, q)  # lines 10-12, 15
        trial = evaluate(_trials(rng, donors, mutation, F, CR, math.ceil(p * size), lower, upper))
        won, gains = _tournament(parents, trial, bands)  # line 18
        if len(won):
            replaced = np.concatenate((replaced, parents.x.take(won, 0)))  # line 20
            parents[won] = trial[won]  # line 19
            share = _remember(memory_F, memory_CR, updates, mutation, F, CR, won, gains)  # 30, 31
            q = min(max(mu * q + (1 - mu) * share, q_min), 1 - q_min)  # line 32, (16)
        size = round(first_size + (LAST_SIZE - first_size) * evaluate.used / budget)  # line 34
        parents = _best_first(parents, size)  # line 35
        if len(replaced) > (room := round(archive * size)):  # line 36
            replaced = replaced.take(rng.permutation(len(replaced))[:room], 0)


def _best_first(points: Population, count: int) -> Population:
    """Return the best by the final tolerance, in order. Infeasible points are not compared by f."""
    return points[np.lexsort((np.where(points.feasible, points.f, 0), points.violation))[:count]]


def _narrowed(bands: Array, parents: Population, left: float) -> Array:
    """Narrow each band that a member meets, to reach its tolerance in `left` evaluations: (9)."""
    final = parents.tolerance
    if left <= 0 or not len(bands):
        return final
    met = (abs(parents.h) <= bands).any(axis=0) & (bands > final)
    ratios = np.divide(final, bands, out=np.ones(len(bands)), where=met)
    return np.maximum(bands * ratios ** (len(parents) / left), final)


def _violation(points: Population, bands: Array) -> Array:
    """Return the violations under `bands`, by (6) to (8). A failed point keeps its own."""
    total = np.maximum(points.g, 0).sum(axis=1) + np.maximum(abs(points.h) - bands, 0).sum(axis=1)
    return np.where(points.f < np.inf, total, points.violation)


def _tournament(parents: Population, trial: Population, bands: Array) -> tuple[Indices, Array]:
    """Return the rows where the trial point wins, and the gain of each."""
    old, new = parents.violation, trial.violation
    if len(bands) and (bands > parents.tolerance).any():
        old, new = _violation(parents, bands), _violation(trial, bands)
        old[0], new[0] = parents.violation[0], trial.violation[0]  # so that the best is never lost
    return _winners(parents.f, old, parents.violation, trial.f, new, trial.violation)


@compiled
def _winners(
    f: Array, relaxed: Array, strict: Array, new_f: Array, new_relaxed: Array, new_strict: Array
) -> tuple[Indices, Array]:
    """Return the rows where the trial point wins, and their gains, by (10) and (12).

    Gains in f and in violation are each divided by the largest of their kind.
    """
    won, count = np.empty(len(f), np.int64), 0
    gains, in_f = np.empty(len(f)), np.empty(len(f), np.int64)
    largest = np.zeros(2)
    for i in range(len(f)):
        if new_relaxed[i] < relaxed[i]:
            gain, kind = relaxed[i] - new_relaxed[i], 0
        elif new_relaxed[i] == 0 and new_f[i] < f[i]:
            gain, kind = f[i] - new_f[i], 1
        elif new_strict[i] < strict[i]:
            gain, kind = strict[i] - new_strict[i], 0
        else:
            continue
        won[count], gains[count], in_f[count] = i, min(gain, LARGEST_GAIN), kind
        largest[kind] = max(largest[kind], gains[count])
        count += 1
    for k in range(count):
        gains[k] /= largest[in_f[k]]
    return won[:count], gains[:count]


@compiled
def _remember(
    memory_F: Array, memory_CR: Array, updates: Indices,
    mutation: Indices, F: Array, CR: Array, won: Indices, gains: Array,
) -> float:  # fmt: skip
    """Write the Lehmer means of each mutation's winning F and CR to its next cell: (13) to (15).

    Returns (17), the Lévy flights' share of the gains.
    """
    totals = np.zeros(2)
    for kind in (PBEST, LEVY):
        sum_F = sum_F2 = sum_CR = sum_CR2 = 0.0
        for k in range(len(won)):
            i, weight = won[k], gains[k] * (mutation[won[k]] == kind)
            totals[kind] += weight
            sum_F, sum_F2 = sum_F + weight * F[i], sum_F2 + weight * F[i] * F[i]
            sum_CR, sum_CR2 = sum_CR + weight * CR[i], sum_CR2 + weight * CR[i] * CR[i]
        if sum_F > 0:
            cell = updates[kind] % memory_F.shape[1]
            retired = memory_CR[kind, cell] == RETIRED or sum_CR == 0
            memory_F[kind, cell] = sum_F2 / sum_F
            memory_CR[kind, cell] = RETIRED if retired else sum_CR2 / sum_CR
            updates[kind] += 1
    return totals[LEVY] / (totals[PBEST] + totals[LEVY])


@stochastic
def _parameters(
    rng: Random, size: int, memory_F: Array, memory_CR: Array, q: float
) -> tuple[Indices, Array, Array]:
    """Return each member's mutation, F and CR."""
    mutation, F, CR = np.empty(size, np.int64), np.zeros(size), np.zeros(size)
    for i in range(size):
        kind = mutation[i] = LEVY if draw(rng) < q else PBEST
        cell = below(rng, memory_F.shape[1])
        if memory_CR[kind, cell] != RETIRED:
            CR[i] = min(max(memory_CR[kind, cell] + SPREAD * _normal(rng), 0.0), 1.0)  # (4)
        while F[i] <= math.sqrt((1 - CR[i] / 2) / size):  # F_crit of Algorithm 2
            F[i] = min(memory_F[kind, cell] + SPREAD * math.tan(math.pi * draw(rng)), 1.0)  # (5)
    return mutation, F, CR


@stochastic
def _trials(
    rng: Random, x: Array, mutation: Indices, F: Array, CR: Array,
    leaders: int, lower: Array, upper: Array,
) -> Array:  # fmt: skip
    """Return a trial point for each parent. x holds the parents, best first, then the archive."""
    size, n = len(F), x.shape[1]
    trial = np.empty((size, n))
    for i in range(size):
        best, always, r1, r2 = below(rng, leaders), below(rng, n), i, i
        while r1 == i:
            r1 = below(rng, size)
        while r2 == i or r2 == r1:  # noqa: SIM109
            r2 = below(rng, len(x))
        for j in range(n):
            u = x[i, j]
            if j == always or draw(rng) < CR[i]:
                if mutation[i] == PBEST:
                    u += F[i] * (x[best, j] - u + x[r1, j] - x[r2, j])  # (3)
                elif x[best, j] != u:  # Algorithm 2: a Lévy variate is γ over a squared normal one
                    u += F[i] * LEVY_SCALE / _normal(rng) ** 2 * (x[best, j] - u)
                if not lower[j] <= u <= upper[j]:
                    bound = lower[j] if u < lower[j] else upper[j]
                    u = bound + BOUND_SHARE * draw(rng) * (x[i, j] - bound)  # (11)
            trial[i, j] = u
    return trial


@stochastic
def _normal(rng: Random) -> float:
    """Return a standard normal number, by the Box-Muller transform."""
    return math.sqrt(-2 * math.log(1 - draw(rng))) * math.cos(2 * math.pi * draw(rng))
