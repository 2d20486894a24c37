"""Runs `@compiled` functions as plain Python, for as long as that is the quicker way to an answer.

Loading numba takes about a second and compiling twenty, while a small run takes a fraction of one
without either. The two ways must give the same bits. So such a function keeps to arithmetic that
IEEE 754 fixes, or that both take from the C library: tests/runner/single/test_uncompiled.py checks.
"""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from problems.jit.folders import is_cached

# Once a process has interpreted for so many seconds, it loads what machine code is cached, and
# then compiles the rest. Waiting for about as long as a step costs at most doubles that cost.
LOAD_AFTER, COMPILE_AFTER = 1.0, 5.0

# Python's own sqrt raises below 0, and its hypot rounds otherwise than the C library's.
_MATH = SimpleNamespace(sqrt=np.sqrt, hypot=np.hypot, tan=math.tan)
# Python's integers are faster than NumPy's, and these functions let none overflow.
_NUMPY = SimpleNamespace(
    **{name: getattr(np, name) for name in ("bool_", "ceil", "empty", "rint", "zeros")},
    **dict.fromkeys(("int64", "uint64", "uintp"), int),
    inf=np.inf, nan=np.nan, pi=np.pi,
)  # fmt: skip

_modules: ContextVar[tuple[str, ...]] = ContextVar("interpreted modules", default=())


@contextmanager
def interpreting(modules: tuple[str, ...]) -> Iterator[None]:
    """Let the functions of these modules and packages run uncompiled until compiling pays."""
    token = _modules.set(modules)
    try:
        yield
    finally:
        _modules.reset(token)


class Interpreter:
    """Calls compiled functions as plain Python, and adds up the time that this takes."""

    def __init__(self) -> None:
        self.seconds = 0.0  # that this process has spent in it

    def takes(self, function: Callable[..., Any]) -> bool:
        """Return whether this function should still run uncompiled."""
        if self.seconds >= COMPILE_AFTER or not function.__module__.startswith(_modules.get()):
            return False
        loads = self.seconds >= LOAD_AFTER or "problems.jit.dispatch" in sys.modules
        return not (loads and _was_cached(function))

    def call(self, function: Callable[..., Any], args: tuple[Any, ...]) -> Any:
        """Call a function uncompiled. Floats go in as NumPy's, which may be divided by zero."""
        began = time.perf_counter()
        result = _quiet(function)(*[np.float64(a) if type(a) is float else a for a in args])
        self.seconds += time.perf_counter() - began
        return tuple(map(_unboxed, result)) if type(result) is tuple else _unboxed(result)


interpreter = Interpreter()
_was_cached = cache(is_cached)


@cache
def _quiet(function: Callable[..., Any]) -> Callable[..., Any]:
    return np.errstate(all="ignore")(_plain(function))


@cache
def _plain(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a copy of a function that calls uncompiled copies of the functions that it names."""
    names = dict(function.__globals__, math=_MATH, np=_NUMPY)
    for name in function.__code__.co_names:
        if callee := getattr(names.get(name), "py_func", None):
            names[name] = _plain(callee)
    return FunctionType(function.__code__, names)


def _unboxed(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
