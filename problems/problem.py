"""Defines Problem: a function of one point, plus its variables."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import Any

import numpy as np

from problems.calling import Batched, Native, Pointwise
from problems.guards import Guarded
from problems.model import Model
from problems.returns import ProblemError
from problems.types import Array, Returned, ValueSource
from problems.variables import Space, Variable, is_finite, labels_of

BENCHMARK_TOLERANCE = 1e-4  # on equalities, in CEC 2006 and the papers that use it


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Minimise f(x) subject to every g(x) <= 0 and every h(x) = 0.

    Parameters
    ----------
    function : callable
        Takes x of shape (n,), and then `args`. Returns `f`, or `f, [g...]`, or
        `f, [g...], [h...]`, with the same numbers of g's and h's at every point.
    variables : sequence of Real, Integer or Choice
        One for each element of x.
    best_known : float, optional
        The best feasible f known, for success rates and `target`. Algorithms cannot see it.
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
    x0 : array_like, shape (n,) or (k, n), optional
        One known design or several, inside the bounds. Every run evaluates them first.
    tolerance : float or sequence of float, optional
        An equality holds where |h| is at most this, and the search may use all of that band. Give
        one number, or one for each equality. Without it, or where it is 0, an equality is met as
        tightly as the function's own precision allows.
    precheck : callable, optional
        Cheap constraints. It is called as the function is, and returns `[g...]`. Where one is
        above 0 the function is not called; that point still counts as an evaluation. They follow
        the function's own g's.
    maximize : bool
        Seek the greatest f. Algorithms then see its negative.
    noisy : bool
        The function may answer differently at the same point, so no evaluation stands in for
        another. A run that was cut short still resumes from its own.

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
    x0: Any = None
    tolerance: float | Sequence[float] | None = None
    precheck: Callable[..., Any] | None = None
    maximize: bool = False
    noisy: bool = False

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
        if self.compile and any(map(labels_of, self.variables)):
            raise ProblemError("a compiled function takes numbers only: leave out compile=True")
        if not (self.precheck is None or callable(self.precheck)):
            raise ProblemError(f"precheck must be a function of x, not {self.precheck!r}")
        for name, flag in ("maximize", self.maximize), ("noisy", self.noisy):
            if not isinstance(flag, bool | np.bool_):
                raise ProblemError(f"{name} must be True or False, not {flag!r}")
        if self.tolerance is not None:
            object.__setattr__(self, "tolerance", _checked_tolerance(self.tolerance))
        if self.x0 is not None:
            _x0_points(self.x0, Space(self.variables), self.names)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickle, less its cached `space`, which may be that of an earlier release."""
        vars(self).update({name: value for name, value in state.items() if name != "space"})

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

    def evaluate(self, x: Any) -> tuple[float, Array, Array]:
        """Evaluate one point. A discrete variable first moves to its nearest value.

        Parameters
        ----------
        x : array_like, shape (n,)
            The design. A continuous variable is not clipped to its bounds.

        Returns
        -------
        f : float
            The objective, with its own sign. It is NaN where the precheck fails.
        g : ndarray, shape (m,)
            The inequalities; only those of the precheck, where that fails.
        h : ndarray, shape (p,)
            The equalities.
        """
        points = self.space.snap(self.space.point(x, self.names)[None])
        cheap = np.empty(0)
        if self.precheck:
            cheap = self.precheck_source()(points)[0][0, 1:]
            if not (cheap <= 0).all():
                return np.nan, cheap, np.empty(0)
        (row,), m = self.value_source()(points)
        return float(row[0]), np.append(row[1 : 1 + m], cheap), row[1 + m :]

    @cached_property
    def space(self) -> Space:
        """Internal: the variables as arrays, which the caller must not change."""
        return Space(self.variables)

    @property
    def sign(self) -> float:
        """Internal: -1 for a maximum and else 1. A search minimises the objective times this."""
        return -1.0 if self.maximize else 1.0

    def names_of_constraints(self, m: int, p: int) -> list[str]:
        """Internal: return names for m g's and p h's, made up for those that were given none."""
        letters = [f"g{j + 1}" for j in range(m)] + [f"h{j + 1}" for j in range(p)]
        given = list(self.constraint_names)
        if self.precheck and p <= len(given) < m + p:
            own = len(given) - p
            given[own:own] = [f"precheck {j + 1}" for j in range(m - own)]
        return given if len(given) == m + p and self.constraint_names else letters

    def names_of_outputs(self, m: int, p: int) -> list[str]:
        """Internal: return the names given to the function's own m g's and p h's, or else []."""
        names = list(self.constraint_names)
        fit = len(names) == m + p or (self.precheck and len(names) > m + p)
        return names[:m] + names[len(names) - p :] if fit else []

    def x0_points(self) -> Array:
        """Internal: return `x0` as snapped points, shape (k, n), with k = 0 if there is none."""
        if self.x0 is None:
            return np.empty((0, len(self.variables)))
        return self.space.snap(_x0_points(self.x0, self.space, self.names))

    def value_source(self) -> ValueSource:
        """Internal: return a new caller of the function, for one run. It does not clip or snap."""
        caller = Native if self.compile else Batched if self.batch else Pointwise
        return caller(self._with_labels(self.function), tuple(self.args)).values

    def model(self) -> Model:
        """Internal: return the model, which gives named outputs. A simulator is its own model."""
        if isinstance(self.function, Model):
            return self.function
        identity = self.function, tuple(self.args), list(self.space.labels.items())
        return Model(self.value_source, self.batch, identity)

    def precheck_source(self) -> ValueSource:
        """Internal: return a new caller of the precheck, whose rows are [0, g...]."""
        precheck: Any = self.precheck

        def checks(x: Array, *args: Any) -> Returned:
            return np.zeros(len(x)) if self.batch else 0.0, precheck(x, *args)

        caller = Batched if self.batch else Pointwise
        return caller(self._with_labels(checks), tuple(self.args)).values

    def guarded(self, source: ValueSource | None = None) -> Guarded:
        """Internal: return `source`, or else a new `value_source`, wrapped as a search sees it."""
        precheck = self.precheck_source() if self.precheck else None
        return Guarded(source or self.value_source(), precheck, self.space, self.sign)

    def _with_labels(self, function: Callable[..., Returned]) -> Callable[..., Returned]:
        design = self.space.design
        return (lambda x, *args: function(design(x), *args)) if self.space.labels else function


