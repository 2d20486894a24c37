"""What the store says of a problem beside its evaluations, and how it knows a design."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from problems import Choice, Problem, Real
from problems.declaration import Declaration, Limit
from problems.identity.checksums import text_hash
from problems.model import Model
from problems.types import Array
from problems.variables import Variable, labels_of

Key = tuple[float | str, ...]  # a design, with each label as text
# The columns of a history, around those of the variables and the outputs.
BEFORE = ["problem", "algorithm", "seed"]
AFTER = ["seconds", "error", "finished", "run_id", "model", "folder"]


@dataclass(frozen=True)
class Declared:
    """A declaration as a report needs it: its variables have only their ranges and labels.

    titles: of the limits.
    slow: its evaluations were kept whatever their pace.
    current_ids: its case's id was computed as ids are today. Earlier releases did not write this.
    """

    declaration: Declaration
    titles: Sequence[str]
    notes: Sequence[str]
    noisy: bool
    slow: bool
    current_ids: bool = False

    @classmethod
    def of(
        cls, problem: Problem, model: Model, outputs: Mapping[str, float], slow: bool
    ) -> "Declared":
        own, keys = model.declaration(outputs), Keys(problem)
        m, p = own.inequalities, len(own.limits) - own.inequalities
        bands = [0.0] * m + np.resize(problem.tolerance or 0.0, p).tolist()
        titles = problem.names_of_outputs(m, p) or list(map(str, own.limits))
        declaration = replace(
            own,
            variables=[
                Choice(keys.labels[j], name, ordered=False)
                if j in keys.labels
                else _ranged(v, name)
                for j, (name, v) in enumerate(zip(problem.names, problem.variables, strict=True))
            ],
            maximize=bool(problem.maximize),
            limits=[l._replace(tolerance=band) for l, band in zip(own.limits, bands, strict=True)],
            x0=list(keys.of(problem.x0_points())[0]) if problem.x0 is not None else None,
        )
        return cls(declaration, titles, list(problem.notes), bool(problem.noisy), slow, True)

    def output_titles(self) -> dict[str, str]:
        """Return the names that a function's g's and h's were given, by their letters."""
        pairs = zip(self.declaration.limits, self.titles, strict=True)
        given = {limit.quantity: title for limit, title in pairs if title != str(limit)}
        return given if len(set(given.values())) == len(given) else {}

    def to_json(self) -> str:
        variables = [
            {
                "name": v.name,
                "lower": float(v.lower) if math.isfinite(v.lower) else None,
                "upper": float(v.upper) if math.isfinite(v.upper) else None,
                "labels": labels_of(v),
            }
            for v in self.declaration.variables
        ]
        others = {name: value for name, value in vars(self).items() if name != "declaration"}
        stated = {key: getattr(self.declaration, field) for key, field in _STATED.items()}
        return json.dumps({"variables": variables, **stated, **others})

    @classmethod
    def from_json(cls, text: str) -> "Declared":
        keys = json.loads(text)
        variables: list[Variable] = [
            Choice(v["labels"], v["name"], ordered=False)
            if v["labels"]
            else Real(v["lower"], v["upper"], v["name"])
            for v in keys.pop("variables")
        ]
        keys["limits"] = [Limit(*limit) for limit in keys["limits"]]
        stated = {field: keys.pop(key) for key, field in _STATED.items()}
        return cls(Declaration(variables, **stated), **keys)


# From a key of the stored JSON to a field of the Declaration.
_STATED = {
    "objective": "objective",
    "maximize": "maximize",
    "limits": "limits",
    "start": "x0",
    "definitions": "definitions",
}


def _ranged(variable: Variable, name: str) -> Real:
    return Real(variable.lower, variable.upper, name)


class Keys:
    """Gives a problem's points their keys. `labels` has the text of each variable's labels."""

    def __init__(self, problem: Problem) -> None:
        self.labels: dict[int, list[str]] = {}
        for j, labels in problem.space.labels.items():
            texts = [storable(str(getattr(label, "__name__", label))) for label in labels]
            plain = len(set(texts)) == len(texts) and not any(" at 0x" in text for text in texts)
            self.labels[j] = texts if plain else [f"label {i + 1}" for i in range(len(texts))]

    def of(self, points: Array) -> list[Key]:
        rows = (points + 0.0).tolist()  # -0.0 is 0.0
        for j, texts in self.labels.items():
            for row in rows:
                row[j] = texts[int(row[j])]
        return list(map(tuple, rows))


def without_release(text: str) -> str:
    """Return a stored declaration's JSON in a form that is equal whichever release wrote it."""
    return json.dumps(json.loads(text) | {"current_ids": False})


def design_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stored evaluation's design: each variable's value, or its label if it has one."""
    return dict(row["x"]) | dict(row["labels"])


def key_of(row: Mapping[str, Any]) -> Key:
    """Return the key of a stored evaluation's design."""
    return tuple(design_of(row).values())


def folder_name(model: str, key: Key, error: str | None) -> str:
    """Return the name under which a design's scratch folder is kept."""
    digest = text_hash(repr((model, key)))[:12]
    return f"{'failed' if error else 'best'}-{digest}"


def storable(text: str) -> str:
    """Return text as valid UTF-8, which Parquet needs and a file's name may not be."""
    return text.encode(errors="backslashreplace").decode()
