"""The keys of an algorithm or a problem: its YAML file's, under the overrides, and resolved."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from runner.errors import UsageError
from runner.plan.cases.annotations import REQUIRED, Parameter
from runner.plan.parsing.interpolation import Config, parsed, templates
from runner.plan.parsing.overrides import Deletion, Merged, merged

FIELD = Parameter()  # a field of Problem, which checks it


class RecipeKeys:
    """Lays overrides over the keys that an algorithm's or a problem's YAML file has `given`.

    It is `of_a_kind` if that file declares a simulator or a surface.
    """

    def __init__(
        self, group: str, name: str, given: dict[str, Any], parameters: dict[str, Parameter],
        of_a_kind: bool,
    ) -> None:  # fmt: skip
        self.group, self.name, self.parameters = group, name, parameters
        self._given, self._of_a_kind = given, of_a_kind
        self.notes: list[str] = []  # on the overrides that it was given

    def overridden(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Return the file's keys after some overrides, which go by their dotted paths."""
        keys = copy.deepcopy(self._given)
        for path, value in overrides.items():
            *parents, last = path.split(".")
            node: Any = keys
            for parent in parents:
                node = node.get(parent) if isinstance(node, dict) else None
            if not isinstance(node, dict) or (
                parents and isinstance(value, Deletion) and not (value.covers or last in node)
            ):
                raise UsageError(
                    f"{self.name} has no {self.group}.{path}. See it with --cfg job. A new entry "
                    f"is given whole, as in '{self.group}.limits.mass={{max: 5}}'"
                )
            if isinstance(value, Deletion):
                value.check([node.pop(last, self.defaults.get(path))])
            elif isinstance(value, Merged):
                node[last] = merged(node.get(last), copy.deepcopy(value))
            else:
                self._note_dropped(path, node.get(last), value)
                node[last] = copy.deepcopy(value)
        return keys

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """What ${...} finds where there is no such key: the function's defaults, and `name`."""
        given = {name: p.default for name, p in self.parameters.items()}
        plain = {k: v for k, v in given.items() if v is not REQUIRED and not any(templates(v))}
        return {"name": self.choice} | plain

    @property
    def choice(self) -> str:
        """The recipe's name without any path, since it may become the name of a folder."""
        return self.name.rpartition(":")[2]

    def alone(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Return the keys after some overrides, with each ${...} resolved outside any case."""
        group, keys = self.group, self.overridden(overrides)
        return self.resolved(Config({group: keys}, {group: self.defaults}, {group: self.choice}))

    def resolved(self, config: Config) -> dict[str, Any]:
        """Return the recipe's keys in a case's config, with no ${...} left."""
        group = self.group
        keys = dict(config.values[group])
        for name, given in keys.items():
            if name in self.parameters and any(templates(given)):
                found = config.resolved(f"{group}.{name}", given)
                keys[name] = self._typed(self.parameters[name], found, parsed(given, found))
        return keys

    def _note_dropped(self, path: str, old: Any, new: Any) -> None:
        if isinstance(old, dict) and isinstance(new, dict) and merged(old, new) != new:
            key = f"{self.group}.{path}"
            self.notes.append(
                f"Warning: {key}={{...}} replaces all of {self.name}'s {path}, where Hydra would "
                f"merge the two. To keep the rest, write {key}.NAME=VALUE"
            )

    def _typed(self, parameter: Parameter, found: Any, read: Any) -> Any:
        """Choose between the text that a ${...} gave, and that text `read` as a number or list."""
        if parameter is FIELD or not parameter.takes(found):
            return read
        # A simulator or a surface reads numbers from text by itself.
        whole = self._of_a_kind and isinstance(found, str) and isinstance(read, bool | list)
        return read if whole else found
