"""The kinds of problem that need one move or another. Optima are by enumeration or by hand."""

from itertools import combinations, product

import numpy as np
import pytest

from algorithms.core.run.solving import solve
from algorithms.hybrid import combining, hybrid
from algorithms.hybrid.regression import least_squares
from problems import Choice, Integer, Problem, Real

SEEDS = range(3)


def reaches(function, variables, optimum, budget, seed, accuracy=1e-6):
    problem = Problem(function, variables, best_known=optimum)
    outcome = solve(hybrid, {}, problem, budget, seed, target=accuracy)
    assert outcome.violation == 0
    assert outcome.objective == pytest.approx(optimum, abs=accuracy)
    return outcome


@pytest.mark.parametrize("seed", SEEDS)
def test_switches_that_pin_their_variables_at_zero(seed):
    centre = np.array([3, -1, 0.5, -4, 2, 0.1, -2.5, 1.5, 5, -0.7])

    def sparse(x):
        b, on = x[:10], x[10:]
        return ((b - centre) ** 2).sum(), [*(b - 9 * on), *(-b - 9 * on), on.sum() - 3]

    left_out = np.sort(centre**2)[:7].sum()
    outcome = reaches(sparse, [Real(-9, 9)] * 10 + [Integer(0, 1)] * 10, left_out, 3000, seed)
    assert np.flatnonzero(outcome.x[:10]).tolist() == [0, 3, 8]


@pytest.mark.parametrize("seed", SEEDS)
def test_fixed_charges_alone_with_flows_that_must_meet_a_demand(seed):
    capacity, charge = np.random.default_rng(1).uniform(10, 50, (2, 10))

    def plants(x):
        flow, on = x[:10], x[10:]
        return charge @ on, flow - capacity * on, [flow.sum() - 140]

    cheapest = min(charge @ on for on in product((0, 1), repeat=10) if capacity @ on >= 140)
    reaches(plants, [Real(0, 50)] * 10 + [Integer(0, 1)] * 10, cheapest, 5000, seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_units_with_a_fixed_sum(seed):
    need = np.random.default_rng(0).uniform(1, 100, 20)
    gains = need[:, None] / np.arange(1, 31) / np.arange(2, 32)  # of each further unit
    greedy = need.sum() - np.sort(gains, axis=None)[-120:].sum()

    def shortfall(x):
        return (need / (1 + x)).sum(), [], [x.sum() - 120]

    reaches(shortfall, [Integer(0, 30)] * 20, greedy, 2000, seed)


def test_labels_that_must_all_differ():
    names, costs = list("abcdefg"), np.add.outer(np.arange(7), -np.arange(7)[::-1]) ** 2

    def assignment(x):
        chosen = [names.index(name) for name in x]
        return costs[range(7), chosen].sum(), np.bincount(chosen, minlength=7) - 1

    assert reaches(assignment, [Choice(names)] * 7, 0, 3000, 0).x.tolist() == [6, 5, 4, 3, 2, 1, 0]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fee_beside_an_equality(seed):
    price = np.array([1.0, 1.1, 1.2, 1.3])

    def bill(x):  # without the fee, the three cheapest supply 2.5 each and the last 2
        return price @ x + 40 * (x.max() > 2.5), [], [x.sum() - 9.5]

    reaches(bill, [Real(0, 4)] * 4, 10.85, 5000, seed, accuracy=1e-5)


def test_most_runs_find_a_funnel_beneath_ripples_that_are_not_along_the_axes():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0]

    def rastrigin(x):
        z = turn @ (x - 1.3)
        return (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(), [x.sum() - 15]

    problem = Problem(rastrigin, [Real(-5, 5)] * 8, best_known=0)
    runs = [solve(hybrid, {}, problem, 10_000, seed, target=1e-6) for seed in range(7)]
    assert np.median([run.objective + run.violation for run in runs]) <= 1e-6


def test_a_constraint_that_curves_at_every_scale():
    weights = np.logspace(0, 4, 6)

    def wavy(x):  # in z it is a quadratic programme, whose optimum is z = 0
        z = (x - 1) * (1 + 0.05 * np.sin(8 * np.log(np.abs(x - 1) + 1e-300)))
        return weights @ (z + 1) ** 2, [-weights @ z]

    reaches(wavy, [Real(-5, 5)] * 6, weights.sum(), 2000, 0, accuracy=1e-5)


def test_a_first_curvature_that_is_far_too_low():
    """The best Sharpe ratio of independent assets is the length of the vector of their own."""
    mean, risk = np.random.default_rng(0).uniform(0.1, 0.3, (2, 100))

    def sharpe(w):
        return -(mean @ w) / np.linalg.norm(risk * w), [], [w.sum() - 1]

    reaches(sharpe, [Real(0, 1)] * 100, -np.linalg.norm(mean / risk), 3000, 0, accuracy=1e-4)


def test_combinations_agree_with_enumeration():
    rng = np.random.default_rng(0)
    costs, sizes = rng.normal(size=7), np.array([3.0, -3, 5, -2, -1, 2, -4])
    found = combining.combinations(rng, np.arange(7), costs, sizes[:, None], *np.zeros((2, 1)), 3)
    for count, sets in enumerate(found, 1):
        balanced = [list(s) for s in combinations(range(7), count) if not sizes[list(s)].sum()]
        assert np.sort(sets).tolist() == sorted(balanced, key=lambda s: costs[s].sum())


def test_least_squares_agrees_with_numpy_and_bears_an_empty_term():
    rng = np.random.default_rng(0)
    terms, outputs = rng.normal(size=(30, 4)) * [1, 1e3, 0, 1], rng.normal(size=(30, 2))
    expected = np.linalg.lstsq(terms, outputs, rcond=None)[0].T
    assert least_squares(terms, outputs) == pytest.approx(expected)
