"""Gives samples short names, which tell swept settings apart and hold from problem to problem."""

import json
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

Settings: TypeAlias = dict[str, str]


class Key(NamedTuple):
    """The settings that all the runs of one sample share."""

    algorithm: str
    problem: str
    params: str
    problem_params: str
    budget: int
    target: float | None


def label(name: str, settings: Settings) -> str:
    return " ".join([name, *(f"{key}={value}" for key, value in settings.items())])


def natural(name: str) -> list[Any]:
    """Return a sort key that puts n=9 before n=10."""
    parts = re.split(r"((?<==)-?[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|[0-9]+)", name)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def problem_names(keys: Sequence[Key]) -> list[str]:
    """Return each key's problem, with the parameters that differ among problems of that name."""
    parsed = {text: _parse(text) for text in {key.problem_params for key in keys}}
    varying = _varying((key.problem, parsed[key.problem_params]) for key in keys)
    return [label(k.problem, _pick(parsed[k.problem_params], varying[k.problem])) for k in keys]


def swept_settings(keys: Sequence[Key], problems: Sequence[str]) -> list[Settings]:
    """Return, for each key, the settings that its algorithm has several values of on a problem.

    A setting that differs only between problems is left out, so that one name spans them all.
    """
    parsed = {text: _parse(text) for text in {key.params for key in keys}}
    full = [
        parsed[key.params] | {"target": "off" if key.target is None else repr(key.target)}
        for key in keys
    ]
    places = [(key.algorithm, problem) for key, problem in zip(keys, problems, strict=True)]
    swept: dict[str, set[str]] = defaultdict(set)
    for (algorithm, _), names in _varying(zip(places, full, strict=True)).items():
        swept[algorithm] |= names
    settings = [_pick(values, swept[k.algorithm]) for k, values in zip(keys, full, strict=True)]
    _add_budgets(keys, problems, settings)
    return settings


def _add_budgets(keys: Sequence[Key], problems: Sequence[str], settings: list[Settings]) -> None:
    """Name the budget where an algorithm has several on a problem.

    Each problem has a budget of its own, so a trial at another one must not rename the usual
    runs: those keep the plain name, if just one of the budgets is in use elsewhere.
    """
    names = [label(key.algorithm, values) for key, values in zip(keys, settings, strict=True)]
    budgets: dict[tuple[str, str], set[int]] = defaultdict(set)
    for name, problem, key in zip(names, problems, keys, strict=True):
        budgets[name, problem].add(key.budget)
    of_name: dict[str, set[int]] = defaultdict(set)
    of_problem: dict[str, set[int]] = defaultdict(set)
    for (name, problem), found in budgets.items():
        if len(found) == 1:
            of_name[name] |= found
            of_problem[problem] |= found
    for name, problem, key, values in zip(names, problems, keys, settings, strict=True):
        found = budgets[name, problem]
        usual = of_name[name] and (found & of_problem[problem] or found & of_name[name])
        if len(found) > 1 and usual != {key.budget}:
            values["budget"] = str(key.budget)


def _parse(text: str) -> Settings:
    return {name: _spell(value) for name, value in json.loads(text).items()}


def _spell(value: object) -> str:
    """Return a setting's value as text.

    A string goes without quotes only if it cannot be taken for another value, or for two.
    """
    word = isinstance(value, str) and re.fullmatch(r"(?!(true|false|null)$)[^\W\d][\w./:-]*", value)
    return str(value) if word else json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _varying(items: Iterable[tuple[Hashable, Settings]]) -> dict[Any, set[str]]:
    """Return, for each group, the names of the settings that have several values in it."""
    first: dict[Hashable, Settings] = {}
    varying: dict[Hashable, set[str]] = defaultdict(set)
    for group, settings in items:
        different = first.setdefault(group, settings).items() ^ settings.items()
        varying[group].update(name for name, _ in different)
    return varying


def _pick(settings: Settings, names: set[str]) -> Settings:
    return {name: value for name, value in settings.items() if name in names}
