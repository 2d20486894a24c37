"""Writes Dakota's parameters file and reads its results file, for drivers made for Dakota."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from problems.declared import text
from problems.model import Fault
from problems.returns import ProblemError
from problems.simulator.faults import SimulationError, quoted
from problems.simulator.readings import FIGURE, Reading, reading

PARAMETERS, RESULTS = Path("params.in"), Path("results.out")
WIDTH = 43  # of the column of values
_VALUE = re.compile(FIGURE)


def read_responses(given: Any, variables: Sequence[str]) -> list[str]:
    if not (isinstance(given, list | tuple) and given):
        raise ProblemError(
            f"dakota is {given!r}; expected the driver's responses in its order, as in "
            "`dakota: [mass, stress]`"
        )
    names = [text(name, "a name in dakota") for name in given]
    if spaced := [name for name in (*variables, *names) if len(name.split()) > 1]:
        raise ProblemError(f"dakota: its files have no room for the space in {spaced[0]!r}")
    if len({*variables, *names}) < len(variables) + len(names):
        raise ProblemError("dakota: give each response a name of its own")
    return names


def parameters(point: Mapping[str, Any], responses: Sequence[str]) -> str:
    """Return the text of a parameters file that asks for each value, and for no derivative."""
    real = [(place, name) for place, name in enumerate(point, 1) if type(point[name]) is float]
    rows = [
        (len(point), "variables"),
        *((f"{v:.16e}" if type(v) is float else v, name) for name, v in point.items()),
        (len(responses), "functions"),
        *((1, f"ASV_{j}:{name}") for j, name in enumerate(responses, 1)),
        (len(real), "derivative_variables"),
        *((place, f"DVV_{j}:{name}") for j, (place, name) in enumerate(real, 1)),
        (0, "analysis_components"),
        (1, "eval_id"),
        (0, "metadata"),
    ]
    return "".join(f"{value:>{WIDTH}} {tag}\n" for value, tag in rows)


def results(content: str, responses: Sequence[str]) -> dict[str, Reading]:
    """Read the responses from the text of a results file.

    Values go by their order. A label is optional, but may not be that of another response.
    """
    words = content.partition("[")[0].split()  # derivatives follow in brackets
    if words and words[0].lower().startswith("fail"):
        raise SimulationError(f"{RESULTS} says {quoted(content)}", Fault.SOLVER)
    places = [j for j, word in enumerate(words) if _VALUE.fullmatch(word)]
    ends = [*places[1:], len(words)]
    if (
        len(places) != len(responses)
        or places[0]
        or any(b - a > 2 for a, b in zip(places, ends, strict=True))
    ):
        raise SimulationError(
            f"{RESULTS} has {quoted(content)}; expected {len(responses)} values, each with at "
            f"most a label: {', '.join(responses)}"
        )
    found = {}
    for name, begin, end in zip(responses, places, ends, strict=True):
        line, label = " ".join(words[begin:end]), words[end - 1]
        if label in responses and label != name:
            raise SimulationError(
                f"{RESULTS} has {quoted(line)} in the place of {name}. List `dakota:` in its order"
            )
        if (value := reading(words[begin])) is None:
            raise SimulationError(f"it gave {name} as {quoted(line)}; expected a finite number")
        found[name] = value
    return found
