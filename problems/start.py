"""Earlier simulations that a run starts from, and what a problem makes of their outputs."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from problems.identity.checksums import text_hash
from problems.model import named_rows
from problems.problem import Problem
from problems.types import Array


@dataclass(frozen=True, eq=False)
class Start:
    """Earlier simulations as plain data, with a row for each.

    points: shape (k, n), snapped, with a label's place in its list. They may be out of bounds.
    outputs: by the model's names, each of shape (k,). NaN is a failure.
    titled: a function's constraints that were given under their `constraint_names`.
    name: what messages call it.
    summary, doubts: what its user should hear before the run.
    in_output: it was read from the store that the run writes to.
    """

    points: Array
    outputs: dict[str, Array]
    titled: dict[str, Array] = field(default_factory=dict)
    name: str = "the start"
    summary: str = ""
    doubts: tuple[str, ...] = ()
    in_output: bool = False

    @cached_property
    def digest(self) -> str:
        """A digest of the points and their outputs, whatever file or table they came from."""
        content = json.dumps([self.points, self.outputs, self.titled], default=np.ndarray.tolist)
        return text_hash(content)[:12]

    def plain(self) -> dict[str, Any]:
        """Return the fields as data that JSON can hold."""
        keys = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return json.loads(json.dumps(keys, default=np.ndarray.tolist))

    @classmethod
    def from_plain(cls, keys: dict[str, Any]) -> "Start":
        columns = {
            part: {name: np.array(column, float) for name, column in keys[part].items()}
            for part in ("outputs", "titled")
        }
        others = {"points": np.array(keys["points"], float), "doubts": tuple(keys["doubts"])}
        return cls(**keys | columns | others)

    def likely_counts(self, problem: Problem) -> tuple[int, int]:
        """Return how many g's and h's the function seems to have. Names do not tell them apart."""
        if not (model := problem.model()).lettered:
            declaration = model.declaration(dict.fromkeys(self.outputs, 0.0))
            return declaration.inequalities, len(declaration.limits) - declaration.inequalities
        m, p = (sum(name[0] == letter for name in self.outputs) for letter in "gh")
        if self.titled and not m + p:
            p = len(problem.tolerance) if isinstance(problem.tolerance, tuple) else 0
            m = max(len(self.titled) - p, 0)
        return m, p

    def columns(self, problem: Problem, m: int, p: int) -> dict[str, Array]:
        """Return the outputs behind m g's and p h's, or raise LookupError with a missing one."""
        if not problem.model().lettered:
            if self.likely_counts(problem) != (m, p):
                raise LookupError("each component of each constraint")
            return self.outputs
        (letters,) = named_rows((np.zeros((1, 1 + m + p)), m))
        titles, columns = ["f", *(problem.names_of_outputs(m, p) or [""] * (m + p))], {}
        for j, (letter, title) in enumerate(zip(letters, titles, strict=True)):
            given = [self.titled.get(title) if j else None, self.outputs.get(letter)]
            if not (found := [column for column in given if column is not None]):
                raise LookupError(repr(title or letter))
            columns[letter] = np.where(np.isnan(found[0]), found[-1], found[0])
        return columns


def rows_of(problem: Problem, points: Array, columns: dict[str, Array]) -> Array:
    """Return [f, g..., h...] for the points' outputs, under the problem's present limits."""
    declaration = problem.model().declaration(dict.fromkeys(columns, 0.0))
    used = set(declaration.terms(columns.__contains__)) - columns.keys()
    design = zip(problem.names, problem.space.design(points).T, strict=True)
    variables = {name: column.astype(float) for name, column in design if name in used}
    with np.errstate(all="ignore"):
        return declaration.rows(variables | columns)
