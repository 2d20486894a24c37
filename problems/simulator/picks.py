"""Reads `outputs:`, which picks values from a solver's files, or defines them by formulas."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems.declared import check_keys, entries, one_of, text
from problems.formulas import parse
from problems.returns import ProblemError
from problems.simulator.faults import SimulationError, quoted
from problems.simulator.readings import FIGURE, Reading, reading
from problems.simulator.replies import Reply
from problems.simulator.scratch import Scratch, inside
from problems.tables.reading import read_table
from problems.text import decodings

MOST_ROWS = 1_000_000  # of a table with a header

_TAKES = {
    "first": lambda found: found[0],
    "last": lambda found: found[-1],
    "max": max,
    "min": min,
    "maxabs": lambda found: max(Reading(abs(value), unit) for value, unit in found),
}
_WAYS = ("pattern", "json", "column")
_FORMS = (
    "a formula, {file: out.txt, pattern: 'peak (\\S+)'}, {file: out.json, json: results.mass} "
    "or {file: out.csv, column: stress, take: max}"
)
_CELL = re.compile(rf"{FIGURE}|\*{{4,}}")


@dataclass(frozen=True)
class Pick:
    """Says where to find one output in a solver's files.

    With none of `pattern`, `json` and `column`, the file is read as a reply is.
    """

    file: Path | None
    pattern: str | None = None
    json: str | None = None
    column: str | int | None = None
    after: str | None = None
    take: str | None = None

    def read(self, name: str, scratch: Scratch) -> Reading:
        where = self.file or "its standard output"
        try:
            found = list(self._all(name, scratch))
        except SimulationError as error:
            raise SimulationError(f"{name}, from {where}: {error}", error.fault) from None
        if not found:
            sought = self.pattern or self.json or f"column {self.column}"
            raise SimulationError(f"it gave no value for {name!r}: {where} has no {sought}")
        if len(units := {unit for _, unit in found}) > 1:
            raise SimulationError(f"{where} has {name} in {' and '.join(map(repr, sorted(units)))}")
        if self.take is None and len(set(found)) > 1:
            raise SimulationError(
                f"{where} has {len(found):,} rival values for {name}, from {min(found).value:g} "
                f"to {max(found).value:g}. Say which with `take:` {', '.join(_TAKES)}"
            )
        return _TAKES[self.take or "last"](found)  # type: ignore[operator]

    def _all(self, name: str, scratch: Scratch) -> Iterator[Reading]:
        if isinstance(self.column, str):
            return _named_column(scratch.whole(self.file), self.column)
        words = [self.pattern or self.json or name, self.after or ""]
        texts = list(decodings(scratch.whole(self.file).read_bytes(), words))
        content = next(
            (t for t in texts if re.search(self.after or self.pattern or "", t)), texts[0]
        )
        content = re.sub(r"\r\n?", "\n", content)
        if self.after is not None:
            if not (marks := list(re.finditer(self.after, content, re.MULTILINE))):
                raise SimulationError(f"no line matches {self.after!r}")
            content = content[marks[-1].end() :].partition("\n")[2]
        if self.pattern is not None:
            return _matches(content, self.pattern)
        if self.json is not None:
            return _at_path(content, self.json)
        if self.column is not None:
            return _numbered_column(content, self.column, one_block=self.after is not None)
        return iter([Reply(content, [name]).read(name)])


def read_outputs(outputs: Any, reply: Path | None) -> tuple[dict[str, Pick], dict[str, str]]:
    """Return the picks and the formulas, by name. A pick with no `file` reads the `reply`."""
    picks, formulas = {}, {}
    for name, keys in entries(outputs, "outputs", "ratio: stress / 200") if outputs else []:
        where = f"outputs.{name}"
        if isinstance(keys, str | int | float) and not isinstance(keys, bool):
            formulas[name] = str(keys)
            parse(formulas[name])
            continue
        check_keys(keys, ("file", *_WAYS, "after", "take"), where, _FORMS)
        if len(keys.keys() & _WAYS) > 1:
            raise ProblemError(f"{where} takes only one of pattern, json and column")
        file = inside(keys["file"], f"{where}.file") if "file" in keys else reply
        picks[name] = _checked(Pick(**{**keys, "file": file}), where)
    return picks, formulas


def _checked(pick: Pick, where: str) -> Pick:
    for key, pattern in ("pattern", pick.pattern), ("after", pick.after):
        try:
            groups = pattern is None or re.compile(text(pattern, f"{where}.{key}")).groups
        except re.error as error:
            raise ProblemError(f"{where}.{key} is no regular expression: {error}") from None
        if key == "pattern" and groups != 1:
            raise ProblemError(
                f"{where}.pattern has {groups} groups; expected one, around the number, as in "
                "'peak = (\\S+)'. Write other brackets as \\( or (?:"
            )
    if pick.json is not None:
        text(pick.json, f"{where}.json")
    if pick.column is not None and not (type(pick.column) is int and pick.column > 0):
        text(pick.column, f"{where}.column, a name or a number from 1,")
        if pick.after is not None:
            raise ProblemError(f"{where}: with `after`, give the column's number")
    if pick.take is not None:
        one_of(pick.take, _TAKES, f"{where}.take")
        if (pick.pattern, pick.json, pick.column) == (None, None, None):
            raise ProblemError(f"{where}: `take` needs a pattern, json or column to choose among")
    return pick


def _read(spelt: str, line: str) -> Reading:
    if found := reading(spelt):
        return found
    raise SimulationError(f"{spelt[:60]!r} is not a finite number, in {quoted(line)}")


def _matches(content: str, pattern: str) -> Iterator[Reading]:
    for match in re.finditer(pattern, content, re.MULTILINE):
        begin, end = match.span(1) if match[1] else match.span()
        line = content[content.rfind("\n", 0, begin) + 1 : end + 200].partition("\n")[0]
        before, after = content[max(begin - 2, 0) : begin], content[end : end + 3]
        if re.search(r"\d\.?$|[^-]-$|^-$|\d[eEdD]$", before) or re.match(
            r"\.?\d|\.?[eEdD][+-]?\d", after
        ):
            raise SimulationError(
                f"the pattern takes {match[1]!r}, only a part of a number in {quoted(line)}. "
                "Write its group as (\\S+)"
            )
        yield _read(match[1] or "", line)


def _at_path(content: str, path: str) -> Iterator[Reading]:
    """Yield the values at a path in JSON, such as results.loads[0].stress.

    A path that ends at a list gives all of its items.
    """
    try:
        nodes = [json.loads(content, object_pairs_hook=_without_repeats)]
    except RecursionError:
        raise SimulationError("its JSON is nested too deeply") from None
    except ValueError as error:
        raise SimulationError(f"it is not one JSON document: {error}") from None
    for step in re.findall(r"[^][.'\"]+", path.removeprefix("$")):
        nodes = [child for node in nodes for child in _children(node, step, path)]
    for node in nodes:
        for item in node if isinstance(node, list) else [node]:
            flat = not isinstance(item, list | dict)
            spelt = item if isinstance(item, str) else json.dumps(item) if flat else "{…}"
            yield _read(spelt, f"{path}: {spelt}")


def _children(node: Any, step: str, path: str) -> list[Any]:
    if isinstance(node, dict) and (step in node or step == "*"):
        return [node[step]] if step in node else list(node.values())
    if isinstance(node, list) and step == "*":
        return node
    if (
        isinstance(node, list)
        and re.fullmatch(r"-?\d+", step)
        and -len(node) <= int(step) < len(node)
    ):
        return [node[int(step)]]
    there = f". It has {', '.join(list(node)[:10])}" if isinstance(node, dict) else ""
    raise SimulationError(f"there is no {step!r} on the way to {path}{there}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found and found[key] != value:
            raise SimulationError(f"its JSON has rival values for {key!r} in one object")
        found[key] = value
    return found


def _named_column(file: Path, name: str) -> Iterator[Reading]:
    try:
        rows, values = read_table(file, [name], most_rows=MOST_ROWS, gaps=True)
    except ProblemError as error:
        raise SimulationError(str(error).removeprefix(f"{file}: ")) from None
    for row, value in zip(rows, values.ravel().tolist(), strict=True):
        if not math.isfinite(value):
            raise SimulationError(f"row {row} has no number in column {name!r}")
        yield Reading(value)


def _numbered_column(content: str, column: int, one_block: bool) -> Iterator[Reading]:
    """Yield a column's values from the lines that begin with a number.

    With `one_block`, the first line of text after such lines ends the table.
    """
    width = 0
    for line in filter(None, map(str.strip, content.split("\n"))):
        marks = (mark for mark in (";", ",") if mark in line)
        cells = [cell.strip('" \t') for cell in line.split(next(marks, None))]
        if not _CELL.fullmatch(cells[0]):
            if re.fullmatch(r"[+-]?\.?\d[\d\s.,;eEdD+-]*", line):  # such as decimal commas
                raise SimulationError(f"cannot split {quoted(line)} into numbers")
            if one_block and width:
                return
            continue
        width = width or len(cells)
        if len(cells) != width or column > width:
            raise SimulationError(
                f"{quoted(line)} has {len(cells)} cells, and not {max(width, column)}. If the file "
                "holds several tables, say which with `after:`"
            )
        yield _read(cells[column - 1], line)
