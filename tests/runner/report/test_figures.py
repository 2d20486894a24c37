import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure as Canvas

from runner.report.content import plots, problem_figures
from runner.report.rendering import canvas


def drawn(result):
    canvases = []
    for figure in problem_figures.figures(result, result.study.contests[0]):
        canvases.append(Canvas(layout="constrained"))
        figure.draw(canvases[-1])
    return canvases


def test_curves_and_boxes_show_the_quartiles_of_all_runs(runs, compare):
    results = [1e-4, 1e-3, 1e-2, 1e-1, (-5.0, 1.0)]
    curves, boxes = drawn(compare(runs("de", "p", results, best_known=0.0)))
    ((median,),), ((band,),) = zip(*((a.lines, a.collections) for a in curves.axes), strict=True)
    assert median.get_xydata()[[0, -1]] == pytest.approx(np.array([[2, -2], [3, -2]]))
    assert set(band.get_paths()[0].vertices[:, 1]) == {-3, -1}
    assert set(boxes.axes[0].patches[0].get_xy()[:, 0]) == {-3, -1}
    assert [text.get_text() for text in boxes.axes[0].texts] == ["infeasible"]


def test_an_infeasible_median_gets_a_panel_of_violation(runs, compare):
    curves, _ = drawn(compare(runs("a", "p", [1.0]) + runs("b", "p", [(0.0, 2.0)])))
    assert [axes.get_ylabel() for axes in curves.axes] == ["violation", "objective"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("results", "columns"),
    [
        ([0.0], {}),
        ([0.0, -1.0], {"best_known": 0.0}),
        ([(math.inf, math.inf)], {}),
        ([(1.0, 1e-300), (1.0, 1e308)], {}),
        ([-1.7e308, 1.7e308], {}),
        ([1e-20, 1.7e308], {"best_known": 0.0}),
        ([[(1, 3.0, 0.0)]], {"budget": 1}),
    ],
)
def test_odd_results_can_be_drawn(runs, compare, results, columns):
    for figure in drawn(compare(runs("de", "p", results, **columns))):
        figure.draw_without_rendering()
        for axes in figure.axes:
            assert np.isfinite([axes.get_xlim(), axes.get_ylim()]).all()


@given(st.floats(-12, 12), st.floats(0.2, 20))
def test_an_axis_of_decades_can_be_read(low, span):
    ticks = plots.decades(low, low + span)
    assert 2 <= len(ticks) <= 7
    assert all(low - 1e-9 <= tick <= low + span + 1e-9 for tick in ticks)


def test_the_same_runs_give_the_same_files_with_fonts_that_publishers_take(runs, compare, tmp_path):
    result = compare(runs("$x^$", "p", [1.0, 2.0]))
    _, boxes = problem_figures.figures(result, result.study.contests[0])
    first = canvas.save(boxes, tmp_path), (tmp_path / "boxes-p.pdf").read_bytes()
    assert first == (canvas.save(boxes, tmp_path), (tmp_path / "boxes-p.pdf").read_bytes())
    assert b"$x^$" in first[0]
    assert b"/CIDFontType2" in first[1] and b"/Type3" not in first[1]
