"""`start`: earlier simulations, from a table or a store."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from feasibly import (
    Choice,
    Optimizer,
    Problem,
    Real,
    UsageError,
    history,
    load,
    method,
    minimize,
    sweep,
)
from harness import lines, write
from runner.plan import make_plan
from runner.plan.frozen.serialising import freeze, thaw

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error::RuntimeWarning")]

BOX = [Real(1, 4, "width"), Real(1, 9, "height")]
ROWS = "width,height,f,stress\n3,6,18,-14.44\n2,4,8,-1.25\n1,2,2,130\n4,9,36,-18.15\n"


def design(x):
    return x[0] * x[1], [600 / x[0] / x[1] ** 2 - 20]


BEAM = Problem(design, BOX, constraint_names=["stress"])


def frame(text=ROWS):
    return pd.read_csv(io.StringIO(text))


def given(problem, start, *arguments, **keys):
    """What an algorithm gets from `earlier`, and the result of one that tries the upper corner."""
    seen = []

    def look(evaluate, rng):
        evaluate(evaluate.upper)
        seen.append(evaluate.earlier())
        evaluate(evaluate.upper)

    result = minimize(problem, *arguments, algorithm=look, start=start, **keys)
    return seen[0], result


def test_the_best_row_follows_x0_and_the_rest_cost_nothing():
    table = write("t.csv", ROWS + "0.5,8,4,-1.25\n0.5,1,,\n2,2,failed,\n3,3,inf,2.222\n")
    rows, result = given(BEAM, table, x0=[3, 7], output="kept")
    assert history("kept")[["width", "height"]].values.tolist() == [[3, 7], [2, 4], [4, 9]]
    assert (result.x.tolist(), result.fun, result.nfev) == ([2, 4], 8, 4)
    assert rows.f.tolist() == [18, 8, 2, 36, 4, np.inf, np.inf] and rows.g[2] == 130
    assert "8 earlier simulations in t.csv (3 failed, 2 outside the bounds)" in result.message


@pytest.mark.parametrize("algorithm", ["de", "hybrid", "vega_islands", "scipy_de"])
def test_no_algorithm_ends_worse_than_the_best_row(algorithm):
    best = frame(ROWS + "1,5.478,5.478,-0.0056")
    assert minimize(BEAM, algorithm=algorithm, budget=4, seed=0, start=best).fun <= 5.478


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda t: t.assign(f=t.f * 1000), "the objective is 8000 there and 8 now"),
        (lambda t: t.assign(f=t.f / 1000), "the objective is 0.008 there"),
        (lambda t: t.assign(f=t.f * 1.2), "the objective is 9.6 there"),
        (lambda t: t.assign(stress=t.stress - 20), "the constraint stress is -21.25 there"),
        (lambda t: t.assign(width=t.height, height=t.width), "at width = 4, height = 2"),
    ],
)
def test_a_table_that_disagrees_is_not_used(edit, message):
    with pytest.warns(RuntimeWarning, match=message):
        rows, result = given(BEAM, edit(frame()))
    assert not len(rows) and result.fun == design(result.x)[0] and "disagrees" in result.message


def test_rounding_and_noise_are_no_disagreement():
    minimize(BEAM, algorithm="multistart_slsqp", budget=60, seed=0, output="kept")
    history("kept").to_csv("rounded.csv", float_format="%.3g")
    assert len(given(BEAM, "rounded.csv")[0]) == len(history("kept"))

    # A row on the limit has a g of 0, which its rounded variables do not give again.
    on_limit = frame("width,height,f,stress\n1,5.48,5.48,0\n2,3.87,7.75,0\n3,3.16,9.49,1e-9")
    assert len(given(BEAM, pd.concat([on_limit, frame()[:1]]))[0]) == 4

    rng = np.random.default_rng(0)
    noisy = Problem(lambda x: x @ x + 0.1 * rng.normal(), [Real(-1, 1)], noisy=True)
    with pytest.warns(RuntimeWarning, match="luckiest draw"):
        minimize(noisy, algorithm="de", budget=50, output="noisy", version="1")
        assert all(len(given(noisy, "noisy")[0]) == 50 for _ in range(3))


def test_labels_a_maximum_a_precheck_and_an_equality_come_back_from_a_history():
    def mean(x):
        return x[1] * {"none": 1, "oak": 2}[x[0]], [x[1] - 3], [x[1] - x[2]]

    variables = [Choice(["none", "oak"], "seed"), Real(0, 4, "f"), Real(0, 4, "h1", step=1)]
    keys = {"maximize": True, "precheck": lambda x: [x[2] - 3.5], "tolerance": 0.1}
    problem = Problem(mean, variables, constraint_names=["size", "cheap", "match"], **keys)
    x0 = [["none", 1, 1], ["oak", 2, 2], ["oak", 2.5, 3]]
    minimize(problem, algorithm="de", x0=x0, budget=3, output="kept")
    history("kept").to_csv("kept.csv", index=False)
    for start in "kept", "kept.csv", history("kept"):
        rows, result = given(problem, start)
        assert rows.x.tolist() == [[0, 1, 1], [1, 2, 2], [1, 2.5, 3]]
        assert rows.values.tolist() == [
            [-1, -2, -2.5, 0],
            [-4, -1, -1.5, 0],
            [-5, -0.5, -0.5, -0.5],
        ]
        assert (result.x.tolist(), result.fun) == (["oak", 2, 2], 4)


def test_scipys_constraints_get_their_present_limits():
    table = frame("x1,x2,f,c1[0],c1[1],c2\n1,1,2,1,1,0\n2,2,4,2,2,0\n3,2,5,3,2,1")
    limits = [
        optimize.NonlinearConstraint(lambda x: x, 1.5, np.inf),
        {"type": "eq", "fun": lambda x: x[0] - x[1]},
    ]
    rows, result = given(sum, table, [(0, 4)] * 2, limits)
    assert rows.values.tolist() == [[2, 0.5, 0.5, 0], [4, -0.5, -0.5, 0], [5, -1.5, -0.5, 1]]
    options = {"start": table, "budget": 2, "algorithm": "de"}
    keys = {"bounds": [(0, 4)] * 2, "constraints": limits, "options": options}
    assert optimize.minimize(sum, [4, 4], method=method, **keys).fun == result.fun == 4
    with pytest.raises(UsageError, match="no column 'c2'"):
        given(sum, table.drop(columns="c2"), [(0, 4)] * 2, limits)


def test_doubts_are_warnings():
    stepped = Problem(design, [Real(1, 4, "width", step=1), BOX[1]], constraint_names=["stress"])
    with pytest.warns(RuntimeWarning, match="left out row 6 of t.csv, where width is not one"):
        rows, _ = given(stepped, write("t.csv", ROWS + "1.5,5,7.5,-4\n2.0001,5,10,-8"))
    assert rows.x[:, 0].tolist() == [3, 2, 1, 4, 2]
    with pytest.warns(RuntimeWarning, match="has no column for 'g1'"):
        assert not len(given(Problem(design, BOX), frame())[0])
    with pytest.warns(RuntimeWarning, match="inside the bounds.*same units"):
        assert len(given(BEAM, frame().assign(height=1000))[0]) == 4
    with pytest.warns(RuntimeWarning, match="has failed now"):
        assert not len(given(Problem(lambda x: np.nan, BOX), frame())[0])
    with pytest.warns(RuntimeWarning, match="ended before it came to the best row"):
        minimize(BEAM, algorithm="de", x0=[4, 9], budget=1, start=frame())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "t.csv does not exist"),
        ("", "Expected one with the columns width, height, f, stress"),
        ("width,height,f,stress", "no rows under the header"),
        ("width,height,f,stress\n1,2,,", "no row has every result"),
        ("width,height,f,stress\n1,,2,3", "in the first, height has no value"),
        (ROWS.replace("width", "widht"), "no column 'width'. Add it, or if it is 'widht', rename"),
        (ROWS.replace(",f,", ",cost,"), "no column 'f'"),
        (ROWS.replace("stress", "load"), "no column 'stress'"),
        ("width;height;f;stress\n1;2;1.234;3", "could be 1.234 or 1234. Write it with one more"),
    ],
)
def test_a_bad_table_is_refused_before_any_evaluation(text, message):
    if text is not None:
        write("t.csv", text)
    with pytest.raises(UsageError, match=message):
        minimize(Problem(pytest.fail, BOX, constraint_names=["stress"]), start="t.csv")


def test_a_store_gives_the_problems_own_model_or_else_names_the_others():
    def run(function, budget):
        minimize(Problem(function, BOX), algorithm="de", budget=budget, output="kept")

    run(lambda x: (*design(x)[:1], [*design(x)[1], -1]), 3)
    with pytest.raises(UsageError, match=r"variables \(x1\), only with \(width, height\)"):
        minimize(sum, [(0, 1)], start="kept")
    rows, result = given(BEAM, "kept")
    assert len(rows) == 3 and "of another model than the problem's" in result.message
    run(design, 5)
    rows, result = given(BEAM, "kept")
    assert len(rows) == 5 and "of the problem's own model" in result.message
    with pytest.warns(RuntimeWarning, match="mixes the models .* of lambda and .* of design"):
        given(Problem(lambda x: design(x), BOX), "kept")


def test_a_simulators_sample_gets_the_present_limits_and_counts_by_its_content(feasibly, beam):
    feasibly("sample", *beam[:3], "rows=6")
    table = pd.read_csv("beam.csv").eval("mass = width * height\nstress = 600 / width / height**2")
    table[table.width > 1.3].to_excel("a.xlsx", index=False)
    words = [*beam, "budget=2", "problem.limits.stress.max=6"]
    assert "Starting from 5 earlier simulations in a.xlsx" in feasibly(*words, "start=a.xlsx").err
    best = table[(table.stress <= 6) & (table.width > 1.3)].sort_values("mass").iloc[0]
    assert list(map(float, lines("calls")[1].split())) == [best.width, best.height]

    shutil.move("a.xlsx", "b, c.xlsx")
    assert "Nothing to run" in feasibly(*words, "start=b, c.xlsx").err
    plan = make_plan([*words, "start=b, c.xlsx"], multirun=False)
    Path("b, c.xlsx").unlink()
    assert thaw(freeze(plan)).cases[0].run_id(0) == load().run_id[0]
    runs = sweep(*words, start=table.assign(mass=table.mass * 9), runs=1, engine="serial")
    assert "disagrees" in runs.warnings[0][0] and len(load()) == 2
    assert "start" not in json.loads(make_plan(words).cases[0].columns["problem_params"])
    assert "does not exist" in feasibly(*words, "start=a.xlsx", status=2).err


def test_a_run_that_starts_from_its_own_store_is_paid_for_once(feasibly, beam):
    feasibly(*beam, "budget=5", "output=kept")
    words = [*beam, "budget=6", "start=kept", "output=kept", "seed=1"]
    feasibly(*words, "max_seconds=1e-9")
    assert "Starting from 5 earlier" in feasibly(*words).err
    paid = len(lines("calls"))
    assert "Nothing to run" in feasibly(*words).err and 5 < paid <= 5 + 5
    assert f"Starting from {paid} earlier" in feasibly(*words, "seed=2").err
    assert "Nothing to run" in feasibly(*words).err


def test_an_optimizer_resumes_from_its_own_store_and_warns_when_it_is_told():
    keys = {"algorithm": "de", "options": {"population": 4}, "constraint_names": ["stress"]}
    with pytest.warns(RuntimeWarning, match="disagrees"):
        first = Optimizer(BOX, 9, output="lab", start=frame().assign(f=1), **keys)
        first.tell(points := first.ask(), list(map(design, points)))
    assert "disagrees" in first.result.message

    second = Optimizer(BOX, 9, 1, "lab", start="lab", **keys)
    points = second.ask()
    second.tell(points[:1], [design(points[0])])
    assert (Optimizer(BOX, 9, 1, "lab", start="lab", **keys).ask() == points[1:]).all()
    assert len(list(Path("lab/starts").iterdir())) == 1
