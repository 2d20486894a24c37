"""The checked record of what an algorithm can do and what it needs."""

import difflib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from inspect import isfunction, ismethod, signature
from typing import Any, NamedTuple, Self, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


class _Kind(NamedTuple):
    """The values that a field takes, in words and as a test."""

    words: str
    fits: Callable[[Any], bool]


_FLAG = _Kind("True or False", lambda value: isinstance(value, bool))
_MODULE = _Kind("a module's name", lambda v: v is None or (isinstance(v, str) and v != ""))
_KINDS = {
    "open_bounds": _FLAG,
    "fills_slots": _FLAG,
    "islands": _FLAG,
    "requires": _MODULE,
    "blas": _MODULE,
    "check": _Kind("a function", lambda value: value is None or callable(value)),
    "added_later": _Kind(
        "a tuple of parameters' names",
        lambda value: isinstance(value, tuple | list) and all(isinstance(v, str) for v in value),
    ),
    "uncompiled": _FLAG,
}
# These fields may also be set, and read, as attributes of the algorithm's function.
_ATTRIBUTES = ("open_bounds", "fills_slots", "requires", "check", "added_later")


@dataclass(frozen=True, kw_only=True)
class Capabilities:
    """Says what an algorithm can do and needs. Put it above the function, as a decorator.

    `open_bounds`, `fills_slots`, `requires`, `check` and `added_later` may instead be set as
    attributes of the function, as in `walk.open_bounds = True`. An attribute overrides the record.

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
        If a field is unknown, a value is of the wrong kind, or `added_later` names something that
        is not a parameter of the algorithm.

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

    def __new__(cls, *unnamed: object, **given: object) -> Self:
        if unnamed:
            raise TypeError(
                "Capabilities takes named values only. Write, for example, "
                "@Capabilities(open_bounds=True)"
            )
        for name in sorted(given.keys() - _KINDS.keys()):
            near = difflib.get_close_matches(name, _KINDS, n=1)
            fix = f"Did you mean {near[0]}?" if near else f"It has {', '.join(_KINDS)}"
            raise TypeError(f"Capabilities has no field {name}. {fix}")
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for name, (kind, fits) in _KINDS.items():
            if not fits(value := getattr(self, name)):
                raise TypeError(f"Capabilities takes {kind} for {name}, not {value!r}")
        object.__setattr__(self, "added_later", tuple(self.added_later))

    def __call__(self, algorithm: Function) -> Function:
        """Attach the record to an algorithm, as its attribute `capabilities`.

        Parameters
        ----------
        algorithm : callable
            A function, or any other callable that takes attributes.

        Returns
        -------
        callable
            `algorithm` itself.
        """
        if not (callable(algorithm) and hasattr(algorithm, "__dict__")) or ismethod(algorithm):
            raise TypeError(f"Capabilities goes above an algorithm's `def`, not on {algorithm!r}")
        if not isinstance(algorithm, type):  # a class's record is for its instances
            _check_added_later(self, algorithm)
        if isfunction(algorithm):
            inherited = getattr(algorithm, "capabilities", None)  # as by functools.wraps
            for name in _ATTRIBUTES:
                if getattr(self, name) or getattr(inherited, name, None):
                    setattr(algorithm, name, getattr(self, name))
        algorithm.capabilities = self  # type: ignore[attr-defined]
        return algorithm


# help() and editors would otherwise show the parameters of __new__.
Capabilities.__signature__ = signature(partial(Capabilities.__init__, None))  # type: ignore
_DEFAULTS = Capabilities()


def capabilities_of(algorithm: object) -> Capabilities:
    """Return an algorithm's record, changed by any of the five attributes that may stand for it.

    Raises TypeError if `added_later` is not a list of the algorithm's parameters.
    """
    record = getattr(algorithm, "capabilities", None)
    if not isinstance(record, Capabilities):
        record = _DEFAULTS
    changes = {k: v for k, v in _attributes(algorithm).items() if v != getattr(record, k)}
    if changes:
        record = replace(record, **changes)
    if changes or not isfunction(algorithm):  # or else the decorator has checked it
        _check_added_later(record, algorithm)
    return record


def _attributes(algorithm: object) -> dict[str, Any]:
    """Return the fields that an algorithm gives as attributes, such as `mine.open_bounds = 1`.

    A callable object may use `requires` or `check` for something else, so a value of another kind
    is passed over.
    """
    found: dict[str, Any] = {}
    for name in _ATTRIBUTES:
        if not hasattr(algorithm, name):
            continue
        value, kind = getattr(algorithm, name), _KINDS[name]
        if kind is _FLAG:
            found[name] = bool(value)
        elif name == "added_later":
            found[name] = tuple(value) if isinstance(value, Iterable) else value
        elif kind.fits(value):
            found[name] = value
    return found


def _check_added_later(record: Capabilities, algorithm: Any) -> None:
    if not record.added_later:
        return
    parameters = list(signature(algorithm).parameters.values())[2:]  # after evaluate and rng
    names = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    for name in record.added_later:
        if name not in names:
            raise TypeError(
                f"added_later names {name!r}, which is not a parameter of the algorithm. "
                f"Give a tuple of some of its parameters: {', '.join(names) or 'it has none'}"
            )
