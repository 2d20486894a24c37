"""Equal settings give an equal run id whichever way they come in, and other settings do not."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from algorithms.de import de
from feasibly import (
    Choice,
    Optimizer,
    Problem,
    Real,
    UsageError,
    get,
    history,
    load,
    minimize,
    sweep,
)
from feasibly import method as scipy_method
from harness import write
from problems.identity.checksums import syntax_hash
from runner.execution import execute, results
from runner.plan import make_plans
from runner.plan.cases.planner import case_of, plan_of
from runner.plan.cases.recipes import Recipe
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Settings

SMALL = {"budget": 30, "seed": 3}
MINE = """
import feasibly
def design(x):
    return x @ x, [1 - x[0]]
beam = feasibly.Problem(design, [feasibly.Real(0, 3)] * 2)
def walk(evaluate, rng, size=5):
    while True:
        evaluate(feasibly.uniform(rng, size, evaluate.lower, evaluate.upper))
"""


def only_run(folder):
    (run,) = load(folder).itertuples()
    return run.run_id, run.objective


def bowl(x):
    return x @ x


def guess(evaluate, rng, anything=None, label="a", count: int = 1):
    evaluate(evaluate.lower)


@pytest.mark.filterwarnings("ignore:.*wide tolerance")
@pytest.mark.parametrize(
    ("name", "parameters", "keys"),
    [
        ("g06", {}, {}),
        ("g03", {}, {"tolerance": 1}),
        ("ackley", {"n": 2}, {"x0": [1, 2]}),
        ("schwefel", {}, {}),
        ("rc01", {}, {}),
        ("c01", {"dimension": 10}, {}),
    ],
)
def test_a_built_in_run_has_one_id(feasibly, name, parameters, keys):
    dotted = {f"problem.{key}": value for key, value in parameters.items()}
    words = {"problem": name, "algorithm": "de", "algorithm.F": 1, **dotted, **keys, **SMALL}
    feasibly(*(f"{key}={value}".replace(" ", "") for key, value in words.items()), "output=command")
    sweep(**words, engine="serial", output="names")
    spelt = {key: np.array(value, float) for key, value in keys.items()} | SMALL
    problem, options = get(name, **parameters), {"F": np.float64(1)}
    sweep(
        problem=problem,
        algorithm=de,
        **spelt,
        engine="serial",
        output="objects",
        **{"algorithm.F": 1.0},
    )
    for folder, algorithm in ("minimize", "de"), ("function", de):
        minimize(problem, algorithm=algorithm, options=options, **spelt, output=folder)
    ways = ["command", "names", "objects", "minimize", "function"]
    assert len(set(map(only_run, ways))) == 1


def test_a_run_of_a_users_file_has_one_id_and_shares_its_evaluations(feasibly):
    write("mine.py", MINE)
    words = ["problem=mine.py:beam", "algorithm=mine.py:walk", "budget=30", "seed=3"]
    feasibly(*words, "output=command")
    minimize("./mine.py:beam", algorithm="./mine.py:walk", **SMALL, output="python")
    assert only_run("command") == only_run("python")
    assert "Nothing to run" in feasibly(*words, "output=python").err
    assert "Reused 30 stored" in feasibly(*words, "budget=35", "output=python").err


def test_a_run_of_objects_has_one_id(here):
    bounds, keys = [(-1, 2), (-1, 2)], {"algorithm": guess, **SMALL}
    problem = Problem(bowl, [Real(-1, 2)] * 2, x0=(1, 1), notes=["only shown"])
    sweep(problem=problem, **keys, engine="serial", output="sweep")
    minimize(problem, **keys, output="problem")
    minimize(bowl, bounds, x0=[1.0, 1.0], **keys, output="function")
    options = keys | {"output": "scipy"}
    optimize.minimize(bowl, [1, 1], method=scipy_method, bounds=bounds, options=options)
    assert len(set(map(only_run, ["sweep", "problem", "function", "scipy"]))) == 1


def test_a_run_on_ray_or_with_actors_has_the_id_of_one_in_this_process(machine):
    script = """
        import feasibly
        bowl = feasibly.Problem(lambda x: x @ x, [feasibly.Real(-1, 2)] * 2)
        for folder, keys in {"a": {}, "b": {"engine": "ray"}, "c": {"parallel": 2}}.items():
            feasibly.minimize(bowl, algorithm="de", budget=9, output=folder, **keys)
    """
    machine.start(sys.executable, write("script.py", script)).finish()
    assert only_run("a") == only_run("b") == only_run("c")


def test_an_optimizer_notes_the_algorithm_that_a_sweep_does(here):
    search = Optimizer([(0, 1)], 3, output="told", algorithm="de", options={"F": 0.5})
    search.tell(search.ask(), [1, 2, 3])
    sweep(
        "algorithm=de", "algorithm.F=0.5", problem="g06", **SMALL, engine="serial", output="swept"
    )
    noted = [
        pd.read_parquet(f"{f}/sources").query("part == 'algorithm'") for f in ("told", "swept")
    ]
    assert list(noted[0].checksum) == list(noted[1].checksum) != []
    assert load("told").params[0] == load("swept").params[0]


@pytest.mark.filterwarnings("ignore:.*from other code")
def test_whatever_can_change_a_result_changes_the_id(here):
    problem = Problem(bowl, [Real(-1, 2)])
    others = [
        *({"variables": [one]} for one in (Real(-1, 3), Real(-1, 2, step=1), Choice([-1, 2]))),
        *({"x0": [1]}, {"maximize": True}, {"tolerance": 0.1}, {"best_known": 0}),
        *({"precheck": lambda x: [x[0] - 1]}, {"precheck": lambda x: [x[0] - 1.5]}),
        {"function": lambda x: x @ x + 1},
    ]
    for fields in [{}, *others]:
        for _ in "twice":
            minimize(replace(problem, **fields), algorithm=guess, output="kept")
    for upper in 0, 1, 1:
        limit = optimize.NonlinearConstraint(np.sin, -np.inf, upper)
        minimize(bowl, [(-1, 2)], limit, algorithm=guess, output="kept")
    assert len(load("kept")) == 1 + len(others) + 2


@pytest.mark.filterwarnings("ignore:.*from other code")
def test_a_built_in_problem_that_was_changed_is_the_users_own(here):
    narrowed = get("ackley", n=1)
    narrowed.variables[0] = Real(1, 2)
    for problem in get("ackley", n=1), narrowed, replace(get("ackley", n=1), maximize=True):
        minimize(problem, algorithm=guess, output="kept")
    assert sorted(x[0] for x in load("kept").x) == [-30, -30, 1]


def test_a_plan_takes_any_list_of_cases(here):
    write("mine.py", MINE)

    def case(algorithm, keys, problem, seeds, budget):
        method, task = (
            Recipe("algorithm", algorithm, Configs()),
            Recipe("problem", problem, Configs()),
        )
        loaded = method.as_algorithm(method.keys.alone(keys)), task.as_problem(task.keys.alone({}))
        return case_of(*loaded, seeds, budget)

    cases = [
        case("de", {"F": 0.3}, "g06", (4, 9), 20),
        case("mine.py:walk", {}, "mine.py:beam", (1,), 7),
    ]
    plan = plan_of(cases, Settings(Path("listed")))
    assert execute(plan) == 0 and [Path(file.path).name for file in plan.bundle.files] == [
        "mine.py"
    ]
    grid = sweep(
        "algorithm=de", "algorithm.F=0.3", problem="g06", seed=[4, 9], budget=20, engine="serial"
    )
    assert list(results(plan).run_id[:2]) == list(grid.run_id) and len(results(plan)) == 3


def planned(**keywords):
    keywords = {f"algorithm.{key}": value for key, value in keywords.items()}
    (plan,) = make_plans([], keywords={"problem": "g06", "algorithm": guess, **keywords})
    return plan


TEXT = st.text().filter(lambda text: "${" not in text)
DATA = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
)


@given(st.lists(DATA, max_size=3) | st.dictionaries(TEXT, DATA, max_size=3))
def test_a_python_value_reaches_the_algorithm_as_it_is(value):
    (case,) = planned(anything=[value]).cases
    assert repr(case.algorithm.params["anything"]) == repr(value)


@pytest.mark.parametrize("text", ["007", "1e3", "true", "a b", "x=1", "[", "é", "", "a,b"])
def test_text_for_a_parameter_of_text_stays_text(text):
    plan = planned(label=text)
    assert [case.algorithm.params["label"] for case in plan.cases] == [text]
    assert len(plan.notes) == ("," in text)


def test_other_text_is_read_as_on_the_command_line(monkeypatch):
    monkeypatch.setenv("WORD", "w")
    cases = planned(count="1,2", label=["'a b'", "${oc.env:WORD}"]).cases
    found = [(case.algorithm.params["count"], case.algorithm.params["label"]) for case in cases]
    assert sorted(found) == [(1, "a b"), (1, "w"), (2, "a b"), (2, "w")]
    keywords = {"algorithm": "de,arde", "problem": "glob(g01)", "seed": "range(2)", "budget": "9"}
    (plan,) = make_plans([], keywords=keywords | {"algorithm.bounds": "clip,reflect"})
    assert (len(plan.cases), plan.size, plan.cases[0].budget) == (4, 8, 9)
    assert make_plans([], keywords={"problem": "g06", "output": 7})[0].output == Path("7")
    with pytest.raises(UsageError, match=r"seed=\[\] holds no values"):
        sweep(problem="g06", seed=[])


@pytest.mark.parametrize("first", ["note", "grade", "a"])
def test_a_dataframe_as_a_start_keeps_each_row_and_digit(here, first):
    grades = ["# 1", "% 2", 'say "3", twice']
    problem = Problem(lambda x: x[0] ** 2, [Real(-2, 2, "a"), Choice(grades, "grade")])
    a = np.array([0.1, 1 / 3, -1.5])
    frame = pd.DataFrame({"note": ["# x", "#", "```"], "grade": grades, "a": a, "f": a**2})
    frame = frame[[first, *frame.columns.drop(first)]]
    (plan,) = make_plans([], keywords={"problem": problem, "algorithm": guess, "start": frame})
    assert plan.cases[0].start.points.tolist() == [[0.1, 0], [1 / 3, 1], [-1.5, 2]]
    minimize(problem, algorithm=guess, start=frame, seed=0, output="kept")
    assert load("kept").run_id[0] == plan.cases[0].run_id(0) and len(history("kept"))
    assert json.loads(load("kept").problem_params[0]).keys() == {"start"}


BEFORE = b"""
def area(a, b=2):
    return f"{a * b}", [a, (b)]
class Empty:
    pass
"""


@pytest.mark.parametrize(
    "after",
    [
        BEFORE.replace(b"):\n", b'):  # why\n    """Words."""\n\n'),
        BEFORE.replace(b"[a, (b)]", b"[\n        a,\n        b,\n    ]").replace(b'"', b"'"),
        b'"""A module."""' + BEFORE.replace(b"pass", b'"""Nothing."""').replace(b"\n", b"\r\n"),
    ],
)
def test_comments_docstrings_and_layout_do_not_count_in_our_source(after):
    assert after != BEFORE and syntax_hash(after) == syntax_hash(BEFORE)


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"2", b"2.0"), (b"2", b"'2'"), (b"a * b", b"b * a"), (b"*", b"+"), (b"(b)", b"(b,)"),
     (b"}", b"} "), (b"a, b=", b"a, *, b="), (b"class", b"    class"), (b"[a,", b"['a',")],
)  # fmt: skip
def test_every_other_edit_counts(old, new):
    after = BEFORE.replace(old, new).replace(b"    pass", b"     pass")
    assert syntax_hash(after) != syntax_hash(BEFORE)
