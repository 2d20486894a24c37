"""Whole runs of about a hundred evaluations. Each optimum is by hand, or is a published one."""

import itertools

import numpy as np
import pandas as pd
import pytest

import feasibly
from algorithms.core.run.solving import solve
from algorithms.hybrid import hybrid
from algorithms.surrogate import surrogate
from problems import Choice, Integer, Problem, Real, get

SIDES = [Real(0.5, 10, "w"), Real(0.5, 20, "h")]
LIGHTEST = 4 * (600 / 20 / 16) ** (2 / 3)  # h = 4 w, and the stress is at its limit
CAN = 3 * (2 * np.pi * 330e-6**2) ** (1 / 3)  # the least area that holds 330 ml


def stress(x):
    return 600 / (x[0] * x[1] ** 2)


def beam(x):
    return x[0] * x[1], [stress(x) - 20, x[1] - 4 * x[0]]


def can(x):
    return 2 * np.pi * x[0] * (x[0] + x[1]), [], [np.pi * x[0] ** 2 * x[1] - 330e-6]


def printed(value):
    return float(f"{value:.4g}")


def noisy_beam(seed):
    rng = np.random.default_rng(seed)

    def function(x):
        errors = 1 + 0.01 * rng.normal(size=2)
        return x[0] * x[1] * errors[0], [stress(x) * errors[1] - 20, x[1] - 4 * x[0]]

    return function


def batches_of(algorithm, function, variables, budget, **keywords):
    """The outcome, and the values of each call."""
    calls = []

    def batch(x):
        f, g = zip(*map(function, x), strict=True)
        calls.append(np.column_stack([f, g]))
        return np.array(f), np.array(g)

    return solve(algorithm, {}, Problem(batch, variables, batch=True), budget, 0, **keywords), calls


@pytest.mark.parametrize("name", ["g04", "g06", "spring", "welded_beam", "pressure_vessel"])
def test_it_comes_near_the_best_known_in_twenty_gradients(name):
    problem = get(name)
    found = solve(surrogate, {}, problem, 20 * (len(problem.variables) + 1), 0)
    assert not found.violation and found.objective == pytest.approx(problem.best_known, rel=1e-3)


@pytest.mark.parametrize("algorithm", [surrogate, hybrid])
def test_outputs_of_four_digits(algorithm):
    def rounded(x):
        return printed(x[0] * x[1]), [printed(stress(x)) - 20, x[1] - 4 * x[0]]

    found = solve(algorithm, {}, Problem(rounded, SIDES, x0=[5, 15]), 40, 0)
    assert not (found.violation or found.estimated or found.warnings)
    assert found.objective == pytest.approx(LIGHTEST, rel=1e-3)


@pytest.mark.parametrize("upper", [0.5, None])
def test_an_equality_in_small_units_is_met_exactly_whatever_the_bounds(upper):
    found = solve(surrogate, {}, Problem(can, [Real(0.005, upper)] * 2, x0=[0.1, 0.3]), 60, 0)
    assert abs(found.h[0]) < 1e-12 and found.objective == pytest.approx(CAN, rel=1e-5)


def test_an_equality_that_the_printed_digits_cannot_meet_gets_a_band_and_a_warning():
    def rounded(x):
        return can(x)[0], [], [printed(np.pi * x[0] ** 2 * x[1]) - 330.04e-6]

    found = solve(surrogate, {}, Problem(rounded, [Real(0.005, 0.5)] * 2), 80, 0)
    assert not found.violation and found.objective == pytest.approx(CAN, rel=1e-3)
    assert "rounding allows no less" in found.warnings[0]


def test_it_picks_the_cheapest_material():
    strengths, prices = {"oak": 20, "steel": 400, "brass": 150}, {"oak": 1, "steel": 5, "brass": 6}

    def cost(x):
        return prices[x[2]] * x[0] * x[1], [stress(x) - strengths[x[2]], x[1] - 4 * x[0]]

    sides = [Real(0.2, 10), Real(0.2, 20)]
    found = feasibly.minimize(Problem(cost, [*sides, Choice(list(prices))]), budget=70, seed=0)
    assert found.x[2] == "steel"
    assert found.fun == pytest.approx(5 * LIGHTEST / 20 ** (2 / 3), rel=1e-3)


def test_integers_alone_and_no_point_twice():
    seen = []

    def knapsack(x):
        return -np.sqrt(x) @ [5, 9, 4], [x @ [3, 7, 2] - 40.0]

    def recorded(x):
        seen.append(tuple(x))
        return knapsack(x)

    every = map(knapsack, np.array(list(itertools.product(range(10), repeat=3))))
    found = solve(surrogate, {}, Problem(recorded, [Integer(0, 9)] * 3), 40, 0)
    assert found.objective == min(f for f, [g] in every if g <= 0) and len(set(seen)) == 40


