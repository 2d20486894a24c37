"""The large suites are there by name, and leave the main job as it was."""

import sys
from importlib import util

import pytest

import problems
from harness import assert_same_runs, stored, write
from problems.adapters import cutest
from problems.catalog import LARGE_SUITES
from runner import UsageError
from runner.plan import make_plan
from runner.plan.config.folders import Configs
from runner.plan.grids.grid import members


def named(*overrides):
    return list(dict.fromkeys(case.problem.name for case in make_plan(overrides).cases))


@pytest.mark.parametrize("everything", ["problem=glob(*)", "suite=all", "suite=glob(*)"])
def test_everything_is_still_the_42(everything):
    assert len(named(everything)) == 42


def test_a_pattern_reaches_them_only_if_it_matches_nothing_else():
    assert named("problem=glob(c*)") == ["circuit"]
    assert named("problem=glob(rc5*)") == [f"rc{k}" for k in range(50, 58)]
    assert len(named("suite=glob(cec*)")) == 24
    assert not {"cec2017", "cec2020"} & set(make_plan(["experiment=glob(*)"]).experiments)


def test_all_that_are_built_in():
    assert len(named("suite=all,cec2017,cec2020")) == 42 + 28 + 57


@pytest.mark.parametrize("suite", LARGE_SUITES)
def test_a_suite_lists_what_the_catalogue_has(suite):
    assert list(members(suite, Configs())) == LARGE_SUITES[suite][1]


def test_the_dimension_sets_the_budget():
    cases = make_plan(["suite=cec2017", "problem.dimension=10,50"]).cases
    assert len(cases) == 56 and {case.budget for case in cases} == {200_000, 1_000_000}


def test_a_file_of_the_user_s_wins(here):
    write("conf/problem/rc01.yaml", "_target_: problems.builtin.multimodal.ackley")
    (case,) = make_plan(["--config-dir", "conf", "problem=rc01"]).cases
    assert case.budget == 15_000


def test_list_is_short_and_says_where_the_rest_are(feasibly):
    assert "rc02" not in (out := feasibly("list").out) and "list cec2020" in out
    assert "rc44  Wind farm" in feasibly("list", "cec2020").out


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ("problem=rc58", "Did you mean 'rc5"),
        ("problem=G06", "Did you mean 'g06'"),
        ("problem=c01 problem.dimension=20", "10, 30, 50, 100"),
        ("problem=rc01 problem.dimension=10", "unknown parameter"),
        ("problem=bbob01 problem.dimension=7", "2, 3, 5, 10, 20, 40"),
        ("problem=bbob01 problem.instance=16", "1 to 15"),
        ("problem=HS7777", "Did you mean 'HS77'"),
    ],
)
def test_refusals(overrides, words):
    with pytest.raises(UsageError, match=words):
        make_plan(overrides.split())


@pytest.mark.parametrize(
    ("override", "module", "extra"),
    [
        ("suite=bbob_constrained", "cocoex", "coco"),
        ("problem=HS71", "optiprofiler.problem_libs.s2mpj", "cutest"),
    ],
)
def test_a_missing_package_is_named_with_the_fix(feasibly, monkeypatch, override, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr(util, "find_spec", lambda _: None)
    monkeypatch.setattr(cutest, "names", cutest.names.__wrapped__)
    assert f"pip install '.[{extra}]'" in feasibly(override, status=2).err
    assert "Did you mean 'g06'" in feasibly("problem=G06", status=2).err


def test_other_packages_problems_run_on_ray_as_in_this_process(feasibly, machine):
    grid = ["-m", "algorithm=de", "problem=bbob02,HS71,rc17", "runs=2", "budget=100"]
    feasibly(*grid, "engine=serial", "output=serial")
    machine.start(
        sys.executable, "-m", "feasibly", *grid, "engine.workers=1", "output=ray"
    ).finish()
    assert_same_runs("serial", "ray")
    for run in stored("ray").itertuples():
        assert run.objective == problems.get(run.problem).evaluate(run.x)[0]
