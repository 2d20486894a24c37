import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from algorithms.core.run.sensitivity import explanation
from feasibly import Integer, Problem, Real, minimize


def multipliers(problem, x=None):
    found = (
        minimize(problem, seed=0, explain=True).explanation
        if x is None
        else explanation(problem, np.array(x, float))
    )
    return {limit.name: limit.multiplier for limit in found.limits}, found.note


def test_hock_and_schittkowskis_problem_71_has_ipopts_multipliers():
    def hs71(x):
        return x[0] * x[3] * x[:3].sum() + x[2], [25 - x.prod()], [x @ x - 40]

    found, note = multipliers(Problem(hs71, [Real(1, 5)] * 4, budget=600))
    assert found == pytest.approx({"g1": 0.5522937, "h1": 0.1614686, "x1 >= 1": 1.087871}, 1e-4)
    assert note == ""


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_linear_programme_has_its_duals(seed):
    rng = np.random.default_rng(seed)
    c, A, b = -rng.uniform(1, 2, 4), rng.uniform(0.1, 1, (3, 4)), rng.uniform(1, 2, 3)
    theirs = linprog(c, A, b, bounds=(0, 1))
    duals = {f"g{i + 1}": -u for i, u in enumerate(theirs.ineqlin.marginals)}
    duals |= {f"x{j + 1} >= 0": u for j, u in enumerate(theirs.lower.marginals)}
    duals |= {f"x{j + 1} <= 1": -u for j, u in enumerate(theirs.upper.marginals)}
    found, _ = multipliers(Problem(lambda x: (c @ x, A @ x - b), [Real(0, 1)] * 4), theirs.x)
    assert found == pytest.approx({name: u for name, u in duals.items() if u}, rel=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_maximum_gains_in_its_own_units(unit):
    """A fence of length L holds (L / 4)², which grows by L / 8 for each further unit."""
    field = Problem(
        lambda x: (x.prod(), [2 * x.sum() - 40 * unit, x[0] - 11 * unit]),
        [Real(0, 50 * unit)] * 2, maximize=True, budget=400, constraint_names=["fence", "slack"],
    )  # fmt: skip
    assert multipliers(field)[0] == pytest.approx({"fence": 5 * unit}, rel=1e-5)


def test_further_evaluations_are_made_only_when_asked_for_and_are_counted():
    calls = []
    problem = Problem(lambda x: (calls.append(x) or x @ x, [1 - x[0]]), [Real(-5, 5)] * 3)
    assert "explanation" not in minimize(problem, budget=200, seed=0) and len(calls) == 200
    result = minimize(problem, budget=200, seed=0, explain=True)
    assert result.nfev == len(calls) - 200 == 200 + result.explanation.evaluations <= 200 + 13
    assert "g1" in str(result.explanation) and "13 further evaluations" in str(result.explanation)


def test_outputs_of_six_digits_still_give_a_multiplier():
    def printed(x):
        return float(f"{x @ x:.6g}"), [2 - float(f"{x.sum():.6g}")]

    assert multipliers(Problem(printed, [Real(0, 3)] * 2), [1, 1])[0] == {
        "g1": pytest.approx(2, 0.01)
    }


@pytest.mark.parametrize(
    ("function", "x", "note"),
    [
        (lambda x: (x @ x, [2 - x.sum()]), [0.5, 1.5], "not yet an optimum"),
        (lambda x: (x @ x, [1 - x.min()]), [1, 1], "kink"),
        (lambda x: (x.max(), [2 - x.sum()]), [1, 1], "kink"),
    ],
)
def test_without_a_smooth_optimum_there_is_no_multiplier(function, x, note):
    found, said = multipliers(Problem(function, [Real(0, 3)] * 2), x)
    assert np.isnan(found["g1"]) and note in said


def test_repeated_limits_and_discrete_variables_are_named():
    twice = Problem(lambda x: (x[0], [1 - x[0], 2 - 2 * x[0]]), [Real(0, 3)])
    assert "repeat others" in multipliers(twice, [1])[1]
    found, note = multipliers(Problem(lambda x: (x[0], [1 - x[0]]), [Integer(0, 3)]), [1])
    assert np.isnan(found["g1"]) and "Discrete" in note
