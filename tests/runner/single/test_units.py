"""Units do not matter, equalities are exact, and a result keeps a margin for rounding."""

from fractions import Fraction
from math import pi

import numpy as np
import pygmo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from feasibly import Integer, Problem, ProblemError, Real, from_pygmo, get, minimize

VOLUME = 5e-4
RADIUS = (VOLUME / (2 * pi)) ** (1 / 3)  # by calculus, and the height is twice that
factors = st.integers(-6, 6).map(lambda power: 10.0**power)


def can(x):
    return 2 * pi * x[0] * (x[0] + x[1]), [], [pi * x[0] ** 2 * x[1] - VOLUME]


def a_can(upper=0.5, **fields):
    return Problem(can, [Real(0.001, upper)] * 2, budget=2000, **fields)


@settings(max_examples=30)
@given(st.lists(factors, min_size=7, max_size=7), st.booleans(), st.booleans())
def test_any_units_give_the_same_design(units, known, open_bounds):
    """Hock and Schittkowski's problem 71, whose optimum they print."""
    (f, g, h), s = units[:3], np.array(units[3:])

    def scaled(z):
        x = z / s
        cost = x[0] * x[3] * x[:3].sum() + x[2]
        return f * cost, [g * (25 - x.prod())], [h * (x @ x - 40)]

    variables = [Real(k, None if open_bounds else 5 * k) for k in s]
    result = minimize(Problem(scaled, variables, x0=s * [1, 5, 5, 1] if known else None), seed=0)
    assert result.success and result.active.tolist() == [True]
    assert result.x / s == pytest.approx([1, 4.7429996, 3.8211500, 1.3794083], rel=1e-5)
    assert abs(result.h[0] / h) < 1e-11


@pytest.mark.parametrize("upper", [0.5, 1e3, 1e6, None])
def test_a_can_in_metres_holds_its_volume(upper):
    result = minimize(a_can(upper), seed=0)
    assert result.x == pytest.approx([RADIUS, 2 * RADIUS], rel=1e-5)
    assert abs(result.h[0]) < 1e-14 * VOLUME and result.nfev == 2000


def test_every_algorithm_ends_on_the_equality_or_says_that_it_did_not(algorithm):
    weights = Problem(lambda w: (w @ w, [], [w.sum() - 1]), [Real(0, 1)] * 3)
    result = minimize(weights, algorithm=algorithm, budget=3000, seed=0)
    assert result.success and abs(result.x.sum() - 1) < 1e-14 and result.nfev == 3000


def test_a_band_from_a_wide_box_does_not_swallow_the_answer():
    result = minimize(a_can(upper=1000), algorithm="atmde", budget=20_000, seed=0)
    assert result.success and abs(result.h[0]) < 1e-14 * VOLUME


@pytest.mark.parametrize("width", [1e3, 1e6, 1e12, 1e20])
def test_the_margin_costs_next_to_nothing_in_any_range(width):
    problem = Problem(lambda x: (x @ x + 1, [1 - x[0]], [x[1] - x[2]]), [Real(-width, width)] * 3)
    assert minimize(problem, budget=1000, seed=0).fun == pytest.approx(2, rel=1e-9)


def test_a_run_that_ends_within_the_searchs_band_says_so():
    def rough_then_stop(evaluate, rng):
        evaluate([[0.5, 0.5], [0.4, 0.4], [RADIUS, 2.001 * RADIUS]])

    with pytest.warns(RuntimeWarning, match="not 0: the run ended before"):
        minimize(a_can(), algorithm=rough_then_stop, budget=3)


@pytest.mark.parametrize(("digits", "last_digit"), [(4, 1e-3), (7, 1e-6)])
@pytest.mark.filterwarnings("ignore:h1 is")
def test_a_printed_output_is_met_to_its_last_digit(digits, last_digit):
    def circle(x):
        return x.sum(), [], [float(f"{x @ x:.{digits}g}") - pi]

    result = minimize(Problem(circle, [Real(-3, 3)] * 2), budget=1500, seed=0)
    assert result.success and abs(result.h[0]) <= last_digit / 2
    assert result.fun == pytest.approx(-((2 * pi) ** 0.5), rel=max(last_digit, 1e-5))


