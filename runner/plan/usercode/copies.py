"""Copies an object that was handed over from Python, so that a worker can run it."""

import functools
import io
import os
import pickle
import sys
from pathlib import Path
from typing import Any

import cloudpickle

from problems.identity.objects import MEMOISED, fingerprint, is_importable
from runner.machine.packages import NAMES, holds_ours


def snapshot(thing: object) -> tuple[bytes, set[Path]]:
    """Return a pickle of an object as it is now, and the files of the modules that it refers to.

    A worker imports the user's modules for itself. A program may have set their values since it
    imported them, so those that the object uses go along.
    """
    found = fingerprint(thing)
    values = {
        owner: {name: value for name, value in attributes.items() if _travels(name, value)}
        for owner, attributes in found.attributes.items()
    }
    copied = io.BytesIO()
    _Copier(copied).dump((thing, {owner: some for owner, some in values.items() if some}))
    return copied.getvalue(), found.files


def restore(pickled: bytes) -> Any:
    """Return the object in a snapshot, and set its values in the modules that this imports.

    A module that this process had already is the user's own, and is left alone.
    """
    had = set(sys.modules) - {name for name in NAMES if holds_ours(name)}
    thing, values = pickle.loads(pickled)
    for (module, owner), attributes in values.items():
        if module not in had:
            __import__(module)  # `import_module` would miss a user's own problems.py
            for name, value in attributes.items():
                setattr(owner or sys.modules[module], name, value)
    return thing


def _travels(name: str, value: object) -> bool:
    """Return whether a module's value goes to workers.

    A worker keeps its own of what cannot be copied, such as an open file, and of absolute paths,
    which may lead to its own copy of the user's folder.
    """
    if name.startswith("__") or (isinstance(value, str | Path) and os.path.isabs(value)):
        return False
    try:
        _Copier(io.BytesIO()).dump(value)
    except Exception:
        return False
    return True


class _Copier(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if type(thing) is MEMOISED and not is_importable(thing):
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
