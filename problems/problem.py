"""A problem: a function of one point, plus its variables."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from problems.calling import Batched, Native, Pointwise
from problems.returns import ProblemError
from problems.types import Array, Returned, ValueSource
from problems.variables import Space, Variable, is_finite

EQUALITY_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Minimise f subject to g <= 0 and |h| <= 1e-4.

    function: takes x of shape (n,), then `args`; returns f, or (f, g), or (f, g, h).
    variables: a Real, Integer or Choice for each element of x.
    best_known: the least feasible f known, for success rates and `target`.
    budget: evaluations a run, unless the command gives a budget.
    source: where the problem was published.
    batch: the function takes x of shape (k, n) and returns f (k,), g (k, m) and h (k, p).
    compile: compile the function with numba.
    files: data files that the function reads. An edit to one makes stored runs stale.
    constraint_names: what to call the g's and then the h's in print.
    describe: turns a design into a line for people, which a single run prints.
    notes: lines to print once, before any run.
    """

    function: Callable[..., Returned]
    variables: Sequence[Variable]
    _: KW_ONLY
    best_known: float | None = None
    budget: int = 10_000
    source: str = ""
    args: tuple[Any, ...] = ()
    batch: bool = False
    compile: bool = False
    files: Sequence[str | PathLike[str]] = ()
    constraint_names: Sequence[str] = ()
    describe: Callable[[Array], str] | None = None
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ProblemError(f"Problem takes a function first, not {self.function!r}")
        listed = isinstance(self.variables, Sequence) and len(self.variables) > 0
        if not (listed and all(isinstance(v, Variable) for v in self.variables)):
            raise ProblemError(
                f"variables must be a list of Real, Integer or Choice, not {self.variables!r}"
            )
        if len(set(self.names)) < len(self.names):
            raise ProblemError(f"two variables share a name: {', '.join(self.names)}")
        if not isinstance(self.budget, Integral) or self.budget < 1:
            raise ProblemError(f"budget must be a whole number, at least 1, not {self.budget!r}")
        if self.best_known is not None and not is_finite(self.best_known):
            raise ProblemError("best_known must be a finite number, or None")
        if self.batch and self.compile:
            raise ProblemError("choose batch or compile: a compiled function takes one point")
        if isinstance(self.files, str | PathLike):
            raise ProblemError(f"files is a list: write files=[{self.files!r}]")

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", type(self.function).__name__)
        return f"Problem({name}, {len(self.variables)} variables)"

    @property
    def names(self) -> list[str]:
        return [v.name or f"x{j}" for j, v in enumerate(self.variables, 1)]

    @property
    def lower(self) -> Array:
        return self.space.lower.copy()

    @property
    def upper(self) -> Array:
        return self.space.upper.copy()

    def evaluate(self, x: ArrayLike) -> tuple[float, Array, Array]:
        """f, g and h at one point. A discrete variable first moves to its nearest value."""
        point = np.array(x, dtype=float)
        if point.shape != self.space.lower.shape:
            raise ProblemError(
                f"expected {len(self.variables)} values ({', '.join(self.names)}), "
                f"got shape {point.shape}"
            )
        (row,), m = self.value_source()(self.space.snap(point[None]))
        return float(row[0]), row[1 : 1 + m], row[1 + m :]

    @cached_property
    def space(self) -> Space:
        """Internal: the variables as arrays, which the caller must not change."""
        return Space(self.variables)

    def value_source(self) -> ValueSource:
        """Internal: a new caller of the function, for one run. It neither clips nor snaps."""
        caller = Native if self.compile else Batched if self.batch else Pointwise
        return caller(self.function, tuple(self.args)).values
