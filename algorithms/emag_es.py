"""εMAg-ES: a matrix adaptation evolution strategy with ε levels and gradient-based repair.

Hellwig and Beyer's entry to CEC 2018. Lines and equations are numbered as in Algorithm 2 of their
A Modified Matrix Adaptation Evolution Strategy with Restarts for Constrained Real-World Problems
(2020). What that paper changed (the sizes, the ε schedule and the restarts) is as in their code of
the original.

That code is at github.com/hellwigm/epsMAg-ES, and never restarts. As in it, the best third of the
offspring are parents, the first centre is their plain mean, and a repair holds the inequalities
that are met at their present values. Repairs are made in every n-th generation, and each Newton
step costs n + 1 evaluations. With no `sigma_max`, the limit is the code's: half the widest range.
The 2018 entry had 100.

Our choices: a repair moves only the continuous variables, and its differences stay inside the
bounds. With an x0, the search begins at the best of its first points, and `sigma` is at most 1% of
the widest range.
"""

import math
from collections.abc import Callable
from itertools import count
from typing import Annotated

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.variation import uniform
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.differences import continuous, forward
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count, Positive, Probability, Range
from algorithms.core.run.population import Population
from algorithms.core.space.subspace import X0_STEP, Subspace
from problems.types import Array, Indices

OFFSPRING_A_PARENT = 3
FIRST_LEVEL_SHARE = 0.9  # ε starts at the mean violation of this best share of the first points
# ε falls by the power at which it is e^LATE_LOG_LEVEL with LATE_SHARE of T left, or LEAST_POWER.
LATE_LOG_LEVEL, LATE_SHARE, LEAST_POWER = -5.0, 0.05, 3.0
DIFFERENCE_STEP = 1e-4
LEAST_SINGULAR_VALUE = 1e-12  # a pseudoinverse takes any below it as 0
LARGEST_ENTRY = 1e12  # of M, beyond which it is reset
LEAST_SIGMA = 1e-100  # keeps line 30 finite


