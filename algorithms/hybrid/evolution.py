"""The population search: DE/current-to-pbest/1/bin, with F and CR adapted from their successes.

The adaptation and the shrinking population are from Tanabe and Fukunaga (2014), Improving the
Search Performance of SHADE Using Linear Population Size Reduction. Here a tournament picks the
guide, each member archives the parent that it replaced, and CR's distribution is triangular.

Members are compared by f and their weighted violation v, by the feasibility rules.
"""

import math

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.operators.variation import three_others, uniform
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population, better
from algorithms.core.run.violations import DEMOTED, constraint_violation
from algorithms.core.space.region import Region
from algorithms.hybrid import settings
from problems.jit import compiled
from problems.types import Array


class Evolution:
    """One population, which shrinks as the run uses up its `allowance` of evaluations.

    It is over sooner if its members agree to within the relative `tolerance`. It starts all over
    the box, or at many distances `around` a point. With N members:

    members: a Population of N. `v`, shape (N,), is their weighted violation.
    weights: the inverse of each constraint's usual size in the first generation, shape (m + p,).
    archive: the parent that each member last replaced, shape (first N, n).
    memory: pairs of a mean F and a mean CR, shape (MEMORY_SIZE, 2).
    """

    def __init__(
        self,
        evaluate: Evaluator,
        rng: Generator,
        region: Region,
        allowance: float,
        tolerance: float,
        around: Population | None = None,
    ) -> None:
        self.evaluate, self.rng, self.tolerance = evaluate, rng, tolerance
        self.lower, self.upper = region.lower, region.upper
        self.began, self.allowance, self.generation = evaluate.used, allowance, 0
        most = min(allowance / settings.LEAST_GENERATIONS, settings.SIZE_FACTOR * allowance**0.5)
        self.first_size = size = int(max(settings.LEAST_FIRST_SIZE, most))
        self.members = members = evaluate(self._first_points(size, around))
        self.archive, self.weights = members.x.copy(), _weights(members)
        if around and around.violation[0]:  # none may be feasible: then the plain sum decides
            self.weights[:] = 1
        self.v = _weighted_violation(
            members.values, members.violation, members.tolerance, self.weights
        )
        first_means = [[settings.FIRST_F, CR] for CR in settings.FIRST_CR]
        self.memory = np.resize(first_means, (settings.MEMORY_SIZE, 2))

    @property
    def progress(self) -> float:
        """The share of the allowance that is used, by the local moves too."""
        return min((self.evaluate.used - self.began) / self.allowance, 1.0)

    @property
    def over(self) -> bool:
        agreed = _alike(self.members.f, self.tolerance) and _alike(self.v, self.tolerance)
        return self.generation > 0 and (agreed or self.progress == 1)

    @property
    def best(self) -> Population:
        return self.members[self.members.best]

    def advance(self, generations: int) -> int:
        """Run some generations, drop the worst members, and return the evaluations used.

        The generations rewrite the memory's pairs in turn, but never the last.
        """
        evaluate, members = self.evaluate, self.members
        for _ in range(generations):
            trial, controls = _breed(
                self.rng, members.x, members.f, self.v,
                self.archive, self.memory, self.lower, self.upper, evaluate.labelled,
            )  # fmt: skip
            new = evaluate(trial)
            self.generation += 1
            means = self.memory[self.generation % (settings.MEMORY_SIZE - 1)]
            _select(
                members.x, members.f, members.violation, members.values, self.v,
                new.x, new.f, new.violation, new.values, new.tolerance, self.weights,
                self.archive, controls, means,
            )  # fmt: skip
        size = round(self.first_size + self.progress * (settings.LAST_SIZE - self.first_size))
        if size < settings.SHRINK_THRESHOLD * len(members):
            kept = np.lexsort((members.f, self.v))[:size]
            self.members, self.v = members[kept], self.v[kept]
        return generations * len(members)

    def _first_points(self, size: int, around: Population | None) -> Array:
        """Return `size` points: uniform in the box, or `around` itself and others near it."""
        if around is None:
            return uniform(self.rng, size, self.lower, self.upper)
        low, high = settings.AROUND_DECADES
        reach = (self.upper - self.lower) * 10 ** self.rng.uniform(low, high, (size, 1))
        reach += settings.AROUND_DISCRETE * self.evaluate.discrete
        x = around.x + reach * self.rng.uniform(-1, 1, reach.shape)
        x[0] = around.x[0]
        return x


