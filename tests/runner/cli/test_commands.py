"""One run, a sweep, `list`, `check`, `--cfg job` and `--help`."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml

from harness import EXAMPLES, write
from runner.cli import HELP
from runner.plan.config.folders import defaults


def test_a_single_run_prints_its_design_by_name_and_each_constraint(feasibly):
    out = feasibly(f"problem={EXAMPLES}/beam.py:beam", "algorithm=de").out
    # By hand: deflection asks for width × height³ ≥ 4 × 4000e9 / (210e3 × 4), and slenderness then
    # for a width of 17.2 mm or more. The narrowest that the plates give is 20 mm.
    height = (4 * 4000e9 / (210e3 * 4) / 20) ** (1 / 3)
    assert float(re.search(r"height +(\S+)", out)[1]) == pytest.approx(height, rel=1e-3)
    assert re.search(r"plates +(4\n +thickness +5|5\n +thickness +4)\n", out)
    for name in ("stress", "deflection", "slenderness"):
        assert re.search(rf"{name} +\S+  ≤ 0", out)
    assert re.search(r"violation +0  feasible", out)


def test_a_sweep_stores_the_promised_columns_and_prints_a_table_that_fits(feasibly):
    grid = ["-m", "algorithm=de,mdde", "problem=g06,g08", "runs=3", "budget=900", "engine=serial"]
    out = feasibly(*grid).out
    assert max(map(len, out.splitlines())) <= 80 and "best known -6961.81387558" in out

    runs = pd.read_parquet("outputs/default/runs")
    promised = "run_id algorithm problem seed params budget status error objective violation"
    assert {*promised.split(), "feasible", "x", "evaluations", "seconds"} <= set(runs.columns)
    assert len(runs) == 12 and (runs.evaluations == 900).all() and runs.error.isna().all()
    for row in runs.query("problem == 'g06'").itertuples():
        assert row.objective == pytest.approx((row.x[0] - 10) ** 3 + (row.x[1] - 20) ** 3)
        assert row.trace_objective[-1] == row.objective
    made = json.loads(runs.provenance[0])
    assert made["versions"]["numpy"] and made["platform"] and "runs=3" in made["overrides"]

    again = feasibly(*grid)
    assert "Nothing to run" in again.err and again.out == out


def test_a_target_ends_a_run_early(feasibly):
    feasibly("algorithm=de", "problem=g06", "target=1")
    (run,) = pd.read_parquet("outputs/default/runs").itertuples()
    assert run.feasible and run.evaluations < 90_000 and 0 <= run.objective + 6961.814 <= 1.001


def test_check_gives_the_objective_and_each_constraint(feasibly):
    out = feasibly("check", "problem=g06", "x=[14,1]").out
    assert re.search(r"objective +-6795 ", out)  # 4³ − 19³
    assert re.search(r"g1 +3  ≤ 0  violated", out)  # 100 − 9² − 4²
    assert re.search(r"g2 +-2.81  ≤ 0\n", out)  # 8² + 4² − 82.81
    assert "x1: Real, 13 to 100" in feasibly("check", "problem=g06").out


def test_check_runs_the_contract_suite_on_a_user_s_algorithm(feasibly):
    assert "FAILED" not in feasibly("check", f"algorithm={EXAMPLES}/mine.py:my_de").out
    assert len((EXAMPLES / "mine.py").read_text().splitlines()) < 30
    source = (EXAMPLES / "mine.py").read_text()
    unseeded = "    import numpy\n    rng = numpy.random.default_rng()\n    lower, upper ="
    write("bad.py", source.replace("    lower, upper =", unseeded))
    assert re.search("FAILED .*seed", feasibly("check", "algorithm=bad.py:my_de", status=1).out)


def test_list_shows_ours_and_the_user_s(feasibly):
    out = feasibly("list", "--config-dir", EXAMPLES / "conf").out
    for name in ("mdde", "small_de", "g24", "beam", "cec2006", "beams"):
        assert re.search(rf"^  {name} +\w", out, re.MULTILINE)


def test_cfg_prints_the_resolved_config_and_runs_nothing(feasibly):
    out = feasibly("algorithm=de", "algorithm.F=0.5", "problem=spring", "--cfg", "job").out
    config = yaml.safe_load(out)
    assert (config["algorithm"]["F"], config["algorithm"]["CR"]) == (0.5, 0.9)
    assert config["budget"] == 24_000 and not Path("outputs").exists()


def test_help_has_every_key(feasibly):
    assert feasibly("--help").out == HELP
    assert all(re.search(rf"^  {key} ", HELP, re.MULTILINE) for key in defaults())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["reprot"], "Did you mean 'report'"),
        (["--multirn", "problem=g06"], "Did you mean '--multirun'"),
        (["problem=g06,g07"], "add -m"),
        (["algorithm=de"], "name a problem"),
        (["list", "problms"], "Did you mean 'problems'"),
        (["check", "problem=g06", "x=[1]"], "a list of 2 numbers"),
        (["check", "problem=g06", "x=[1,1]"], "x1 = 1 is outside its bounds, 13 to 100"),
        (["submit", "problem=g06"], "say where to submit"),
        (["status"], "no job was submitted"),
    ],
)
def test_bad_usage_exits_2_before_anything_is_written(feasibly, arguments, message):
    assert message in feasibly(*arguments, status=2).err
    assert not Path("outputs").exists()


@pytest.mark.parametrize(
    ("arguments", "status"), [(["--help"], 0), (["list"], 0), (["-m", "problem=sprung"], 2)]
)
def test_the_quick_commands_import_nothing_heavy(machine, arguments, status):
    output = machine.feasibly(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}).finish(status)
    imported = {line.rpartition("|")[2].strip() for line in output.splitlines()}
    assert "runner.cli" in imported and not {"ray", "numba", "pandas", "scipy"} & imported
