import io
import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import rc_context
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.textpath import TextPath

from runner.report.content import plots, problem_figures
from runner.report.content.chart import Chart, Line, Panel, Scale
from runner.report.content.document import Figure, Page, Section
from runner.report.rendering import canvas, files


def figures(result):
    return problem_figures.figures(result, result.study.contests[0])


def test_curves_and_boxes_show_the_quartiles_of_all_runs(runs, compare):
    results = [1e-4, 1e-3, 1e-2, 1e-1, (-5.0, 1.0)]
    found = figures(compare(runs("de", "p", results, best_known=0.0)))
    (curves,), (boxes,) = (figure.draw.panels for figure in found)
    band, median = curves.shapes
    assert np.array([median.x, median.y]).T[[0, -1]] == pytest.approx(np.array([[2, -2], [3, -2]]))
    assert set(band.y) == set(boxes.shapes[0].x) == {-3, -1}
    assert list(boxes.headings.values()) == ["infeasible"]


def test_an_infeasible_median_gets_a_panel_of_violation(runs, compare):
    curves, _ = figures(compare(runs("a", "p", [1.0]) + runs("b", "p", [(0.0, 2.0)])))
    assert [panel.y.title for panel in curves.draw.panels] == ["violation", "objective"]


def places(paper):
    """In points, of each line of text and each line of data at x = 2."""
    paper.savefig(svg := io.StringIO(), format="svg")
    pattern = r"<text[^>]*(?:translate\(|rotate\(\S+ )(\S+) (\S+)\)[^>]*>([^<]*)"
    texts = re.findall(pattern, svg.getvalue())
    dots = [line for line in paper.findobj(Line2D) if line.get_gid() == "dot"]
    found = {text: (float(x), float(y)) for x, y, text in texts}
    scale = 72 / paper.dpi
    return found | {
        n: dot.get_transform().transform((2, 0.5)) * scale for n, dot in enumerate(dots)
    }


@rc_context({"font.size": 8, "svg.fonttype": "none"})
def test_a_chart_is_laid_out_as_matplotlibs_own_axes_would_be():
    x = Scale("evaluations", (0.5, 4.0), {1: "10", 4: "a wide last label"})
    ys = Scale("above", (0, 1), {0: "0", 1: "1000"}), Scale("below", (9, -1), {2: "two\nlines"})
    dot, looks = Line([2.0], [0.5], {"marker": "o", "gid": "dot"}), {"de": {}, "mdde": {}}
    ours, theirs = Canvas(), Canvas(layout="constrained")
    Chart(x, [Panel(ys[0], [dot], 2), Panel(ys[1], [dot], 3)], looks)(ours)
    for axes, y in zip(theirs.subplots(2, sharex=True, height_ratios=[2, 3]), ys, strict=True):
        axes.add_line(dot.artist())
        axes.set_xticks(list(x.ticks), x.ticks.values())
        axes.set_yticks(list(y.ticks), y.ticks.values())
        axes.set(xlim=x.limits, ylim=y.limits, ylabel=y.title)
    axes.set_xlabel(x.title)
    theirs.align_ylabels()
    theirs.legend([Line2D([], [])] * 2, looks, loc="outside right upper")

    found, expected = places(ours), places(theirs)
    assert found.keys() == expected.keys() and len(found) == 13
    for key, place in expected.items():
        assert found[key] == pytest.approx(place, abs=1), key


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
    for figure in figures(compare(runs("de", "p", results, **columns))):
        chart = figure.draw
        chart(paper := Canvas(figsize=figure.size))
        paper.draw_without_rendering()
        assert np.isfinite([chart.x.limits, *(panel.y.limits for panel in chart.panels)]).all()


@given(st.floats(-12, 12), st.floats(0.2, 20))
def test_an_axis_of_decades_can_be_read(low, span):
    ticks = plots.decades(low, low + span)
    assert 2 <= len(ticks) <= 7
    assert all(low - 1e-9 <= tick <= low + span + 1e-9 for tick in ticks)


def test_the_same_runs_give_the_same_files_with_fonts_that_publishers_take(runs, compare, tmp_path):
    _, boxes = figures(compare(runs("$x^$", "p", [1.0, 2.0], best_known=1.0)))
    first = canvas.save(boxes, tmp_path), (tmp_path / "boxes-p.pdf").read_bytes()
    assert first == (canvas.save(boxes, tmp_path), (tmp_path / "boxes-p.pdf").read_bytes())
    assert b"$x^$" in first[0]
    assert first[1].count(b"/CIDFontType2") == 1 and b"/Type3" not in first[1]


def test_a_name_in_another_alphabet_keeps_its_letters_in_a_pdf(runs, compare, tmp_path):
    canvas.save(figures(compare(runs("Жук", "p", [1.0])))[1], tmp_path)
    pdf = (tmp_path / "boxes-p.pdf").read_bytes()
    assert pdf.count(b"/CIDFontType2") == 2 and b"LastResort" not in pdf


def test_a_plain_function_on_axes_comes_out_in_every_format_with_the_style(tmp_path):
    def draw(paper):
        axes = paper.subplots()
        axes.plot([100, 10_000], [0.5, 0.9], label="de")
        axes.set(xscale="log", xlabel="evaluations")
        axes.legend()

    figure = Figure("rates", "Rates", draw, size=(4, 2))
    files.write(Page("Title", ["Lead."], [Section("Section", [figure])]), tmp_path)
    svg = (tmp_path / "figures/rates.svg").read_text()
    assert 'width="288pt" height="144pt"' in svg and "#0077bb" in svg and ">10³<" in svg
    assert b"/CIDFontType2" in (tmp_path / "figures/rates.pdf").read_bytes()
    assert "figures/rates.svg" in (tmp_path / "report.md").read_text()
    assert "figures/rates.pdf" in (tmp_path / "report.tex").read_text()
    assert 'id="figure-rates"' in (tmp_path / "index.html").read_text()


def test_a_figure_grows_to_hold_a_long_label_and_a_long_legend(tmp_path):
    label = "a label that is a good deal wider than the two inches that its figure was given"

    def draw(paper):
        axes = paper.subplots()
        for n in range(20):
            axes.plot([0, 1], [0, n], label=f"m{n}")
        axes.set_xlabel(label)
        paper.legend(loc="outside right upper")

    svg = canvas.save(Figure("full", "Full", draw, size=(2, 2)), tmp_path).decode()
    width, height = map(float, re.search(r'viewBox="0 0 (\S+) (\S+)"', svg).groups())
    found = re.findall(r'<text[^>]* x="(\S+)" y="(\S+)"[^>]*>([^<]*)', svg)
    places = {text: (float(x), float(y)) for x, y, text in found}
    half = TextPath((0, 0), label, size=8).get_extents().width / 2
    assert half < places[label][0] < width - half
    assert 0 < places["m0"][1] < places["m19"][1] < height
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", (tmp_path / "full.pdf").read_bytes())
    assert list(map(float, box.groups())) == pytest.approx([width, height])
