"""Whole reports, in a real browser and through pdflatex."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from runner.cli.report import main
from runner.report.content import layout
from runner.report.content.document import printable


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = "chromium", "chromium-browser", "google-chrome"
        paths = [playwright.chromium.executable_path, *map(shutil.which, names)]
        path = next((path for path in paths if path and Path(path).exists()), None)
        if path is None:
            pytest.skip("no browser: install chromium, or run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a lone copy of the page offline. It must ask for nothing else, and log no error."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 800})
    page, events = context.new_page(), []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    copy = tmp_path / "index.html"

    def open_page(folder):
        shutil.copy(folder / "index.html", copy)
        page.goto(copy.as_uri())
        return page

    yield open_page
    context.close()
    assert [event for event in events if not event.startswith("data:")] == [copy.as_uri()]


@pytest.fixture(scope="module")
def large(runs, store):
    """10 algorithms on 42 problems. To save time, only the first problem has figures."""
    rng, rows = np.random.default_rng(0), []
    for level, name in enumerate(["hybrid", "de", *(f"method_{n}" for n in range(8))]):
        for p in range(42):
            results = -30665.5386718 + 10 ** rng.normal(level - 5, 0.1, 12)
            rows += runs(name, f"a_long_problem_{p}", results.tolist(), best_known=-30665.5386718)
    folder = store(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, "MOST_DRAWN", 1)
        main([str(folder)])
    return folder / "report"


@pytest.fixture(scope="module")
def odd(runs, store, hostile):
    """Hostile names as algorithms, a problem, a parameter and an error."""
    rows = [run for i, name in enumerate(hostile) for run in runs(name, hostile[1], [i + 1.0] * 2)]
    rows += runs(hostile[0], hostile[1], [1.5, None], {"note": hostile[0]})
    rows[-1]["error"] = hostile[0]
    folder = store(rows)
    main([str(folder), f"baseline={hostile[1]}"])
    return folder / "report"


def test_the_conclusion_and_the_standings_are_on_the_first_screen(visit, large):
    page = visit(large)
    assert page.inner_text(".headline").startswith("hybrid ranks first over 42 problems")
    box = page.locator("#table-standings table").bounding_box()
    assert box["y"] + box["height"] < 800


def test_10_algorithms_by_42_problems_stay_readable(visit, large):
    page = visit(large)
    assert page.locator("#table-errors tbody tr").count() == 43
    assert page.evaluate("document.documentElement.scrollHeight") < 9 * 800
    assert not page.is_visible("#table-problem-a_long_problem_0")
    page.click("summary >> nth=0")
    assert page.is_visible("#table-problem-a_long_problem_0")
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 4
    overflowing = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).length"
    assert page.eval_on_selector_all(".scroll", overflowing) == 0
    sizes = "cells => cells.map(cell => parseFloat(getComputedStyle(cell).fontSize))"
    assert min(page.eval_on_selector_all("td", sizes)) >= 12

    page.set_viewport_size({"width": 390, "height": 800})  # a phone scrolls tables, not the page
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_names_stay_text_in_the_browser(visit, odd, hostile):
    page = visit(odd)
    names = page.locator("#table-settings tbody th").all_text_contents()
    assert {printable(name) for name in hostile} <= set(names)
    assert hostile[0] in page.inner_text("#table-gaps")
    assert page.locator("script, img[onerror]").count() == 0
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 3


def test_names_stay_text_in_csv_and_out_of_paths(odd):
    assert "'=1+1" in set(pd.read_csv(odd / "tables/results.csv")["algorithm"])
    assert {path.name for path in odd.iterdir() if path.is_dir()} == {"figures", "ioh", "tables"}
    assert len(list((odd / "ioh").iterdir())) == 5


@pytest.mark.parametrize("name", ["odd", "large"])
def test_the_report_compiles(pdflatex, request, name):
    log = pdflatex(request.getfixturevalue(name) / "report.tex")
    assert "Output written on report.pdf" in log
    assert "Overfull \\vbox" not in log
