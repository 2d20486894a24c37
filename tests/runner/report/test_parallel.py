"""Helper processes draw some of the charts, and nothing that befalls them shows in a report."""

import contextlib
import sys

import matplotlib
import pytest

from runner.report.content import problem_figures
from runner.report.content.document import Figure
from runner.report.rendering import canvas, parallel


@pytest.fixture
def charts(runs, compare, monkeypatch):
    monkeypatch.setattr(parallel, "CHARTS_A_HELPER", 1)
    monkeypatch.setattr(parallel, "allotted", lambda: 2)
    result = compare(runs("de", "p", [1.0, 2.0]))
    return problem_figures.figures(result, result.study.contests[0])


@pytest.fixture
def started(monkeypatch):
    """The helpers. The report's own process is slower than they are: it starts once they end."""
    processes, helpers = [], parallel.helpers

    @contextlib.contextmanager
    def awaited(*arguments):
        with helpers(*arguments) as found:
            processes.extend(found)
            for process in found:
                process.wait(60)
            yield found

    monkeypatch.setattr(parallel, "helpers", awaited)
    return processes


def saved(figures, folder):
    images = parallel.save_all(figures, folder)
    return images, {file.name: file.read_bytes() for file in folder.iterdir()}


def alone(figures, folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(parallel, "allotted", lambda: 1)
        patch.delattr(parallel, "helpers")
        return saved(figures, folder)


def test_a_helpers_files_are_the_same(charts, started, tmp_path, monkeypatch):
    (tmp_path / "runner.py").write_text("raise SystemExit('a file of the user')")
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context({"figure.facecolor": "#123456"}):
        expected = alone(charts, tmp_path / "alone", monkeypatch)
        monkeypatch.delattr(canvas, "save")
        assert saved(charts, tmp_path / "helped") == expected
    assert len(expected[1]) == 4 and b"#123456" in expected[0]["boxes-p"]


def test_what_a_dead_helper_had_begun_is_drawn_again(charts, started, tmp_path, monkeypatch):
    dying = """if True:
        import os, sys
        os.mkdir(sys.argv[2] + "/boxes-p")
        open(sys.argv[2] + "/boxes-p/boxes-p.svg", "w").write("<sv")
        sys.exit(9)"""
    monkeypatch.setattr(parallel, "_HELPER", dying)
    assert saved(charts, tmp_path / "helped") == alone(charts, tmp_path / "alone", monkeypatch)
    assert [process.returncode for process in started] == [9]


def test_a_helper_that_cannot_start_is_not_missed(charts, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert saved(charts, tmp_path / "helped") == alone(charts, tmp_path / "alone", monkeypatch)


def test_an_interrupt_leaves_no_helper_and_no_scratch_folder(charts, tmp_path, monkeypatch):
    seen, helpers = [], parallel.helpers

    @contextlib.contextmanager
    def watched(count, figures, scratch):
        with helpers(count, figures, scratch) as found:
            seen.extend([*found, scratch])
            yield found

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(parallel, "helpers", watched)
    with pytest.raises(KeyboardInterrupt):
        parallel.save_all([Figure("first", "First", interrupt), *charts], tmp_path)
    helper, scratch = seen
    assert helper.returncode < 0 and not scratch.exists()
