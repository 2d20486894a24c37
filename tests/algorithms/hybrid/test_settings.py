"""Every number that tunes `hybrid` is in settings.py, marked with where it comes from."""

import ast
import re
from pathlib import Path

import pytest

from algorithms.hybrid import settings

FILE = Path(settings.__file__)
OTHERS = sorted(set(FILE.parent.glob("*.py")) - {FILE})
NAMES = [name for name in vars(settings) if name.isupper()]
STRUCTURAL = {0, 1, 2, 0.5}  # indices, pairs, midpoints, square roots and fair coins


@pytest.mark.parametrize("file", OTHERS, ids=lambda file: file.name)
def test_no_other_file_has_an_unnamed_number(file):
    nodes = list(ast.walk(ast.parse(file.read_bytes())))
    bases = {n.left for n in nodes if isinstance(n, ast.BinOp) and isinstance(n.op, ast.Pow)}
    numbers = [n for n in nodes if isinstance(n, ast.Constant) and type(n.value) in (int, float)]
    unnamed = [n for n in numbers if not (n.value in STRUCTURAL or (n.value == 10 and n in bases))]
    assert [(n.lineno, n.value) for n in unnamed] == []


def test_each_constant_is_marked_and_used():
    text, code = FILE.read_text("utf-8"), "".join(file.read_text("utf-8") for file in OTHERS)
    assert re.findall(r"^# \[(?:tuned|literature: .+)\] .+\n(\w+) =", text, re.M) == NAMES
    assert set(re.findall(r"settings\.([A-Z_]+)", code)) == set(NAMES)
