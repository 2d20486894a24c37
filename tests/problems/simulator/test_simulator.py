import math
import os
import shutil
import subprocess
import sys
import time

import psutil
import pytest

from problems import ProblemError
from problems.simulator import process, simulator

KEYS = {
    "timeout": 30,
    "variables": {"x": {"min": 0, "max": 1}, "n": {"min": 1, "max": 9, "integer": True}},
    "minimize": "cost",
}


def cost(problem):
    return problem.evaluate([0.1 + 0.2, 3])[0]


def running(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def test_the_point_arrives_in_full_in_three_ways_and_no_shell_reads_the_words(shell, tmp_path):
    script = '{ cat - input.json; echo "$2" "$3"; } > "$1/seen"; echo cost=1'
    assert cost(shell(script, "--at={x},{n}", "$HOME *")) == 1
    point = '{"x": 0.30000000000000004, "n": 3}'
    seen = (tmp_path / "seen").read_text().splitlines()
    assert seen == [point, point, "--at=0.30000000000000004,3 $HOME *"]


def test_each_point_gets_a_new_folder_with_copies_of_the_files(shell, tmp_path):
    (tmp_path / "model").mkdir()
    (mesh := tmp_path / "model" / "mesh.dat").write_text("cost = 4\n")
    script = "cat model/mesh.dat > out.txt; echo cost = 5 | tee model/mesh.dat"
    problem = shell(script, files=["model"], output="out.txt")
    assert [cost(problem), cost(problem)] == [4, 4]
    assert problem.files == [mesh, tmp_path / "solver.sh"]


def test_a_python_scripts_imports_count_among_its_files(tmp_path):
    (tmp_path / "solver.py").write_text("import json, steel; print('cost:', steel.PRICE)")
    (tmp_path / "steel.py").write_text("PRICE = 2")
    problem = simulator(folder=tmp_path, command=["{python}", "solver.py"], **KEYS)
    assert cost(problem) == 2
    assert [file.name for file in problem.files] == ["solver.py", "steel.py"]


@pytest.mark.parametrize(
    "reply",
    [
        b'{"cost": 2.5, "status": "ok"}',
        b'Solver 1.0\n{"cost": 9}\n{\n "log": {"cost": 8},\n "cost": 2.5\n}\ndone\n',
        b"Cost = 9\r\n\xff\xfe rubbish\r\n  Cost :  0.25D+01  # final\r\n",
        "cost=2.5".encode("utf-16"),
    ],
)
def test_forms_of_reply(shell, tmp_path, reply):
    (tmp_path / "reply").write_bytes(reply)
    assert cost(shell('cat "$1/reply"')) == 2.5


@pytest.mark.parametrize(
    ("script", "keys", "cause"),
    [
        ("echo cost=1; exit 3", {}, "exited with status 3"),
        ("echo cost=1; kill -s KILL $$", {}, "signal 9"),
        ("echo cost=1; sleep 60", {"timeout": 0.5}, "timeout of 0.5 s"),
        ("echo cost=1", {"output": "out.txt"}, "did not write out.txt"),
        (r"printf '\377\000 rubbish'", {}, "no value for 'cost'"),
        ("echo costs=1", {}, "The nearest is 'costs'"),
        ("echo cost=1; echo cost=NaN", {}, "cost as 'NaN'"),
        ("echo cost=1,5", {}, "with a decimal point"),
        ("echo '{\"cost\": true}'", {}, "cost as 'true'"),
        ("echo '{\"cost\": 1}'; echo '{\"cost\": 0.'", {}, "JSON is broken at line 2"),
    ],
)
def test_a_failure_is_nan_with_its_point_cause_and_stderr(shell, capsys, script, keys, cause):
    assert math.isnan(cost(shell(f"echo mesh is tangled >&2; {script}", **keys)))
    printed = capsys.readouterr().err
    assert cause in printed
    assert "x=0.30000000000000004, n=3" in printed
    assert "mesh is tangled" in printed


def test_a_flood_of_stderr_neither_blocks_nor_hides_its_end(shell, capsys):
    assert math.isnan(cost(shell("seq 300000 >&2; exit 1")))
    printed = capsys.readouterr().err
    assert printed.endswith("299999\n300000\n")
    assert len(printed) < 17_000


# One child ignores SIGTERM. `timeout`, like mpirun, moves the other to a process group of its own.
CHILDREN = f"""
(trap '' TERM; exec sh -c 'echo $$ > a; exec sleep 60') &
{"timeout 60" if shutil.which("timeout") else ""} sh -c 'echo $$ > b; exec sleep 60' &
until [ -s a ] && [ -s b ]; do sleep 0.01; done
echo $$ | cat - a b > pids; pwd > "$1/scratch"; mv pids "$1"
"""


def test_children_do_not_outlive_a_simulation(shell, tmp_path, monkeypatch):
    monkeypatch.setattr(process, "GRACE_SECONDS", 0.05)
    assert cost(shell(CHILDREN + "echo cost=1")) == 1
    pids = (tmp_path / "pids").read_text().split()
    assert eventually(lambda: not any(map(running, pids)))


def test_a_solver_under_a_wrapper_gets_time_to_tidy_up(shell, tmp_path):
    script = """
    (trap 'sleep 0.1; touch "$1/licence returned"; exit' TERM; touch ready; sleep 60 & wait) &
    until [ -e ready ]; do sleep 0.01; done"""
    cost(shell(script))
    assert (tmp_path / "licence returned").exists()


def test_nothing_is_left_when_the_caller_is_killed(tmp_path):
    (tmp_path / "solver.sh").write_text(CHILDREN + "wait")
    code = (
        "import pathlib, problems.simulator as s, numpy\n"
        f"p = s.simulator(folder=pathlib.Path({str(tmp_path)!r}), **{KEYS!r},"
        " command=['sh', 'solver.sh', '{folder}'])\n"
        "p.function(numpy.ones(2))"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as caller:
        started = eventually((tmp_path / "pids").exists)
        caller.kill()
    assert started
    pids = (tmp_path / "pids").read_text().split()
    scratch = (tmp_path / "scratch").read_text().strip()
    assert eventually(lambda: not any(map(running, pids)) and not os.path.exists(scratch))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"command": "sh solver.sh"}, "expected a list"),
        ({"command": ["sh solver.sh"]}, "each word its own entry"),
        ({"command": ["./solver.sh"]}, r"chmod \+x"),
        ({"command": ["sh", "slover.sh"]}, "slover.sh does not exist"),
        ({"command": ["sh", "solver.sh", ">", "out"]}, "needs a shell"),
        ({"command": ["sh", {"x": None}]}, "Put it in quotes"),
        ({"command": ["{pyton}"]}, "Did you mean {python}"),
        ({"timeout": 0}, "seconds allowed"),
        ({"timeout": "5 min"}, "finite number"),
        ({"output": "../out.txt"}, "inside the scratch folder"),
        ({"files": "mesh.dat"}, "expected a list"),
        ({"files": ["mesh.dat"]}, "mesh.dat does not exist"),
        ({"files": ["solver.sh"], "output": "solver.sh"}, "each point writes anew"),
    ],
)
def test_a_bad_simulator_is_refused_before_it_runs(tmp_path, keys, message):
    (tmp_path / "solver.sh").touch()
    with pytest.raises(ProblemError, match=message):
        simulator(folder=tmp_path, **KEYS | {"command": ["sh", "solver.sh"]} | keys)
