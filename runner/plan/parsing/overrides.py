"""Reads overrides with Hydra's grammar: each key gets the values that it sweeps."""

import decimal
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from runner.errors import UsageError
from runner.plan.config.folders import GROUPS

MAX_RUNS = 10_000_000
MAX_CASES = 1_000_000
MISSING = "???"  # OmegaConf's mark of a value that has yet to be given

Axes = dict[str, Sequence[Any]]

# These may hold what Hydra's grammar has no room for.
VERBATIM = ("output", "start", "shard", "engine.address", "hydra.run.dir", "hydra.sweep.dir")
_KEY = re.compile(r"(~|\+*)(\w[\w.]*|hydra/[\w/]+)")
_COMMA = re.compile(r",(?![^{]*\})")  # but for those inside ${...}
# A file's path, or an apostrophe.
_BEYOND_HYDRA = re.compile(r"\.py|[^\s,'\"\\]'[^,]|^[^']*[^,']'$")


class Pattern:
    """Hydra's glob(...), to be matched against a group's names."""

    def __init__(self, text: str, glob: Any) -> None:
        self.text, self.filter = text, glob.filter

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Deletion:
    """Hydra's ~key, or ~key=value, which stands as the key's one value."""

    text: str
    expected: Any = None
    covers: bool = False  # it deletes what an experiment or an earlier override gave

    def check(self, values: Sequence[Any]) -> None:
        """Refuse ~key=value if the key's present `values` are not just that one."""
        if self.expected is not None and (len(values) > 1 or values[0] != self.expected):
            has = "several values" if len(values) > 1 else f"the value {values[0]!r}"
            key = self.text.partition("=")[0]
            raise UsageError(f"cannot delete {self.text[1:]}: it has {has}. Write just {key}")


class Merged(dict[str, Any]):
    """Keys to merge into a parameter's own, as Hydra merges one file into another."""


def merged(lower: Any, upper: Any) -> Any:
    if not (isinstance(lower, dict) and isinstance(upper, dict)):
        return dict(upper) if isinstance(upper, dict) else upper
    return lower | {key: merged(lower.get(key), value) for key, value in upper.items()}


def overlaid(lower: Axes, upper: Axes) -> Axes:
    """Return the keys of both axes. Where both have a key, the upper one holds."""
    axes = lower | upper
    for key in lower.keys() & upper.keys():
        if isinstance(deletion := upper[key][0], Deletion):
            deletion.check(lower[key])
            axes[key] = [Deletion(deletion.text, covers=True)]
    return axes


def take_config_dirs(arguments: Sequence[str]) -> tuple[list[Path], list[str]]:
    """Return the folders given with --config-dir, and the other arguments."""
    folders, rest = [], []
    words = iter(arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        if flag not in ("--config-dir", "-cd"):
            rest.append(word)
            continue
        value = value if equals else next(words, "")
        if not value:
            raise UsageError("--config-dir needs a folder")
        folders.append(Path(value).expanduser())
    return folders, rest


def parse(overrides: Sequence[str]) -> Axes:
    """Return each key's values. Where a key is given twice, the later one holds."""
    axes: Axes = {}
    for text in overrides:
        spelt, equals, value = text.partition("=")
        if not (match := _KEY.fullmatch(spelt)) or not (equals or match[1] == "~"):
            raise UsageError(f"expected key=value, got {text!r}. See --help")
        prefix, key = match.groups()
        values = _values(key, value) if equals else [None]
        if prefix == "~":
            if len(values) > 1:
                raise UsageError(f"cannot delete several values of {key}. Write just ~{key}")
            values = [Deletion(text, values[0])]
        axes = overlaid(axes, {key: values})
    return axes


def _values(key: str, value: str) -> Sequence[Any]:
    if key in VERBATIM:
        value = unquoted(value)
        return [None if value == "null" else value]
    if key in GROUPS and _BEYOND_HYDRA.search(value) and "(" not in value:
        return [unquoted(name.strip()) for name in _COMMA.split(value)]
    return values_of(key, value)


def values_of(key: str, value: str) -> Sequence[Any]:
    from hydra.core.override_parser.types import ChoiceSweep, Glob, RangeSweep
    from hydra.errors import HydraException

    try:
        override = _parser().parse_override(f"key={value}")
    except HydraException as error:
        raise UsageError(
            f"cannot read {key}={value}: {str(error).splitlines()[0]}. "
            "Write a value, a list a,b,c, range(start,stop,step) or glob(pattern)"
        ) from None
    parsed = override._value  # noqa: SLF001
    if isinstance(parsed, Glob):
        return [Pattern(value, parsed)]
    if isinstance(parsed, RangeSweep):
        return _range(f"{key}={value}", parsed)
    if isinstance(parsed, ChoiceSweep):
        return list(override.sweep_iterator(override._convert_value))  # noqa: SLF001
    if override.is_sweep_override():
        raise UsageError(f"{key}={value} is not a grid. Use a list a,b,c or range(start,stop,step)")
    return [override.value()]


def _range(text: str, sweep: Any) -> Sequence[Any]:
    start, stop, step = (decimal.Decimal(str(v)) for v in (sweep.start, sweep.stop, sweep.step))
    if (
        not all(v.is_finite() for v in (start, stop, step))
        or not step
        or (stop - start) / step <= 0
    ):
        raise UsageError(f"{text} holds no values. It is range(start,stop,step), without the stop")
    count = int(((stop - start) / step).to_integral_value(decimal.ROUND_CEILING))
    if count > (sys.maxsize if isinstance(sweep.range(), range) else MAX_CASES):
        raise UsageError(f"{text} holds {count:,} values, past the limit of {MAX_CASES:,} settings")
    values = sweep.range()
    return values if isinstance(values, range) else list(values)


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


@cache
def _parser() -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser

    return OverridesParser.create()
