import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from rich.console import Console

from runner.errors import UsageError
from runner.report.content.document import Cell, Page, Section, Table, printable, slug
from runner.report.rendering import files, latex, markdown, spreadsheet, terminal

names = st.text(st.sampled_from("\\`*_[]()<>|&~$#!-+=@.:;\"' \n\ta1é名"), min_size=1, max_size=12)


def wide(rows, columns):
    body = [[f"p{r}", *(f"{r}.{c:08d}" for c in range(columns))] for r in range(rows)]
    return Table("wide", "Wide", ["Problem", *(f"a{c}" for c in range(columns))], body)


@given(names)
def test_a_name_stays_text_in_markdown(name):
    source = markdown.table(Table("t", "T", ["a", "b"], [[name, "1"]]))
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(source)
    *_, cell, last = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for child in cell} <= {"text"}
    assert "".join(child.content for child in cell) == printable(name).strip()
    assert last[0].content == "1"


@given(st.text(), st.text())
def test_file_names_are_safe_and_distinct(a, b):
    assert re.fullmatch(r"[a-z0-9_][a-z0-9_-]{0,70}", slug(a))
    assert (slug(a) == slug(b)) == (a == b)


def test_csv_holds_no_formula_and_every_digit(tmp_path):
    texts = ["=1+1", "+cmd", "-a", "@x", " =x", "\t=x", 'a,"b"', "-1.5"]
    rows = [[text, Cell("0.33", value=1 / 3)] for text in texts]
    spreadsheet.write(Table("t", "T", ["=name", "value"], rows), tmp_path / "t.csv")
    with (tmp_path / "t.csv").open() as file:
        first, values = zip(*csv.reader(file), strict=True)
    assert first == ("'=name", "'=1+1", "'+cmd", "'-a", "'@x", "' =x", r"\t=x", 'a,"b"', "-1.5")
    assert float(values[1]) == 1 / 3


def test_the_terminal_continues_a_wide_table_below():
    text, table = io.StringIO(), wide(2, 20)
    terminal.show_table(table, Console(file=text, width=80))
    assert max(map(len, text.getvalue().splitlines())) <= 80
    assert {cell for row in table.rows for cell in row} <= set(text.getvalue().split())


def test_a_terminal_without_unicode():
    file = io.TextIOWrapper(io.BytesIO(), "ascii")
    table = Table("t", "α = 0.05", ["name", "sign"], [["名", "−"]])
    terminal.show_table(table, Console(file=file))
    title, _, _, row, _ = file.buffer.getvalue().splitlines()
    assert (title, row.split()) == (b"alpha = 0.05", [rb"\u540d", b"-"])


def test_a_table_compiles_in_a_bare_paper_whatever_it_holds(tmp_path, hostile, pdflatex):
    every = [chr(code) for code in [*range(0x180), *range(0x391, 0x3CA), 0x2212, 0x1F600]]
    rows = [[c + "x", Cell(c * 2, "strong"), Cell(c, "muted")] for c in every + hostile[1:]]
    tables = [Table(hostile[1], hostile[1], hostile[:3], rows, notes=hostile), wide(100, 25)]
    (tmp_path / "paper.tex").write_text(
        "\\documentclass{article}\\usepackage{booktabs,graphicx}\\begin{document}\n"
        + "\\clearpage\n".join(map(latex.table, tables))
        + "\\end{document}"
    )
    log = pdflatex(tmp_path / "paper.tex")
    assert "Float too large" not in log
    assert "Overfull" not in log


def test_latex_spells_out_commands():
    assert latex.escape(r"\input{a_b} 5%") == r"\ensuremath{\backslash}input\{a\_b\} 5\%"


def write(folder, name):
    with files.replacing(folder) as draft:
        files.write(Page("T", [], [Section("S", [Table(name, "T", ["a"], [["1"]])])]), draft)


def test_a_new_report_removes_only_the_last_ones_files(tmp_path):
    write(tmp_path, "old")
    (tmp_path / "tables" / "mine.csv").write_text("kept")
    write(tmp_path, "new")
    assert {path.stem for path in (tmp_path / "tables").iterdir()} == {"mine", "new"}


def test_an_interrupted_report_leaves_the_last_one_whole(tmp_path):
    write(tmp_path, "old")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(KeyboardInterrupt), files.replacing(tmp_path) as draft:
        (draft / "index.html").write_text("half")
        raise KeyboardInterrupt
    assert sorted(tmp_path.rglob("*")) == before
    assert (tmp_path / "index.html").read_text() != "half"


def test_a_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UsageError, match="another output folder"):
        write(tmp_path / "file", "t")
