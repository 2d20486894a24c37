"""Checks values against annotations, and brings each to one spelling so that run ids agree."""

import inspect
import json
import math
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from algorithms.core.run.parameters import Range
from runner.errors import UsageError, unknown
from runner.plan.parsing.overrides import MISSING

REQUIRED = inspect.Parameter.empty
_WORDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


@dataclass(frozen=True)
class Parameter:
    hint: Any = Any
    default: Any = REQUIRED

    def hint_for(self, value: Any) -> Any:
        """Return the type to check a value against. Without an annotation, the default tells."""
        if self.hint is not Any or type(self.default) not in _WORDS or value is None:
            return self.hint
        # An unannotated `F=1` may well be meant for any number.
        whole_or_not = type(self.default) is int and type(value) is float and value % 1
        return float if whole_or_not else type(self.default)

    @property
    def takes_any_text(self) -> bool:
        """Whether it is for text, and is not limited to a few words."""
        hint = self.hint_for("")
        return str in (hint, *typing.get_args(hint)) and self.takes("")

    def takes(self, value: Any) -> bool:
        """Return whether a value would pass as this parameter's."""
        if self.hint is Any and isinstance(self.default, list | tuple):
            return not isinstance(value, str)
        try:
            _converted(self.hint_for(value), value)
        except ValueError:
            return False
        return True


def declared(function: Callable[..., Any], skip: int = 0) -> dict[str, Parameter]:
    """Return a function's parameters after the first `skip`, if their defaults are data."""
    try:
        hints = typing.get_type_hints(function, include_extras=True)
    except Exception:  # annotations that name what cannot be imported
        hints = {}
    return {
        p.name: Parameter(hints.get(p.name, Any), p.default)
        for p in list(inspect.signature(function).parameters.values())[skip:]
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY) and is_data(p.default)
    }


def checked_values(
    owner: str, group: str, parameters: dict[str, Parameter], given: dict[str, Any]
) -> dict[str, Any]:
    """Return a checked value for every parameter: the given one, or else its default."""
    for name in given:
        if name not in parameters:
            raise unknown("parameter", str(name), parameters, f" of {owner}")
    values: dict[str, Any] = {}
    for name, parameter in parameters.items():
        value = given.get(name, parameter.default)
        if value is REQUIRED or (isinstance(value, str) and value == MISSING):
            raise UsageError(f"{owner} needs {name}. Give it in YAML, or as {group}.{name}=VALUE")
        if value is parameter.default and value is None:
            values[name] = None
            continue
        values[name] = checked(f"{group}.{name} of {owner}", parameter.hint_for(value), value)
    return values


def plain(value: Any) -> Any:
    """Return a value with Python's own numbers and lists in place of NumPy's, at any depth."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return type(value)(map(plain, value)) if type(value) in (list, tuple) else value


def checked(what: str, hint: Any, value: Any) -> Any:
    """Return a value in the one spelling that its type has, or refuse it as the value of `what`."""
    try:
        return _converted(hint, value)
    except ValueError:
        if typing.get_origin(hint) is Literal:
            raise unknown("value", str(value), map(str, hint.__args__), f" for {what}") from None
        raise UsageError(f"{what} must be {_expected(hint)}, not {value!r}") from None


def _converted(hint: Any, value: Any) -> Any:
    origin, args = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        value = _converted(args[0], value)
        fits = all(value in limit for limit in args[1:] if isinstance(limit, Range))
    elif origin in (typing.Union, types.UnionType):
        for option in args:
            try:
                return _converted(option, value)
            except ValueError:
                continue
        fits = False
    elif origin is Literal:
        fits = value in args
    elif origin in (list, Sequence) and args:
        fits = isinstance(value, list | tuple)
        value = [_converted(args[0], item) for item in value] if fits else value
    elif hint in (int, float):
        fits = type(value) is int or (type(value) is float and math.isfinite(value))
        fits = fits and (hint is float or value % 1 == 0)
        value = hint(value) if fits else value
    elif hint in (bool, str, type(None)):
        fits = type(value) is hint
    else:
        fits = is_data(value)
    if not fits:
        raise ValueError(value)
    return value


def _expected(hint: Any) -> str:
    origin, args = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return ", ".join([_expected(args[0]), *(str(a) for a in args if isinstance(a, Range))])
    if origin in (typing.Union, types.UnionType):
        return " or ".join(map(_expected, args))
    if origin is Literal:
        return " or ".join(map(str, args))
    if origin in (list, Sequence):
        return f"a list [...] in which each item is {_expected(args[0])}"
    return "null" if hint is type(None) else _WORDS.get(hint, "a number, text or a list")


def is_data(value: Any) -> bool:
    """Return whether JSON can hold a value."""
    try:
        return value is REQUIRED or bool(json.dumps(value))
    except (TypeError, ValueError):
        return False
