"""All that touches numba: the disk cache, and the loop that calls a compiled problem.

numba's own cache is keyed on the defining file alone, so it misses an edit to a callee, and two
processes that fill it at once can mix its entries up. This one is keyed on every file that the
function's module imports, lives outside the install, and is filled under a lock.
"""

import contextlib
import fcntl
import hashlib
import inspect
import os
import pickle
import tempfile
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import literal_unroll
from numba.core import caching, cgutils, errors, serialize, types
from numba.extending import lower_builtin, overload, type_callable

from problems._sources import PACKAGES, closure, digest
from problems._types import Array, Result
from problems.jit import Compiled, cell, compile_clock
from problems.returns import ProblemError


def dispatcher(function: Callable[..., Any], entry: bool = True, allocates: bool = True) -> Any:
    """`function` under njit. Unless it is an `entry`, only compiled code can call it."""
    ours = str(function.__module__).partition(".")[0] in PACKAGES
    jitted = numba.njit(
        error_model="numpy",
        boundscheck=not ours,  # or a user's x[n] would read whatever lies next in memory
        _nrt=allocates,
        forceinline=not entry,
        no_cfunc_wrapper=True,
        no_cpython_wrapper=not entry,
    )(function)
    # A user's function may freeze data that no digest of its source sees, so only ours are kept.
    folder = _folder(inspect.getfile(inspect.unwrap(function))) if ours and entry else None
    lock = folder and folder / f"{function.__qualname__}.lock"
    if folder:
        jitted._cache = _Cache(function)
    compile_now = jitted.compile

    def compile_once(signature: Any) -> Any:
        with compile_clock.running(), _locked(lock):
            return compile_now(signature)

    jitted.compile = compile_once
    return jitted


@cache
def tabulator(function: Any) -> Any:
    """A compiled loop that fills one row [f, g..., h...] a point.

    It returns the numbers of g's and h's, and stops at a point where they do not fit the table.
    """
    plain = function.function if isinstance(function, Compiled) else function
    plain = getattr(plain, "py_func", plain)
    if not inspect.isfunction(plain):
        raise ProblemError(f"compile=True needs a plain function, not {plain!r}. Use args=")
    point_function = dispatcher(plain, entry=False)

    def tabulate(points: Array, table: Array, inequalities: int, args: Any) -> tuple[int, int]:
        equalities = table.shape[1] - 1 - inequalities
        point = np.empty(points.shape[1])  # a copy, which the function is free to change
        for i in range(len(points)):
            for j in range(len(point)):
                point[j] = points[i, j]
            f, g, h = _parts(point_function(point, *args))
            if len(g) != inequalities or len(h) != equalities:
                return len(g), len(h)
            table[i, 0] = f
            _write(table, i, 1, g)
            _write(table, i, 1 + inequalities, h)
        return inequalities, equalities

    # The cache and the machine code's symbols go by these, so each problem needs its own.
    tabulate.__module__ = plain.__module__
    tabulate.__qualname__ = f"tabulate_{plain.__name__}"
    tabulate.__wrapped__ = plain  # type: ignore[attr-defined]
    tabulate.__signature__ = inspect.signature(tabulate, follow_wrapped=False)  # type: ignore[attr-defined]
    return dispatcher(tabulate)


def _parts(result: Result) -> Any:
    raise NotImplementedError("compiled code only")


def _write(table: Array, row: int, start: int, values: Any) -> None:
    raise NotImplementedError("compiled code only")


@type_callable(cell)
def _type_cell(_context: Any) -> Any:
    return lambda value: types.CPointer(value)  # type: ignore[attr-defined]


@lower_builtin(cell, types.Number)
def _compile_cell(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return cgutils.alloca_once_value(builder, args[0])


@overload(_parts)
def _compile_parts(result):  # type: ignore[no-untyped-def]  # numba compares the signatures
    if not isinstance(result, types.BaseTuple):
        return lambda result: (result, (), ())
    if isinstance(result[1], types.Number):  # a bare number is one constraint
        return lambda result: _parts((result[0], (result[1],)) + result[2:])  # noqa: RUF005
    if len(result) == 2:
        return lambda result: (result[0], result[1], ())
    if len(result) == 3 and isinstance(result[2], types.Number):
        return lambda result: (result[0], result[1], (result[2],))
    return lambda result: result


@overload(_write)
def _compile_write(table, row, start, values):  # type: ignore[no-untyped-def]
    kinds = values.types if isinstance(values, types.BaseTuple) else [values.dtype]
    if any(isinstance(kind, types.Boolean) for kind in kinds):
        raise errors.TypingError("a constraint is a boolean; return a number, g <= 0 if it holds")
    if not kinds:
        return lambda table, row, start, values: None

    def alike(table, row, start, values):  # type: ignore[no-untyped-def]
        for j in range(len(values)):
            table[row, start + j] = values[j]

    def mixed(table, row, start, values):  # type: ignore[no-untyped-def]
        for value in literal_unroll(values):
            table[row, start] = value
            start += 1

    return alike if len(set(kinds)) == 1 else mixed


@cache
def _folder(file: str) -> Path | None:
    """Where the machine code of a source file is kept; None if nowhere is writable."""
    name = f"{Path(file).stem}-{digest(closure(Path(file)) | closure(Path(__file__)))}"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for base in (
        Path(os.environ.get("FEASIBLY_CACHE") or Path(home, "feasibly")),
        Path(tempfile.gettempdir(), f"feasibly-cache-{os.getuid()}"),
    ):
        with contextlib.suppress(OSError):
            base.mkdir(0o700, parents=True, exist_ok=True)
            if base.stat().st_uid == os.getuid():  # the entries are code: trust no one else's
                (base / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=base / name).close()
                return base / name
    return None


@contextlib.contextmanager
def _locked(path: Path | None) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if path:
            with contextlib.suppress(OSError):  # a file system without locks, or a full one
                fcntl.flock(stack.enter_context(path.open("w")), fcntl.LOCK_EX)
        yield


class _Locator(caching._CacheLocator):
    def __init__(self, file: str) -> None:
        self._py_file = file

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "_Locator":
        return cls(inspect.getfile(inspect.unwrap(function)))

    def get_cache_path(self) -> str:
        return str(_folder(self._py_file))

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


class _Cache(caching.FunctionCache):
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
        with contextlib.suppress(OSError):
            super().save_overload(signature, data)
