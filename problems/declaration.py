"""States an objective and limits in terms of named variables and outputs.

A quantity is a name or a formula. An output may well be called `L/D`, so text that reads as both
is the output if there is one, and else the formula.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from problems.formulas import parse
from problems.returns import ProblemError
from problems.text import fold
from problems.types import Array
from problems.variables import Variable

CONSTANTS = {"pi": math.pi}  # inside a formula, unless a variable or an output has that name


class Limit(NamedTuple):
    quantity: str
    relation: str  # >=, <= or =
    value: float | str  # a number, or another quantity
    tolerance: float = 0.0  # of an equality

    def __str__(self) -> str:
        value = self.value if isinstance(self.value, str) else f"{self.value:.12g}"
        return f"{self.quantity} {self.relation} {value}"


@dataclass(frozen=True)
class Declaration:
    """A problem's variables, objective and limits.

    `limits` has the inequalities first. `x0` is a known design, or None.
    """

    variables: Sequence[Variable]
    objective: str
    maximize: bool
    limits: list[Limit]
    x0: list[Any] | None
    definitions: dict[str, str] = field(default_factory=dict)  # formulas that were given a name

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    @property
    def quantities(self) -> list[str]:
        sides = [side for limit in self.limits for side in (limit.quantity, limit.value)]
        return list(dict.fromkeys(s for s in [self.objective, *sides] if isinstance(s, str)))

    @property
    def inequalities(self) -> int:
        return sum(limit.relation != "=" for limit in self.limits)

    def terms(self, is_output: Callable[[str], bool] = lambda _: False) -> list[str]:
        """Return the variables and outputs that the objective and the limits are computed from."""
        found = (term for text in self.quantities for term in self._terms(text, is_output, ()))
        return list(dict.fromkeys(found))

    def outputs(self, is_output: Callable[[str], bool] = lambda _: False) -> list[str]:
        """Return the outputs that the objective and the limits are computed from."""
        names = self.names
        return [term for term in self.terms(is_output) if term not in names]

    def spellings(self, outputs: Collection[str]) -> dict[str, str | None]:
        """Return what each needed output is called among `outputs`, or None where it is absent."""

        def spelling(name: str) -> str | None:
            if name in outputs:
                return name
            alike = [other for other in outputs if fold(other) == fold(name)]
            return alike[0] if len(alike) == 1 and alike[0] not in self._plain_terms else None

        # A function's h1 is an output even if a variable has that name too.
        terms, names = self.terms(lambda name: bool(spelling(name))), self.names
        return {term: spelling(term) for term in terms if term in outputs or term not in names}

    def lacks(self, outputs: Collection[str]) -> bool:
        """Return whether an evaluation gave some outputs, but not all that are needed."""
        return bool(outputs) and None in self.spellings(outputs).values()

    def needed(self, outputs: Mapping[str, float]) -> dict[str, float]:
        """Return the needed outputs of an evaluation. If one is not finite, all are made NaN."""
        found = {n: outputs.get(s or "", math.nan) for n, s in self.spellings(outputs).items()}
        return found if all(map(math.isfinite, found.values())) else dict.fromkeys(found, math.nan)

    def value(self, quantity: str | float, named: Mapping[str, Any]) -> Any:
        """Compute a quantity from `named`, which has a number or an array for each of `terms`."""
        if not isinstance(quantity, str):
            return quantity
        if quantity in named:
            return named[quantity]
        if quantity in CONSTANTS and quantity not in self.definitions:
            return CONSTANTS[quantity]
        formula = parse(self.definitions.get(quantity, quantity))
        return formula(lambda name: self.value(name, named))

    def rows(self, named: Mapping[str, Any]) -> Array:
        """Compute [f, g..., h...], along the last axis, from the named variables and outputs."""
        columns = [self.value(self.objective, named)]
        for quantity, relation, value, _ in self.limits:
            excess = self.value(quantity, named) - self.value(value, named)
            columns.append(-excess if relation == ">=" else excess)
        return np.stack(np.broadcast_arrays(*columns), axis=-1).astype(float, copy=False)

    def split(self, rows: Array) -> tuple[Array, Array, Array]:
        """Split rows into f, g and h."""
        end = 1 + self.inequalities
        return rows[..., 0], rows[..., 1:end], rows[..., end:]

    @cached_property
    def _plain_terms(self) -> set[str]:
        return set(self.terms())

    def _terms(
        self, text: str, is_output: Callable[[str], bool], within: tuple[str, ...]
    ) -> Iterator[str]:
        if text in within:
            raise ProblemError(f"outputs.{text} is defined by itself. Give the result another name")
        if text in self.definitions:
            names = parse(self.definitions[text]).names
        elif text in self.names or not is_formula(text) or is_output(text):
            if not (within and text in CONSTANTS) or text in self.names or is_output(text):
                yield text
            return
        else:
            names = parse(text).names
        for name in dict.fromkeys(names):
            yield from self._terms(name, is_output, (*within, text))


def is_formula(text: str) -> bool:
    """Return whether the text reads as arithmetic, and is more than a name."""
    try:
        return parse(text).names != [text]
    except ProblemError:
        return False