@Capabilities(blas="numpy")
def emag_es(
    evaluate: Evaluator,
    rng: Generator,
    popsize: Annotated[int, Range(OFFSPRING_A_PARENT)],
    sigma: Positive,
    sigma_max: Positive | None,
    T: Annotated[int, Range(0)],
    theta_p: Probability,
    theta_r: Count,
) -> None:
    space = Subspace(evaluate)
    n = len(space.free)
    first = evaluate(uniform(rng, popsize * max(n, 1), evaluate.lower, evaluate.upper))  # lines 3-6
    if not n:
        return
    level, size = _levels(first, T), len(first)  # line 7
    parents = first.x[_order(first, level(0))[: size // OFFSPRING_A_PARENT]]
    centre = parents.mean(axis=0)  # line 9, unweighted as in the code
    if len(evaluate.x0):
        centre, sigma = first.x[first.best], min(sigma, X0_STEP * space.width.max())
    largest = sigma_max or space.width.max() / 2  # line 2
    search = _Distribution(centre[space.free], sigma, largest, len(parents))
    for generation in count():
        z = rng.standard_normal((size, n))  # line 17
        d = z @ search.M.T  # line 18
        sampled = search.centre + search.sigma * d  # line 19
        offspring = evaluate(space.points(_reflected(sampled, space.lower, space.upper)))  # line 20
        if generation % n == 0:  # line 22
            _repair(evaluate, offspring, np.flatnonzero(rng.random(size) < theta_p), theta_r)
        best = _order(offspring, level(generation))[: len(parents)]
        y = offspring.x.take(best, 0).take(space.free, 1)
        search.adapt(y, sampled.take(best, 0), d.take(best, 0), z.take(best, 0))


class _Distribution:
    """The distribution of the offspring, which are centre + sigma M z for a standard normal z."""

    def __init__(self, centre: Array, sigma: float, largest: float, parents: int) -> None:
        self.centre, self.largest, n = centre, largest, len(centre)
        self.sigma = max(sigma, LEAST_SIGMA)
        self.M, self.path = np.eye(n), np.zeros(n)
        weights = math.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
        self.weights = weights / weights.sum()  # (7)
        mu_w = 1 / float(self.weights @ self.weights)
        self.c_sigma = (mu_w + 2) / (n + mu_w + 5)  # (8)
        self.c_1 = 2 / ((n + 1.3) ** 2 + mu_w)  # (8)
        self.c_mu = min(1 - self.c_1, 2 * (mu_w - 2 + 1 / mu_w) / ((n + 2) ** 2 + mu_w))  # (9)
        self.path_gain = math.sqrt(mu_w * self.c_sigma * (2 - self.c_sigma))

    @np.errstate(all="ignore")
    def adapt(self, y: Array, sampled: Array, d: Array, z: Array) -> None:
        """Learn from the parents y, best first. d and z gave `sampled`, before any repair."""
        M, w, n = self.M, self.weights, len(self.centre)
        if (moved := (y != sampled).any(axis=1)).any():
            d[moved] = (y[moved] - self.centre) / self.sigma  # line 30
            z[moved] = d[moved] @ _pseudoinverse(M).T  # line 31
        self.centre = self.centre + self.sigma * (w @ d)  # line 36
        path = (1 - self.c_sigma) * self.path + self.path_gain * (w @ z)  # line 37
        M = (  # line 38, with d for M z
            (1 - self.c_1 / 2 - self.c_mu / 2) * M
            + (self.c_1 / 2 * (M @ path))[:, None] * path
            + (d.T * (self.c_mu / 2 * w)) @ z
        )
        if not abs(M).max() <= LARGEST_ENTRY:  # lines 13-15; also if it has a NaN
            M, path = np.eye(n), np.ones(n)
        sigma = self.sigma * np.exp(self.c_sigma / 2 * (path @ path / n - 1))  # line 39
        self.M, self.path, self.sigma = M, path, max(min(sigma, self.largest), LEAST_SIGMA)


def _levels(first: Population, T: int) -> Callable[[int], float]:
    """Return the ε level of each generation, which is 0 from generation T on."""
    violations = np.sort(_mean_violation(first)[first.f < np.inf])
    counted = violations[: math.ceil(FIRST_LEVEL_SHARE * len(violations))]
    if not (T and counted.any()):
        return lambda generation: 0.0
    first_level = float(counted.mean())
    power = max(LEAST_POWER, (LATE_LOG_LEVEL - math.log(first_level)) / math.log(LATE_SHARE))
    return lambda generation: first_level * max(0.0, 1 - generation / T) ** power


def _mean_violation(points: Population) -> Array:
    """Return the mean violations, by (2) to (4). An equality outside its band counts in full."""
    violation = points.violation
    if len(points.tolerance):
        violation = violation + (abs(points.h) > points.tolerance) @ points.tolerance
    return violation / max(points.values.shape[1] - 1, 1)


def _order(points: Population, epsilon: float) -> Indices:
    """Sort the rows by violation and then f, with all violations up to ε taken as equal: (6)."""
    return np.lexsort((points.f, np.maximum(_mean_violation(points), epsilon)))


def _reflected(y: Array, lower: Array, upper: Array) -> Array:
    """Return y as far inside each bound as it was outside, less any whole widths: (5)."""
    below, above = y < lower, y > upper
    if not (below.any() or above.any()):
        return y
    inwards = np.maximum(lower - y, y - upper) % (upper - lower)
    return np.where(below, lower + inwards, np.where(above, upper - inwards, y))


def _repair(evaluate: Evaluator, offspring: Population, rows: Indices, repeats: int) -> None:
    """Take Newton steps that remove violations and hold the other constraints: lines 23-27."""
    free, width = continuous(evaluate), evaluate.upper - evaluate.lower
    step = np.minimum(DIFFERENCE_STEP, width / 2)
    for _ in range(repeats):
        rows = rows[(offspring.violation[rows] > 0) & (offspring.f[rows] < np.inf)]
        if not (len(rows) and len(free)):
            return
        points = offspring[rows]
        excess = np.hstack([np.maximum(points.g, 0), points.h])
        steps = np.where(points.x + step <= evaluate.upper, step, -step)
        slopes = [forward(evaluate, points[i], free, width, steps[i])[1:] for i in range(len(rows))]
        with np.errstate(all="ignore"):
            x = points.x[:, free] - (_pseudoinverse(np.array(slopes)) @ excess[..., None])[..., 0]
        x = np.where(np.isfinite(x), x, points.x[:, free])
        points.x[:, free] = _reflected(x, evaluate.lower[free], evaluate.upper[free])
        offspring[rows] = evaluate(points.x)


def _pseudoinverse(matrices: Array) -> Array:
    """Return the pseudoinverse of each matrix, with the authors' absolute threshold."""
    u, s, vt = np.linalg.svd(matrices, full_matrices=False)
    return (vt.mT / np.where(s > LEAST_SINGULAR_VALUE, s, np.inf)[..., None, :]) @ u.mT
