"""The BLAS libraries of this process, and our methods whose results depend on them."""

import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, wraps
from typing import Any

from algorithms.core.run.capabilities import capabilities_of
from algorithms.core.run.evaluator import Algorithm


def libraries() -> list[Any]:
    """threadpoolctl's controller of each that is loaded, NumPy's first."""
    return _libraries(len(sys.modules))


@lru_cache(maxsize=16)  # a user's modules come and go with each run
def _libraries(modules: int) -> list[Any]:
    """The search takes milliseconds, so it is repeated only after an import."""
    from threadpoolctl import ThreadpoolController

    found = ThreadpoolController().select(user_api="blas").lib_controllers
    return sorted(found, key=lambda library: ("numpy" not in library.filepath, library.filepath))


def kernel_of(library: Any) -> str | None:
    """The set of routines that it chose for this CPU. MKL does not tell."""
    return getattr(library, "architecture", None)


def kernel() -> str:
    """NumPy's, such as "openblas Haswell". Empty if threadpoolctl does not know the library."""
    names = [name for first in libraries()[:1] for name in (first.internal_api, kernel_of(first))]
    return " ".join(filter(None, names))


def on_one_thread(algorithm: Algorithm) -> Algorithm:
    """Return the algorithm held to one BLAS thread, as on Ray, if it says that it uses BLAS.

    The problem's function keeps its threads.
    """
    if not (module := capabilities_of(algorithm).blas):
        return algorithm
    importlib.import_module(module)

    @wraps(algorithm)
    def limited(evaluate: Any, *args: Any, **parameters: Any) -> None:
        if _limit.needless():
            algorithm(evaluate, *args, **parameters)
            return
        with _limit.changed(+1):
            algorithm(_Unlimited(evaluate), *args, **parameters)  # type: ignore[arg-type]

    return limited


class _Limit:
    """The number of threads belongs to the process, so it is 1 while any run needs that."""

    def __init__(self) -> None:
        self._runs, self._lock = 0, threading.Lock()
        self._usual: dict[Any, int] = {}

    def needless(self) -> bool:
        with self._lock:
            return not self._runs and all(library.num_threads == 1 for library in libraries())

    @contextmanager
    def changed(self, by: int) -> Iterator[None]:
        """With one run more, or one fewer, that needs the limit."""
        self._count(by)
        try:
            yield
        finally:
            self._count(-by)

    def _count(self, by: int) -> None:
        with self._lock:
            if not self._runs:
                self._usual = {library: library.num_threads for library in libraries()}
            self._runs += by
            for library, threads in self._usual.items():
                library.set_num_threads(1 if self._runs else threads)


_limit = _Limit()


class _Unlimited:
    """An evaluator that lifts the limit while it evaluates."""

    def __init__(self, evaluate: Any) -> None:
        self._evaluate = evaluate

    def __getattr__(self, name: str) -> Any:
        return getattr(self._evaluate, name)

    def __call__(self, *args: Any) -> Any:
        with _limit.changed(-1):
            return self._evaluate(*args)
