"""The keys that hold for a whole plan, and the values that each takes."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from algorithms.core.parameters import Count, Positive, Range
from runner.errors import UsageError, unknown
from runner.plan.configs import Configs, defaults, interpolated
from runner.plan.overrides import Axes
from runner.plan.parameters import checked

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


def check_keys(axes: Axes) -> None:
    valid = [*defaults(), "engine.workers", "engine.address"]
    for key in axes:
        if key not in valid and not key.startswith(("algorithm.", "problem.")):
            raise UsageError(
                f"{unknown('key', key, valid)} An algorithm's parameter is set as algorithm.{key}=…"
            )


def single(axes: Axes, key: str, default: Any = None) -> Any:
    values = axes.get(key, [None])
    if len(values) > 1:
        raise UsageError(f"{key} takes one value: it cannot be swept")
    value = defaults().get(key) if values[0] is None else values[0]
    return default if value is None else checked(key, HINTS[key], value)


def plan_settings(axes: Axes, configs: Configs, multirun: bool) -> dict[str, Any]:
    """Keyword arguments for Plan."""
    asked = [key for key in ("engine.workers", "engine.address") if single(axes, key)]
    engine = single(axes, "engine", "ray" if multirun or asked else "serial")
    if engine == "serial" and "engine.address" in asked:
        raise UsageError("engine.address needs engine=ray")
    pool = configs.get("engine", "ray") if engine == "ray" else {}
    folder = interpolated("output", {"folder": single(axes, "output")})["folder"]
    output = Path(os.path.expanduser(folder))
    if not folder or (os.path.exists(output) and not output.is_dir()):
        raise UsageError(f"output must name a folder, and {folder!r} does not")
    return {
        "output": output,
        "engine": engine,
        "workers": single(axes, "engine.workers", pool.get("workers")),
        "address": single(axes, "engine.address", pool.get("address")),
        "timeout": single(axes, "timeout"),
        "max_seconds": single(axes, "max_seconds"),
        "explain": single(axes, "explain"),
        "retries": single(axes, "retries"),
        "parallel": single(axes, "parallel"),
        "retry_failed": single(axes, "retry_failed"),
        "shard": shard_of(single(axes, "shard")),
    }


def shard_of(text: str | None) -> tuple[int, int] | None:
    """Shard n is shard 0, so counting from 0 and counting from 1 both cover the grid once."""
    if text is None:
        return None
    match = re.fullmatch(r"(\d+)/([1-9]\d{0,5})", text)
    if not match or int(match[1]) > int(match[2]):
        raise UsageError(f"shard must be i/n with i from 1 to n, as in shard=2/8, not {text!r}")
    return int(match[1]) % int(match[2]), int(match[2])
