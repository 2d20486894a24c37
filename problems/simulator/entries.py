"""Finds where a reply gives a value to a name: in JSON, or in lines such as `name = value`."""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from problems.simulator.faults import SimulationError
from problems.simulator.readings import NUMBER, is_unit, reading
from problems.text import fold, tidy

DEEPEST = 50  # levels of JSON
LONGEST_LINE = 5_000  # characters; a longer line holds data, and is read only if it is JSON
YAML = -1  # the document of every `name: value` line

_OBJECT = re.compile(r'\{\s*"')
_COMMENT = re.compile(r"#(?!INF|IND|[QS]NAN).*")  # 1.#INF is how Windows prints infinity
_SECTION = re.compile(r"\[([^][]+)\]")
_ENTRY = re.compile(r"([^=:]{1,200})([=:])(.*)")
_LABELLED = re.compile(rf"({NUMBER}|(?i:[+-]?(?:nan|inf\w*)))\s+([^\W\d]\S*)")  # as in Dakota
_SPACED = re.compile(r"([^\W\d].*?)\s+([+-]?\.?\d.*)")
_PREFIX = re.compile(r"(.*(?:[\]>|,;{]|(?<![^\s,])[\d.-]+(?=\s))\s*)(\S.*)")
_NAME = r"""[('"]?[^\W\d]\S*(?: [^\W\d]\S*)*"""
# Between two separators lie the end of one pair and the beginning of the next.
_BETWEEN = [
    re.compile(rf"(.*?)(?:\s*[,;|]\s*|\t\s*|\s\s+)({_NAME})"),
    re.compile(rf"({NUMBER})\s+({_NAME})"),
]
_WITH_UNIT = re.compile(r"(.*?\S) ?[(\[]([^][()]+)[)\]]")


class Entry(NamedTuple):
    """One place in a reply that gives a value to a name.

    `context` is what the name stands under or after: its parents, or the beginning of its line.
    """

    name: str
    value: str
    context: tuple[str, ...]
    document: int  # the same for the entries of one JSON object
    line: str
    end: int  # of its line or its JSON, in the reply


def entries(reply: str, wanted: Collection[str]) -> Iterator[Entry]:
    """Yield the entries of a reply, in order.

    `wanted` has folded names. The forms that resemble mere prose are read for those alone.
    """
    begin, end = 0, -1
    section: tuple[str, ...] = ()
    parents: list[tuple[int, str]] = []  # with their indents
    while begin < len(reply):
        if end < begin:  # else it is still the line of the last JSON object
            end = reply.find("\n", begin) % (len(reply) + 1)  # the length, if there is no break
        brace = reply.find("{", begin, end)
        if brace >= 0 and _OBJECT.match(reply, brace) and reply[begin:brace].lstrip()[:1] != "#":
            found, begin = _json(reply, begin, brace, end, wanted)
            yield from found
            continue
        line = reply[begin:end]
        text = line.strip()
        if text and len(text) <= LONGEST_LINE:
            indent = len(line) - len(line.lstrip(" \t-"))
            parents = [parent for parent in parents if parent[0] < indent]
            if match := _SECTION.fullmatch(text):
                section = (match[1],)
            elif text.endswith(":") and "=" not in text:
                parents.append((indent, text[:-1]))
            else:
                context = (*section, *(name for _, name in parents))
                yield from _in_line(text, context, end, wanted)
        begin = end + 1


