"""Runs runner/machine/packages.py by its path, since `runner` may still mean a user's module."""

import importlib.util
from pathlib import Path


def claim() -> None:
    file = Path(__file__).resolve().parent.parent / "runner" / "machine" / "packages.py"
    spec = importlib.util.spec_from_file_location("siblings", file)
    assert spec and spec.loader
    spec.loader.exec_module(siblings := importlib.util.module_from_spec(spec))
    siblings.claim()
