"""SciPy's minimize calls ours, and ours takes or explains each of SciPy's keywords."""

import inspect

import numpy as np
import pytest
from scipy import optimize

import feasibly

OPTIONS = {"budget": 600, "seed": 0}


def test_scipys_own_example_gives_slsqps_answer():
    call = {
        "fun": lambda x: (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2,
        "x0": (2, 0),
        "bounds": ((0, None), (0, None)),
        "constraints": [
            {"type": "ineq", "fun": lambda x: x[0] - 2 * x[1] + 2},
            {"type": "ineq", "fun": lambda x: -x[0] - 2 * x[1] + 6},
        ],
    }
    ours = optimize.minimize(**call, method=feasibly.method, options=OPTIONS)
    assert ours.success and ours.nfev == 600
    assert ours.x == pytest.approx(optimize.minimize(**call, method="SLSQP").x, abs=1e-6)


@pytest.mark.parametrize("args", [([0.2, 0.9],), (0.2, 0.9), [0.2, 0.9]])
@pytest.mark.parametrize("through_scipy", [True, False])
def test_scalar_bounds_with_jac_true_and_any_form_of_args(args, through_scipy):
    def with_pair(x, pair):
        return ((x - pair) ** 2).sum(), 2 * (x - pair)

    fun = with_pair if len(args) == 1 else lambda x, a, b: with_pair(x, [a, b])
    call = {"x0": [0, 0], "args": args, "jac": True, "bounds": optimize.Bounds(0, 0.5)}
    if through_scipy:
        result = optimize.minimize(fun, method=feasibly.method, options=OPTIONS, **call)
    else:
        result = feasibly.minimize(fun, **call, **OPTIONS)
    assert result.x == pytest.approx([0.2, 0.5], abs=1e-6)


def test_a_list_stays_one_argument_for_a_function_that_takes_one():
    result = feasibly.minimize(lambda x, w: abs(x - sum(w)), [(0, 9)], args=[1, 2], **OPTIONS)
    assert result.x == pytest.approx([3])


def test_scipys_tol_is_unused_with_a_warning_and_its_callback_works():
    with pytest.warns(RuntimeWarning, match="tol is not used"):
        result = optimize.minimize(
            optimize.rosen, [-1.2, 1], method=feasibly.method, tol=1e-6, jac=optimize.rosen_der,
            callback=lambda intermediate_result: intermediate_result.fun < 1e-4,
        )  # fmt: skip
    assert result.stopped and result.fun < 1e-4


VALUES = {
    **{"method": "SLSQP", "jac": np.sign, "hess": np.diag, "hessp": np.dot, "tol": 1e-6},
    **{"x0": [0.5], "callback": lambda x: None, "options": {"maxiter": 5}, "rng": 1, "seed": 1},
    **{"integrality": [False], "workers": 4, "vectorized": True, "func": sum, "fun": sum},
    **{"bounds": [(0, 1)]},
}
KEYWORDS = {
    name: VALUES.get(name, parameter.default)
    for theirs in (optimize.minimize, optimize.differential_evolution)
    for name, parameter in inspect.signature(theirs).parameters.items()
}


@pytest.mark.parametrize(("name", "value"), KEYWORDS.items())
def test_each_of_scipys_keywords_works_or_says_what_to_write(name, value):
    call = {"fun" if name != "func" else name: sum, "bounds": [(0, 1)], "budget": 50, name: value}
    try:
        assert feasibly.minimize(**call).fun < 1e-9
    except feasibly.UsageError as error:
        assert "write " in str(error) or "leave it out" in str(error)


def test_the_advice_for_des_settings_works():
    options = {"strategy": "best1bin", "popsize": 15, "mutation_low": 0.5, "mutation_high": 1}
    options |= {"recombination": 0.7, "updating": "deferred"}
    assert feasibly.minimize(
        sum, [(0, 1)], algorithm="scipy_de", options=options, budget=99
    ).success


@pytest.mark.parametrize(
    ("args", "keywords", "message"),
    [
        (([0.5],), {"bounds": [(0, 1)]}, "a start is x0="),
        (([0.5, 0.5],), {}, "pass it as x0="),
        (([(0, 1)],), {"buget": 5}, "Did you mean 'budget'"),
        (([(0, 1)],), {"rng": 1, "seed": 1}, "give only seed"),
    ],
)
def test_a_slip_is_explained(args, keywords, message):
    with pytest.raises((feasibly.UsageError, feasibly.ProblemError), match=message):
        feasibly.minimize(pytest.fail, *args, **keywords)
