"""The docs' Python runs, and their links lead somewhere."""

import re
from functools import partial

import pytest

import feasibly
from harness import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def test_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(feasibly, "sweep", partial(feasibly.sweep, engine="serial"))
    names = {"__name__": "__main__"}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(block, names)
    assert names["f"] == 2000 and names["result"].success
    assert len(names["runs"]) == 10 + 20 and (names["runs"].status == "ok").all()


def test_the_readme_prints_what_it_shows_which_is_the_optimum_by_hand(capsys):
    page, names = (ROOT / "README.md").read_text(), {}
    exec(*re.findall(r"```python\n(.*?)```", page, re.S), names)
    height = (6 * 6 * 4000 * 1000 / 160) ** (1 / 3)  # both limits are active
    assert names["result"].x == pytest.approx([height / 6, height])
    assert f"# {capsys.readouterr().out}" in page


def test_the_page_on_designs_runs_and_prints_what_it_shows(capsys):
    page, names = (ROOT / "docs/designs.md").read_text(), {}
    for block in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(block, names)
    assert capsys.readouterr().out.partition("\n")[2] in page and names["result"].fun < 1e-8


def test_the_page_on_expensive_runs_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs/expensive.md").read_text(), {"__name__": "__main__"}
    for block in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(block, names)
    assert len(names["evaluations"]) == 150 and "stress" in names["evaluations"]


def test_the_page_on_response_surfaces_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs/response-surfaces.md").read_text(), {"__name__": "__main__"}
    exec(*re.findall(r"```python\n(.*?)```", page, re.S), names)
    assert "Starting from 40 earlier simulations" in names["second"].message


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_are_named_exist(page):
    named = re.findall(r"`((?:problems|algorithms|runner|tests)/[a-z_/.\d-]+)`", page.read_text())
    assert [path for path in named if not (ROOT / path).exists()] == []
