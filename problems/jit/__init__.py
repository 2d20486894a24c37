"""Provides `@compiled`: numba's `njit`, imported at the first call and cached on disk."""

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeVar, overload

from problems.jit.clock import compile_clock
from problems.jit.interpreting import interpreter

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def compiled(function: Function, /) -> Function: ...
@overload
def compiled(*, allocates: bool, fixed_types: bool = False) -> Callable[[Function], Function]: ...
def compiled(function: Any = None, /, *, allocates: bool = True, fixed_types: bool = False) -> Any:
    """Compile a function when it is first called. Division by zero gives inf or NaN.

    The options make a call from Python cheaper, and pay only for calls made every generation.
    `allocates=False` promises that the function makes no array, and inlines it in compiled
    callers. With it, `fixed_types=True` promises that every call passes the same types and array
    layouts as the first.
    """
    kind = Compiled
    if not allocates:
        kind = _FixedTypes if fixed_types else _NoAllocation
    return kind if function is None else kind(function)


class Compiled:
    """A function that Python and other compiled functions can both call."""

    _allocates = True

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function  # numba's name for it

    @functools.cached_property
    def dispatcher(self) -> Any:
        with compile_clock.running():
            from problems.jit.dispatch import dispatcher

            return dispatcher(self.py_func, allocates=self._allocates)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def _call(self, *args: Any, **kwargs: Any) -> Any:
        """Make a call, and once there is machine code, replace this method with it.

        Going through this method would cost as much as the call itself.
        """
        if not kwargs and interpreter.takes(self.py_func):
            return interpreter.call(self.py_func, args)
        self._call = self._callee(args)  # type: ignore[method-assign]
        return self._call(*args, **kwargs)

    def _callee(self, args: tuple[Any, ...]) -> Any:
        return self.dispatcher

    __call__: Any = property(operator.attrgetter("_call"))


class _NoAllocation(Compiled):
    """A compiled function that makes no array.

    These are the hottest calls, so after the first one the function's name in its module is bound
    straight to the machine code.
    """

    _allocates = _fixed_types = False

    def _callee(self, args: tuple[Any, ...]) -> Any:
        callee = machine_code(self.dispatcher, args) if self._fixed_types else self.dispatcher
        self.py_func.__globals__[self.py_func.__name__] = callee
        return callee


class _FixedTypes(_NoAllocation):
    _fixed_types = True


def machine_code(dispatcher: Any, args: tuple[Any, ...]) -> Any:
    """Return the function as compiled for such `args`. A call of it skips numba's type check."""
    signature = tuple(map(dispatcher.typeof_pyval, args))
    known = dispatcher.overloads.get(signature)
    return known.entry_point if known else dispatcher.compile(signature)