def test_a_noisy_equality_is_met_within_its_noise_and_not_by_luck():
    rng = np.random.default_rng(0)
    problem = Problem(lambda x: (x.sum(), [], [x @ x - 2 + rng.normal(0, 1e-7)]), [Real(-3, 3)] * 2)
    result = minimize(problem, budget=1500, seed=0)
    assert result.success and 1e-8 < result.tolerance[0] < 2e-6
    assert result.fun == pytest.approx(-2, abs=1e-5)


def test_balances_that_repeat_each_other():
    """A transport problem: the row and column sums of a table have one total."""
    cost, supply, demand = np.array([[1, 4], [3, 2]]), [30, 20], [25, 25]

    def shipping(x):
        flow = x.reshape(2, 2)
        return (cost * flow).sum(), [], [*(flow.sum(1) - supply), *(flow.sum(0) - demand)]

    result = minimize(Problem(shipping, [Real(0, None)] * 4), budget=500, seed=0)
    assert result.x == pytest.approx([25, 5, 0, 20], abs=1e-9)


def test_whole_numbers_meet_an_equality_up_to_rounding():
    problem = Problem(lambda x: (x[0], [], [0.1 * x.sum() - 0.3]), [Integer(0, 2)] * 2)
    assert minimize(problem, budget=200, seed=0).x.tolist() == [1, 2]


def test_each_tolerance_is_used_in_full_and_0_is_exact():
    problem = Problem(lambda x: (x.sum(), [], x - 5), [Real(0, 9)] * 3, tolerance=[1e-3, 0, 1e-6])
    result = minimize(problem, budget=500, seed=0)
    assert result.h == pytest.approx([-1e-3, 0, -1e-6], abs=1e-11)
    assert (np.abs(result.h) < result.tolerance).all()


def test_a_wide_band_is_named():
    with pytest.warns(RuntimeWarning, match="only by a wide tolerance: h1 is -0.0001"):
        result = minimize(a_can(), tolerance=1e-4, seed=0)
    assert "wide tolerance" in result.message


@pytest.mark.parametrize(
    ("tolerance", "message"),
    [(-1, "at least 0"), ("1e-3", "expected a number"), ([1, 2], "2 values.* 1 equalities")],
)
def test_a_bad_tolerance_is_refused(tolerance, message):
    with pytest.raises(ProblemError, match=message):
        minimize(a_can(), tolerance=tolerance)


@pytest.mark.parametrize("number", [4, 6, 7, 10, 13, 18, 19])
def test_another_program_finds_the_result_feasible(number):
    theirs = pygmo.problem(pygmo.cec2006(number))
    theirs.c_tol = [1e-4] * theirs.get_nec() + [0] * theirs.get_nic()
    for seed in range(3):
        assert theirs.feasibility_x(minimize(get(f"g{number:02}"), budget=5000, seed=seed).x)


@pytest.mark.parametrize("algorithm", ["hybrid", "de"])
def test_exact_arithmetic_finds_the_result_feasible(algorithm):
    disc = Problem(lambda x: (-x[0] - 3 * x[1], [x[0] ** 2 + x[1] ** 2 - 7e5]), [Real(0, 1e3)] * 2)
    for seed in range(3):
        x = minimize(disc, algorithm=algorithm, budget=30_000, seed=seed).x
        assert 1e-9 < 700_000 - sum(Fraction(value) ** 2 for value in x) < 1e-6


def test_pygmos_c_tol_is_the_tolerance():
    class Can:
        def fitness(self, x):
            return [can(x)[0], *can(x)[2]]

        def get_bounds(self):
            return [0.001] * 2, [0.5] * 2

        def get_nec(self):
            return 1

    theirs = pygmo.problem(Can())
    assert from_pygmo(theirs).tolerance is None
    assert from_pygmo(theirs, c_tol=1e-7).tolerance == (1e-7,)
    theirs.c_tol = 1e-9
    result = minimize(from_pygmo(theirs), budget=1000, seed=0)
    assert theirs.feasibility_x(result.x) and result.h[0] == pytest.approx(-1e-9)
