"""The manual's code and commands run and print what it shows, and the docs' links lead on."""

import re
import shlex
import shutil
from functools import partial
from math import pi
from pathlib import Path

import pytest
import yaml

import feasibly
from harness import EXAMPLES, ROOT
from runner.cli import main
from runner.terminal import console

DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page):
    """Return the language and the text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def same_line(shown, printed):
    """Return whether two lines agree, apart from spacing and digits that depend on the CPU."""
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    expected, found = ([float(n) for n in NUMBER.findall(line)] for line in (shown, printed))
    return found == pytest.approx(expected, rel=1e-5, abs=1e-6)


def assert_printed(shown, printed):
    """Assert that the lines which a page shows were printed, in that order."""
    remaining = iter(printed.splitlines())
    for line in shown.splitlines():
        if line not in ("", "..."):
            assert any(same_line(line, other) for other in remaining), f"{line}\n\n{printed}"


@pytest.fixture
def follow(tmp_path, monkeypatch, capfd):
    """Follows a page from top to bottom without Ray, and returns the names that its Python set."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(console.out, "_width", 100)  # it has read COLUMNS already
    monkeypatch.setattr(feasibly, "sweep", partial(feasibly.sweep, engine="serial"))

    def command(line):
        program, *words = shlex.split(line)
        assert program == "feasibly"
        words = [word for word in words if not word.startswith("parallel=")]
        if "-m" in words:
            words.append("engine=serial")
        capfd.readouterr()
        status = main(words)
        out, err = capfd.readouterr()
        assert status == 0, out + err
        return err + out

    def run(name):
        names = {"__name__": "__main__"}
        for language, text in blocks(DOCS / name):
            text = text.replace("\\\n", " ")
            if language == "python":
                capfd.readouterr()
                exec(text, names)
            elif language == "text":
                assert_printed(text, capfd.readouterr().out)
            elif language == "sh":
                for line in text.splitlines():
                    command(line)
            elif language == "console":
                for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                    assert_printed(shown, command(line))
        return names

    return run


def test_the_readme_prints_what_it_shows_which_is_the_optimum_by_hand(capsys):
    page, names = (ROOT / "README.md").read_text(), {}
    exec(*re.findall(r"```python\n(.*?)```", page, re.S), names)
    height = (6 * 6 * 4000 * 1000 / 160) ** (1 / 3)  # both limits are active
    assert names["result"].x == pytest.approx([height / 6, height])
    assert f"# {capsys.readouterr().out}" in page


def test_the_engineer_s_tutorial_prints_what_it_shows_which_is_the_optimum_by_hand(follow):
    result = follow("tutorial-engineer.md")["result"]
    height = (4 * 4000 * 1000**3 / (210_000 * 20 * 5)) ** (1 / 3)  # at the least width
    assert result.success and result.x == pytest.approx([20, height])
    # The mass goes as the deflection to the power -1/3.
    assert result.explanation.limits[0].multiplier == pytest.approx(result.fun / 15, rel=1e-4)
    assert Path("outputs/design/report/index.html").exists()


def test_the_researcher_s_tutorial_prints_what_it_shows(follow):
    runs = follow("tutorial-researcher.md")["runs"]
    assert len(runs) == 3 * 6 * 15 and (runs.status == "ok").all()
    assert Path("outputs/study/report/tables/errors.tex").exists()


def test_the_recipes_work(follow):
    names = follow("recipes.md")
    radius, height, metal = names["can"].x
    assert [radius, height] == pytest.approx([0.04, 5e-4 / (pi * 0.04**2)]) and metal == "aluminium"
    assert names["valley"].fun < 1e-8 and names["walked"].fun < 1e-4
    width = (600 / (20 * 16)) ** (1 / 3)  # the stress and the precheck are active
    assert names["stocky"].x == pytest.approx([width, 4 * width], rel=1e-4)
    assert len(names["evaluations"]) == 150 and "stress" in names["evaluations"]
    assert "Starting from 150 earlier simulations" in names["second"].message
    assert len(names["runs"]) == 20 and (names["runs"].status == "ok").all()
    assert names["times"].algorithm_name.nunique() == 4


def test_the_tutorials_quote_the_examples():
    def first(page, language):
        return next(text for kind, text in blocks(DOCS / page) if kind == language)

    assert first("tutorial-researcher.md", "python") in (EXAMPLES / "mine.py").read_text("utf-8")
    simulator = (EXAMPLES / "conf/problem/cantilever.yaml").read_text("utf-8")
    assert yaml.safe_load(first("tutorial-engineer.md", "yaml")) == yaml.safe_load(simulator)


def test_every_key_of_the_command_is_in_the_reference():
    page = (DOCS / "running.md").read_text("utf-8")
    keys = yaml.safe_load((ROOT / "conf/config.yaml").read_text("utf-8"))
    assert [key for key in keys if key != "defaults" and f"`{key}`" not in page] == []


def test_the_manual_is_short_enough_to_finish():
    """Measurements belong in docs/evidence, and fine detail in the docstring of its code."""
    pages = [ROOT / "README.md", *(page for page in DOCS.glob("*.md") if page.name != "code.md")]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) < 16_000


@each_page
def test_links_and_pictures(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            prose = re.sub(r"^```.*?^```", "", target.read_text("utf-8"), flags=re.S | re.M)
            headings = re.findall(r"^#+ (.*)", prose, re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_page_and_picture_is_linked_to():
    linked = {
        (page.parent / path).resolve()
        for page in PAGES
        for path in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    }
    files = [file for file in DOCS.rglob("*") if file.suffix in (".md", ".png", ".svg")]
    assert [file for file in files if file not in linked] == []


@each_page
def test_the_source_files_that_are_named_exist(page):
    named = re.findall(r"`((?:problems|algorithms|runner|tests)/[a-z_/.\d-]+)`", page.read_text())
    assert [path for path in named if not (ROOT / path).exists()] == []


@pytest.mark.parametrize("folder", ["feasibly", "conf", "problems", "algorithms", "runner"])
def test_the_pages_that_the_source_names_exist(folder):
    files = [f for f in (ROOT / folder).rglob("*") if f.suffix in (".py", ".yaml", ".toml")]
    named = {name for f in files for name in re.findall(r"docs/[\w/-]+\.md", f.read_text("utf-8"))}
    assert [name for name in named if not (ROOT / name).exists()] == []
