"""Defines the model, which is the costly part of a problem: from a point to named outputs.

Rows [f, g..., h...] follow from the outputs cheaply. So an evaluation can be made in another
process or by hand, be stored, and serve again under other limits.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from itertools import count, takewhile
from typing import Any, NamedTuple

import numpy as np

from problems.calling import expect_counts
from problems.declaration import Declaration, Limit
from problems.jit.clock import Stopwatch
from problems.types import Array, Values, ValueSource


class Fault(StrEnum):
    """The kind of cause that a failure had, which tells whether it would happen again."""

    NONE = ""
    OUTPUT = "output"  # one is missing, unreadable or not finite
    SOLVER = "solver"  # it gave up on this design
    TIMEOUT = "timeout"
    EXCEPTION = "exception"  # the function raised one
    MACHINE = "machine"  # such as a full disk, or a killed process


class Evaluation(NamedTuple):
    """The outputs of a model at one point, or the reason why it gave none.

    `printed`, and the zip of a scratch `folder`, go to the driver and are not stored with it.
    """

    outputs: Mapping[str, float]
    seconds: float
    error: str = ""
    fault: str = Fault.NONE
    units: Mapping[str, str] = {}
    printed: str = ""
    folder: bytes = b""


class Model:
    """The model of a Python function, with outputs f, g1, … and h1, …. Others subclass it.

    external: it is a program, so it is always slow, and one process can wait for several.
    lettered: its outputs are the objective and the constraints themselves, with no limits to apply.
    cpus: what one evaluation occupies, if that is known.
    keep: which scratch folders are wanted, of "failed" and "best".
    """

    external, lettered = False, True
    cpus: float | None = None
    keep: Sequence[str] = ()
    _counts: tuple[int, int] | None = None

    def __init__(self, new_source: Callable[[], ValueSource], batch: bool, identity: Any) -> None:
        """Take a maker of value sources, and as `identity` the objects that decide the outputs."""
        self._new_source, self.batch, self.identity = new_source, batch, identity

    @cached_property
    def source(self) -> ValueSource:
        """The function's own ValueSource, for evaluations too quick to be worth keeping."""
        return self._new_source()

    def run(self, points: Array) -> Iterator[Evaluation]:
        """Evaluate each point, or all at once if the model is `batch`. Errors are not caught."""
        for part in [points] if self.batch else points[:, None]:
            stopwatch = Stopwatch()
            returned = self._call(part)
            seconds = stopwatch.seconds / len(part)  # naming many outputs may take far longer
            yield from (evaluation_of(named, seconds) for named in self._outputs(returned))

    def named(self, values: Values) -> list[dict[str, float]] | None:
        """Return the outputs behind rows from `source`, or None if the rows do not show them."""
        return named_rows(values)

    def values(self, points: Array, evaluations: Sequence[Evaluation]) -> Values:
        """Return the rows [f, g..., h...] of evaluations that were made at these points."""
        for evaluation in evaluations:
            m = sum(name[0] == "g" for name in evaluation.outputs)
            self._counts = expect_counts((m, len(evaluation.outputs) - 1 - m), self._counts)
        return np.array([list(evaluation.outputs.values()) for evaluation in evaluations]), m

    def answers(self, evaluation: Evaluation) -> bool:
        """Return whether an earlier evaluation can stand in for a new one at its point."""
        return evaluation.fault not in (Fault.EXCEPTION, Fault.MACHINE)

    def declaration(self, outputs: Mapping[str, float]) -> Declaration:
        """Return the objective and limits, given one evaluation's outputs. It has no variables."""
        limits = [Limit(name, "<=" if name[0] == "g" else "=", 0.0) for name in list(outputs)[1:]]
        return Declaration([], "f", False, limits, None)

    def needs(self, has: Callable[[str], bool]) -> list[str]:
        """Return the names of the outputs that a table must have, in order.

        Where only a call could tell how many there are, `has` says which columns the table has.
        """
        return ["f", *numbered("g{}", 1, has), *numbered("h{}", 1, has)]

    def installed(self) -> dict[str, str]:
        """Return checksums of the programs that it runs, other than the user's files and ours."""
        return {}

    def _call(self, points: Array) -> Any:
        return self.source(points)

    def _outputs(self, returned: Any) -> list[dict[str, float]]:
        """Name what `_call` returned."""
        return named_rows(returned)


def numbered(pattern: str, first: int, has: Callable[[str], bool]) -> list[str]:
    """Return names such as g1, g2, and so on, up to the first that `has` denies."""
    return list(takewhile(has, map(pattern.format, count(first))))


def evaluation_of(outputs: dict[str, float], seconds: float) -> Evaluation:
    """Return an Evaluation of these outputs, which has failed if one is not finite."""
    if all(map(math.isfinite, outputs.values())):
        return Evaluation(outputs, seconds)
    name = next(name for name, value in outputs.items() if not math.isfinite(value))
    return Evaluation(outputs, seconds, f"it gave {name} as {outputs[name]}", Fault.OUTPUT)


def named_rows(values: Values) -> list[dict[str, float]]:
    """Return each row as a dict with the keys f, g1, … and h1, …."""
    rows, m = values
    names = ["f", *(f"g{j}" for j in range(1, 1 + m))]
    names += [f"h{j}" for j in range(1, rows.shape[1] - m)]
    return [dict(zip(names, row, strict=True)) for row in rows.tolist()]
