"""Resolves ${...} with OmegaConf, against the keys of one case."""

import os
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from runner.errors import UsageError, unknown
from runner.plan.config.folders import GROUPS, cause, defaults
from runner.plan.parsing.overrides import MISSING, values_of

# By the pattern of a ${now:...}: what it gave. A command has one, so that its cases agree.
Times = dict[tuple[str, ...], str]

_KEY = re.compile(r"\$\{\s*(?:oc\.(?:select|dict\.\w+):\s*['\"]?)?\.*(\w+)\b(?![\w.]*:)")
_CHOICE = re.compile(rf"(?<!\\)\$\{{\s*({'|'.join(GROUPS)}|engine)\s*\}}")
_HYDRA = re.compile(r"(?<!\\)\$\{\s*hydra:\s*")
_NEEDS_A_CASE = re.compile(r"\$\{(?!\s*(now|oc\.env|oc\.decode):)")
_NOW = re.compile(r"(?<!\\)\$\{\s*now:[^{}]*\}")
_ALONE = "output"  # any key would serve
_OF_HYDRA = "runtime.choices.GROUP, runtime.cwd, runtime.output_dir and job.name"


class Config:
    """The keys of one case, against which a ${...} is resolved.

    `values` has the keys as they were given, with those of a group in a dict under its name.

    `beneath` has, likewise, what ${...} finds where nothing was given. `choices` has the name that
    was chosen of each group.
    """

    def __init__(
        self,
        values: Mapping[str, Any],
        beneath: Mapping[str, Mapping[str, Any]] | None = None,
        choices: Mapping[str, Any] | None = None,
        times: Times | None = None,
    ) -> None:
        self.values, self._beneath, self._choices = values, beneath or {}, choices or {}
        self._times = {} if times is None else times
        self._budget: int | str = MISSING

    def resolved(self, key: str, given: Any, called: str = "") -> Any:
        """Resolve the value that is `given` at `key`. OmegaConf is slow, so plain ones skip it."""
        if not any(templates(given)):
            return given
        from omegaconf import OmegaConf
        from omegaconf.errors import OmegaConfBaseException

        try:
            found = OmegaConf.select(self._root, _place(key), throw_on_missing=True)
            if OmegaConf.is_config(found):
                return OmegaConf.to_container(found, resolve=True)
            return found
        except (OmegaConfBaseException, RecursionError) as error:
            owner = self._choices.get(key.partition(".")[0])
            what = f"{called or key}={given}" if isinstance(given, str) else called or key
            whose = f" of {owner}" if owner else ""
            raise UsageError(f"cannot resolve {what}{whose}: {self._why(error)}") from None

    def set_budget(self, budget: int) -> None:
        """Give ${budget} the problem's own, which is known only once its parameters are."""
        self._budget = budget
        if "_root" in vars(self) and self.values.get("budget") is None:
            self._root.budget = budget

    @cached_property
    def _root(self) -> Any:
        from hydra.core.hydra_config import HydraConfig
        from hydra.core.utils import setup_globals
        from omegaconf import OmegaConf

        setup_globals()  # Hydra's resolvers, such as ${now:%Y}
        # Inside a Hydra app that calls `sweep`, ${hydra:...} is that app's.
        tree = _respelt(self._tree, ours=not HydraConfig.initialized())
        wanted = mentioned(tree) | {key for key, value in tree.items() if any(templates(value))}
        tree["hydra"] = self._hydra()
        root = OmegaConf.create({key: tree[key] for key in tree.keys() & {"output", *wanted}})
        OmegaConf.get_cache(root)["now"] = self._times
        return root

    @property
    def _tree(self) -> dict[str, Any]:
        tree = defaults() | {"budget": self._budget, "seed": 0} | dict(self._beneath)
        tree |= {"engine": {"workers": None, "address": None}}
        for key, value in self.values.items():
            *parents, last = _place(key).split(".")
            node = tree
            for parent in parents:
                node[parent] = dict(node[parent]) if isinstance(node.get(parent), dict) else {}
                node = node[parent]
            if isinstance(value, dict) and isinstance(node.get(last), dict):
                node[last] = node[last] | value
            elif value is not None or last not in node:
                node[last] = value
        return tree

    def _hydra(self) -> dict[str, Any]:
        runtime = {"choices": dict(self._choices), "cwd": os.getcwd(), "output_dir": "${output}"}
        folder = {"dir": "${output}"}
        return {"runtime": runtime, "run": folder, "sweep": folder, "job": {"name": "feasibly"}}

    def _why(self, error: Exception) -> str:
        said = cause(error)
        if unset := re.search(r"Environment variable '(.*)' not found", said):
            return (
                f"the environment variable {unset[1]} is not set. Set it, or give a default, as in "
                f"${{oc.env:{unset[1]},VALUE}}"
            )
        if isinstance(error, RecursionError) or re.search("Recursive interp|to parent node", said):
            return "it leads back to itself"
        if "Missing mandatory value: budget" in said:
            return "${budget} would be the problem's own, which is not known yet. Give budget="
        if not (absent := re.search(r"Interpolation key '(.*)' not found", said)):
            return said
        group, _, name = absent[1].rpartition(".")
        if absent[1].startswith("hydra."):
            return f"of Hydra's own keys there are only {_OF_HYDRA}"
        if isinstance(keys := self._tree.get(group), dict):
            return str(unknown("key", name, keys, f" of {self._choices.get(group, group)}"))
        return str(unknown("key", absent[1], self._tree))


