"""Caches machine code on disk.

numba's own cache is keyed on the defining file alone, so it misses an edit to a callee, and two
processes that fill it at once can mix its entries up. This one is keyed on every file that the
function's module imports, lives outside the install, and is filled under a lock.
"""

import contextlib
import fcntl
import hashlib
import inspect
import pickle
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from problems.jit.clock import compile_clock
from problems.jit.folders import cache_folder


@contextlib.contextmanager
def locked(path: Path | None) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if path:
            with contextlib.suppress(OSError):  # a file system without locks, or a full one
                fcntl.flock(stack.enter_context(path.open("w")), fcntl.LOCK_EX)
        yield


class _Locator(caching._CacheLocator):  # noqa: SLF001
    def __init__(self, file: str) -> None:
        self._py_file = file

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "_Locator":
        return cls(inspect.getfile(inspect.unwrap(function)))

    def get_cache_path(self) -> str:
        return str(cache_folder(self._py_file))

    def get_source_stamp(self) -> int:
        return 0  # the folder's name is the stamp

    def get_disambiguator(self) -> str:
        return hashlib.sha256(numba.__version__.encode()).hexdigest()[:8]


class _Storage(caching.CompileResultCacheImpl):
    """Adds a checksum, since damaged machine code would load, and crash every process after."""

    _locator_classes = (_Locator,)

    def reduce(self, result: Any) -> tuple[int, bytes]:
        data = serialize.dumps(super().reduce(result))
        return zlib.crc32(data), data

    def rebuild(self, context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, data = payload
        if zlib.crc32(data) != checksum:
            raise ValueError("the cache entry is damaged")
        return super().rebuild(context, pickle.loads(data))


class DiskCache(caching.FunctionCache):
    """A cache that can only save time: a damaged entry is compiled again, a full disk ignored."""

    _impl_class = _Storage

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        compile_clock.explain_wait()
        with contextlib.suppress(OSError):
            super().save_overload(signature, data)