def check_tolerance(given: Any, equalities: int) -> None:
    """Refuse a Problem's `tolerance` if it does not fit the number of equalities."""
    if isinstance(given, tuple) and len(given) != equalities:
        raise ProblemError(
            f"tolerance has {len(given)} values, and the problem has {equalities} equalities. "
            "Give one number, or one for each equality"
        )


def _checked_tolerance(given: Any) -> float | tuple[float, ...]:
    several = isinstance(given, list | tuple) or np.ndim(given) > 0
    bands = [0.0 if band is None else band for band in (given if several else [given])]
    if not all(is_finite(band) and not isinstance(band, bool) and band >= 0 for band in bands):
        raise ProblemError(
            f"tolerance is {given!r}; expected a number, at least 0, or one for each equality"
        )
    return tuple(map(float, bands)) if several else float(bands[0])


def _x0_points(x0: Any, space: Space, names: Sequence[str]) -> Array:
    """Return the points of one design or several, which must lie inside the bounds."""
    table = np.atleast_1d(np.array(x0, dtype=object))
    try:
        points = np.array([space.point(row, names) for row in np.atleast_2d(table)])
    except ProblemError as error:
        raise ProblemError(f"x0: {error}") from None
    if not len(points):
        raise ProblemError("x0 holds no design. Leave it out")
    inside = (space.lower <= points) & (points <= space.upper) & np.isfinite(points)
    for i, j in np.argwhere(~inside):
        raise ProblemError(
            f"x0 has {names[j]} = {points[i, j]:g}, which is outside its bounds, "
            f"{space.lower[j]:g} to {space.upper[j]:g}. Change one or the other"
        )
    return points
