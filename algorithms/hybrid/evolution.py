"""The population search: DE/current-to-pbest/1/bin, adapted as in L-SHADE, under an ε level.

It differs from L-SHADE in that a tournament picks the leader, and each member archives the parent
that it replaced. Violations are weighed by their constraint's usual size in the first generation.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.evaluator import Evaluator
from algorithms.core.operators import three_others, uniform
from algorithms.core.population import Population, better
from algorithms.core.randomness import Random, below, draw, stochastic
from algorithms.core.violations import constraint_violation
from problems.jit import compiled
from problems.types import Array

LAST_SIZE = 12


class Evolution:
    """One population, which shrinks as the run uses up its `allowance` of evaluations.

    It is over sooner if its members agree to within the relative `tolerance`. It starts all over
    the box, or at many distances `around` a point.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        rng: Generator,
        allowance: float,
        tolerance: float,
        around: Population | None = None,
    ) -> None:
        self.evaluate, self.rng, self.tolerance = evaluate, rng, tolerance
        self.began, self.allowance = evaluate.used, allowance
        self.first_size = size = int(max(8, min(allowance / 100, 1.4 * allowance**0.5)))
        if around is None:
            x = uniform(rng, size, evaluate.lower, evaluate.upper)
        else:
            reach = (evaluate.upper - evaluate.lower) * 10 ** rng.uniform(-3, -1, (size, 1))
            x = around.x + (reach + 0.7 * evaluate.discrete) * rng.uniform(-1, 1, reach.shape)
            x[0] = around.x[0]
        self.members = members = evaluate(x)
        self.archive, self.weights = members.x.copy(), _weights(members)
        if around and around.violation[0]:  # none may be feasible: then the plain sum decides
            self.weights[:] = 1
        self.excess = _excess(members.values, members.f, members.inequalities, self.weights)
        # The means of F and CR. Generations rewrite the first five in turn.
        self.memory, self.generation = np.array([[0.5, 0.2], [0.5, 0.9]] * 3), 0
        level = float(np.sort(self.excess)[size // 5])
        self.first_level = level if members.h.size and level < np.inf else 0.0

    @property
    def progress(self) -> float:
        return min((self.evaluate.used - self.began) / self.allowance, 1.0)

    @property
    def over(self) -> bool:
        agreed = _alike(self.members.f, self.tolerance) and _alike(self.excess, self.tolerance)
        return self.generation > 0 and (agreed or self.progress == 1)

    @property
    def best(self) -> Population:
        return self.members[self.members.best]

    def advance(self, generations: int) -> int:
        """Returns the evaluations that this took."""
        evaluate, members, level = self.evaluate, self.members, 0.0
        for _ in range(generations):
            if self.first_level:
                level = self.first_level * max(0.0, 1 - 2 * self.progress) ** 6
            trial, settings = _breed(
                self.rng, members.x, members.f, self.excess, level,
                self.archive, self.memory, evaluate.lower, evaluate.upper,
            )  # fmt: skip
            new = evaluate(trial)
            self.generation += 1
            _survive(
                members.x, members.f, members.violation, members.values, self.excess,
                new.x, new.f, new.violation, new.values, new.inequalities, self.weights,
                level, self.archive, settings, self.memory[self.generation % 5],
            )  # fmt: skip
        size = round(self.first_size + self.progress * (LAST_SIZE - self.first_size))
        if size < 0.95 * len(members):
            kept = np.lexsort((members.f, np.maximum(self.excess, level)))[:size]
            self.members, self.excess = members[kept], self.excess[kept]
        return generations * len(members)


def _weights(members: Population) -> Array:
    sizes = np.abs(members.values[members.f < np.inf, 1:])
    if not len(sizes):
        return np.ones(sizes.shape[1])
    usual = np.median(sizes, axis=0)
    usual = np.where(usual > 0, usual, sizes.max(axis=0))
    return 1 / np.where(usual > 1e-300, usual, 1.0)


@compiled
def _alike(values: Array, tolerance: float) -> bool:
    for value in values:  # noqa: SIM110  # numba takes no generators
        if not abs(value - values[0]) <= tolerance * abs(values[0]):
            return False
    return True


@compiled
def _excess(values: Array, f: Array, inequalities: int, weights: Array) -> Array:
    totals = np.zeros(len(f))
    for i in range(len(f)):
        total = 0.0
        for j in range(len(weights)):
            total += weights[j] * constraint_violation(values, inequalities, i, j)
        totals[i] = total if f[i] < np.inf else np.inf
    return totals


@stochastic
def _breed(
    rng: Random, x: Array, f: Array, excesses: Array, level: float,
    archive: Array, memory: Array, lower: Array, upper: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """A trial point for each member, and the F and CR that made it."""
    size, n = x.shape
    trial, settings = np.zeros((size, n)), np.zeros((size, 2))
    for i in range(size):
        slot, F = below(rng, len(memory)), 0.0
        while F <= 0.0:
            F = min(memory[slot, 0] + 0.1 * np.tan(np.pi * (draw(rng) - 0.5)), 1.0)
        CR = min(max(memory[slot, 1] + 0.25 * (draw(rng) - draw(rng)), 0.0), 1.0)
        settings[i, 0], settings[i, 1] = F, CR
        leader, r1, r2 = three_others(rng, size, i)
        for _ in range(8):
            k = below(rng, size)
            wins = better(f[k], max(excesses[k], level), f[leader], max(excesses[leader], level))
            leader = k if wins else leader
        donors = archive if draw(rng) < 0.5 else x
        always = below(rng, n)
        for j in range(n):
            value = x[i, j] + F * (x[leader, j] - x[i, j] + x[r1, j] - donors[r2, j])
            value = value if value >= lower[j] else (x[i, j] + lower[j]) / 2
            value = value if value <= upper[j] else (x[i, j] + upper[j]) / 2
            trial[i, j] = value if (draw(rng) < CR) | (j == always) else x[i, j]
    return trial, settings


@compiled
def _survive(
    x: Array, f: Array, violation: Array, values: Array, excesses: Array,
    new_x: Array, new_f: Array, new_violation: Array, new_values: Array,
    inequalities: int, weights: Array, level: float, archive: Array, settings: Array, slot: Array,
) -> None:  # fmt: skip
    """Select in place, and write the successful F and CR, weighed by their gains, to `slot`."""
    new_excesses = _excess(new_values, new_f, inequalities, weights)
    total = sum_F = sum_F2 = sum_CR = 0.0
    for i in range(len(x)):
        old, new = max(excesses[i], level), max(new_excesses[i], level)
        if better(f[i], old, new_f[i], new):
            continue
        gain = f[i] - new_f[i] if old == new else old - new
        if gain < np.inf:
            total += gain
            sum_F += gain * settings[i, 0]
            sum_F2 += gain * settings[i, 0] * settings[i, 0]
            sum_CR += gain * settings[i, 1]
        f[i], violation[i], excesses[i] = new_f[i], new_violation[i], new_excesses[i]
        for j in range(x.shape[1]):
            archive[i, j], x[i, j] = x[i, j], new_x[i, j]
        for j in range(values.shape[1]):
            values[i, j] = new_values[i, j]
    if sum_F2 > 0 and total < np.inf:
        slot[0], slot[1] = sum_F2 / sum_F, sum_CR / total