def _json(
    reply: str, begin: int, brace: int, end: int, wanted: Collection[str]
) -> tuple[list[Entry], int]:
    """Return the entries of the JSON object at `brace`, and the place at which to read on."""
    prefix = reply[begin:brace].strip()
    try:
        pairs, stop = json.JSONDecoder(object_pairs_hook=tuple).raw_decode(reply, brace)
    except json.JSONDecodeError as error:
        read = fold(reply[brace : error.pos + 1])
        if prefix and not any(f'"{name}"' in read for name in wanted):
            return [], end
        # Reading on would take an earlier iteration's values for the final ones.
        raise SimulationError(
            f"its JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except RecursionError:
        raise _too_deep() from None
    except ValueError:
        raise SimulationError("its JSON has a number of thousands of digits") from None
    line = reply[begin : min(max(stop, end), begin + LONGEST_LINE)]
    context = (prefix,) if prefix else ()
    found = []
    for path, value, repeat in _leaves(pairs, ()):
        parents, document = ((*path[:-1], "again"), stop) if repeat else (path[:-1], brace)
        found.append(Entry(tidy(path[-1]), value, (*context, *parents), document, line, stop))
        if len(path) > 1 and not repeat:
            found.append(Entry(tidy(".".join(path)), value, context, document, line, stop))
    return found, stop


def _leaves(node: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str, bool]]:
    """Yield each path in parsed JSON, its value as text, and whether its key is a repeat.

    A JSON object is given as a tuple of pairs.
    """
    if len(path) > DEEPEST:
        raise _too_deep()
    seen = set()
    for key, value in node if isinstance(node, tuple) else enumerate(node):
        inner = (*path, str(key))
        if isinstance(key, str):
            yield inner, _spelt(value), key in seen
            seen.add(key)
        if isinstance(value, tuple | list):
            yield from _leaves(value, inner)


def _spelt(value: Any) -> str:
    if isinstance(value, tuple):
        keys = dict(value)
        if "value" in keys and keys.keys() <= {"value", "unit", "units"}:
            unit = keys.get("unit") or keys.get("units")
            return "{…}" if isinstance(keys["value"], tuple) else _with(keys["value"], unit)
        return "{…}"
    return value if isinstance(value, str) else "[…]" if type(value) is list else json.dumps(value)


def _with(value: Any, unit: Any) -> str:
    return f"{_spelt(value)} [{unit}]" if unit else _spelt(value)


def _too_deep() -> SimulationError:
    return SimulationError(f"its JSON is nested over {DEEPEST} levels deep. Write it flatter")


def _in_line(
    line: str, context: tuple[str, ...], end: int, wanted: Collection[str]
) -> Iterator[Entry]:
    if not (match := _ENTRY.match(line)):
        if match := _LABELLED.fullmatch(line):
            yield Entry(tidy(match[2]), match[1], (*context, "labelled"), end, line, end)
        elif (match := _SPACED.fullmatch(line)) and fold(match[1]) in wanted and reading(match[2]):
            yield Entry(tidy(match[1]), match[2], (*context, "spaced"), end, line, end)
        return
    document = YAML if match[2] == ":" else end
    for prefix, name, value in _pairs(match[1], _COMMENT.sub("", match[3])):
        name, under = tidy(name), (*context, prefix) if prefix else context
        yield Entry(name, value, under, end if prefix else document, line, end)
        if context and not prefix:
            yield Entry(".".join((*context, name)), value, (), document, line, end)
        if (unit := _WITH_UNIT.fullmatch(name)) and fold(unit[1]) in wanted and is_unit(unit[2]):
            yield Entry(unit[1], f"{value} [{unit[2]}]", (*under, unit[2]), end, line, end)


def _pairs(first: str, rest: str) -> Iterator[tuple[str, str, str]]:
    """Yield for each name in a line the text before it, the name, and its value."""
    pieces, prefix, name = re.split("[=:]", rest), "", first
    if first.startswith("#") or first.count("{") + rest.count("{") > rest.count("}"):
        yield "", first, rest.strip()  # a comment, or cut short
        return
    for place, piece in enumerate(map(str.strip, pieces), 1):
        following = ""
        if place == len(pieces):
            value = piece.rstrip(",;} ")
        elif split := next(filter(None, (form.fullmatch(piece) for form in _BETWEEN)), None):
            value, following = split[1].rstrip("} "), split[2]
        else:
            value, following = ":".join(pieces[place - 1 :]).strip(), piece
        yield prefix, name.strip("'\" ") if prefix else name, value
        if inner := _PREFIX.fullmatch(name.strip()):
            yield prefix + inner[1], inner[2].strip("'\" "), value
        prefix, name = f"{prefix}{name.strip()}={piece.removesuffix(following)}", following