def templates(value: Any) -> Iterator[str]:
    """Yield the texts in a value that hold ${...}."""
    if isinstance(value, str):
        if "${" in value:
            yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from templates(item)


def mentioned(value: Any) -> set[str]:
    """Return the top-level keys that the ${...} in a value refer to."""
    found = set()
    for text in templates(value):
        found |= {*_KEY.findall(text), *re.findall(r"runtime\.choices\.(\w+)", text)}
    return found


def needs_a_case(value: Any) -> bool:
    """Return whether a value refers to more than the environment and the time."""
    return any(map(_NEEDS_A_CASE.search, templates(value)))


def alone(key: str, given: Any, times: Times | None = None) -> Any:
    """Resolve a value where there is no case."""
    if needs_a_case(given):
        raise UsageError(
            f"cannot resolve {key}={given}: here only ${{oc.env:NAME}} and ${{now:FORMAT}} are "
            "known. Write the value itself"
        )
    return Config({_ALONE: given}, times=times).resolved(_ALONE, given, key)


def dated(text: str, times: Times) -> str:
    """Return a text with the time in place of each ${now:...}."""
    return _NOW.sub(lambda now: alone("output", now[0], times), text)


def parsed(given: Any, found: Any) -> Any:
    """Return what `given` resolved to, with text from a ${...} read as on the command line."""
    if isinstance(given, list) and isinstance(found, list):
        return list(map(parsed, given, found))
    if isinstance(found, list) and any(templates(given)):
        return [parsed(given, item) for item in found]
    if not (isinstance(found, str) and any(templates(given))):
        return found
    try:
        values = values_of("", found.strip())
    except UsageError:
        return found
    plain = len(values) == 1 and isinstance(values[0], int | float | list | None)
    return values[0] if plain else found


def _place(key: str) -> str:
    """Return a key's path in the tree. `engine` needs its own, being a name that has keys too."""
    return "engine.name" if key == "engine" else key


def _respelt(value: Any, ours: bool) -> Any:
    """Rewrite ${algorithm} and its like to give the chosen name, and not all of its keys."""
    if isinstance(value, dict):
        return {key: _respelt(item, ours) for key, item in value.items()}
    if isinstance(value, list):
        return [_respelt(item, ours) for item in value]
    if not isinstance(value, str):
        return value
    value = _CHOICE.sub(r"${hydra.runtime.choices.\1}", value)
    return _HYDRA.sub("${hydra.", value) if ours else value
