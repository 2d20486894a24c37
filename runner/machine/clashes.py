"""Lets a user's module share the name `problems`, `algorithms` or `runner` with our package.

This file is loaded only if there is such a module. Then:

- The user's module has the plain name in sys.modules, from the time that they import it. It passes
  on the names that it lacks, so `from problems import Problem` still works.
- Our submodules keep their dotted names, by which pickles and the compile cache know them.
- `__import__` is wrapped, so that the import statements in our own files still get our package.

A dotted name that both have, as with a user's algorithms/de.py, cannot be shared. It stays ours,
and the user is told.
"""

import builtins
import importlib
import importlib.util
import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from runner.machine.packages import NAMES, ROOT, clash_message, holds_ours, is_our_file, users_spec

_plain_import = builtins.__import__
_displaced: dict[str, ModuleType] = {}  # our packages that have made way for a user's module


def share_names(theirs: Mapping[str, ModuleType]) -> None:
    """Start to share the three names, and put the user's modules `theirs` back in sys.modules."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
        builtins.__import__ = _import
    for name in theirs.keys() & NAMES:
        _make_way(name)
    lost = []
    for name, module in theirs.items():
        if name in NAMES and type(module) in (ModuleType, _Shared):
            module.__class__ = _Shared
        elif name in NAMES or _our_spec(name):
            lost.append(getattr(module, "__spec__", None))
            continue
        sys.modules[name] = module
    for spec in filter(None, lost):
        if getattr(spec, "_initializing", False):  # Python could not finish importing it
            raise ImportError(clash_message(spec))
        warnings.warn(f"{clash_message(spec)}, or what it defines cannot be pickled", stacklevel=4)


def _make_way(name: str) -> None:
    """Load our package and keep it aside, so that a user's module can take its name."""
    _displaced[name] = importlib.import_module(name)
    # Their algorithms/operators.py goes before the old names that problems/moved.py serves.
    importlib.import_module("problems.moved")
    sys.meta_path.remove(_Finder)
    sys.meta_path.insert(0, _Finder)


