"""Makes `problems`, `algorithms` and `runner` mean the packages that were installed together.

The names are common, and Python would prefer a problems.py in the user's own folder. Where there
is such a module, clashes.py lets it share the name. `import feasibly` runs this file by its path
first, so the file keeps no state and imports nothing of ours at its top.
"""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
# A wheel keeps conf/ inside the package, to leave that name free.
CONF = next(folder for folder in (ROOT / "runner" / "conf", ROOT / "conf") if folder.is_dir())
NAMES = ("problems", "algorithms", "runner")
_FOLDERS = tuple(f"{ROOT / name}{os.sep}" for name in ("feasibly", *NAMES))


def set_aside_users_modules() -> dict[str, ModuleType]:
    """Make the three names mean our packages, and return the user's modules that had them.

    The caller hands those to `clashes.share_names`, which puts them back in sys.modules.
    """
    if not any(hasattr(finder, "finds_feasibly") for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder)
        sys.meta_path.append(_Missing)
    named = [name for name in list(sys.modules) if name.partition(".")[0] in NAMES]
    return {name: sys.modules.pop(name) for name in named if not holds_ours(name)}


def holds_ours(name: str) -> bool:
    """Return whether sys.modules holds one of our modules under this name."""
    return is_our_file(getattr(sys.modules.get(name), "__file__", None))


def is_our_file(file: object) -> bool:
    """Return whether a module's `__file__` is inside one of our packages."""
    return isinstance(file, str) and os.path.realpath(file).startswith(_FOLDERS)


def has_clash(folders: Sequence[str] | None = None) -> bool:
    """Return whether `folders`, or else the import path, hold a module of one of the names."""
    return any(users_spec(name, sys.path if folders is None else folders) for name in NAMES)


def users_spec(name: str, folders: Sequence[str]) -> ModuleSpec | None:
    """Find the user's module of this name. A plain folder counts if it holds Python files."""
    for folder in folders:
        spec = PathFinder.find_spec(name, [folder])
        if spec and not Path(folder, "feasibly", "_siblings.py").exists():
            if spec.origin:
                return spec
            if any((place := Path(folder, name).absolute()).glob("*.py")):
                spec.submodule_search_locations = [str(place)]
                return spec
    return None


def clash_message(spec: ModuleSpec) -> str:
    """Return the cause and the fix, for a user's module whose name has to mean ours."""
    place = spec.origin or next(iter(spec.submodule_search_locations or ()))
    return f"your {place} clashes with feasibly's own module {spec.name!r}. Give it another name"


class _Finder:
    """Finds our three packages ahead of anything on the import path."""

    finds_feasibly = True

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, [str(ROOT)]) if name in NAMES else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    """Loads a package of ours so that a failed `problems.beam` names the user's problems.py."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        lazy = vars(module).get("__getattr__")

        def missing(name: str) -> Any:
            if lazy and name in module.__all__:
                return lazy(name)
            error = f"module {self.name!r} has no attribute {name!r}"
            if not name.startswith("_") and (spec := users_spec(self.name, sys.path)):
                error += f": {clash_message(spec)}, or import it before feasibly"
            raise AttributeError(error)

        vars(module)["__getattr__"] = missing


class _Missing:
    """Comes last among finders, so that a failed `from problems import beam` names the file too."""

    @staticmethod
    def find_spec(name: str, *_: object) -> None:
        package = name.rpartition(".")[0]
        if package in NAMES and holds_ours(package) and (spec := users_spec(package, sys.path)):
            raise ModuleNotFoundError(
                f"cannot import {name}: {clash_message(spec)}, or import it before feasibly"
            )
