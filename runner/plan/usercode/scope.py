"""Keeps users' files apart, though they run in one process.

Two folders may each have a helper.py, and a function may import it only when it is called. So each
file has its own modules, import path and current folder, which are in place only while it runs.
"""

import contextlib
import functools
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType

from problems.identity.sources import file_of, is_users
from runner.machine.packages import NAMES, has_clash

_entered: list["Scope"] = []
_libraries = {"__main__"}  # names in sys.modules that need no second look


class Scope:
    """The modules, import path and folder of one user's file. It imports from `folders` first.

    If `fresh`, it does not share the modules that the process has from the first of them or from
    the current folder, since their files may have been edited.
    """

    def __init__(self, folders: Sequence[Path], fresh: bool) -> None:
        self._path = [str(folder) for folder in folders]
        self.own_folders = folders[:1]
        self._homes = [*self.own_folders, Path.cwd()] if fresh else []
        self._modules: dict[str, ModuleType] = {}
        self._cwd: str | None = None  # where loading the file left off
        importlib.invalidate_caches()
        if has_clash(self._path):
            from runner.machine.clashes import share_names

            share_names({})

    @property
    def files(self) -> set[Path]:
        return set(filter(None, map(file_of, self._modules.values())))

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        with contextlib.chdir(self._cwd or "."), self.on_path(), self._own_modules():
            yield
            self._cwd = self._cwd or os.getcwd()

    @contextlib.contextmanager
    def on_path(self) -> Iterator[None]:
        """Put its folders on the import path, with any that its code has added, and no more."""
        before = sys.path.copy()
        sys.path[:0] = self._path
        # Bytecode is checked by size and whole seconds, which a quick edit can leave the same.
        no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = no_bytecode
            ours = (entry for entry in sys.path if entry in self._path or entry not in before)
            self._path = list(dict.fromkeys(ours))
            sys.path[:] = before

    @contextlib.contextmanager
    def _own_modules(self) -> Iterator[None]:
        theirs = _users_modules()
        hidden = {n: sys.modules.pop(n) for n in theirs if n in self._modules or self._has(n)}
        sys.modules.update(self._modules)
        _entered.append(self)
        try:
            yield
        finally:
            for name, place in _users_modules().items():
                if name in self._modules or (
                    (name in hidden or name not in theirs) and _owner(place) is self
                ):
                    self._modules[name] = sys.modules.pop(name)
            _entered.pop()
            sys.modules.update(hidden)

    def _has(self, module: str) -> bool:
        top = module.partition(".")[0]
        return any(os.path.exists(home / n) for home in self._homes for n in (top, f"{top}.py"))


def _owner(place: Path) -> Scope:
    """Return the scope that a new module belongs to: its algorithm's, or its problem's."""
    holders = (s for s in reversed(_entered) if any(map(place.is_relative_to, s.own_folders)))
    return next(holders, _entered[-1])


def _users_modules() -> dict[str, Path]:
    """Return the file or folder of each imported module that is the user's, by its name."""
    found = {}
    for name in sys.modules.keys() - _libraries:
        place = _place(sys.modules[name])
        if place and is_users(place):
            found[name] = place
        elif name not in NAMES:  # which a user's module may yet take over
            _libraries.add(name)
    return found


def _place(module: ModuleType) -> Path | None:
    keys = getattr(module, "__dict__", {})
    if isinstance(file := keys.get("__file__"), str):
        return _resolved(file) if file.endswith(".py") else None
    with contextlib.suppress(Exception):  # libraries put odd things in sys.modules
        return _resolved(next(iter(keys["__path__"])))
    return None


@functools.cache
def _resolved(path: str) -> Path | None:
    return Path(path).resolve() if os.path.exists(path) else None
