"""Finds the code and data that a result depends on, so that an edit makes just its runs stale."""

import dataclasses
import hashlib
import io
import os
import pickle
import sys
import types
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from problems import Problem
from problems._sources import ROOT, closure
from runner.usercode import file_of, is_ours, is_users

_opened: list[list[tuple[str, bool]]] = []


def sources(files: Iterable[Path]) -> set[Path]:
    """These Python files and all that they import, but for Python's own and installed packages."""
    found: set[Path] = set()
    for file in files:
        found |= closure(file, [] if is_ours(file) else [file.parent, *import_folders()])
    return {file for file in found if not file.is_relative_to(ROOT / "runner")}


def import_folders() -> list[Path]:
    folders = dict.fromkeys(Path(entry).resolve() for entry in sys.path)
    return [folder for folder in folders if is_users(folder) and folder.is_dir()]


@contextmanager
def data_files(folders: Iterable[Path]) -> Iterator[set[Path]]:
    """Yields a set, filled at the end: the files below `folders` that were read and not written."""
    _listen()
    _opened.append([])
    files: set[Path] = set()
    try:
        yield files
    finally:
        opened = _opened.pop()
    written = {name for name, writing in opened if writing}
    for path in {Path(name).resolve() for name, _ in opened if name not in written}:
        below = [path.relative_to(f).parts for f in folders if path.is_relative_to(f)]
        visible = any(not any(part.startswith((".", "__py")) for part in p) for p in below)
        system = path.parts[1:2] in [("proc",), ("sys",), ("dev",), ("etc",)]
        if visible and not system and path.is_file() and is_users(path):
            files.add(path)


@cache
def _listen() -> None:
    def note(event: str, args: tuple[Any, ...]) -> None:
        if event == "open" and _opened and not isinstance(args[0], int):
            writing = bool(args[2] & (os.O_WRONLY | os.O_RDWR))
            _opened[-1].append((os.path.abspath(os.fsdecode(args[0])), writing))

    sys.addaudithook(note)


def fingerprint(thing: object) -> tuple[str, set[Path]]:
    """A digest of a live object, and the modules' files that it refers to.

    It covers functions' code, closures and the globals that they name, but not where they were
    typed, so running a notebook's cell again changes nothing.
    """
    stream = io.BytesIO()
    pickler = _Fingerprinter(stream)
    pickler.dump(thing)
    return hashlib.sha256(stream.getvalue()).hexdigest()[:16], pickler.files


class _Fingerprinter(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        import cloudpickle

        super().__init__(stream)
        self.dispatch_table = cloudpickle.Pickler.dispatch_table
        self.files: set[Path] = set()

    def reducer_override(self, thing: Any) -> Any:
        """Describe, as pickle's `state`, which may refer back to the thing itself."""
        description = self._describe(thing)
        return NotImplemented if description is None else (object, (), description)

    def _describe(self, thing: Any) -> Any:
        if isinstance(thing, Problem):
            return [getattr(thing, field.name) for field in dataclasses.fields(thing)]
        if isinstance(thing, types.ModuleType):
            self._note(thing.__name__)
            return thing.__name__
        if isinstance(thing, types.CodeType):
            constants = [
                sorted(map(repr, c)) if type(c) is frozenset else c for c in thing.co_consts
            ]
            return thing.co_code, thing.co_names, constants
        if hasattr(type(thing), "_numba_type_") and not isinstance(thing, type):
            return [getattr(thing, "__wrapped__", None)]
        if isinstance(thing, types.FunctionType):
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            if self._note(thing.__module__):
                return thing.__qualname__, cells
            names = sorted(_names(thing.__code__) & thing.__globals__.keys())
            named = [thing.__globals__[name] for name in names]
            return thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, named
        if isinstance(thing, type) and not (self._note(thing.__module__) or thing is object):
            skipped = ("_abc_impl", "__dict__", "__weakref__", "__slotnames__", "__firstlineno__")
            return thing.__bases__, {k: v for k, v in vars(thing).items() if k not in skipped}
        return None

    def _note(self, name: str | None) -> bool:
        """Keep the file of a module of ours or the user's. Returns whether it is not the user's."""
        if name in (None, "__main__") or name not in sys.modules:
            return False
        file = file_of(sys.modules[name])
        if file and file.suffix == ".py" and (is_ours(file) or is_users(file)):
            self.files.add(file)
        return not (file and is_users(file))


def _names(code: types.CodeType) -> set[str]:
    inner = (_names(c) for c in code.co_consts if isinstance(c, types.CodeType))
    return set(code.co_names).union(*inner)
