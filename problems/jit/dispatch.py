"""Puts a function under numba's `njit`, with our options and our disk cache."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from problems.identity.sources import is_ours
from problems.jit.cache import DiskCache, locked
from problems.jit.clock import compile_clock
from problems.jit.folders import cache_folder
from problems.jit.stack import on_stack


def dispatcher(function: Callable[..., Any], entry: bool = True, allocates: bool = True) -> Any:
    """Return `function` under njit. Unless it is an `entry`, only compiled code can call it."""
    file = _our_file(function)
    jitted = numba.njit(
        error_model="numpy",
        boundscheck=not file,  # or a user's x[n] would read whatever lies next in memory
        _nrt=allocates,
        forceinline=not (entry and allocates),
        no_cfunc_wrapper=True,
        no_cpython_wrapper=not entry,
    )(function)
    # A user's function may freeze data that no digest of its source sees, so only ours are kept.
    folder = cache_folder(file) if file and entry else None
    lock = folder and folder / f"{function.__qualname__}.lock"
    if folder:
        jitted._cache = DiskCache(function)  # noqa: SLF001
    compile_now = jitted.compile

    def compile_once(signature: Any) -> Any:
        with compile_clock.running(), locked(lock):
            return compile_now(signature)

    jitted.compile = compile_once
    return jitted


def _our_file(function: Callable[..., Any]) -> str | None:
    """Return the function's file if that is one of ours, and else None.

    The module's name cannot tell, since a user's may be `runner` too.
    """
    file = getattr(getattr(inspect.unwrap(function), "__code__", None), "co_filename", "")
    return file if Path(file).is_file() and is_ours(Path(file).resolve()) else None


@type_callable(on_stack)
def _type_on_stack(_context: Any) -> Any:
    return lambda value: types.CPointer(value)  # type: ignore[attr-defined]


@lower_builtin(on_stack, types.Number)
def _compile_on_stack(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return cgutils.alloca_once_value(builder, args[0])
