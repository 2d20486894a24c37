"""A Gray-coded genetic algorithm with four penalties: the baselines of the MDDE paper (its §4).

Roulette selection, one-point crossover, uniform mutation and elitism. Equation numbers are those of
Coello Coello, Treating Constraints as Objectives for Single-Objective Evolutionary Optimization.

With v as one constraint's violation and t as the generation, the four minimise:

ga_death      f. An infeasible string cannot breed.
ga_static     f + factor · Σ v.
ga_dynamic    f + (C t)^alpha · Σ v^beta, after Joines and Houck.
ga_adaptive   f + λ · Σ v², after Bean and Hadj-Alouane. λ begins at `initial_factor`. It is divided
              by `beta1` whenever the fittest string of each of the last `k` generations was
              feasible, and multiplied by `beta2` whenever none was.

`scaling` turns that penalised objective c into a string's share of the roulette wheel:

median    1 / (1 + d), where d is how far c is behind the best, in units of how far the median is.
          So neither the units of f nor one huge penalty flatten the wheel.
inverse   1 / (1 + c). If the best c is negative, all are first raised to make it 0.
window    The generation's worst finite c, less c.
sigma     The mean plus two standard deviations, less c; or 0, if that is negative.
rank      The number of strings with a finite c that are no better.

Our choices: the static penalty is linear in the violation. While no string is feasible, `ga_death`
gives them all the same share. A generation with no objective at all selects by violation. The
fittest string is copied unchanged. A discrete variable gets as many bits as it needs.
"""

import math
from collections.abc import Callable
from typing import Annotated, Literal, TypeAlias

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count, Positive, Probability, Range
from algorithms.core.run.population import Population
from algorithms.core.run.violations import constraint_violation
from algorithms.core.space.grid import Grid
from problems.jit import compiled
from problems.types import Array, Indices

Size = Annotated[int, Range(2)]
Bits = Annotated[int, Range(1, 48)]
Exponent = Annotated[float, Range(0, 10, open=True)]
Growth = Annotated[float, Range(1, open=True)]
Scaling = Literal["median", "inverse", "window", "sigma", "rank"]
Penalise: TypeAlias = Callable[[Population, int], Array]  # of a generation, and its number

SIGMA_CUTOFF = 2  # standard deviations behind the mean, from which sigma scaling gives no share


@Capabilities(added_later=("scaling",))
def ga_death(
    evaluate: Evaluator,
    rng: Generator,
    population: Size,
    crossover: Probability,
    mutation: Probability,
    bits: Bits,
    scaling: Scaling = "median",
) -> None:
    def penalise(scored: Population, _t: int) -> Array:
        return _penalised(scored, math.inf, 1.0)

    _evolve(evaluate, rng, population, crossover, mutation, bits, scaling, penalise)


@Capabilities(added_later=("scaling",))
def ga_static(
    evaluate: Evaluator,
    rng: Generator,
    population: Size,
    crossover: Probability,
    mutation: Probability,
    bits: Bits,
    factor: Positive,
    scaling: Scaling = "median",
) -> None:
    def penalise(scored: Population, _t: int) -> Array:
        return _penalised(scored, factor, 1.0)

    _evolve(evaluate, rng, population, crossover, mutation, bits, scaling, penalise)


@Capabilities(added_later=("scaling",))
def ga_dynamic(
    evaluate: Evaluator,
    rng: Generator,
    population: Size,
    crossover: Probability,
    mutation: Probability,
    bits: Bits,
    C: Annotated[float, Range(0, 1e9, open=True)],
    alpha: Exponent,
    beta: Exponent,
    scaling: Scaling = "median",
) -> None:
    def penalise(scored: Population, t: int) -> Array:
        return _penalised(scored, (C * t) ** alpha, beta)  # eq. 4

    _evolve(evaluate, rng, population, crossover, mutation, bits, scaling, penalise)


@Capabilities(added_later=("scaling",))
def ga_adaptive(
    evaluate: Evaluator,
    rng: Generator,
    population: Size,
    crossover: Probability,
    mutation: Probability,
    bits: Bits,
    initial_factor: Positive,
    beta1: Growth,
    beta2: Growth,
    k: Count,
    scaling: Scaling = "median",
) -> None:
    _evolve(
        evaluate, rng, population, crossover, mutation, bits, scaling,
        _adaptive(initial_factor, beta1, beta2, k),
    )  # fmt: skip


def _adaptive(factor: float, beta1: float, beta2: float, k: int) -> Penalise:
    streak = 0  # generations in a row whose fittest was feasible; negative, if infeasible

    def penalise(scored: Population, _t: int) -> Array:
        nonlocal factor, streak
        cost = _penalised(scored, factor, 2.0)  # eq. 10
        streak = min(streak, 0) - 1 if scored.violation[cost.argmin()] else max(streak, 0) + 1
        if abs(streak) >= k:  # eq. 11, kept away from 0 and inf, from which there is no way back
            factor = max(factor / beta1, 1e-100) if streak > 0 else min(factor * beta2, 1e100)
        return cost

    return penalise


