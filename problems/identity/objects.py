"""Fingerprints an object in memory: a digest of its code and of the values that it names now.

Where the code was typed does not count, so running a notebook's cell again changes nothing. Stores
find a function's evaluations by its fingerprint, so a change to a description here loses them.
"""

import contextlib
import copyreg
import dataclasses
import dis
import enum
import functools
import hashlib
import io
import pickle
import sys
import types
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import cloudpickle
import numpy as np

from problems.identity.sources import file_of, files_behind, import_folders, is_ours, is_users

MEMOISED = type(functools.cache(int))
_GLOBAL_GENERATOR = np.random.rand.__self__  # type: ignore[attr-defined]  # scipy.stats holds it
_STATELESS = ("_io", "_thread", "_queue", "_socket", "builtins")  # modules of locks, files and such

# By the name of a user's module, and by a class in it or else None: some of its attributes.
Attributes = dict[tuple[str, type | None], dict[str, Any]]


class Fingerprint(NamedTuple):
    digest: str
    files: set[Path]  # of the modules that the object refers to, if they are ours or the user's
    opaque: set[str]  # the classes of objects whose state could not be seen, and may matter
    attributes: Attributes  # those of the user's modules and classes that its code uses


def fingerprint(thing: object, leaving_out: Iterable[object] = ()) -> Fingerprint:
    """Return an object's fingerprint. What it holds of `leaving_out` is not looked into."""
    described = io.BytesIO()
    describer = _Describer(described, leaving_out)
    describer.dump(thing)
    digest = hashlib.sha256(described.getvalue()).hexdigest()[:16]
    return Fingerprint(digest, describer.files, describer.opaque, dict(describer.attributes))


