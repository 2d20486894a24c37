"""Reads overrides with Hydra's grammar: each key gets the values that it sweeps."""

import decimal
import re
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from runner.errors import UsageError

MAX_RUNS = 10_000_000
MAX_CASES = 1_000_000

Axes = dict[str, Sequence[Any]]

# These may hold what Hydra's grammar has no room for.
_VERBATIM = ("output", "start", "shard", "engine.address")
_NAMED = ("algorithm", "problem", "suite", "experiment")
# A file's path, or an apostrophe.
_BEYOND_HYDRA = re.compile(r"\.py|[^\s,'\"\\]'[^,]|^[^']*[^,']'$")


class Pattern:
    """Hydra's glob(...), to be matched against a group's names."""

    def __init__(self, text: str, glob: Any) -> None:
        self.text, self.filter = text, glob.filter


def take_config_dirs(arguments: Sequence[str]) -> tuple[list[Path], list[str]]:
    """The folders given with --config-dir, and the other arguments."""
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
    """Where a key is given twice, the later one holds."""
    axes: Axes = {}
    for text in overrides:
        key, equals, value = text.partition("=")
        key = key.lstrip("+")
        if not equals or not re.fullmatch(r"\w[\w.]*", key):
            raise UsageError(f"expected key=value, got {text!r}. See --help")
        if key in _VERBATIM:
            value = _unquoted(value)
            axes[key] = [None if value == "null" else value]
        elif key in _NAMED and _BEYOND_HYDRA.search(value) and "(" not in value:
            axes[key] = [_unquoted(name.strip()) for name in value.split(",")]
        else:
            axes[key] = values_of(key, value)
    return axes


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


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


@cache
def _parser() -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser

    return OverridesParser.create()
