"""An algorithm with `fills_slots` sees `parallel`, which is then one of its runs' settings."""

import json

import pytest

from feasibly import Optimizer, Real, load
from harness import write
from runner.plan import make_plan
from runner.plan.frozen.serialising import freeze, thaw

ROUNDS = """
from feasibly import uniform

def rounds(evaluate, rng, parallel: str = "its own"):
    evaluate(uniform(rng, evaluate.parallel, evaluate.lower, evaluate.upper))

def plain(evaluate, rng):
    rounds(evaluate, rng)

def filling(evaluate, rng):
    rounds(evaluate, rng)

rounds.fills_slots = filling.fills_slots = True
"""


@pytest.fixture(autouse=True)
def mine(here):
    write("mine.py", ROUNDS)


def test_parallel_counts_in_the_run_id_only_where_it_changes_the_result(feasibly):
    words = ["-m", "algorithm=mine.py:filling,mine.py:plain", "problem=g06", "engine=serial"]
    feasibly(*words, "runs=1")
    said = feasibly(*words, "runs=1", "parallel=4").err
    assert "only sets the points a round of mine.py:filling" in said and "1 stored already" in said
    assert sorted(load()[["algorithm", "params", "evaluations"]].values.tolist()) == [
        ["mine.py:filling", '{"parallel": 4}', 4],
        ["mine.py:filling", "{}", 1],
        ["mine.py:plain", "{}", 1],
    ]
    assert "Nothing to run" in feasibly(*words, "runs=1", "parallel=1").err
    assert "filling parallel=4" in feasibly("report", "outputs/default").out


def test_a_frozen_plan_keeps_the_slots_apart_from_a_parameter_of_that_name():
    plan = make_plan(["algorithm=mine.py:rounds", "problem=g06", "parallel=3"])
    (case,) = thaw(freeze(plan)).cases
    assert (case.slots, case.id) == (3, plan.cases[0].id)
    assert json.loads(case.columns["params"]) == {"parallel": "its own", "parallel (key)": 3}


def test_an_optimizer_asks_for_so_many_points():
    for algorithm, parallel, asked in ("filling", 5, 5), ("filling", 1, 1), ("plain", 5, 1):
        keys = {"algorithm": f"mine.py:{algorithm}", "parallel": parallel, "output": "lab"}
        search = Optimizer([Real(0, 1)], seed=parallel + asked, **keys)
        points = search.ask()
        assert len(points) == asked
        search.tell(points, points[:, 0])
    assert sorted(load("lab").params) == ['{"parallel": 5}', "{}", "{}"]
