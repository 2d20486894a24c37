"""Overrides to cases, and what is refused."""

import json
from collections import Counter
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness import EXAMPLES, write
from runner import UsageError
from runner.plan import make_plan
from runner.plan.frozen.serialising import freeze, thaw
from runner.plan.frozen.shards import share


def runs(cases):
    return [case.run_id(seed) for case in cases for seed in case.seeds]


def test_the_main_job_is_2520_runs():
    plan = make_plan(["algorithm=mdde,atmde", "problem=glob(*)"])
    assert (plan.size, plan.engine) == (2 * 42 * 30, "ray")
    evaluations = 24 * 90_000 + 8 * 24_000 + 2 * 16_000 + 4 * 15_000 + 10_000 + 23_000 + 38_000
    assert sum(case.budget * len(case.seeds) for case in plan.cases) == 2 * 30 * evaluations


def test_a_single_run_is_serial_with_seed_0():
    plan = make_plan(["problem=spring"], multirun=False)
    (case,) = plan.cases
    assert (plan.engine, case.algorithm.name, list(case.seeds)) == ("serial", "hybrid", [0])


def test_output_takes_hydra_s_resolvers(monkeypatch):
    monkeypatch.setenv("WHERE", "a b")
    plan = make_plan(["problem=g06", "output=${oc.env:WHERE}/${now:%Y}"])
    assert plan.output.parts == ("a b", str(date.today().year))


def test_a_parameter_applies_to_the_algorithms_that_have_it_and_says_so():
    plan = make_plan(["algorithm=de,mdde", "algorithm.offspring=1,5", "problem=g06"])
    swept = [(case.algorithm.name, case.algorithm.params.get("offspring")) for case in plan.cases]
    assert swept == [("de", None), ("mdde", 1), ("mdde", 5)]
    assert "applies only to mdde" in plan.notes[0]


def test_a_run_s_id_goes_by_its_settings_and_not_by_their_spelling():
    def ids(*overrides):
        return runs(make_plan(["algorithm=de", "problem=g06", "seed=1", *overrides]).cases)

    assert ids() == ids("algorithm.F=0.80", "budget=9e4", "engine=serial", "output=elsewhere")
    assert ids("algorithm.F=1") == ids("algorithm.F=1.0")
    others = [ids(o)[0] for o in ("seed=2", "budget=99", "target=0.1", "algorithm.F=0.7", "runs=1")]
    assert len(set(others)) == 5


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("algorithm=mdee", "Did you mean 'mdde'"),
        ("problem=sprung", "Did you mean 'spring'"),
        ("suite=cec206", "Did you mean 'cec2006'"),
        ("algorithm.populaton=9", "Did you mean 'population'"),
        ("algorithm.bounds=clipp", "Did you mean 'clip'"),
        ("bugdet=9", "Did you mean 'budget'"),
        ("engine=seriel", "Did you mean 'serial'"),
        ("algorithm.CR=1.5", "at least 0 and at most 1, not 1.5"),
        ("algorithm.population=3", "at least 4"),
        ("algorithm.population=4.5", "a whole number"),
        ("algorithm.F=nan", "must be a number"),
        ("budget=0", "at least 1"),
        ("runs=-1", "at least 1"),
        ("seed=-1", "at least 0"),
        ("seed=range(5,5)", "holds no values"),
        ("seed=range(", "cannot read seed"),
        ("runs=1,2", "cannot be swept"),
        ("shard=5/4", "shard must be i/n"),
        ("problem=glob(z*)", "matches nothing"),
        ("problem=nowhere.py:beam", "unknown file"),
        (f"problem={EXAMPLES}/beam.py:baem", "Did you mean 'beam'"),
        (f"problem={EXAMPLES}/beam.py:design", "Wrap your function"),
        (f"algorithm={EXAMPLES}/beam.py:beam", "is not an algorithm"),
        ("seed=range(1000000000000)", "1,000,000,000,000 runs"),
    ],
)
def test_bad_input_is_refused_with_its_cause(override, message):
    with pytest.raises(UsageError) as refusal:
        make_plan(["algorithm=de", "problem=g06", override])
    assert message in str(refusal.value)


def test_own_yaml_is_seen_by_glob_and_suites_and_can_extend_ours():
    own = ["--config-dir", str(EXAMPLES / "conf")]
    names = {c.problem.name for c in make_plan([*own, "problem=glob([b*,g0*])"]).cases}
    assert {"beam", "belleville_spring", "g06"} <= names
    first, *rest = make_plan([*own, "suite=beams", "algorithm=small_de"]).cases
    assert (first.problem.name, first.budget, len(rest)) == ("beam", 5000, 3)
    assert first.algorithm.params == {"population": 20, "F": 0.8, "CR": 0.9, "bounds": "halfway"}


@pytest.fixture(scope="module")
def uneven():
    return make_plan(["algorithm=de,mdde", "problem=g06,spring,schwefel", "runs=7"])


@given(count=st.integers(1, 12))
def test_shards_cover_the_grid_once_and_are_even_to_within_a_run(uneven, count):
    shards = [share(replace(uneven, shard=(i, count))) for i in range(count)]
    assert Counter(run for cases in shards for run in runs(cases)) == Counter(runs(uneven.cases))
    loads = [sum(case.budget * len(case.seeds) for case in cases) for cases in shards]
    assert max(loads) - min(loads) <= 90_000


def test_a_frozen_plan_thaws_to_the_same_runs_and_files(here):
    write("odd name.py", (EXAMPLES / "beam.py").read_text())
    plan = make_plan(["problem=odd name.py:beam,g06", "seed=range(2,9,3)", "target=null,0.1"])
    thawed = thaw(freeze(plan))
    assert runs(thawed.cases) == runs(plan.cases)
    assert thawed.bundle == plan.bundle and len(plan.bundle.files) == 1
    assert json.loads(freeze(thawed)) == json.loads(freeze(plan))


@pytest.mark.parametrize("module", ["de", "atmde", "core"])
def test_a_user_s_target_may_lie_in_a_file_with_the_name_of_one_of_ours(here, module):
    write(f"algorithms/{module}.py", "def mine(evaluate, rng): ...")
    write("conf/algorithm/mine.yaml", f"_target_: algorithms.{module}.mine")
    plan = make_plan(["--config-dir=conf", "algorithm=mine,de,atmde", "problem=g06"])
    assert [case.algorithm.origin.builtin for case in plan.cases] == [False, True, True]
