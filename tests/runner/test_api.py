"""`minimize`, `sweep` and `load`."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import optimize

import problems
import runner
from problems import Problem, Real


def test_minimize_agrees_with_scipy_on_scipy_s_arguments():
    given = {
        "bounds": optimize.Bounds([0, -0.5], [1, 2]),
        "constraints": [
            optimize.LinearConstraint([[1, 2]], ub=1),
            optimize.LinearConstraint([[2, 1]], 1, 1),
            optimize.NonlinearConstraint(
                lambda x: [x[0] ** 2 + x[1], x[0] ** 2 - x[1]], -np.inf, 1
            ),
        ],
    }
    theirs = optimize.minimize(optimize.rosen, [0.5, 0], method="SLSQP", **given)
    ours = runner.minimize(optimize.rosen, **given, budget=3000, seed=0)
    assert isinstance(ours, optimize.OptimizeResult) and ours.success and ours.nfev == 3000
    assert ours.x == pytest.approx(theirs.x, abs=1e-3) and ours.maxcv <= 1e-4


def test_each_function_is_called_once_a_point_with_whole_numbers_and_args():
    points, constrained = [], []

    def fun(x, centre):
        points.append(x.copy())
        return (x[0] - centre) ** 2 + x[1]

    constraint = {"type": "ineq", "fun": lambda x: constrained.append(1) or x[1] - 0.25}
    result = runner.minimize(
        fun, [(0, 9), (0, 1)], constraint, [True, False], "de", 2000, 1, args=3.3
    )
    assert len(points) == len(constrained) == result.nfev == 2000
    assert all(x[0] % 1 == 0 for x in points) and result.x == pytest.approx([3, 0.25], abs=1e-3)


def test_with_no_feasible_point_the_least_violating_one_comes_back():
    result = runner.minimize(lambda x: x[0], [(0, 1)], {"type": "ineq", "fun": lambda x: x[0] - 3})
    assert not result.success and "least violating" in result.message
    assert (result.x[0], result.maxcv) == pytest.approx((1, 2))


def test_minimize_takes_a_problem_options_and_a_function_as_algorithm(here):
    def guess(evaluate, rng, where=0.0):
        evaluate([where, where])

    g06 = problems.get("g06")
    assert runner.minimize(g06, algorithm=guess, options={"where": 20}).fun == 1000
    one, other = (
        runner.minimize(g06, algorithm="de", budget=500, seed=np.int64(4), options={"F": F})
        for F in (0.5, 0.9)
    )
    assert one.fun != other.fun and not list(here.iterdir())
    (row,) = runner.sweep("algorithm=de", "algorithm.F=0.5", "problem=g06", "budget=500", "seed=4",
                          engine="serial").itertuples()  # fmt: skip
    assert row.objective == one.fun


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs bounds"),
        ({"bounds": [(0, 1)], "algorithm": "hybird"}, "Did you mean 'hybrid'"),
        ({"bounds": [(0, 1)], "algorithm": "de", "options": {"f": 1}}, "Did you mean 'F'"),
        ({"bounds": [(0, 1)], "options": [1]}, "options is a dict"),
        ({"bounds": [(0, 1)], "budget": 0}, "at least 1"),
        ({"bounds": [(1, 0)]}, "lower bound is above"),
    ],
)
def test_minimize_refuses_bad_arguments_before_any_call(arguments, message):
    with pytest.raises(ValueError, match=message):
        runner.minimize(sys.exit, **arguments)


def test_sweep_returns_what_load_gives(here):
    frame = runner.sweep("algorithm=mdde,de", "problem=g06", "runs=5", "budget=99", "engine=serial")
    assert len(frame) == 10
    assert_frame_equal(frame, runner.load("outputs/default"))
    assert "trace_objective" in runner.load("outputs/default", traces=True)


def test_a_closure_s_runs_are_cached_until_what_it_holds_changes(here, capsys):
    def shifted(by):
        return Problem(lambda x: x[0] + by, [Real(0, 0)], budget=5)

    def objectives(by):
        frame = runner.sweep(
            problem={"p": shifted(by)}, algorithm="de", seed=[1, 2], engine="serial"
        )
        return list(frame.objective)

    assert objectives(1) == objectives(1) == [1, 1]
    assert capsys.readouterr().err.count("Nothing to run") == 1
    assert objectives(2) == [2, 2]
    assert len(runner.load("outputs/default")) == 4
    assert "several versions of the code" in capsys.readouterr().err


def test_a_keyword_takes_any_collection_and_keeps_inner_lists_whole(here):
    frame = runner.sweep(
        problem=np.array(["g06", "g08"]),
        algorithm={"vega"},
        seed=(seed for seed in [3]),
        budget=50,
        engine="serial",
        **{"algorithm.tied": [[], [[1, 2]]]},
    )
    assert [json.loads(params)["tied"] for params in frame.params] == [[[1, 2]], []] * 2


def test_a_function_may_not_stand_in_for_a_built_in_of_its_name(here):
    def de(evaluate, rng):
        evaluate(evaluate.lower)

    with pytest.raises(runner.UsageError, match="two algorithms are called de"):
        runner.sweep(problem="g06", algorithm=["de", de])
    with pytest.raises(runner.UsageError, match="two problems are called spring"):
        runner.sweep("suite=mdde", problem={"spring": Problem(sum, [Real(0, 1)])})


@pytest.mark.parametrize("batch", [False, True])
def test_other_libraries_arrays_are_numbers_and_a_masked_value_is_nan(batch):
    def design(x):
        return pd.Series(x.ravel()), np.ma.sqrt(x) - 1

    problem = Problem(design, [Real(-9, 9)], batch=batch)
    f, (g,), _ = problem.evaluate([4])
    assert (f, g) == (4, 1) and np.isnan(problem.evaluate([-4])[1]).all()
    assert not runner.minimize(lambda x: np.ma.sqrt(x).sum(), [(-9, -1)], budget=9).success