def test_it_slides_along_the_edge_of_failures():
    def crashing(x):
        return np.nan if x @ [1, 2, 2] > 4.1 else 1 + ((x - 1) ** 2).sum()

    found = solve(surrogate, {}, Problem(crashing, [Real(0, 2)] * 3), 80, 0)
    assert found.objective == pytest.approx(1 + 0.9**2 / 9, rel=5e-3)


def test_a_thousand_constraints_of_which_few_have_a_model():
    t = np.linspace(0, 1, 500)

    def chebyshev(x):  # the line nearest to t² is t - 1/8, and misses by 1/8
        misses = x[0] + x[1] * t - t**2
        return x[2], np.r_[misses, -misses] - x[2]

    found = solve(surrogate, {}, Problem(chebyshev, [Real(-2, 2)] * 3), 30, 0)
    assert not found.violation and found.x == pytest.approx([-1 / 8, 1, 1 / 8], abs=1e-3)


@pytest.mark.parametrize(("algorithm", "budget"), [(surrogate, 60), (hybrid, 60), (hybrid, 2000)])
def test_with_noise_the_design_is_truly_feasible_and_its_figures_are_no_lucky_draw(
    algorithm, budget
):
    found = solve(algorithm, {}, Problem(noisy_beam(1), SIDES, noisy=True), budget, 0)
    f, g = beam(found.x)
    assert found.estimated and found.evaluations == budget and not found.warnings
    assert max(g) <= 0 and f < 1.03 * LIGHTEST and found.active[0]
    assert found.objective == pytest.approx(f, rel=0.007)  # one draw is off by 0.01
    assert found.trace[-1, 1:].tolist() == [found.objective, 0]


def test_a_limit_that_has_no_noise_may_be_met_exactly(rng):
    def staff(x):
        return -np.sqrt(x) @ [3, 4] * (1 + 0.001 * rng.normal()), [x.sum() - 25.0]

    found = solve(surrogate, {}, Problem(staff, [Integer(0, 30)] * 2, noisy=True), 40, 0)
    assert found.g.tolist() == [0] and found.x == pytest.approx([9, 16], abs=1)


def test_a_noisy_function_that_always_fails_gets_no_estimate():
    found = solve(surrogate, {}, Problem(lambda x: np.nan, SIDES, noisy=True), 12, 0)
    assert found.violation == np.inf and not found.estimated


def test_another_algorithm_says_that_its_best_draw_was_lucky(run):
    found = run("de", Problem(noisy_beam(1), SIDES, noisy=True), budget=60)
    assert not found.estimated and "luckiest draw" in found.warnings[0]


def test_noise_that_was_not_declared_is_found_and_named():
    found = solve(hybrid, {}, Problem(noisy_beam(1), SIDES), 70, 0)
    assert found.estimated and "Mark the problem as noisy" in found.warnings[0]
    assert max(beam(found.x)[1]) <= 0


def test_eight_slots_need_a_third_of_the_rounds():
    def rounds(parallel):
        source = get("g09").value_source()

        def g09(x):
            values = source(x[None])[0][0]
            return values[0], values[1:]

        _, calls = batches_of(
            surrogate, g09, get("g09").variables, 56 + 8 * parallel, parallel=parallel
        )
        good = [((c[:, 0] < 1.01 * 680.63) & (c[:, 1:] <= 0).all(axis=1)).any() for c in calls]
        return good.index(True)

    assert rounds(8) <= rounds(1) / 3


@pytest.mark.parametrize(("algorithm", "budget"), [(surrogate, 48), (hybrid, 48), (hybrid, 480)])
def test_every_round_fills_the_slots(algorithm, budget):
    found, calls = batches_of(algorithm, beam, SIDES, budget, parallel=8)
    assert sum(-(-len(call) // 8) for call in calls) <= 1.05 * budget / 8 + 1
    assert found.objective == pytest.approx(LIGHTEST, rel=1e-2)


@pytest.mark.parametrize("algorithm", ["surrogate", "hybrid"])
def test_earlier_simulations_save_new_ones(algorithm, rng):
    x = rng.uniform(0.5, [10, 20], (30, 2))
    f, g = zip(*map(beam, x), strict=True)
    table = pd.DataFrame(np.column_stack([x, f, g]), columns=["w", "h", "f", "g1", "g2"])
    keywords = {"algorithm": algorithm, "budget": 7, "seed": 0}
    found = feasibly.minimize(Problem(beam, SIDES), start=table, **keywords)
    assert found.success and found.nfev == 7 and found.fun == pytest.approx(LIGHTEST, rel=0.01)
    assert feasibly.minimize(Problem(beam, SIDES), **keywords).fun > 1.1 * LIGHTEST
