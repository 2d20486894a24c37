"""Reads an experiment's file, which has `grids:` or is Hydra's `# @package _global_`."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from runner.errors import UsageError, unknown
from runner.plan.config.folders import Configs, cause, defaults
from runner.plan.parsing.hydra_keys import PARAMS, check_hydra_keys
from runner.plan.parsing.overrides import Axes, Merged, merged, parse

GLOBAL = "_global_"
_CHOSEN = ("algorithm", "problem", "suite", "engine")  # the groups that its `defaults` may name
_SELF = "_self_"


class Experiment(NamedTuple):
    """An experiment's file: named `grids`, or else `keys` that the command's overrides change."""

    name: str
    file: Path
    grids: dict[str, Axes]
    keys: Axes


def read(name: str, configs: Configs) -> Experiment:
    file = configs.file("experiment", name)
    keys, package = _load(file)
    if package == GLOBAL and "grids" not in keys:
        return Experiment(name, file, {}, _global(file, configs))
    if "defaults" in keys and ("grids" in keys or "override" not in str(keys["defaults"])):
        keys = configs.get("experiment", name)
    grids = keys.get("grids")
    if not (grids and isinstance(grids, dict) and all(isinstance(g, list) for g in grids.values())):
        raise UsageError(
            f"{file} needs `# @package {GLOBAL}` as its first line, or else `grids:` and under it "
            'a list of overrides for each grid, as in main: ["algorithm=de", "problem=g06"]'
        )
    parsed = {str(key): parse(list(map(str, grid))) for key, grid in grids.items()}
    beside: Axes = {key: [keys[key]] for key in keys if key in defaults()}
    return Experiment(name, file, parsed, beside)


def sweep_of(params: dict[str, Any] | None, file: Path) -> Axes:
    """Return the overrides of `hydra.sweeper.params`."""
    words = [f"{k}={'null' if v is None else v}" for k, v in (params or {}).items()]
    try:
        axes = parse(words)
    except UsageError as error:
        raise UsageError(f"{file}: {error}") from None
    if stray := [key for key in axes if key == "experiment" or key.startswith("hydra")]:
        raise UsageError(f"{file}: {PARAMS} cannot sweep {stray[0]}. Give that in the command")
    return axes


def _global(file: Path, configs: Configs) -> Axes:
    choices: dict[str, Any] = {}
    tree = _composed(file, configs, choices, [])
    axes: Axes = {group: [name] for group, name in choices.items()}
    for key, value in _flat(tree):
        if key == "experiment":
            raise UsageError(f"{file}: to build on another experiment, write `defaults: [{value}]`")
        if key in _CHOSEN and isinstance(value, list):
            raise UsageError(f"{file}: {key} takes one name. To sweep it, use {PARAMS}")
        if key in ("algorithm._target_", "problem._target_", "problem.kind"):
            group = key.partition(".")[0]
            raise UsageError(
                f"{file}: {key} belongs in a file of its own, {group}/NAME.yaml. Choose that here "
                f"with `- override /{group}: NAME`"
            )
        if value is not None or key not in (*choices, "hydra"):  # its lines may be commented out
            axes[key] = [value]
    check_hydra_keys(axes, f" in {file}")
    return axes


def _composed(
    file: Path, configs: Configs, choices: dict[str, Any], above: Sequence[Path]
) -> dict[str, Any]:
    """Return a file's keys merged with those of its `defaults`, and add to `choices`."""
    if file in above:
        raise UsageError(f"{file} is among its own defaults")
    keys, package = _load(file)
    if package != GLOBAL:
        raise UsageError(f"{file} needs `# @package {GLOBAL}` as its first line, as {above[0]} has")
    entries = keys.pop("defaults", None) or []
    if not isinstance(entries, list):
        raise UsageError(f"{file}: defaults must be a list, as in `- override /algorithm: de`")
    tree: dict[str, Any] = {}
    for entry in entries if _SELF in entries else [*entries, _SELF]:
        if entry == _SELF:
            tree = merged(tree, keys)
        elif isinstance(entry, str):
            other = _file(entry, file, configs)
            tree = merged(tree, _composed(other, configs, choices, [*above, file]))
        else:
            group, name = _choice(entry, file)
            choices[group] = name
    return tree


def _choice(entry: Any, file: Path) -> tuple[str, Any]:
    if not (isinstance(entry, dict) and len(entry) == 1):
        raise UsageError(f"{file}: expected `- override /GROUP: NAME` in defaults, not {entry!r}")
    ((key, name),) = entry.items()
    *keywords, path = str(key).split() or [""]
    group = path.removeprefix("/")
    if not (group in _CHOSEN or group.startswith("hydra/")):
        error = unknown("group", group, _CHOSEN, f" in the defaults of {file}")
        raise UsageError(f"{error} Another `# @package {GLOBAL}` file is added as `- /FOLDER/NAME`")
    if keywords not in ([], ["override"]) or isinstance(name, list | dict):
        raise UsageError(
            f"{file}: write `- override /{group}: NAME`, with one name. To sweep it, use {PARAMS}"
        )
    return group, name


def _file(entry: str, beside: Path, configs: Configs) -> Path:
    """Return the file of an entry of `defaults`: in the same group, or with a slash at the top."""
    home = next(folder for folder in configs.folders if beside.is_relative_to(folder))
    path = os.path.join(beside.parent.relative_to(home), entry.removesuffix(".yaml")).lstrip("/")
    for folder in configs.folders:
        file = Path(os.path.normpath(folder / f"{path}.yaml"))
        if file.is_file() and file.is_relative_to(folder):
            return file
    raise UsageError(f"{beside}: its defaults name {entry}, but there is no {path}.yaml in {home}")


def _load(file: Path) -> tuple[dict[str, Any], str | None]:
    from runner.plan.config import yaml_files  # imports Hydra

    try:
        keys, package = yaml_files.read(file)
    except Exception as error:  # Hydra, OmegaConf and YAML each raise their own
        raise UsageError(f"cannot read {file}: {cause(error)}") from None
    if not isinstance(keys, dict):
        raise UsageError(f"cannot read {file}: expected lines of `key: value`")
    return keys, package


def _flat(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value with its key, as the command line would spell that."""
    for name, value in tree.items():
        key = f"{prefix}{name}"
        if not isinstance(value, dict) or key == PARAMS:
            yield key, value
        elif key.startswith(("algorithm.", "problem.")):
            yield key, Merged(value)
        else:
            yield from _flat(value, f"{key}.")
