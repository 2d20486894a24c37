"""Makes our other packages importable, though the user may have modules of the same names."""

import importlib.util
from pathlib import Path


def claim() -> None:
    """Run runner/machine/packages.py by its path, since `runner` may still mean a user's module."""
    file = Path(__file__).resolve().parent.parent / "runner" / "machine" / "packages.py"
    spec = importlib.util.spec_from_file_location("packages", file)
    assert spec and spec.loader
    spec.loader.exec_module(packages := importlib.util.module_from_spec(spec))
    if (theirs := packages.set_aside_users_modules()) or packages.has_clash():
        from runner.machine.clashes import share_names

        share_names(theirs)