class _Describer(pickle.Pickler):
    """A pickler whose output describes an object, though it could not rebuild the object."""

    def __init__(self, stream: io.BytesIO, leaving_out: Iterable[object]) -> None:
        super().__init__(stream)
        self.dispatch_table = cloudpickle.Pickler.dispatch_table
        self.files: set[Path] = set()
        self.opaque: set[str] = set()
        self.attributes: Attributes = defaultdict(dict)
        self._left_out = set(map(id, leaving_out))

    def persistent_id(self, thing: Any) -> Any:
        """Return a stand-in for what would pickle differently from one process to the next."""
        if type(thing) is str:  # equal text is equal, whether or not it is one object
            return thing.encode(errors="replace")
        if type(thing) in (set, frozenset):
            return sorted(thing, key=repr)
        if isinstance(thing, TypeVar):
            return thing.__name__
        if id(thing) in self._left_out:
            return "left out"
        return "NumPy's global generator" if thing is _GLOBAL_GENERATOR else None

    def reducer_override(self, thing: Any) -> Any:
        """Give a description as pickle's `state`, which may refer back to the thing itself."""
        description = self._describe(thing)
        if description is None and isinstance(thing, type):
            return NotImplemented
        return object, (), self._state(thing) if description is None else description

    def _state(self, thing: Any) -> list[Any]:
        """Return what pickle would keep of an instance, or its class's name if pickle cannot."""
        kind = type(thing)
        if isinstance(thing, io.IOBase):
            return [kind.__qualname__]
        reduce = copyreg.dispatch_table.get(kind) or cloudpickle.Pickler.dispatch_table.get(kind)
        try:
            reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
        except Exception:
            if kind.__module__ not in _STATELESS:
                self.opaque.add(kind.__qualname__)
            return [kind.__qualname__]
        if isinstance(reduced, str):  # the name of a global
            return [reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _describe(self, thing: Any) -> Any:
        """Return what stands for a Problem, a module, a function or a class; else None."""
        if _is_problem(thing):
            return [getattr(thing, field.name) for field in dataclasses.fields(thing)]
        if isinstance(thing, types.ModuleType):
            self._note(thing.__name__)
            return thing.__name__
        if isinstance(thing, types.CodeType):
            return thing.co_code, thing.co_names, thing.co_consts
        if isinstance(thing, functools.cached_property):
            return [thing.func]
        wrapper = type(thing) is MEMOISED or hasattr(type(thing), "_numba_type_")
        if wrapper and not isinstance(thing, type):
            return [getattr(thing, "__wrapped__", None)]
        if isinstance(thing, types.FunctionType):
            cells = [value for cell in thing.__closure__ or () for value in _contents(cell)]
            if self._note(thing.__module__):
                return thing.__qualname__, cells
            code = list(_with_inner(thing.__code__))
            names = sorted({name for part in code for name in part.co_names})
            named = self._named(names, thing.__globals__, cells + self._imported_late(code))
            return thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, named
        if isinstance(thing, type) and thing is not object:
            if self._note(thing.__module__):
                return thing.__module__, thing.__qualname__
            if is_importable(thing) and not issubclass(thing, enum.Enum):
                data = {k: v for k, v in vars(thing).items() if not hasattr(v, "__get__")}
                self.attributes[thing.__module__, thing] |= data
            skipped = ("_abc_impl", "__dict__", "__weakref__", "__slotnames__", "__firstlineno__")
            return thing.__bases__, {k: v for k, v in vars(thing).items() if k not in skipped}
        return None

    def _named(self, names: list[str], scope: dict[str, Any], cells: Iterable[Any]) -> list[Any]:
        """Return these names' values in `scope`, and in the user's modules that it reaches."""
        scopes, found = [scope], []
        for scope in scopes:
            values = {name: scope[name] for name in names if name in scope}
            if _is_users_module(sys.modules.get(scope.get("__name__", ""))):
                self.attributes[scope["__name__"], None] |= values
            found.append(list(values.values()))
            for module in filter(_is_users_module, [*values.values(), *cells]):
                if not any(vars(module) is known for known in scopes):
                    scopes.append(vars(module))
        return found

    def _imported_late(self, code: Iterable[types.CodeType]) -> list[Any]:
        """Note the files that a function imports as it runs. Return those modules, if loaded."""
        module, names = "", []
        for step in (step for part in code for step in dis.get_instructions(part)):
            if step.opname == "IMPORT_NAME":
                names.append(module := step.argval)
            elif step.opname == "IMPORT_FROM":
                names.append(f"{module}.{step.argval}")
        for name in names:
            self.files.update(files_behind(name.split("."), import_folders()))
        return [sys.modules.get(name) for name in names]

    def _note(self, name: str | None) -> bool:
        """Note a module's file, if it is ours or the user's. Return whether it is a library.

        Our own modules count as libraries here: their functions go by name, and not by code.
        """
        if name in (None, "__main__") or name not in sys.modules:
            return False
        file = file_of(sys.modules[name])
        if file and file.suffix == ".py" and (is_ours(file) or is_users(file)):
            self.files.add(file)
        return not (file and is_users(file))


def _is_problem(thing: object) -> bool:
    """Return whether a thing is a Problem. That class imports this package, so it goes by name."""
    return any(kind.__module__ == "problems.problem" for kind in type(thing).__mro__)


def _with_inner(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _with_inner(constant)


def _contents(cell: types.CellType) -> list[Any]:
    with contextlib.suppress(ValueError):
        return [cell.cell_contents]
    return []


def _is_users_module(thing: object) -> bool:
    """Return whether a thing is a module that workers import from the user's files."""
    if not isinstance(thing, types.ModuleType) or thing.__name__ == "__main__":
        return False
    file = file_of(thing)
    return bool(file and file.suffix == ".py" and is_users(file))


def is_importable(thing: Any) -> bool:
    """Return whether a class or function can be found by its module and name."""
    module = None if thing.__module__ == "__main__" else sys.modules.get(thing.__module__)
    path = thing.__qualname__.split(".")
    return functools.reduce(lambda owner, name: getattr(owner, name, None), path, module) is thing