def _weights(members: Population) -> Array:
    """Return 1 / each constraint's median absolute value, or 1 / its largest if that is 0."""
    sizes = np.abs(members.values[members.f < np.inf, 1:])
    if not len(sizes):
        return np.ones(sizes.shape[1])
    usual = np.median(sizes, axis=0)
    usual = np.where(usual > 0, usual, sizes.max(axis=0))
    return 1 / np.where(usual > settings.LEAST_CONSTRAINT_SIZE, usual, 1.0)


@compiled
def _alike(values: Array, tolerance: float) -> bool:
    """Return whether every value is within the relative `tolerance` of the first."""
    for value in values:  # noqa: SIM110  # numba takes no generators
        if not abs(value - values[0]) <= tolerance * abs(values[0]):
            return False
    return True


@compiled
def _weighted_violation(values: Array, violation: Array, tolerance: Array, weights: Array) -> Array:
    """Return v = Σ weight_j violation_j for each row, or its `violation` if some are unknown."""
    v = np.zeros(len(values))
    for i in range(len(values)):
        total = 0.0
        for j in range(len(weights)):
            total += weights[j] * constraint_violation(values, tolerance, i, j)
        v[i] = total if violation[i] < DEMOTED else violation[i]
    return v


@stochastic
def _breed(
    rng: Random, x: Array, f: Array, v: Array,
    archive: Array, memory: Array, lower: Array, upper: Array, labelled: np.ndarray,
) -> tuple[Array, Array]:  # fmt: skip
    """Return a trial point for each member, shape (N, n), and its F and CR, shape (N, 2).

    F and CR are drawn about a random pair of the memory. The mutant is
    x_i + F (x_guide - x_i + x_r1 - y_r2), where y is the population or the archive. A variable
    that leaves its range goes halfway to the bound. A label is the guide's or, with the chance
    F, any. Binomial crossover follows.
    """
    size, n = x.shape
    trial, controls = np.zeros((size, n)), np.zeros((size, 2))
    for i in range(size):
        pair, F = below(rng, len(memory)), 0.0
        while F <= 0.0:
            F = min(memory[pair, 0] + settings.F_SCALE * math.tan(np.pi * (draw(rng) - 0.5)), 1.0)
        CR = min(max(memory[pair, 1] + settings.CR_SPREAD * (draw(rng) - draw(rng)), 0.0), 1.0)
        controls[i, 0], controls[i, 1] = F, CR
        guide, r1, r2 = three_others(rng, size, i)
        for _ in range(settings.TOURNAMENT_CHALLENGERS):
            k = below(rng, size)
            wins = better(f[k], v[k], f[guide], v[guide])
            guide = k if wins else guide
        y = archive if draw(rng) < settings.ARCHIVE_CHANCE else x
        always = below(rng, n)  # this variable always comes from the mutant
        for j in range(n):
            value = x[i, j] + F * (x[guide, j] - x[i, j] + x[r1, j] - y[r2, j])
            value = value if value >= lower[j] else (x[i, j] + lower[j]) / 2
            value = value if value <= upper[j] else (x[i, j] + upper[j]) / 2
            if labelled[j]:
                value = x[guide, j] if draw(rng) > F else below(rng, int(upper[j]) + 1)
            trial[i, j] = value if (draw(rng) < CR) | (j == always) else x[i, j]
    return trial, controls


@compiled
def _select(
    x: Array, f: Array, violation: Array, values: Array, v: Array,
    new_x: Array, new_f: Array, new_violation: Array, new_values: Array,
    tolerance: Array, weights: Array, archive: Array, controls: Array, means: Array,
) -> None:  # fmt: skip
    """Replace each parent with its trial point, in place, unless the parent is better.

    A winner's gain w is its fall in v, or in f where v ties. `means`, shape (2,), gets the
    winners' Lehmer mean of F, Σ w F² / Σ w F, and their mean of CR, Σ w CR / Σ w.
    """
    new_v = _weighted_violation(new_values, new_violation, tolerance, weights)
    total = sum_F = sum_F2 = sum_CR = 0.0
    for i in range(len(x)):
        old, new = v[i], new_v[i]
        if better(f[i], old, new_f[i], new):
            continue
        gain = f[i] - new_f[i] if old == new else old - new
        if gain < np.inf:
            total += gain
            sum_F += gain * controls[i, 0]
            sum_F2 += gain * controls[i, 0] * controls[i, 0]
            sum_CR += gain * controls[i, 1]
        f[i], violation[i], v[i] = new_f[i], new_violation[i], new_v[i]
        for j in range(x.shape[1]):
            archive[i, j], x[i, j] = x[i, j], new_x[i, j]
        for j in range(values.shape[1]):
            values[i, j] = new_values[i, j]
    if sum_F2 > 0 and total < np.inf:
        means[0], means[1] = sum_F2 / sum_F, sum_CR / total
