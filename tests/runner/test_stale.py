"""Which edits make stored runs stale, and what a command says before it makes them again."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import runner
from harness import ROOT, write
from problems import Problem, Real

READS_TWO = """
from pathlib import Path
from feasibly import Problem, Real

LOW, HIGH = (float((Path(__file__).parent / d / "load.txt").read_text()) for d in ("lo", "hi"))
problem = Problem(lambda x: HIGH - LOW, [Real(0, 1)])
"""
LISTS_TWO = """
from feasibly import Problem, Real

def span(x):
    return float(open("hi/load.txt").read()) - float(open("lo/load.txt").read())

problem = Problem(span, [Real(0, 1)], files=["lo/load.txt", "hi/load.txt"])
"""
IMPORTS_TWO = """
import hi.load, lo.load
from feasibly import Problem, Real

problem = Problem(lambda x: hi.load.VALUE - lo.load.VALUE, [Real(0, 1)])
"""
SIMULATOR = """
kind: simulator
command: %s
files: %s
timeout: 30
variables: {a: {min: 0, max: 1}}
minimize: span
"""
RUN = ["algorithm=de", "budget=1"]


def swap(one, other):
    os.rename(one, "spare")
    os.rename(other, one)
    os.rename("spare", other)


def latest():
    return runner.load().sort_values("finished").objective.iloc[-1]


@pytest.mark.parametrize(
    ("source", "name", "form"),
    [
        (READS_TWO, "load.txt", "{}"),
        (LISTS_TWO, "load.txt", "{}"),
        (IMPORTS_TWO, "load.py", "VALUE = {}"),
    ],
    ids=["read", "listed", "imported"],
)
def test_two_files_of_one_name_cannot_trade_places(feasibly, source, name, form):
    write("mine.py", source)
    write(f"lo/{name}", form.format(1))
    write(f"hi/{name}", form.format(4))
    assert "Redoing" not in feasibly(*RUN, "problem=mine.py:problem").err and latest() == 3
    swap(f"lo/{name}", f"hi/{name}")
    err = feasibly(*RUN, "problem=mine.py:problem").err
    assert f"Redoing 1 stored run: hi/{name} and lo/{name} changed." in err and latest() == -3


def test_nor_can_two_links(feasibly):
    write("mine.py", READS_TWO)
    for folder, value in ("lo", "1"), ("hi", "4"):
        Path(folder).mkdir()
        Path(folder, "load.txt").symlink_to(write(f"{value}.txt", value).resolve())
    feasibly(*RUN, "problem=mine.py:problem")
    swap("lo/load.txt", "hi/load.txt")
    feasibly(*RUN, "problem=mine.py:problem")
    assert latest() == -3


def test_nor_can_a_simulators_files(feasibly):
    write("conf/problem/mine.yaml", SIMULATOR % ("[sh, span.sh]", "[lo, hi]"))
    write("conf/problem/span.sh", "echo span = $(($(cat hi/load.txt) - $(cat lo/load.txt)))")
    low, high = write("conf/problem/lo/load.txt", "1"), write("conf/problem/hi/load.txt", "4")
    feasibly(*RUN, "--config-dir=conf", "problem=mine")
    swap(low, high)
    assert "lo/load.txt changed" in feasibly(*RUN, "--config-dir=conf", "problem=mine").err
    assert latest() == -3


@pytest.mark.parametrize("helper", ["runner", "problems"])
def test_a_simulators_script_may_import_a_neighbour_with_one_of_our_names(feasibly, helper):
    write("conf/problem/mine.yaml", SIMULATOR % ('["{python}", span.py]', "[]"))
    write("conf/problem/span.py", f"import {helper}\nprint('span =', {helper}.SPAN)")
    for span in (1, 22):
        write(f"conf/problem/{helper}.py", f"SPAN = {span}")
        feasibly(*RUN, "--config-dir=conf", "problem=mine")
        assert latest() == span


def test_a_yaml_file_that_names_another_problem_of_the_same_file(feasibly):
    both = "one, two = (Problem(lambda x, k=k: k, [Real(0, 1)]) for k in (1.0, 2.0))"
    write("mine.py", f"from feasibly import Problem, Real\n{both}")
    for name, objective in ("one", 1), ("two", 2):
        write("conf/problem/mine.yaml", f"_target_: mine.py:{name}")
        err = feasibly(*RUN, "--config-dir=conf", "problem=mine").err
        assert latest() == objective
    assert "the _target_ of mine changed" in err


def test_a_project_that_moves_as_a_whole_keeps_its_runs(feasibly, monkeypatch):
    write("before/mine.py", READS_TWO)
    write("before/lo/load.txt", "1")
    write("before/hi/load.txt", "4")
    monkeypatch.chdir("before")
    feasibly(*RUN, "problem=mine.py:problem")
    shutil.copytree(".", "../after")
    monkeypatch.chdir("../after")
    assert "Nothing to run" in feasibly(*RUN, "problem=mine.py:problem").err


def test_only_finished_runs_of_the_same_settings_and_seed_count_as_redone(feasibly):
    source = "from feasibly import *\nproblem = Problem(lambda x: {}, [Real(0, 1)])"
    grid = ["-m", "algorithm=de", "problem=mine.py:problem,g06", "engine=serial"]
    write("mine.py", source.format("1 / 0"))
    feasibly(*grid, "budget=1", "runs=9", status=1)
    write("mine.py", source.format(1))
    assert "Redoing" not in feasibly(*grid, "budget=1", "runs=3").err
    write("mine.py", source.format(2))
    err = feasibly(*grid, "budget=1,2", "runs=5").err
    assert "Redoing 3 stored runs: mine.py changed." in err and "Running 15 runs" in err
    assert "Redoing" not in feasibly(*grid, "budget=1,2", "runs=6").err


def test_an_object_given_to_sweep_is_named_when_it_has_changed(here, capfd):
    def scaled(k):
        return {"beam": Problem(lambda x: k * x[0], [Real(0, 1)])}

    for k in (1, 2):
        runner.sweep(problem=scaled(k), algorithm="de", budget=1, runs=2, engine="serial")
    assert "Redoing 2 stored runs: the code or values of beam changed" in capfd.readouterr().err


def test_an_edit_to_feasibly_reaches_only_the_runs_and_machine_code_that_depend_on_it(here):
    for folder in ("feasibly", "problems", "algorithms", "runner", "conf"):
        shutil.copytree(ROOT / folder, here / "install" / folder)
    write("mine.py", "import feasibly\nproblem = feasibly.Problem(sum, [feasibly.Real(0, 1)])")
    grid = ["-m", *RUN, "problem=g06,mine.py:problem", "engine=serial"]
    env = os.environ | {"PYTHONPATH": str(here / "install"), "FEASIBLY_CACHE": str(here / "cache")}

    def after_editing(*files, runs=1, line="EDITED = 1\n"):
        for file in files:
            with (here / "install" / file).open("a") as stream:
                stream.write(line)
        command = [sys.executable, "-m", "feasibly", *grid, f"runs={runs}"]
        return subprocess.run(command, env=env, check=True, capture_output=True, text=True).stderr

    after_editing()
    compiled = sorted(Path("cache").rglob("*"))
    err = after_editing(
        *("feasibly/__init__.py", "problems/__init__.py", "algorithms/__init__.py"),
        *("problems/adapters/pymoo.py", "problems/adapters/scipy.py", "problems/catalog.py"),
        *("problems/builtin/cec2006/g14_g19.py", "algorithms/mdde.py", "runner/api.py"),
        runs=2,
    )
    assert "Running 2 runs" in err and "Redoing" not in err  # the second seed, and no more
    assert sorted(Path("cache").rglob("*")) == compiled
    everything = (here / "install").rglob("*.py")
    assert "Nothing to run" in after_editing(*everything, line='\n# a comment\n"""More words."""\n')
    err = after_editing("problems/builtin/cec2006/g01_g13.py")
    assert "Redoing 1 stored run: feasibly's problems/builtin/cec2006/g01_g13.py changed" in err