class _Shared(ModuleType):
    """The class that a user's module is given when it has the name of one of our packages."""

    def __getattr__(self, name: str) -> Any:
        ours = _displaced[self.__name__]
        if name == "__path__":  # Python imports our submodules only from a package
            return []
        if name == "__all__":
            return [*ours.__all__, *(key for key in vars(self) if not key.startswith("_"))]
        if not name.startswith("_") and (name in vars(ours) or name in ours.__all__):
            return getattr(ours, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        """Set an attribute. Python sets each submodule on its parent, and ours go to ours."""
        submodule = f"{self.__name__}.{name}"
        if value is sys.modules.get(submodule) and holds_ours(submodule):
            setattr(_displaced[self.__name__], name, value)
        else:
            super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle by name, as cloudpickle does with a module of the plain class."""
        from cloudpickle.cloudpickle import subimport

        return subimport, (self.__name__,)


class _Finder:
    """Finds the submodules of a shared name, and gives ours the name back when theirs has gone."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        if name in _displaced:
            if isinstance(target, _Shared):  # importlib.reload
                return users_spec(name, sys.path)
            return ModuleSpec(name, _Finder)  # type: ignore[arg-type]
        if isinstance(sys.modules.get(name.rpartition(".")[0]), _Shared):
            return _our_spec(name) or PathFinder.find_spec(name, path)
        return None

    @staticmethod
    def create_module(_spec: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        sys.modules[module.__name__] = _displaced[module.__name__]


def _import(
    name: str,
    globals: Mapping[str, Any] | None = None,
    locals: Mapping[str, Any] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    """Stand in for `__import__`, and give each of the three names the meaning that is meant."""
    scope = globals or {}
    package = (scope.get("__package__") or "") if level else name
    top = package.partition(".")[0]
    if top not in NAMES:
        return _plain_import(name, globals, locals, fromlist, level)
    # No statement has an empty `fromlist`. pickle does, with the globals of whoever called it.
    by_pickle = fromlist is not None and not fromlist
    if not by_pickle and is_our_file(scope.get("__file__")):
        module = _plain_import(name, globals, locals, fromlist, level)
        return _our_package(top, fromlist or ()) if isinstance(module, _Shared) else module
    dotted = importlib.util.resolve_name("." * level + name, package)
    if not (by_pickle and _our_spec(dotted)):
        _prepare_for_user(dotted, fromlist or ())
    return _plain_import(name, globals, locals, fromlist, level)


def _our_package(name: str, members: Sequence[str]) -> ModuleType:
    """Return our displaced package, with those of `members` imported that are its submodules."""
    for member in members:
        if not hasattr(_displaced[name], member):
            importlib.import_module(f"{name}.{member}")
    return _displaced[name]


def _prepare_for_user(dotted: str, members: Sequence[str]) -> None:
    """Load the user's module if their import of `members` from `dotted` asks for it.

    Raises ImportError if they ask for a submodule of theirs whose name is taken by one of ours.
    """
    top, *inner = dotted.split(".")
    loaded = isinstance(current := sys.modules.get(top), _Shared)
    spec = current.__spec__ if current and loaded else users_spec(top, sys.path)
    if spec is None:
        return
    folders = list(spec.submodule_search_locations or ())
    submodules = [dotted] if inner else [f"{top}.{member}" for member in members]
    found = [one for name in submodules if (one := _spec_inside(name, folders))]
    for one in found:
        if _our_spec(one.name) and (not inner or _asks_for_theirs(one, members)):
            raise ImportError(f"cannot import {one.name}: {clash_message(one)}")
    if loaded:
        return
    if inner:
        wanted = bool(found) and not _our_spec(dotted)
    elif spec.origin is None:  # a plain folder has nothing but its files
        wanted = bool(found)
    elif not members or "*" in members:
        wanted = not _is_running(spec)
    else:
        wanted = _asks_for_theirs(spec, members)
    if wanted:
        _load(spec)


def _asks_for_theirs(spec: ModuleSpec, members: Sequence[str]) -> bool:
    """Return whether `from NAME import members` asks for more than our module of that name has."""
    from problems.identity.reads import data_files
    from problems.identity.sources import defines

    ours = importlib.import_module(spec.name)
    offered = ours.__all__ if spec.name in NAMES else vars(ours)
    if not members or not all(member in offered for member in members):
        return True
    with data_files([]):  # which keeps this look at their file from counting as a run's data
        return any(spec.origin and defines(Path(spec.origin), member) for member in members)


def _is_running(spec: ModuleSpec) -> bool:
    """Return whether the file is loaded under another name: as the script, or as FILE.py:NAME.

    To import it would run it a second time, so there a plain `import problems` means ours.
    """
    files = (getattr(module, "__dict__", {}).get("__file__") for module in [*sys.modules.values()])
    named = (file for file in files if isinstance(file, str) and spec.name in file)
    return spec.origin is not None and os.path.realpath(spec.origin) in map(os.path.realpath, named)


def _load(spec: ModuleSpec) -> None:
    """Run the user's module under its own name, in place of our package."""
    _make_way(spec.name)
    module = importlib.util.module_from_spec(spec)
    module.__class__ = _Shared
    sys.modules[spec.name] = module
    try:
        if spec.loader:
            spec.loader.exec_module(module)
    except BaseException:
        sys.modules[spec.name] = _displaced[spec.name]
        raise


def _our_spec(dotted: str) -> ModuleSpec | None:
    """Find our submodule whose name `dotted` is, or lies inside."""
    top, *inner = dotted.split(".")
    return PathFinder.find_spec(f"{top}.{inner[0]}", [str(ROOT / top)]) if inner else None


def _spec_inside(dotted: str, folders: Sequence[str]) -> ModuleSpec | None:
    """Find the Python file or package `dotted` in the folders of a user's top-level package."""
    *packages, last = dotted.split(".")[1:]
    for folder in folders:
        place = Path(folder, *packages, last)
        for file in (place / "__init__.py", place.with_name(f"{last}.py")):
            if file.is_file():
                return ModuleSpec(dotted, None, origin=str(file))
    return None
