"""Known designs, and open bounds."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, rosen

from feasibly import Choice, Integer, Problem, ProblemError, Real, UsageError, minimize

CENTRE = np.array([0.31, 0.62, 0.45, 0.77, 0.2, 0.55])


def test_every_algorithm_evaluates_x0_first_and_goes_on_from_it(algorithm):
    seen = []

    def needle(x):  # flat, but for a millionth of the box
        seen.append(x.tolist())
        return min(0, ((x - CENTRE) ** 2).sum() / 0.01 - 1)

    x0 = [(CENTRE + 0.03).tolist(), [0.9] * 6]
    result = minimize(needle, [(0, 1)] * 6, x0=x0, algorithm=algorithm, budget=3000, seed=0)
    assert seen[:2] == x0 and result.nfev == len(seen) == 3000
    assert result.fun <= needle(CENTRE + 0.03)
    # Chance alone would hardly ever match two of its values so nearly, or gain on it.
    matches = sum((np.abs(np.subtract(x, x0[0])) < 1e-4).sum() >= 2 for x in seen[2:])
    assert matches > 1 or result.fun < needle(CENTRE + 0.03)


def test_a_users_algorithm_gets_x0_in_its_first_population():
    def look(evaluate, rng):
        first = evaluate(np.full((3, 1), 9.0))
        assert first.x.tolist() == [[2], [9], [9]] and first.f.tolist() == [2, 9, 9]
        assert evaluate.x0.tolist() == [[2]] and evaluate([7]).x.tolist() == [[7]]

    assert minimize(lambda x: x[0], [(0, 9)], x0=[2], algorithm=look).nfev == 4


@pytest.mark.parametrize("budget", [1, 2, 30, 300])
def test_the_result_is_never_worse_than_a_design_on_its_limit(budget):
    problem = Problem(lambda x: (x[0] + x[1], [1 - x[0] * x[1]]), [Real(0, 9)] * 2, x0=[1, 1])
    result = minimize(problem, budget=budget, seed=0)
    assert result.success and result.fun <= 2


def test_hybrid_descends_from_x0_with_listed_variables():
    def cost(x):
        return min(0, (x[0] - 0.5) ** 2 * 1e4 - 1) * (x[1] == 16)

    variables = [Real(0, 100), Choice([2**k for k in range(9)])]
    assert minimize(Problem(cost, variables, x0=[0.505, 16]), budget=99, seed=0).fun < -0.999


@pytest.mark.parametrize(
    ("x0", "message"),
    [
        ([1], r"x0: expected 2 values \(a, x2\), got 1"),
        ([1, 7], "x2 = 7, which is outside its bounds, 0 to 5"),
        ([[1, 2], [np.nan, 2]], "a = nan"),
        (["one", 2], "a is 'one'; expected a number"),
    ],
)
def test_a_bad_x0_is_refused(x0, message):
    with pytest.raises(ProblemError, match=message):
        Problem(sum, [Real(0, None, "a"), Real(0, 5)], x0=x0)


def test_a_start_outside_scipys_bounds_is_moved_with_a_warning():
    with pytest.warns(RuntimeWarning, match=r"x0\[1\] = 7 is outside"):
        assert minimize(sum, [(0, 5)] * 2, x0=[1, 7], budget=1).x.tolist() == [1, 5]


@pytest.mark.parametrize("x0", [None, [-1.2, 1, 0]])
@pytest.mark.parametrize("bounds", [(None, None), (-np.inf, 50), (-1e6, 1e6), (-1e20, 1e20)])
def test_open_and_absurd_bounds(bounds, x0):
    rising = LinearConstraint([[-1, 1, 0], [0, -1, 1]], 0.1, np.inf)
    result = minimize(rosen, [bounds] * 3, rising, x0=x0, budget=1500, seed=1)
    assert result.fun == pytest.approx(0.0445389, abs=1e-6)  # SLSQP's, from near the optimum


@pytest.mark.parametrize("size", [1e-7, 1e9])
def test_an_optimum_of_any_size_with_no_bounds_and_no_start(size):
    def bowl(x):
        return (x[0] / size - 3) ** 2 + (x[1] + 2) ** 2 + (x[2] - 1234) ** 2

    variables = [Real(None, None), Real(None, 0), Integer(0, None)]
    result = minimize(Problem(bowl, variables), budget=3000, seed=0)
    assert result.x == pytest.approx([3 * size, -2, 1234], rel=1e-5)


@pytest.mark.parametrize("upper", [9, None])
def test_a_start_that_only_avoids_zero_is_not_taken_for_a_size(upper):
    problem = Problem(lambda x: (x[0], [(x[1] - 3) ** 2 + 2 - x[0]]), [Real(0, upper)] * 2)
    result = minimize(problem, x0=[1e-12, 1e-12], budget=600, seed=0)
    assert result.x == pytest.approx([2, 3], abs=1e-4)


def test_an_objective_with_no_least_value_is_named():
    with pytest.warns(RuntimeWarning, match="x1 ran to .* may have no optimum"):
        assert np.isfinite(minimize(lambda x: x[0], x0=[1], budget=2000, seed=0).x).all()


def test_a_method_that_needs_a_box_refuses_before_any_call(algorithm):
    if algorithm in ("hybrid", "surrogate"):
        algorithm = lambda evaluate, rng: None  # noqa: E731
    with pytest.raises(UsageError, match=r"x2 has an open one.*needs none: hybrid"):
        minimize(pytest.fail, [(0, 1), (0, None)], algorithm=algorithm)
