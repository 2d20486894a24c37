"""Which of feasibly's files a user's file depends on."""

import pytest

from harness import ROOT, write
from problems.identity.checksums import checksums
from problems.identity.sources import closure

PYMOO, G06 = "problems/adapters/pymoo.py", "problems/builtin/cec2006/g01_g13.py"
OPERATORS, VARIABLES = "algorithms/core/operators/variation.py", "problems/variables.py"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from feasibly import Real", {VARIABLES}),
        ("import feasibly as fy\nfy.Real(0, 1).lower", {VARIABLES}),
        ("import feasibly\nfeasibly.minimize(f, bounds)", set()),
        ("from problems import Real, from_pymoo", {VARIABLES, PYMOO}),
        ("def f():\n    from algorithms import repair", {OPERATORS}),
        ("import feasibly\nfeasibly.get('g06')", {VARIABLES, G06}),
        ("from problems.builtin.g01_g13 import g06", {VARIABLES, G06}),
        ("import problems.builtin.g01_g13\nproblems.builtin.g01_g13.g06", {VARIABLES, G06}),
        ("from feasibly import *", {VARIABLES, PYMOO, G06, OPERATORS}),
        ("import feasibly\ngetattr(feasibly, name)", {VARIABLES, PYMOO, G06, OPERATORS}),
    ],
)
def test_a_file_depends_on_what_defines_the_names_that_it_uses(tmp_path, source, expected):
    files = closure(write(tmp_path / "mine.py", source), [tmp_path])
    assert {name for name in (PYMOO, G06, OPERATORS, VARIABLES) if ROOT / name in files} == expected


def test_files_are_named_by_their_path_from_home(tmp_path):
    files = [write(tmp_path / name, "1") for name in ("src/lo/a.txt", "src/hi/a.txt", "a.txt")]
    assert list(checksums(files, tmp_path / "src")) == ["lo/a.txt", "hi/a.txt", "../a.txt"]
