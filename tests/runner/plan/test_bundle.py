"""A worker's copy of the user's files."""

from pathlib import Path

import pytest

from harness import write
from runner.errors import UsageError
from runner.plan.usercode import bundle


@pytest.fixture
def packed(here, monkeypatch):
    """A small file, which travels, and one past the limit, which does not."""
    monkeypatch.setattr(bundle, "MAX_BYTES", 10)
    return bundle.Bundle.of([write(here / "mine.py", "old"), write(here / "mesh", "m" * 11)])


def test_a_file_too_large_to_ship_is_linked_into_the_copy_each_time(packed, here):
    write("mine.py", "new")
    for _ in range(2):
        assert packed.install(here / "scratch") == here / "scratch"
        assert Path("mine.py").read_text() == "old" and Path("mesh").read_text() == "m" * 11


def test_a_file_too_large_to_ship_must_be_the_same_on_the_worker(packed, here):
    write("mesh", "other")
    with pytest.raises(UsageError, match="mesh is missing or different on a worker"):
        packed.install(here / "scratch")
