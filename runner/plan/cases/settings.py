"""The keys that hold for a whole plan, and the values that each takes."""

import os
import re
from collections.abc import Container
from pathlib import Path
from typing import Annotated, Any, Literal

from algorithms.core.run.parameters import Count, Positive, Range
from runner.errors import UsageError, unknown
from runner.plan.cases.annotations import checked
from runner.plan.config.folders import GROUPS, Configs, defaults
from runner.plan.frozen.cases import Settings
from runner.plan.parsing.interpolation import alone, parsed
from runner.plan.parsing.overrides import VERBATIM, Axes

HINTS: dict[str, Any] = {
    "runs": Count,
    "seed": Annotated[int, Range(0, 2**63 - 1)],
    "budget": Annotated[int, Range(1, 10**12)],
    "target": Annotated[float, Range(0)],
    "engine": Literal["ray", "serial"],
    "engine.workers": Count,
    "engine.address": str,
    "timeout": Annotated[Positive, Range(0, 10**8)],
    "max_seconds": Positive,
    "explain": bool,
    "retries": Annotated[int, Range(0)],
    "parallel": Annotated[int, Range(1, 10_000)],
    "retry_failed": bool,
    "output": str,
    "shard": str,
}
# The keys that are the same for all the cases of a plan.
SETTINGS = tuple(key for key in HINTS if key not in ("runs", "seed", "budget", "target"))


def is_parameter(key: str) -> bool:
    return key.startswith(("algorithm.", "problem."))


def own_keys(axes: Axes) -> list[str]:
    """Return the keys that are neither ours nor Hydra's. Only a ${...} can use them."""
    theirs = (key for key in axes if key not in HINTS and key not in defaults())
    return [key for key in theirs if not (is_parameter(key) or re.match("hydra[./]", key))]


def check_keys(axes: Axes, mentioned: Container[str] = (), where: str = "") -> None:
    """Refuse a key of the user's own, unless it is `mentioned` in some ${...}."""
    valid = [*defaults(), "engine.workers", "engine.address"]
    for key in own_keys(axes):
        if (root := key.partition(".")[0]) not in mentioned or root in (*valid, "hydra"):
            raise UsageError(
                f"{unknown('key', key, valid, where)} An algorithm's parameter is set as "
                f"algorithm.{key}=…, and a key of your own needs a ${{{key}}} that uses it"
            )


def typed(key: str, given: Any, found: Any) -> Any:
    """Return what a key's `given` ${...} resolved to, with text read as the key's type."""
    if key in VERBATIM:
        return str(found) if isinstance(found, int | float) and isinstance(given, str) else found
    is_ours = key in HINTS or key in defaults()
    return parsed(given, found) if is_ours and key not in GROUPS else found


def single(axes: Axes, key: str, default: Any = None) -> Any:
    """Return the checked value of a key that cannot be swept."""
    values = axes.get(key, [None])
    if len(values) > 1:
        raise UsageError(f"{key} takes one value: it cannot be swept")
    value = defaults().get(key) if values[0] is None else values[0]
    return default if value is None else checked(key, HINTS[key], value)


def plan_settings(axes: Axes, configs: Configs, multirun: bool) -> Settings:
    workers, address = single(axes, "engine.workers"), single(axes, "engine.address")
    engine = single(axes, "engine", usual_engine(axes, multirun))
    if engine == "serial" and address:
        raise UsageError("engine.address needs engine=ray")
    pool = configs.get("engine", "ray") if engine == "ray" else {}
    workers = _from_file(pool, "workers") if workers is None else workers
    address = _from_file(pool, "address") if address is None else address
    folder = single(axes, "output")
    output = Path(os.path.expanduser(folder))
    if not folder or (os.path.exists(output) and not output.is_dir()):
        raise UsageError(f"output must name a folder, and {folder!r} does not")
    if (explain := single(axes, "explain")) and multirun:
        raise UsageError("explain is for a single run, or for `check`: leave out -m")
    return Settings(
        output,
        engine,
        workers,
        address,
        single(axes, "timeout"),
        single(axes, "max_seconds"),
        explain,
        single(axes, "retries"),
        single(axes, "parallel"),
        single(axes, "retry_failed"),
        shard_of(single(axes, "shard")),
    )


def _from_file(pool: dict[str, Any], name: str) -> Any:
    key, given = f"engine.{name}", pool.get(name)
    return single({key: [typed(key, given, alone(key, given))]}, key)


def usual_engine(axes: Axes, multirun: bool) -> str:
    asked = any(axes.get(key, [None])[0] for key in ("engine.workers", "engine.address"))
    return "ray" if multirun or asked else "serial"


def shard_of(text: str | None) -> tuple[int, int] | None:
    """Read i/n. Shard n is shard 0, so counting from 0 or from 1 covers the grid once."""
    if text is None:
        return None
    match = re.fullmatch(r"(\d+)/([1-9]\d{0,5})", text)
    if not match or int(match[1]) > int(match[2]):
        raise UsageError(f"shard must be i/n with i from 1 to n, as in shard=2/8, not {text!r}")
    return int(match[1]) % int(match[2]), int(match[2])
