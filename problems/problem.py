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
    """Minimise f(x) subject to every g(x) <= 0 and every |h(x)| <= 1e-4.

    Parameters
    ----------
    function : callable
        Takes x of shape (n,), and then `args`. Returns `f`, or `f, [g...]`, or
        `f, [g...], [h...]`, with the same numbers of g's and h's at every point.
    variables : sequence of Real, Integer or Choice
        One for each element of x.
    best_known : float, optional
        The least feasible f known, for success rates and `target`. Algorithms cannot see it.
    budget : int
        The evaluations of a run, unless the run is given a budget of its own.
    source : str
        Where the problem was published.
    args : tuple
        Further arguments of the function.
    batch : bool
        The function takes k points at once, as x of shape (k, n). It returns f of shape (k,),
        g of shape (k, m) and h of shape (k, p). With a `target`, it still gets whole batches, and
        the points after the first within the target are not counted.
    compile : bool
        Compile the function with numba, once a process.
    files : sequence of paths
        Data that the function reads while it runs. They go to workers, and an edit to one makes
        stored runs stale.
    constraint_names : sequence of str
        What to call the g's and then the h's in print.
    describe : callable, optional
        Turns a design into a line of text, which a single run prints.
    notes : sequence of str
        Lines to print once, before any run.

    Raises
    ------
    ProblemError
        If an argument is not of the kind described.

    Examples
    --------
    >>> def can(x):
    ...     radius, height = x
    ...     return radius * (radius + height), [16 - radius**2 * height]
    >>> problem = feasibly.Problem(can, [feasibly.Real(1, 5, "radius"), feasibly.Real(1, 9)])
    >>> problem.names
    ['radius', 'x2']
    >>> problem.evaluate([2, 3])
    (10.0, array([4.]), array([], dtype=float64))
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
        """The variables' names. One without a name is x1, x2, and so on, by its place."""
        return [v.name or f"x{j}" for j, v in enumerate(self.variables, 1)]

    @property
    def lower(self) -> Array:
        """The lower bounds, shape (n,)."""
        return self.space.lower.copy()

    @property
    def upper(self) -> Array:
        """The upper bounds, shape (n,)."""
        return self.space.upper.copy()

    def evaluate(self, x: ArrayLike) -> tuple[float, Array, Array]:
        """Evaluate one point. A discrete variable first moves to its nearest value.

        Parameters
        ----------
        x : array_like, shape (n,)
            The point. A continuous variable is not clipped to its bounds.

        Returns
        -------
        f : float
            The objective.
        g : ndarray, shape (m,)
            The inequalities.
        h : ndarray, shape (p,)
            The equalities.
        """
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
