"""Decides what value a reply gives each name, or refuses to.

Among entries of one form the last counts, since a solver may print one at every iteration. Where a
later line may give the name another value, in another form or in one that cannot be read, taking
the earlier one would be a guess. That is a refusal, which quotes the line.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from problems.declared import nearest
from problems.simulator.entries import Entry, entries
from problems.simulator.faults import SimulationError, quoted
from problems.simulator.readings import NUMBER, Reading, reading, with_e
from problems.text import fold, tidy

MOST_NAMES = 200  # that are followed, beyond those that are wanted
MOST_FORMS = 50  # that are remembered for one name
LONGEST_TAIL = 200_000  # characters that are searched after a name that is not wanted

# Words beside a name: it is the result, it is one of a sequence, or it is another quantity.
_FINAL = {"final", "result", "results", "converged", "last", "summary"}
_SEQUENCE = {"iter", "iteration", "iterations", "it", "step", "cycle", "increment", "pass", "time"}
_OTHER = {
    *("limit", "limits", "allowable", "allowed", "yield", "ultimate", "target", "targets"),
    *("initial", "input", "inputs", "reference", "bounds", "settings", "options", "config"),
    *("tolerance", "min", "max", "minimum", "maximum", "mean", "average"),
}
_LOG_LEVELS = {"info", "debug", "t", "z"}  # with the letters of a timestamp
# After a name, these lead on to its value. Other words make a longer name, as in `mass flow = 3`.
_LINKS = {*_FINAL, *_SEQUENCE, "is", "was", "of", "to", "at", "in", "after", "value", "now", "new"}
_SPICE_FIELDS = {"at", "from", "to", "targ", "trig"}
_ANY_NUMBER = re.compile(rf"(?<![\w.]){NUMBER}|\b(?i:nan|inf|infinity)\b|\*{{4}}")
_DURATION = re.compile(r" ?(s|ms|sec|secs|seconds|min|minutes)\b")
_ADVICE = "Print it once, or pick it under `outputs:`"


class Reply:
    """The text that a solver wrote, read for the names that are `wanted`."""

    def __init__(self, text: str, wanted: Sequence[str]) -> None:
        self._text, self._wanted = re.sub(r"\r\n?", "\n", text), list(map(tidy, wanted))
        self._forms: dict[str, dict[tuple[str, ...], Entry]] = {}  # the last entry of each form
        folded = set(map(fold, wanted))
        for entry in entries(self._text, folded):
            if entry.name not in self._forms:
                most_spaces = 0 if entry.context else 2
                brief = entry.name[:1].isalpha() and entry.name.count(" ") <= most_spaces
                if not (brief and len(self._forms) < MOST_NAMES) and fold(entry.name) not in folded:
                    continue
            forms, form = self._forms.setdefault(entry.name, {}), _form(entry, folded)
            forms.pop(form, None)
            forms[form] = entry
            if len(forms) > MOST_FORMS:
                del forms[next(filter(None, forms))]

    def has(self, name: str) -> bool:
        return self._spelling(name) is not None

    def read(self, name: str) -> Reading:
        return self._read(name)[0]

    def others(self) -> dict[str, Reading]:
        """Return all other values that the reply gives without doubt, for limits added later."""
        found: dict[str, Reading] = {}
        taken, leaves = set(map(self._spelling, self._wanted)), set()
        for name, forms in self._forms.items():
            last = max(entry.end for entry in forms.values())
            if name in _SPICE_FIELDS or len(self._text) - last > LONGEST_TAIL:
                continue
            with suppress(SimulationError):
                value, entry = self._read(name)
                leaf = name.rpartition(".")[2], entry.end, entry.value
                if name not in taken and leaf not in leaves:  # results.mass may be just mass
                    found[name] = value
                leaves.add(leaf)
        return found

    def _spelling(self, name: str) -> str | None:
        if tidy(name) in self._forms:
            return tidy(name)
        alike = [other for other in self._forms if fold(other) == fold(name)]
        alike = [other for other in alike if other not in self._wanted]
        return alike[0] if len(alike) == 1 else None

    def _read(self, name: str) -> tuple[Reading, Entry]:
        given = list(self._forms.get(self._spelling(name) or "", {}).values())
        results = [entry for entry in given if not any(map(_is_other, entry.context))]
        if not results:
            raise self._missing(name)
        results = [e for e in results if not any(_is_detail(e, other) for other in results)]
        chosen = next((entry for entry in results if not entry.context), results[-1])
        if (found := reading(chosen.value)) is None:
            raise SimulationError(
                f"it gave {name} as {tidy(chosen.value)[:60]!r}, in {quoted(chosen.line)}; "
                "expected one finite number, with a decimal point, and at most a unit"
            )
        final = _words(*chosen.context) <= _FINAL and not any(map(_has_digit, chosen.context))
        for rival in results:
            other = reading(rival.value)
            if (rival.end >= chosen.end or not final) and not (other and other[0] == found[0]):
                lines = " and ".join(dict.fromkeys(map(quoted, (chosen.line, rival.line))))
                raise SimulationError(f"it gave rival values for {name}, in {lines}. {_ADVICE}")
        if line := self._mention(name, max(entry.end for entry in given), found.value):
            raise SimulationError(
                f"after {quoted(chosen.line)} it names {name} in a form that cannot be read: "
                f"{quoted(line)}. {_ADVICE}"
            )
        return found, chosen

    def _missing(self, name: str) -> SimulationError:
        if line := self._mention(name, 0, None, strict=True):
            return SimulationError(
                f"it gave no value for {name!r} in a form that can be read: {quoted(line)}. "
                "Pick it under `outputs:`"
            )
        close = nearest(name, sorted(self._forms.keys() - {name, *self._wanted}), cutoff=0.6)
        hint = f"The nearest is {close!r}" if close else f"Expected JSON, or a line `{name} = 1.5`"
        return SimulationError(f"it gave no value for {name!r}. {hint}")

    def _mention(self, name: str, offset: int, value: float | None, strict: bool = False) -> str:
        """Return the first line from `offset` on that seems to give another value, or ""."""
        text, pattern = self._text, _pattern(name)
        longer = [_pattern(o) for o in self._wanted if o != tidy(name) and pattern.search(o)]
        # Beside another output that differs only in case, such as Stress, case counts.
        longer = [re.compile(other.pattern) if other.search(name) else other for other in longer]
        while match := pattern.search(text, offset):
            first = text.rfind("\n", 0, match.start()) + 1
            offset = text.find("\n", match.end()) % (len(text) + 1)
            line = rest = text[first:offset]
            for other in longer:
                rest = other.sub("another", rest)
            below = text[offset : offset + 300].lstrip(" \t\n-=|+").partition("\n")[0]
            for found in pattern.finditer(rest):
                before, after = rest[: found.start()][-200:], rest[found.end() :][:200]
                if (strict or _gives_a_value(before, after, below)) and not _echoes(after, value):
                    return line
        return ""


def _pattern(name: str) -> re.Pattern[str]:
    """Return a pattern for a name as a whole word. Case counts in short names, such as d and D."""
    body = "[ _-]?".join(map(re.escape, re.split("[ _-]", tidy(name))))
    flags = re.IGNORECASE if len(name) > 2 else re.NOFLAG
    return re.compile(rf"(?<![\w/]){body}(?![\w/]|\.\w)", flags)


def _gives_a_value(before: str, after: str, below: str) -> bool:
    """Return whether the text around a name seems to give it a value.

    `before` and `after` are the two sides of the name in its line, and `below` is the next line.
    """
    if _OTHER & _words(*before.split()[-1:]):
        return False
    if not (number := _ANY_NUMBER.search(after)):
        leads = re.match(rf"\s*{NUMBER}\s", before) and not re.search("[=:]", before)
        only_numbers = _ANY_NUMBER.search(below) and not _words(_ANY_NUMBER.sub("", below))
        heads = only_numbers and not _ANY_NUMBER.search(before)  # a table's header
        return bool(leads or heads or re.match(r"\W*(?i:fail|diverg|undef|error)", after))
    gap = re.split("[=:]", after[: number.start()])
    longer_name = len(gap) > 1 and re.match(r"[ -]+[^\W\d]", gap[0]) and not _LINKS & _words(gap[0])
    is_a_unit = re.search(r"\d ?$", before) and after[:1] in ",;"
    timing = _words(*gap) and _DURATION.match(after, number.end())
    return not (longer_name or is_a_unit or timing)


def _echoes(after: str, value: float | None) -> bool:
    """Return whether the one number that follows is the value, perhaps rounded."""
    numbers = _ANY_NUMBER.findall(after)
    if value is None or len(numbers) != 1 or not reading(numbers[0]):
        return False
    echo = Decimal(with_e(numbers[0]))
    half_a_digit = float(Decimal("0.5").scaleb(int(echo.as_tuple().exponent)))
    return abs(float(echo) - value) <= min(half_a_digit, 0.01 * abs(value))


def _form(entry: Entry, wanted: set[str]) -> tuple[str, ...]:
    """Return an entry's context in a form that is the same from one iteration to the next.

    The numbers that count iterations or time are left out. Those of nodes or parts stay.
    """
    if not entry.context:
        return ()
    words = _words(*entry.context)
    after_an_output = fold(entry.context[-1].partition("=")[0]) in wanted
    stamped = words <= _LOG_LEVELS and re.search(r"\d[=:.]\d|^\[", entry.context[-1])
    if words & _SEQUENCE or after_an_output or stamped:
        return tuple(re.sub(rf"\s*{NUMBER}\s*", "#", part) for part in entry.context)
    return entry.context


def _is_other(heading: str) -> bool:
    """Return whether a heading, such as "limits", is over values that are not results."""
    words = _words(heading) - {"value", "values", "parameters", "data"}
    return bool(words) and words <= _OTHER


def _is_detail(entry: Entry, other: Entry) -> bool:
    """Return whether `entry` lies under `other`, as a part's mass does under the whole's."""
    depth = len(other.context)
    below = entry.context[depth:] if entry.context[:depth] == other.context else ()
    later_step = entry.end > other.end and _words(*below) & _SEQUENCE
    return (
        bool(below)
        and entry.document == other.document
        and not (later_step or _words(*below) & _FINAL)
    )


def _words(*texts: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", " ".join(texts).lower()))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))
