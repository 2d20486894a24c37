"""Puts a point into text: `{name}` or `{name:10.4f}`, in an input file or a word of the command."""

import codecs
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems.model import Fault
from problems.returns import ProblemError
from problems.simulator.faults import SimulationError
from problems.text import decodings
from problems.variables import Integer, Variable, labels_of

COARSE = 1e-4  # a format is too coarse if its last digit is worth this share of a variable's range

# After a colon, a space and a bare number are JSON's or CSS's, as in {width: 100}.
PLACEHOLDER = re.compile(
    r"(?<!\$)\{(?P<name>[^{}\n]+?)"
    r"(?::(?! \d*\}| \d+\.\d*\})"
    r"(?P<spec>(?:[^{}]?[<>=^])?[-+ ]?#?(?P<width>\d*)(?:\.\d+)?[a-zA-Z]?))?\}"
)


@dataclass(frozen=True)
class Template:
    """An input file with placeholders. Every other byte of it is written as it is."""

    text: str
    encoding: str
    mode: int

    @classmethod
    def read(cls, file: Path, names: Sequence[str]) -> "Template":
        data, mode = file.read_bytes(), file.stat().st_mode & 0o777
        marks = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
        encoding = marks.get(data[:2], "utf-8")
        try:
            text = data.decode(encoding, "surrogateescape")
        except UnicodeDecodeError:
            raise ProblemError(f"templates: {file} is not text. List it under `files:`") from None
        meant = {name for other in decodings(data, names) for name in named_in(other)}
        if lost := sorted((meant - named_in(text)) & set(names)):
            raise ProblemError(f"templates: save {file} as UTF-8, for the sake of {{{lost[0]}}}")
        return cls(text, encoding, mode)

    def write(self, file: Path, point: Mapping[str, Any]) -> None:
        file.write_bytes(fill(self.text, point).encode(self.encoding, "surrogateescape"))
        file.chmod(self.mode | 0o600)


def fill(text: str, values: Mapping[str, Any]) -> str:
    """Replace each placeholder that names one of `values`. Other braces are the solver's own."""

    def filled(match: re.Match[str]) -> str:
        if match[0][1:-1] in values:  # a name may hold a colon
            return str(values[match[0][1:-1]])
        if match["name"] not in values:
            return match[0]
        spelt = format(values[match["name"]], match["spec"] or "")
        if match["width"] and len(spelt) > int(match["width"]) > 0:
            raise SimulationError(
                f"{match[0]} gives {spelt}, which overflows its {int(match['width'])} columns. "
                "Use fewer digits, or a wider field",
                Fault.SOLVER,
            )
        return spelt

    return PLACEHOLDER.sub(filled, text)


def named_in(text: str) -> set[str]:
    return {match["name"] for match in PLACEHOLDER.finditer(text)}


def plain(variable: Variable, value: Any) -> Any:
    """Return a discrete variable's whole value as an int, since many programs refuse 3.0."""
    discrete = isinstance(variable, Integer) or getattr(variable, "step", True) is not None
    return int(value) if discrete and isinstance(value, float) and value.is_integer() else value


def check_formats(text: str, variables: Sequence[Variable], where: str) -> Iterator[str]:
    """Refuse a format that some value does not fit. Yields a warning for one that rounds much."""
    by_name = {variable.name: variable for variable in variables}
    for field in {m[0]: m for m in PLACEHOLDER.finditer(text) if m["spec"]}.values():
        if variable := by_name.get(field["name"]):
            values = [plain(variable, value) for value in _examples(variable)]
            try:
                spelt = [fill(field[0], {variable.name: value}) for value in values]
            except SimulationError as error:
                raise ProblemError(f"{where}: {error}") from None
            except ValueError as error:
                raise ProblemError(
                    f"{where}: {field[0]} does not suit its values: {error}"
                ) from None
            if rounded := _rounded(variable, values, spelt):
                yield (
                    f"{field[0]} in {where} rounds {rounded}, so the solver does not get the "
                    f"design that is reported. Give it more digits, or give {variable.name} a step"
                )


def _examples(variable: Variable) -> list[Any]:
    """Return values to try a format on: the listed ones, or the ends and some points between."""
    if listed := labels_of(variable) or getattr(variable, "values", ()):
        return [*listed[:: 1 + len(listed) // 1000], listed[-1]]
    lower = variable.lower if math.isfinite(variable.lower) else min(variable.upper, 1) - 1
    upper = variable.upper if math.isfinite(variable.upper) else lower + 1
    values = [float(lower), float(upper), *(lower + (upper - lower) / k**0.5 for k in (2, 3, 5, 7))]
    return [float(round(value)) for value in values] if isinstance(variable, Integer) else values


def _rounded(variable: Variable, values: list[Any], spelt: list[str]) -> str:
    allowed = 1e-12 if getattr(variable, "values", ()) else COARSE / 2
    for value, text in zip(values, spelt, strict=True):
        try:
            if abs(float(text) - value) > allowed * (max(values) - min(values) or abs(value)):
                return f"{value:.8g} to {text.strip()}"
        except (TypeError, ValueError):  # a label, or padded with a letter
            continue
    return ""
