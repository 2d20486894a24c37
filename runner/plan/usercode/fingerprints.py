"""A digest of an object's code and values, as in a snapshot, though it may not be fit to copy."""

import copyreg
import hashlib
import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from runner.plan.usercode.live import Describer

_STATELESS = ("_io", "_thread", "_queue", "_socket", "builtins")  # modules of locks, files and such


class Fingerprint(NamedTuple):
    digest: str
    files: set[Path]  # of the modules that it refers to
    opaque: set[str]  # the classes of objects whose state it could not see, and may matter


def fingerprint(thing: object) -> Fingerprint:
    described = io.BytesIO()
    describer = _Lenient(described)
    describer.dump(thing)
    digest = hashlib.sha256(described.getvalue()).hexdigest()[:16]
    return Fingerprint(digest, describer.files, describer.opaque)


class _Lenient(Describer):
    """Describes by its class alone what has no state to show, such as a lock or an open file."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.opaque: set[str] = set()

    def persistent_id(self, thing: Any) -> Any:
        """Equal text is equal, whether or not it is one object."""
        return (
            thing.encode(errors="replace") if type(thing) is str else super().persistent_id(thing)
        )

    def reducer_override(self, thing: Any) -> Any:
        described = super().reducer_override(thing)
        if described is not NotImplemented or isinstance(thing, type):
            return described
        try:
            if isinstance(thing, io.IOBase):
                raise TypeError
            reduce = copyreg.dispatch_table.get(type(thing))
            reduce = reduce or cloudpickle.Pickler.dispatch_table.get(type(thing))
            reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
        except Exception:
            if type(thing).__module__ not in _STATELESS and not isinstance(thing, io.IOBase):
                self.opaque.add(type(thing).__qualname__)
            return object, (), [type(thing).__qualname__]
        if isinstance(reduced, str):  # the name of a global
            return object, (), [reduced]
        return object, (), [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _carry(self, module: str, owner: type | None, values: Mapping[str, Any]) -> dict[str, Any]:
        return dict(values)
