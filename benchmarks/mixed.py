"""Random problems with switches, whole units or steps, each with its exact optimum.

    python -m benchmarks.mixed

A maker takes a generator. The optima come from enumeration, dynamic programming or SciPy's `milp`.
`hybrid` runs once on each of 20 problems from each maker, for at most 10,000 evaluations. It solves
one by a feasible point within a relative 1e-4 of the optimum.
"""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np
from numpy.random import Generator
from scipy.optimize import Bounds, LinearConstraint, milp

from algorithms.core.run.solving import solve
from algorithms.hybrid import hybrid
from problems import Integer, Problem, Real
from problems.types import Array, Returned

SEEDS, BUDGET, ACCURACY = range(1000, 1020), 10_000, 1e-4
SWITCH = Integer(0, 1)


def portfolio(rng: Generator) -> Problem:
    """The least variance of at most `most` of n assets."""
    n, most = int(rng.integers(12, 19)), int(rng.integers(3, 6))
    covariance = _covariance(rng, n)

    def variance(x: Array) -> Returned:
        w, held = x[:n], x[n:]
        return w @ covariance @ w, np.append(w - held, held.sum() - most), [w.sum() - 1]

    subsets = (s for k in range(1, most + 1) for s in combinations(range(n), k))
    weights = (np.linalg.solve(covariance[np.ix_(s, s)], np.ones(len(s))) for s in subsets)
    least = min(1 / w.sum() for w in weights if (w >= 0).all())
    return Problem(variance, [Real(0, 1)] * n + [SWITCH] * n, best_known=least)


def subset(rng: Generator) -> Problem:
    """Least squares on 4 of 12 correlated columns, with big-M limits on the coefficients."""
    n, most, big = 12, 4, 10.0
    columns = rng.normal(size=(30, n)) + rng.normal(size=(30, 1))
    weights = rng.normal(size=n)
    y = columns @ np.where(rng.random(n) < 0.6, weights, 0.0) + rng.normal(size=30)

    def squares(x: Array) -> Returned:
        b, used, miss = x[:n], x[n:], columns @ x[:n] - y
        return miss @ miss, np.concatenate([b - big * used, -b - big * used, [used.sum() - most]])

    least = min(np.linalg.lstsq(columns[:, s], y)[1][0] for s in combinations(range(n), most))
    return Problem(squares, [Real(-big, big)] * n + [SWITCH] * n, best_known=least)


def commitment(rng: Generator, products: bool = False) -> Problem:
    """Which of 12 generators to run, each with a fixed charge and a least load, for a demand."""
    n = 12
    high = rng.uniform(50, 200, n)
    low, demand = high * rng.uniform(0.2, 0.5, n), high.sum() * rng.uniform(0.3, 0.6)
    a, b, c = rng.uniform(200, 900, n), rng.uniform(15, 25, n), rng.uniform(0.005, 0.05, n)

    def cost(x: Array) -> Returned:
        on = x[n:]
        load = x[:n] * on if products else x[:n]
        limits = x[:0] if products else np.concatenate([low * on - load, load - high * on])
        return a @ on + b @ load + c @ load**2, limits, [load.sum() - demand]

    on = np.array(list(product((0, 1), repeat=n)))
    on = on[(on @ low <= demand) & (demand <= on @ high)]
    load = _dispatch(b, c, on * low, on * high, demand)
    loads = [Real(*ends) for ends in zip(low * products, high, strict=True)]
    return Problem(cost, loads + [SWITCH] * n, best_known=(on @ a + load @ b + load**2 @ c).min())


def commitment_by_products(rng: Generator) -> Problem:
    """The same, with each load multiplied by its switch in place of the limits."""
    return commitment(rng, products=True)


def depots(rng: Generator) -> Problem:
    """Which of 6 depots to open, each with a fixed charge and a capacity, for 4 customers."""
    sites, customers = 6, 4
    demand, flows = rng.uniform(10, 30, customers), sites * customers
    capacity = demand.sum() * rng.uniform(0.25, 0.6, sites)
    costs = np.append(rng.uniform(1, 10, flows), rng.uniform(50, 200, sites))
    supply = np.hstack([np.kron(np.eye(sites), np.ones(customers)), -np.diag(capacity)])
    served = np.hstack([np.tile(np.eye(customers), sites), np.zeros((customers, sites))])
    upper = np.append(np.tile(demand, sites), np.ones(sites))
    limits = [LinearConstraint(supply, ub=0), LinearConstraint(served, demand, demand)]
    whole = np.arange(len(costs)) >= flows
    least = milp(costs, constraints=limits, integrality=whole, bounds=Bounds(0, upper)).fun
    return Problem(
        lambda x: (costs @ x, supply @ x, served @ x - demand),
        [Real(0, most) for most in upper[:flows]] + [SWITCH] * sites,
        best_known=least,
    )


def staffing(rng: Generator, priced: bool = False) -> Problem:
    """Whole units for 20 tasks with diminishing returns, which must add up to a total."""
    n, most = 20, 30
    sizes = rng.integers(2, 12, n) if priced else np.ones(n, int)
    need, total = rng.uniform(1, 100, n), int(sizes @ rng.integers(0, 15, n))
    least = np.append(0, np.full(total, np.inf))  # for each sum, over the tasks so far
    for size, weight in zip(sizes, need, strict=True):
        padded = np.append(np.full(size * most, np.inf), least)
        options = [
            padded[size * (most - k) :][: total + 1] + weight / (1 + k) for k in range(most + 1)
        ]
        least = np.min(options, axis=0)
    return Problem(
        lambda x: ((need / (1 + x)).sum(), [], [sizes @ x - total]),
        [Integer(0, most)] * n,
        best_known=least[-1],
    )


