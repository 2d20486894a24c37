"""Finds this process's BLAS libraries, and holds them to one thread where a result needs that."""

import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial, wraps
from typing import Any

from numpy.typing import ArrayLike

from algorithms.core.run.capabilities import capabilities_of
from algorithms.core.run.evaluator import Algorithm, Evaluator, View
from algorithms.core.run.population import Population


def libraries() -> list[Any]:
    """Return threadpoolctl's controller of each loaded BLAS library, NumPy's first."""
    return _libraries(len(sys.modules))


@lru_cache(maxsize=16)  # a user's modules come and go with each run
def _libraries(modules: int) -> list[Any]:
    """Search for the libraries. That is slow, so it is cached by the number of `modules`."""
    from threadpoolctl import ThreadpoolController

    found = ThreadpoolController().select(user_api="blas").lib_controllers
    return sorted(found, key=lambda library: ("numpy" not in library.filepath, library.filepath))


def kernel_of(library: Any) -> str | None:
    """Return the name of the routines that a library chose for this CPU. MKL gives none."""
    return getattr(library, "architecture", None)


def kernel() -> str:
    """Return NumPy's BLAS and its kernel, such as "openblas Haswell", or "" if it is unknown."""
    names = [name for first in libraries()[:1] for name in (first.internal_api, kernel_of(first))]
    return " ".join(filter(None, names))


def on_one_thread(algorithm: Algorithm) -> Algorithm:
    """Return the algorithm held to one BLAS thread, as on Ray, if it says that it uses BLAS.

    The problem's function keeps its threads.
    """
    capabilities = capabilities_of(algorithm)
    if not capabilities.blas:
        return algorithm
    importlib.import_module(capabilities.blas)

    @capabilities  # `wraps` alone would miss the record of a callable object's class
    @wraps(algorithm)
    def limited(evaluate: Evaluator, *args: Any, **parameters: Any) -> None:
        if _limit.needless():
            algorithm(evaluate, *args, **parameters)
            return
        with _limit.changed(+1):
            algorithm(View(evaluate, partial(_without_limit, evaluate)), *args, **parameters)

    return limited


class _Limit:
    """Holds the whole process to one BLAS thread for as long as any run needs that."""

    def __init__(self) -> None:
        self._runs, self._lock = 0, threading.Lock()
        self._usual: dict[Any, int] = {}

    def needless(self) -> bool:
        with self._lock:
            return not self._runs and all(library.num_threads == 1 for library in libraries())

    @contextmanager
    def changed(self, by: int) -> Iterator[None]:
        """Count one run more, or one fewer, as needing the limit for the length of the block."""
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


def _without_limit(evaluate: Evaluator, points: ArrayLike) -> Population:
    """Evaluate points with the threads that the process usually has."""
    with _limit.changed(-1):
        return evaluate(points)
