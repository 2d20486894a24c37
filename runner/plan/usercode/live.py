"""Objects that were handed to `sweep`: a digest of each as it is now, and a copy for workers."""

import contextlib
import dataclasses
import dis
import enum
import functools
import hashlib
import importlib
import io
import os
import pickle
import sys
import types
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import cloudpickle
import numpy as np

from problems import Problem
from problems.identity.sources import files_behind, is_ours
from runner.plan.usercode.dependencies import import_folders
from runner.plan.usercode.files import file_of, is_users

_MEMOISED = type(functools.cache(int))
_GLOBAL_GENERATOR = np.random.rand.__self__  # type: ignore[attr-defined]  # scipy.stats holds it


class Snapshot(NamedTuple):
    digest: str
    files: set[Path]  # of the modules that it refers to
    pickled: bytes


def snapshot(thing: object) -> Snapshot:
    """The digest covers functions' code and the values that they name, but not where they were
    typed, so running a notebook's cell again changes nothing.

    A worker imports the user's modules for itself, so their values, which a program may have set
    since, go along with the copy.
    """
    described, copied = io.BytesIO(), io.BytesIO()
    describer = Describer(described)
    describer.dump(thing)
    _Copier(copied).dump((thing, dict(describer.values)))
    digest = hashlib.sha256(described.getvalue()).hexdigest()[:16]
    return Snapshot(digest, describer.files, copied.getvalue())


def restore(pickled: bytes) -> Any:
    """The copy. A module that this process had already is the user's own, and is left alone."""
    had = set(sys.modules)
    thing, values = pickle.loads(pickled)
    for (module, owner), attributes in values.items():
        if module not in had:
            for name, value in attributes.items():
                setattr(owner or importlib.import_module(module), name, value)
    return thing


class _Copier(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if type(thing) is _MEMOISED and not _is_importable(thing):
            return _memoise, (thing.__wrapped__, thing.cache_parameters())
        if type(thing) is functools.cached_property:  # in Python 3.11 it holds a lock
            return type(thing), (thing.func,), {"attrname": thing.attrname}
        reduced = super().reducer_override(thing)
        if isinstance(thing, type) and reduced is not NotImplemented and len(reduced) > 2:
            # With its tracking id, loading it here would overwrite the methods of the user's class.
            make, (*arguments, _tracking_id, extra), *rest = reduced
            return make, (*arguments, None, extra), *rest
        return reduced


def _memoise(function: Any, settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


class Describer(pickle.Pickler):
    """values: by module, and by class in it or else None, the attributes that the code uses."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.dispatch_table = cloudpickle.Pickler.dispatch_table
        self.files: set[Path] = set()
        self.values: dict[tuple[str, type | None], dict[str, Any]] = defaultdict(dict)

    def reducer_override(self, thing: Any) -> Any:
        """Describe, as pickle's `state`, which may refer back to the thing itself."""
        description = self._describe(thing)
        return NotImplemented if description is None else (object, (), description)

    def persistent_id(self, thing: Any) -> Any:
        """A stand-in for what would differ from one process to the next."""
        if type(thing) in (set, frozenset):
            return sorted(thing, key=repr)
        if isinstance(thing, TypeVar):
            return thing.__name__
        return "NumPy's global generator" if thing is _GLOBAL_GENERATOR else None

    def _describe(self, thing: Any) -> Any:
        if isinstance(thing, Problem):
            return [getattr(thing, field.name) for field in dataclasses.fields(thing)]
        if isinstance(thing, types.ModuleType):
            self._note(thing.__name__)
            return thing.__name__
        if isinstance(thing, types.CodeType):
            return thing.co_code, thing.co_names, thing.co_consts
        if isinstance(thing, functools.cached_property):
            return [thing.func]
        wrapper = type(thing) is _MEMOISED or hasattr(type(thing), "_numba_type_")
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
            if _is_importable(thing) and not issubclass(thing, enum.Enum):
                data = {k: v for k, v in vars(thing).items() if not hasattr(v, "__get__")}
                self._carry(thing.__module__, thing, data)
            skipped = ("_abc_impl", "__dict__", "__weakref__", "__slotnames__", "__firstlineno__")
            return thing.__bases__, {k: v for k, v in vars(thing).items() if k not in skipped}
        return None

    def _named(self, names: list[str], scope: dict[str, Any], cells: Iterable[Any]) -> list[Any]:
        """What these names mean in `scope`, and in the user's modules that can be reached."""
        scopes, found = [scope], []
        for scope in scopes:
            values = {name: scope[name] for name in names if name in scope}
            if _is_users_module(sys.modules.get(scope.get("__name__", ""))):
                values = self._carry(scope["__name__"], None, values)
            found.append(list(values.values()))
            for module in filter(_is_users_module, [*values.values(), *cells]):
                if not any(vars(module) is known for known in scopes):
                    scopes.append(vars(module))
        return found

    def _imported_late(self, code: Iterable[types.CodeType]) -> list[Any]:
        """Keep the files that a function imports as it runs, and return those modules loaded."""
        module, names = "", []
        for step in (step for part in code for step in dis.get_instructions(part)):
            if step.opname == "IMPORT_NAME":
                names.append(module := step.argval)
            elif step.opname == "IMPORT_FROM":
                names.append(f"{module}.{step.argval}")
        for name in names:
            self.files.update(files_behind(name.split("."), import_folders()))
        return [sys.modules.get(name) for name in names]

    def _carry(self, module: str, owner: type | None, values: Mapping[str, Any]) -> dict[str, Any]:
        """Note those that go to workers, and return those that can be described.

        A worker keeps its own of what cannot be copied, such as an open file, and of absolute
        paths, which may lead to its own copy of the user's folder.
        """
        copiable = {name: value for name, value in values.items() if _can_copy(value)}
        for name, value in copiable.items():
            path = isinstance(value, str | Path) and os.path.isabs(value)
            if not (path or name.startswith("__")):
                self.values[module, owner][name] = value
        return copiable

    def _note(self, name: str | None) -> bool:
        """Keep the file of a module of ours or the user's. Returns whether it is not the user's."""
        if name in (None, "__main__") or name not in sys.modules:
            return False
        file = file_of(sys.modules[name])
        if file and file.suffix == ".py" and (is_ours(file) or is_users(file)):
            self.files.add(file)
        return not (file and is_users(file))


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
    """Whether it is one that workers import from the user's files."""
    if not isinstance(thing, types.ModuleType) or thing.__name__ == "__main__":
        return False
    file = file_of(thing)
    return bool(file and file.suffix == ".py" and is_users(file))


def _is_importable(thing: Any) -> bool:
    """Whether a class or function is copied as its name."""
    module = None if thing.__module__ == "__main__" else sys.modules.get(thing.__module__)
    path = thing.__qualname__.split(".")
    return functools.reduce(lambda owner, name: getattr(owner, name, None), path, module) is thing


def _can_copy(value: object) -> bool:
    try:
        _Copier(io.BytesIO()).dump(value)
    except Exception:
        return False
    return True
