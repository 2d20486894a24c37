"""Puts a function under numba's `njit`, with our options and our disk cache."""

import inspect
from collections.abc import Callable
from typing import Any

import numba
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from problems.jit.cache import DiskCache, cache_folder, locked
from problems.jit.clock import compile_clock
from problems.jit.stack import on_stack
from problems.sources import PACKAGES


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
    folder = cache_folder(inspect.getfile(inspect.unwrap(function))) if ours and entry else None
    lock = folder and folder / f"{function.__qualname__}.lock"
    if folder:
        jitted._cache = DiskCache(function)  # noqa: SLF001
    compile_now = jitted.compile

    def compile_once(signature: Any) -> Any:
        with compile_clock.running(), locked(lock):
            return compile_now(signature)

    jitted.compile = compile_once
    return jitted


@type_callable(on_stack)
def _type_on_stack(_context: Any) -> Any:
    return lambda value: types.CPointer(value)  # type: ignore[attr-defined]


@lower_builtin(on_stack, types.Number)
def _compile_on_stack(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return cgutils.alloca_once_value(builder, args[0])
