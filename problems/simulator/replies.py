"""Reads a simulator's reply: JSON objects or `name = value` lines, among any other text."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from problems.declared import nearest
from problems.text import decodings, fold, tidy

MAX_BYTES = 50_000_000

_ENTRY = re.compile(r'^[ \t]*(?:(\{)\s*"|([^=:\n]{1,200})[=:]([^#\n]*).*)', re.MULTILINE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?")


class SimulationError(Exception):
    """A simulation gave no usable result. The message is the cause."""


def read_reply(file: Path, names: Sequence[str]) -> list[float]:
    """The last value given for each name, since a solver may print one at every iteration."""
    if file.stat().st_size > MAX_BYTES:
        raise SimulationError(
            f"its reply is over {MAX_BYTES // 10**6} MB. Have it write the outputs to a file of "
            "their own, and name that as `output:`"
        )
    errors = []
    for reply in decodings(file.read_bytes(), names):
        try:
            entries = [(tidy(name), value) for name, value in _entries(reply)]
            return [_number(name, _last(entries, name, names)) for name in names]
        except SimulationError as error:
            errors.append(error)
    raise errors[0]


def _entries(reply: str) -> Iterator[tuple[str, Any]]:
    reply, position = re.sub(r"\r\n?", "\n", reply), 0
    while match := _ENTRY.search(reply, position):
        position = match.end()
        if not match[1]:
            yield match[2], match[3]
            continue
        try:
            values, position = json.JSONDecoder().raw_decode(reply, match.start(1))
        except json.JSONDecodeError as error:
            # Reading on would take an earlier iteration's values for the final ones.
            raise SimulationError(
                f"its JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}"
            ) from None
        yield from values.items()


def _last(entries: list[tuple[str, Any]], name: str, names: Sequence[str]) -> Any:
    given = dict(entries)
    if tidy(name) in given:
        return given[tidy(name)]
    others = given.keys() - map(tidy, names)
    alike = sorted(other for other in others if fold(other) == fold(name))
    if len(alike) == 1:
        return given[alike[0]]
    close = nearest(name, sorted(others), cutoff=0.6)
    hint = f"The nearest is {close!r}" if close else f"Expected JSON, or a line `{name} = 1.5`"
    raise SimulationError(f"it gave no value for {name!r}. {hint}")


def _number(name: str, value: Any) -> float:
    spelt = tidy(value) if isinstance(value, str) else json.dumps(value)
    number = float(re.sub("[dD]", "e", spelt)) if _NUMBER.fullmatch(spelt) else math.nan
    if not math.isfinite(number):
        raise SimulationError(
            f"it gave {name} as {spelt[:60]!r}; expected one finite number, with a decimal point "
            "and no unit"
        )
    return number