def priced_staffing(rng: Generator) -> Problem:
    """The same, where each task's units have a price and the money must all be spent."""
    return staffing(rng, priced=True)


def lots(rng: Generator) -> Problem:
    """The least variance of 12 whole lots among 10 assets."""
    n, total = 10, 12
    covariance = _covariance(rng, n)
    dividers = np.array(list(combinations(range(total + n - 1), n - 1)))
    every = np.diff(dividers, prepend=-1, append=total + n - 1) - 1
    return Problem(
        lambda x: (x @ covariance @ x, [], [x.sum() - total]),
        [Integer(0, total)] * n,
        best_known=((every @ covariance) * every).sum(axis=1).min(),
    )


def shipments(rng: Generator) -> Problem:
    """Whole crates from 4 plants to 5 shops, with a fixed sum for each of the nine."""
    sums = np.vstack([np.kron(np.eye(4), np.ones(5)), np.tile(np.eye(5), 4)])
    totals, costs = sums @ rng.integers(0, 8, 20), rng.uniform(1, 10, 20)
    limits = LinearConstraint(sums, totals, totals)
    least = milp(costs, constraints=limits, integrality=1, bounds=Bounds(0, 20)).fun
    return Problem(
        lambda x: (costs @ x, [], sums @ x - totals), [Integer(0, 20)] * 20, best_known=least
    )


def one_fee(rng: Generator, power: float = 1.0) -> Problem:
    """A fixed total from 3 to 6 suppliers, and one fee if any of them goes over a cap."""
    n = int(rng.integers(3, 7))
    price, cap = rng.uniform(1, 1.2, n), rng.uniform(2, 3)
    last = cap * rng.uniform(0.3, 0.8)  # what the dearest supplies, in units of x to the power
    total = (n - 1) * cap + last

    def cost(x: Array) -> Returned:
        amounts = x**power
        return price @ amounts + (50 if amounts.max() > cap else 0), [], [amounts.sum() - total]

    least = cap * price.sum() - (cap - last) * price.max()
    return Problem(cost, [Real(0, 4 ** (1 / power))] * n, best_known=least)


def curved_fee(rng: Generator) -> Problem:
    """The same, with a sum of squares for the total."""
    return one_fee(rng, power=2.0)


def tariffs(rng: Generator) -> Problem:
    """A fixed total from 8 suppliers. Each adds a fee, or gives a rebate, above a threshold."""
    n, high, total = 8, 10.0, rng.uniform(30, 50)
    b, c = rng.uniform(1, 3, n), rng.uniform(0.05, 0.3, n)
    threshold, step = rng.uniform(2, 8, n), rng.uniform(1, 6, n) * rng.choice([1, 1, -1], n)
    above = np.array(list(product((False, True), repeat=n)))
    lower, upper = np.where(above, threshold, 0), np.where(above, high, threshold)
    able = (lower.sum(axis=1) <= total) & (total <= upper.sum(axis=1))
    amounts = _dispatch(b, c, lower[able], upper[able], total)
    return Problem(
        lambda x: (b @ x + c @ x**2 + step @ (x > threshold), [], [x.sum() - total]),
        [Real(0, high)] * n,
        best_known=(amounts @ b + amounts**2 @ c + above[able] @ step).min(),
    )


def _covariance(rng: Generator, n: int) -> Array:
    factors = rng.normal(size=(n, 3)) / 10
    return factors @ factors.T + np.diag(rng.uniform(0.1, 0.3, n) ** 2)


def _dispatch(b: Array, c: Array, lower: Array, upper: Array, total: float) -> Array:
    """Return for each row of bounds the x with this total and the least b·x + c·x²."""
    price = np.zeros((len(lower), 1))
    for halving in range(70):
        x = np.clip((price - b) / (2 * c), lower, upper)
        price += 2.0 ** (8 - halving) * np.sign(total - x.sum(axis=1, keepdims=True))
    return x


KINDS: dict[str, tuple[Callable[[Generator], Problem], ...]] = {
    "switches": (portfolio, subset, commitment, commitment_by_products, depots),
    "whole units": (staffing, priced_staffing, lots, shipments),
    "steps": (one_fee, curved_fee, tariffs),
}


def evaluations_to_solve(make: Callable[[Generator], Problem], seed: int) -> float:
    """Infinite if the run does not solve it."""
    problem = make(np.random.default_rng(seed))
    assert problem.best_known is not None
    target = ACCURACY * abs(problem.best_known)
    run = solve(hybrid, {}, problem, BUDGET, seed, target)
    solved = not run.violation and run.objective - problem.best_known <= target
    return run.evaluations if solved else np.inf


def main() -> None:
    print(f"{'':38}{'solved':>8}{'median evaluations':>20}")
    for kind, makers in KINDS.items():
        for make in makers:
            costs = np.array([evaluations_to_solve(make, seed) for seed in SEEDS])
            print(f"{kind:14}{make.__name__:24}{(costs < np.inf).sum():8}{np.median(costs):20.0f}")


if __name__ == "__main__":
    main()