def _evolve(
    evaluate: Evaluator,
    rng: Generator,
    population: int,
    crossover: float,
    mutation: float,
    bits: int,
    scaling: Scaling,
    penalise: Penalise,
) -> None:
    width = evaluate.upper - evaluate.lower
    grid = Grid(evaluate, (2**bits - 1) / np.where(width > 0, width, 1), most=2**52)
    lengths = np.array([int(last).bit_length() for last in grid.last])
    # A string is one word a variable. Its bit p is bit place[p] of word owner[p].
    owner = np.repeat(np.arange(len(lengths)), lengths)
    place = lengths.cumsum()[owner] - 1 - np.arange(len(owner))
    strings = rng.integers(2**lengths, size=(population, len(lengths)))
    shrink, t = (grid.last + 1) / 2**lengths, 0
    codes = np.ceil(grid.positions(evaluate.x0[:population]) / shrink).astype(np.int64)
    strings[: len(codes)] = codes ^ (codes >> 1)  # x0 in Gray code
    while True:
        t += 1
        scored = evaluate(grid.points(_decode(strings, shrink)))
        cost = penalise(scored, t)
        if scored.f[cost.argmin()] == np.inf == scored.f.min():  # only violation can lead the way
            cost = scored.violation
        wheel = _wheel(cost, scaling)
        strings = _breed(rng, strings, wheel, int(cost.argmin()), owner, place, crossover, mutation)


def _penalised(scored: Population, factor: float, power: float) -> Array:
    """Return f + factor * the sum of each constraint's violation to the `power`."""
    return _penalty(scored.f, scored.violation, scored.values, scored.tolerance, factor, power)


@compiled
def _penalty(
    f: Array, violation: Array, values: Array, tolerance: Array, factor: float, power: float
) -> Array:
    cost = np.empty(len(f))
    for i in range(len(f)):
        total = violation[i]
        if power != 1.0 and 0.0 < total < np.inf:
            total = 0.0
            for j in range(values.shape[1] - 1):
                amount = constraint_violation(values, tolerance, i, j)
                total += amount * amount if power == 2.0 else math.pow(amount, power)
        cost[i] = f[i] + factor * total if total > 0.0 else f[i]
    return cost


@compiled
def _decode(strings: Indices, shrink: Array) -> Array:
    """Return Gray codes as grid positions. `shrink` is below 1 where codes outnumber values."""
    positions = np.empty(strings.shape)
    for i in range(len(strings)):
        for j in range(len(shrink)):
            code = strings[i, j]
            for shift in range(6):
                code ^= code >> (1 << shift)
            positions[i, j] = int(code * shrink[j])
    return positions


def _wheel(cost: Array, scaling: Scaling) -> Array:
    """Return the running total of the shares. An infinite cost gets none, unless all are so."""
    ordered = np.sort(cost)
    if scaling == "median":
        return _median_wheel(cost, ordered)
    alive = ordered[: ordered.searchsorted(np.inf)]
    if not len(alive) or alive[0] == alive[-1]:
        return (cost == ordered[0]).cumsum(dtype=float)
    best, worst = alive[0], alive[-1]
    if scaling == "inverse":
        shares = 1 / (1 + (cost - min(best, 0)))
    elif scaling == "rank":
        shares = len(alive) - alive.searchsorted(cost)
    else:  # in units of the costs' span, so that no sum or square overflows
        behind, cutoff = (cost - best) / (worst - best), 1.0
        if scaling == "sigma":
            finite = behind[cost < np.inf]
            cutoff = finite.mean() + SIGMA_CUTOFF * finite.std()
        shares = np.maximum(cutoff - behind, 0)
    return shares.cumsum(dtype=float)


@compiled
def _median_wheel(cost: Array, ordered: Array) -> Array:
    """Return the running total of the shares 1 / (1 + d).

    d is how far a cost is behind the best, in units of how far the median is.
    """
    alive = 0
    for i in range(len(cost)):
        alive += cost[i] < np.inf
    best, unit, k = ordered[0], 0.0, alive // 2
    while k < alive and unit == 0.0:  # if the median ties with the best, the next value up
        unit, k = ordered[k] - best, k + 1
    wheel, total = np.empty(len(cost)), 0.0
    for i in range(len(cost)):
        if cost[i] == best:
            total += 1.0
        elif cost[i] < np.inf:
            total += 1.0 / (1.0 + (cost[i] - best) / unit)
        wheel[i] = total
    return wheel


@stochastic
def _spin(rng: Random, wheel: Array) -> int:
    ball, first, count = draw(rng) * wheel[-1], 0, len(wheel)
    while count > 1:  # bisection, without a branch to mispredict
        half = count // 2
        first += half * (wheel[first + half - 1] <= ball)
        count -= half
    return first


@stochastic
def _breed(
    rng: Random,
    strings: Indices,
    wheel: Array,
    elite: int,
    owner: Indices,
    place: Indices,
    crossover: float,
    mutation: float,
) -> Indices:
    """Return the next generation, with the string `elite` as its last."""
    size, n = strings.shape
    length = len(owner)
    children = np.empty((size, n), np.int64)
    for i in range(0, size - 1, 2):
        a, b = _spin(rng, wheel), _spin(rng, wheel)
        word, tail = n, 0
        if length > 1 and draw(rng) < crossover:
            cut = 1 + below(rng, length - 1)
            word, tail = owner[cut], (2 << place[cut]) - 1
        for j in range(n):
            mask = 0 if j < word else tail if j == word else -1
            swapped = (strings[a, j] ^ strings[b, j]) & mask
            children[i, j], children[i + 1, j] = strings[a, j] ^ swapped, strings[b, j] ^ swapped
    for j in range(n):
        children[size - 1, j] = strings[elite, j]
    # The gaps between flipped bits are geometric: one draw a flip, not one a bit.
    scale, position = 1.0 / math.log1p(-mutation), -1.0
    while mutation > 0.0:
        position += 1.0 + np.floor(math.log(1.0 - draw(rng)) * scale)
        if not position < (size - 1) * length:
            break
        i = int(position / length)
        p = int(position) - i * length
        children[i, owner[p]] ^= 1 << place[p]
    return children
