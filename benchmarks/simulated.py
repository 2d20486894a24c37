"""A built-in problem as a solver would meet a simulation of it: few evaluations, and rough ones."""

from functools import cache

import numpy as np

from algorithms.core.run.solving import solve
from algorithms.hybrid import hybrid
from problems import get
from problems.types import Array, Returned

GRADIENTS = 20  # the budget, in units of n + 1 evaluations
FEASIBLE, NEAR = (
    1e-6,
    0.01,
)  # a good point's greatest g, and its f's relative distance from the best
DIGITS, NOISE = 4, 1e-3
KINDS = {
    "exact": "",
    "rounded": "every output to four digits",
    "noisy": "every output times 1 + 0.001 N(0, 1)",
    "offset": "noisy, with each g the difference of an output and its limit",
}


class Spent(Exception):
    """The budget is used up."""


class Simulation:
    """The problem in the unit box, with a random start `x0`. It keeps account of the evaluations.

    success: the evaluations up to the first good point, and `rounds` those of `slots` at once.
    """

    def __init__(self, name: str, kind: str, seed: int) -> None:
        self._problem, self.kind = get(name), kind
        self._source, self.n = self._problem.value_source(), len(self._problem.lower)
        self.rng, self.budget = np.random.default_rng([seed, 1]), GRADIENTS * (self.n + 1)
        self.x0, self._limits = self.rng.random(self.n), _limits(name) if kind == "offset" else 0
        self.m = self._true(self.x0[None]).shape[1] - 1
        self.x, self.values = np.empty((0, self.n)), np.empty((0, 1 + self.m))
        self.success, self.rounds, self.slots, self._rounds = np.inf, np.inf, 1, 0

    def __call__(self, points: Array) -> Array:
        """Rows of [f, g...] as the simulation prints them."""
        if len(self.x) >= self.budget:
            raise Spent
        points = np.clip(points[: self.budget - len(self.x)], 0, 1)
        self._rounds += -(-len(points) // self.slots)
        if self.success == np.inf and (good := self.good(points)).any():
            self.success, self.rounds = len(self.x) + 1 + good.argmax(), self._rounds
        values = self._true(points)
        if self.kind == "rounded":
            scale = 10 ** (DIGITS - 1 - np.floor(np.log10(np.maximum(np.abs(values), 1e-300))))
            values = np.rint(values * scale) / scale
        elif self.kind != "exact":
            values += NOISE * (values + self._limits) * self.rng.standard_normal(values.shape)
        self.x, self.values = np.vstack([self.x, points]), np.vstack([self.values, values])
        return values

    def function(self, points: Array) -> Returned:
        values = self(points)
        return values[:, 0], values[:, 1:]

    def feasible(self, points: Array) -> np.ndarray:
        return (self._true(points)[:, 1:] <= FEASIBLE).all(axis=1)

    def good(self, points: Array) -> np.ndarray:
        best = self._problem.best_known
        return self.feasible(points) & (self._true(points)[:, 0] <= best + NEAR * abs(best))

    def best_seen(self) -> tuple[Array, bool]:
        """The best point by its printed values, and whether those are feasible."""
        excess = np.nan_to_num(np.maximum(self.values[:, 1:] - FEASIBLE, 0).sum(axis=1), nan=np.inf)
        i = np.lexsort((self.values[:, 0], excess))[0]
        return self.x[i], not excess[i]

    def _true(self, points: Array) -> Array:
        lower, upper = self._problem.lower, self._problem.upper
        return self._source(lower + points * (upper - lower))[0]


@cache
def _limits(name: str) -> Array:
    """Return 0 for f, and for each g the size of its largest term x_j ∂g/∂x_j at the optimum."""
    problem, step = get(name), 1e-6
    x = solve(hybrid, {}, problem, problem.budget, 0).x
    values = problem.value_source()(np.vstack([x, x * (1 + step * np.eye(len(x)))]))[0]
    return np.r_[0, np.abs(values[1:, 1:] - values[0, 1:]).max(axis=0) / step]
