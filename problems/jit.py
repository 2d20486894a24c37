"""`@compiled`: numba's `njit`, imported at the first call and cached once a machine."""

import functools
import operator
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class CompileClock:
    """Adds up the time that this process has spent compiling, or loading compiled code."""

    def __init__(self) -> None:
        self._total = 0.0
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        return self._total + (0.0 if self._since is None else time.perf_counter() - self._since)

    def add(self, seconds: float) -> None:
        """Count time spent waiting while another process compiled."""
        self._total += seconds

    @contextmanager
    def running(self) -> Iterator[None]:
        if self._since is not None:  # a callee, compiled inside its caller
            yield
            return
        self._since = time.perf_counter()
        try:
            yield
        finally:
            self._total, self._since = self.seconds, None


compile_clock = CompileClock()


class Compiled:
    """A function that Python and other compiled functions can both call."""

    _allocates = True

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function

    @functools.cached_property
    def dispatcher(self) -> Any:
        with compile_clock.running():
            from problems import _numba

            return _numba.dispatcher(self.function, allocates=self._allocates)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    # Straight to the dispatcher: a Python method in between would cost as much as the call itself.
    __call__: Any = property(operator.attrgetter("dispatcher"))


def compiled(function: Function) -> Function:
    """Compile `function` when it is first called. Division by zero gives inf or NaN."""
    return cast(Function, Compiled(function))


def in_place(function: Function) -> Function:
    """`@compiled`, for a function that makes no array. Each array is then quicker to pass to it."""
    return cast(Function, _InPlace(function))


def unchecked(function: Function) -> Function:
    """`@in_place`, for a caller that always passes the same types and layouts as the first time."""
    return cast(Function, _Unchecked(function))


class _InPlace(Compiled):
    """These are the hottest calls, so after the first, its module's name skips this wrapper."""

    _allocates = False

    def _call(self, *args: Any) -> Any:
        callee = self.function.__globals__[self.function.__name__] = self._callee(args)
        self._call = callee  # type: ignore[method-assign]
        return callee(*args)

    def _callee(self, args: tuple[Any, ...]) -> Any:
        return self.dispatcher

    __call__: Any = property(operator.attrgetter("_call"))


class _Unchecked(_InPlace):
    def _callee(self, args: tuple[Any, ...]) -> Any:
        return machine_code(self.dispatcher, args)


def machine_code(dispatcher: Any, args: tuple[Any, ...]) -> Any:
    """The function as compiled for such `args`. Calling it skips numba's look at their types."""
    signature = tuple(map(dispatcher.typeof_pyval, args))
    known = dispatcher.overloads.get(signature)
    return known.entry_point if known else dispatcher.compile(signature)


def cell(value: Any) -> Any:
    """In compiled code, a place on the stack that holds `value` as its item 0."""
    raise NotImplementedError("compiled code only")
