"""Runs runner/siblings.py by its path, since until then `runner` may mean a user's runner.py."""

import importlib.util
from pathlib import Path


def claim() -> None:
    file = Path(__file__).resolve().parent.parent / "runner" / "siblings.py"
    spec = importlib.util.spec_from_file_location("siblings", file)
    assert spec and spec.loader
    spec.loader.exec_module(siblings := importlib.util.module_from_spec(spec))
    siblings.claim()
