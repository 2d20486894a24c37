"""What an algorithm can do and needs, beyond being a function."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class Capabilities:
    """What an algorithm can do and needs. Put it above the algorithm's function, as a decorator.

    Parameters
    ----------
    open_bounds : bool
        It takes variables without bounds, so `evaluate.lower` and `upper` may be infinite.
    fills_slots : bool
        It proposes `evaluate.parallel` points a round. That number then counts in the run id.
    islands : bool
        It calls `evaluate.settle`, and its islands get an actor each on the Ray engine.
    requires : str, optional
        A package that must be installed.
    blas : str, optional
        The module, such as "numpy", whose BLAS it uses. That is held to one thread while it runs.
    check : callable, optional
        Gets a dict of the parameters before any run, and raises ValueError if they conflict.
    added_later : tuple of str
        Parameters that a run's settings leave out while they have their default. List a new one
        here, so that reports group runs from before and after it under the same settings.
    uncompiled : bool
        A small run may do its compiled steps in plain Python, which gives the same bits.

    Raises
    ------
    TypeError
        If a value is not of the kind described.

    Examples
    --------
    >>> @feasibly.Capabilities(open_bounds=True)
    ... def walk(evaluate, rng):
    ...     while True:
    ...         evaluate(rng.normal(size=len(evaluate.lower)))
    >>> feasibly.minimize(lambda x: x @ x, x0=[3.0], algorithm=walk, budget=20).nfev
    20
    """

    open_bounds: bool = False
    fills_slots: bool = False
    islands: bool = False
    requires: str | None = None
    blas: str | None = None
    check: Callable[[dict[str, Any]], object] | None = None
    added_later: tuple[str, ...] = ()
    uncompiled: bool = False

    def __call__(self, algorithm: Function) -> Function:
        algorithm.capabilities = self  # type: ignore[attr-defined]
        return algorithm


def capabilities_of(algorithm: object) -> Capabilities:
    """Return an algorithm's record, with any fields that it sets as attributes of its own."""
    record = getattr(algorithm, "capabilities", None)
    given = vars(record) if isinstance(record, Capabilities) else {}
    names = (field.name for field in fields(Capabilities))
    return Capabilities(
        **given | {n: getattr(algorithm, n) for n in names if hasattr(algorithm, n)}
    )
