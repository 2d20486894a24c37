"""The stores that the release of format 2 made open whole, and their evaluations still serve.

Never edit one of these tests, or a file under format-2/, to fit a change.
"""

import shutil
import sys
from pathlib import Path

import pytest

import feasibly
from runner.cli import main


@pytest.fixture
def program(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("format-2"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    # As when it was run: its functions are of __main__, and its file is not among theirs.
    names = {"__name__": "__main__"}
    exec(Path("program.py").read_text().partition("if __name__")[0], names)
    return names


def test_they_open_whole_and_give_a_report(program):
    assert [len(feasibly.load(store)) for store in ("swept", "kept", "lab")] == [3, 2, 0]
    assert [len(feasibly.history(store)) for store in ("swept", "kept", "lab")] == [24, 24, 10]
    assert main(["report", "swept"]) == 0


def test_a_sweep_says_why_it_runs_again_and_pays_for_no_evaluation(program, capfd):
    before = feasibly.load("swept")
    after = program["sweep"]()
    said = capfd.readouterr().err
    assert "Redoing 3 stored runs: an earlier release of feasibly stored them" in said
    assert "Reused 24 stored evaluations" in said and len(feasibly.history("swept")) == 24
    assert list(after.objective) == list(before.objective) and len(feasibly.load("swept")) == 6
    program["sweep"]()
    assert "Nothing to run" in capfd.readouterr().err
    assert main(["report", "swept"]) == 0
    assert Path("swept/report/report.md").read_text().count("The best design has") == 2


@pytest.mark.parametrize("version", [None, "1"])
def test_minimize_pays_for_no_evaluation(program, capfd, version):
    if version is None and sys.version_info[:2] != (3, 11):
        pytest.skip("a function is known by its bytecode, and this store has Python 3.11's")
    assert program["minimize"](version).reused == 12
    assert "an earlier release stored them" in capfd.readouterr().err


@pytest.mark.parametrize("noisy", [False, True])
def test_an_optimizer_goes_on_where_it_was(program, noisy):
    for told in 5, 6, 7:
        search = program["lab"](noisy)
        assert (search.result.nfev, len(search.ask()), search.result.fun) == (told, 12 - told, 1)
        search.tell(search.ask(1), [9])
