"""Users' files: what makes their runs stale, and what happens when they raise or print."""

import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

from harness import BIN, count, stored, write

PROBLEM = """
from pathlib import Path
from helper import offset
from problems import Problem, Real

SCALE = float((Path(__file__).parent / "scale.txt").read_text())
problem = Problem(lambda x: SCALE * x[0] + offset(), [Real(1, 1)])
"""
RAISES = """
from problems import Problem, Real

def design(x):
    if x[0] > LIMIT:
        return 1 / 0
    return x[0]

problem = Problem(design, [Real(0, 1)], budget=1)
"""
GRID = ["-m", "algorithm=de", "engine=serial"]


@pytest.mark.parametrize(
    ("file", "old", "new", "objective"),
    [
        ("mine.py", "+ offset", "- offset", -8),
        ("helper.py", "10", "20", 22),
        ("scale.txt", "2", "3", 13),
    ],
)
def test_an_edit_makes_stale_the_runs_that_depend_on_it(feasibly, file, old, new, objective):
    write("src/mine.py", PROBLEM)
    write("src/helper.py", "def offset(): return 10")
    write("src/scale.txt", "2")
    grid = [*GRID, "problem=src/mine.py:problem,g06", "runs=2", "budget=60"]
    feasibly(*grid)
    write("src/unrelated.py", "")
    assert "Nothing to run" in feasibly(*grid).err

    write(f"src/{file}", Path("src", file).read_text().replace(old, new))
    again = feasibly(*grid)
    assert "Running 2 runs" in again.err and "4/4" not in again.out
    own = stored("outputs/default").query("problem != 'g06'")
    assert sorted(own.objective) == sorted([12, 12, objective, objective])


def test_an_edit_in_mid_sweep_does_not_reach_the_runs(feasibly):
    edit = "open('second.py', 'w').write('raise SystemExit')"
    header = "from problems import *\n"
    write("first.py", f"{header}problem = Problem(lambda x: {edit}, [Real(0, 1)])")
    write("second.py", f"{header}problem = Problem(lambda x: 7.0, [Real(0, 1)])")
    feasibly(*GRID, "problem=first.py:problem,second.py:problem", "runs=1", "budget=1")
    assert stored("outputs/default").set_index("problem").objective["second.py:problem"] == 7


def test_an_exception_shows_their_traceback_and_the_point_and_the_rest_go_on(feasibly):
    write("mine.py", RAISES.replace("LIMIT", "0.5"))
    err = feasibly(*GRID, "problem=mine.py:problem", status=1).err
    assert re.findall(r'File ".*/(.*)", line (\d+)', err) == [("mine.py", "6")]
    assert float(re.search(r"ZeroDivisionError.*\n +at x = \[(.*)\]", err)[1]) > 0.5
    runs = stored("outputs/default")
    failed = runs.query("status == 'failed'")
    assert len(runs) == 30 and 5 < len(failed) < 25
    assert failed.error.str.contains("ZeroDivisionError").all() and failed.objective.isna().all()

    assert f"Running {len(failed)} runs" in feasibly(*GRID, "problem=mine.py:problem", status=1).err
    assert count("outputs/default") == 30


def test_a_sweep_stops_early_only_if_every_run_fails(feasibly):
    write("mine.py", RAISES.replace("LIMIT", "-1"))
    grid = [*GRID, "runs=100", "budget=1"]
    assert "stopped early" in feasibly(*grid, "problem=mine.py:problem", "output=a", status=1).err
    assert count("a") == 10
    feasibly(*grid, "problem=mine.py:problem,g06", "output=b", status=1)
    assert count("b") == 200


@pytest.mark.parametrize(
    ("source", "message"),
    [("def f(:", "SyntaxError"), ("import nothing_like_it", "line 1"), ("exit(3)", "SystemExit")],
)
def test_a_file_that_cannot_be_loaded_is_bad_input(feasibly, source, message):
    write("mine.py", source)
    err = feasibly("problem=mine.py:problem", status=2).err
    assert "cannot load mine.py:problem" in err and message in err and "runner/" not in err


def test_on_a_terminal_output_goes_above_the_bar_and_into_the_log(here):
    noisy = "lambda x: [print('hello'), os.system('echo child >&2'), x[0]][-1]"
    write("mine.py", f"import os\nfrom problems import *\nproblem = Problem({noisy}, [Real(0, 1)])")
    terminal, inside = pty.openpty()
    command = [BIN / "feasibly", *GRID, "problem=mine.py:problem", "runs=3", "budget=40"]
    env = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, stdout=inside, stderr=inside, env=env) as sweep:
        os.close(inside)
        shown = b""
        with pytest.raises(OSError):  # how a terminal says that it has closed
            while True:
                shown += os.read(terminal, 65536) or os.read(-1, 1)
    text = re.sub(r"\x1b\[[0-9;?]*\w", "", shown.decode())

    assert sweep.returncode == 0 and re.search(r"3/3 runs .* left", text)
    printed = [line for line in re.split("[\r\n]", text) if "hello" in line or "child" in line]
    assert len(printed) == 100 and all(line.startswith("[de on mine.py") for line in printed)
    (log,) = Path("outputs/default/logs").iterdir()
    assert log.name in text and len(log.read_text().splitlines()) == 2 * 3 * 40
