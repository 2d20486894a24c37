"""Optima are from the CEC 2006 report, the named papers, or worked out by hand."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, rosen

from algorithms.core.run.solving import solve
from algorithms.hybrid import hybrid
from problems import Choice, Integer, Problem, Real, get


def least(function, variables, budget, seed=0):
    outcome = solve(hybrid, {}, Problem(function, variables), budget, seed)
    assert outcome.violation == 0
    return outcome


@pytest.mark.parametrize("name", [f"g{k:02}" for k in range(1, 25) if k != 20])
def test_it_solves_cec_2006(name):
    problem = get(name)
    outcome = solve(hybrid, {}, problem, 500_000 if name == "g02" else 20_000, 0, target=1e-4)
    assert outcome.violation == 0
    assert outcome.objective - problem.best_known <= 1e-4


@pytest.mark.parametrize(
    ("name", "budget"),
    [("welded_beam", 300), ("spring", 500), ("thrust_bearing", 1000), ("pressure_vessel", 3000)],
)
def test_a_small_budget_is_enough_for_a_smooth_design(name, budget):
    problem = get(name)
    outcome = solve(hybrid, {}, problem, budget, 0)
    assert outcome.violation == 0
    assert outcome.objective == pytest.approx(problem.best_known, rel=1e-7)


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.integers(2, 6))
def test_it_agrees_with_linprog_whatever_the_units(seed, n):
    rng = np.random.default_rng(seed)
    cost, rows, limits = rng.normal(size=n), rng.normal(size=(n, n)), rng.uniform(0.1, 1, n)
    x_unit, g_unit, f_unit = (10 ** rng.uniform(-6, 6, size) for size in (n, n, None))
    outcome = least(
        lambda x: (f_unit * (cost @ (x / x_unit)), g_unit * (rows @ (x / x_unit) - limits)),
        [Real(-unit, unit) for unit in x_unit],
        budget=400,
    )
    expected = linprog(cost, rows, limits, bounds=(-1, 1)).fun
    assert outcome.objective / f_unit == pytest.approx(expected, rel=1e-6)


def test_thirty_variables():
    assert least(rosen, [Real(-2, 2)] * 30, 12_000).objective < 1e-8


def test_browns_badly_scaled_function():
    def brown(x):
        return (x[0] - 1e6) ** 2 + (x[1] - 2e-6) ** 2 + (x[0] * x[1] - 2) ** 2

    assert least(brown, [Real(0, 1e7)] * 2, 10_000).x == pytest.approx([1e6, 2e-6], rel=1e-6)


def test_many_local_minima():
    def rastrigin(x):
        z = x - 1.3
        return (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum()

    assert least(rastrigin, [Real(-5, 5)] * 5, 10_000).objective < 1e-8


def test_binaries_with_equalities():
    def process(x):  # Kocis and Grossmann (1988)
        a, b, y1, y2, y3 = x
        g = [a + y1 - 1.6, 1.333 * b + y2 - 3, y3 - y1 - y2]
        h = [a**2 + y1 - 1.25, b**1.5 + 1.5 * y2 - 3]
        return 2 * a + 3 * b + 1.5 * y1 + 2 * y2 - 0.5 * y3, g, h

    outcome = least(process, [Real(0, 1.6)] * 2 + [Integer(0, 1)] * 3, 1000)
    assert outcome.x[2:].tolist() == [0, 1, 1]
    assert outcome.objective == pytest.approx(7.667, abs=1e-3)


def test_integers_of_wide_range_that_must_meet_a_sum():
    centre = np.array([120, -340, 777, 15, -608, 251])  # its sum is 215
    outcome = least(
        lambda x: (((x - centre) ** 2).sum(), [], [x.sum() - 275]), [Integer(-1000, 1000)] * 6, 2000
    )
    assert outcome.x.tolist() == (centre + 10).tolist()


def test_listed_values_over_many_decades():
    decades = Choice([10.0**k for k in range(-8, 9)])
    outcome = least(lambda x: ((np.log10(x) - [-7, -3, 0, 6]) ** 2).sum(), [decades] * 4, 500)
    assert outcome.x.tolist() == [1e-7, 1e-3, 1, 1e6]


@pytest.mark.parametrize(
    "spoil",
    [lambda f, x: float(f"{f:.4g}"), lambda f, x: f * (1 + 1e-4 * math.sin(1e7 * x.sum()))],
    ids=["rounded", "noisy"],
)
def test_it_descends_where_fine_differences_see_nothing(spoil):
    # The point nearest to 0 with a sum of at least 10 is all ones.
    outcome = least(lambda x: (spoil(x @ x, x), [10 - x.sum()]), [Real(-5, 5)] * 10, 1000)
    assert outcome.objective == pytest.approx(10, abs=0.02)


@pytest.mark.parametrize("beyond", [50.0, math.nan], ids=["a price break", "a failure"])
def test_an_optimum_at_the_edge_of_a_cliff(beyond):
    def cliff(x):
        return (x[0] - 3) ** 2 + (x[1] - x[0]) ** 2 + (x[2] + 1) ** 2 + (beyond if x[0] > 1 else 0)

    assert least(cliff, [Real(-4, 4)] * 3, 300).x == pytest.approx([1, 1, -1], abs=1e-4)


def test_redundant_equalities():
    outcome = least(lambda x: (x @ x, [], (x.sum() - 2) * np.arange(1, 5)), [Real(-5, 5)] * 2, 100)
    assert outcome.x == pytest.approx([1, 1], abs=1e-4)


def test_with_no_feasible_point_it_finds_the_least_violation():
    problem = Problem(lambda x: (x[0], [(x - 2) @ (x - 2) + 1]), [Real(-5, 5)] * 2)
    assert solve(hybrid, {}, problem, 2000, 0).violation == pytest.approx(1, abs=1e-6)
