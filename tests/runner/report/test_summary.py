import io
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from runner.report import formats
from runner.report.rendering import summary


@pytest.fixture
def printed(frame, monkeypatch):
    def lines(rows):
        text = io.StringIO()
        monkeypatch.setattr(summary, "out", Console(file=text, width=80))
        summary.show(frame(rows))
        return text.getvalue().splitlines()

    return lines


def test_the_figures_of_a_cell(runs, printed):
    header, problem, row = printed(runs("de", "g04", [1.0, 2.0, 6.0], best_known=0.5))
    assert header.split() == ["feasible", "best", "median", "mean", "worst", "std"]
    assert problem == "g04  best known 0.5"
    assert row.split()[:2] == ["de", "3/3"]
    assert list(map(float, row.split()[2:])) == [1, 2, 3, 6, 2.6]


def test_long_names_and_wide_numbers_fit_80_columns_uncut(runs, printed):
    name = "an_algorithm_whose_name_is_far_too_long"
    rows = runs(name, "p", [-30665.538672] * 100) + runs("de", "p", [-1.23456789e-123, 9e300])
    lines = printed(rows)
    assert max(map(len, lines)) <= 80
    assert f"  {name}" in lines
    assert lines[-2].split() == ["100/100", *["-30665.5387"] * 4, "0"]
    assert lines[-1].endswith(" 6.4e300")


def test_what_went_wrong_is_said(runs, printed):
    rows = runs("de", "p", [(1.0, 0.25), (1.0, 3.0), (1.0, 4.0), None], best_known=1.0)
    text = "\n".join(printed(rows + runs("ga", "p", [0.5], best_known=1.0, budget=2000)))
    assert "0/3   infeasible: least violation 0.25, median 3.0" in text
    assert "1 run failed; budget 1,000" in text
    assert "beats the best known; budget 2,000" in text


def test_thousands_of_settings_show_the_best(runs, printed):
    rows = [run for n in range(2000) for run in runs("de", "p", [2000.0 - n], {"n": n})]
    lines = printed(rows)
    assert len(lines) < 50
    assert "de n=1999" in lines[2]
    assert "1,980 rows" in lines[-2]


def test_no_rows_print_nothing(printed):
    assert printed([]) == []


def test_neither_scipy_nor_matplotlib_is_loaded():
    code = "import sys, runner.report.rendering.summary\n"
    code += "print({'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e307, max_value=1e307))
def test_an_objective_is_rounded_to_fit_and_never_cut(value):
    text = formats.objective(value)
    assert len(text) <= formats.WIDTH
    assert float(text) == pytest.approx(value, rel=5e-4, abs=1e-320)


def test_a_rate_is_100_percent_only_if_it_is_all():
    assert [formats.percent(share) for share in (0, 1e-3, 0.999, 1)] == ["0%", "1%", "99%", "100%"]
