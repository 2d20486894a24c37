"""Reads the keywords of `sweep` into a grid's axes. A Python value stays what it is.

Only text is read as on the command line, as in `seed="range(5)"`, and then only if it is not for a
parameter that takes any text.
"""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Number
from pathlib import Path
from typing import Any, NamedTuple

from runner.errors import UsageError
from runner.plan.cases.annotations import Parameter, plain
from runner.plan.cases.origins import name_of
from runner.plan.cases.recipes import Recipe
from runner.plan.cases.settings import is_parameter
from runner.plan.grids.grid import Objects, namesakes
from runner.plan.parsing.overrides import (
    VERBATIM,
    Axes,
    Deletion,
    overlaid,
    parse,
    unquoted,
    values_of,
)

MOST_NOTED = 200  # characters of a value, in a run's provenance


class Keywords(NamedTuple):
    axes: Axes  # with those of the overrides beneath them
    objects: Objects
    folders: list[Path]  # as from --config-dir
    noted: list[str]  # each keyword as text, for people to read in the provenance


class _Text(str):
    """Text for a parameter. Whether it stays text is known only once the function is loaded."""


def read_keywords(keywords: Mapping[str, Any], axes: Axes) -> Keywords:
    """Lay the keywords over the axes of some overrides."""
    objects, folders, noted = {}, [], []
    for spelt, value in keywords.items():
        key = spelt.lstrip("+")
        if key == "config_dir":
            folders.append(Path(value).expanduser())
            continue
        if key.startswith("~"):
            values = parse([f"{key}={value}"])[key := key[1:]]
        elif key in ("algorithm", "problem"):
            names, objects[key] = _names_and_objects(key, value)
            # These add to what an override has chosen.
            values = [found for name in names for found in _as_override(key, name)]
            values += [v for v in axes.get(key, ()) if not isinstance(v, Deletion)]
        else:
            values = _values(key, value)
        if values:
            axes = overlaid(axes, {key: values})
            noted.append(f"{key}={','.join(map(_summary, values[:MOST_NOTED]))[:MOST_NOTED]}")
    return Keywords(axes, objects, folders, noted)


def for_parameter(key: str, values: Sequence[Any], parameter: Parameter | None) -> Sequence[Any]:
    """Return a parameter's values, with each text from a keyword either kept or read."""
    if isinstance(values, range):
        return values
    found: list[Any] = []
    for value in values:
        if not isinstance(value, _Text):
            found.append(value)
        elif _stays_text(value, parameter):
            found.append(str(value))
        else:
            try:
                found += values_of(key, value)
            except UsageError:  # Hydra's grammar has no room for it, so it was meant as text
                found.append(str(value))
    return found


def texts_with_commas(axes: Axes, recipes: Iterable[Recipe]) -> Iterator[str]:
    """Yield a note for each text that is kept whole, though the command line would sweep it."""
    for recipe in recipes:
        for name, parameter in recipe.parameters.items():
            first, *others = axes.get(key := f"{recipe.group}.{name}", [None])[:2]
            kept = isinstance(first, _Text) and _stays_text(first, parameter)
            if kept and "," in first and not others:
                yield f"{key} is the one text {str(first)!r}. To sweep several, give a list"


def is_several(value: Any) -> bool:
    """Return whether a value is a collection, other than text or a dict."""
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _stays_text(text: str, parameter: Parameter | None) -> bool:
    if parameter is None or not parameter.takes_any_text or unquoted(text) != text:
        return False
    return not (text == "null" and parameter.takes(None))


def _names_and_objects(group: str, value: Any) -> tuple[list[str], dict[str, object]]:
    if isinstance(value, Mapping):
        return [], {str(name): thing for name, thing in value.items()}
    things, named = list(value) if is_several(value) else [value], dict[str, object]()
    for thing in (thing for thing in things if not isinstance(thing, str | None)):
        if (name := name_of(group, thing)) in named:
            raise namesakes(group, name)
        named[name] = thing
    return [thing for thing in things if isinstance(thing, str)], named


def _values(key: str, value: Any) -> Sequence[Any]:
    """Return the values that a keyword sweeps. A list is a sweep; one inside it is a value."""
    if key == "start":
        return [os.fspath(value) if isinstance(value, os.PathLike) else value]
    if key == "x0" and not isinstance(value, str):
        return [_data(value)]
    value = plain(value)
    if isinstance(value, range) and value:
        return value
    if (isinstance(value, str) and not is_parameter(key)) or (
        key in VERBATIM and type(value) is int
    ):
        return _as_override(key, str(value))
    values: list[Any] = []
    for item in map(_data, value if is_several(value) else [value]):
        if isinstance(item, str):
            values += [_Text(item)] if is_parameter(key) else _as_override(key, item)
        else:
            values.append(item)
    if not values:
        raise UsageError(f"{key}={value!r} holds no values. Give at least one, or leave it out")
    return values


def _as_override(key: str, text: str) -> Sequence[Any]:
    return parse([f"{key}={text}"])[key]


def _data(value: Any) -> Any:
    """Return a value as plain numbers, text, lists and dicts, as far as it is made of such."""
    value = plain(value)
    if isinstance(value, Mapping):
        return {key: _data(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Number) and not isinstance(value, int | float | complex):
        return float(value)  # type: ignore[arg-type]  # a Decimal or a Fraction
    if not is_several(value) or isinstance(value, bytes):
        return value
    return tuple(map(_data, value)) if isinstance(value, tuple) else list(map(_data, value))


def _summary(value: Any) -> str:
    if value is None:
        return "null"
    return f"a {type(value).__name__}" if hasattr(value, "columns") else str(value)
