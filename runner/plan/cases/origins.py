"""Finds where an algorithm or a problem comes from, by its name or by the object itself."""

import importlib
import inspect
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from problems import Problem
from problems.catalog import built_in_as
from runner.errors import UsageError, unknown
from runner.machine.packages import holds_ours
from runner.plan.cases.annotations import REQUIRED, declared
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Origin

KINDS = {"simulator": "problems.simulator.simulator", "surface": "problems.surface.surface"}


def locate(group: str, name: str, configs: Configs) -> tuple[Origin, dict[str, Any]]:
    """Return the origin that a name stands for, and the other keys of its YAML file, if any."""
    if is_file(name):
        return Origin(_file_target(name, [Path()])), {}
    if defined := configs.target(group, name):
        return Origin(defined), {}
    file, keys = configs.file(group, name), configs.get(group, name)
    target = keys.pop("_target_", None)
    if target is None and group == "problem" and "kind" in keys:
        kind = str(keys.pop("kind"))
        if kind not in KINDS:
            raise unknown("kind", kind, KINDS, f" in {file}")
        return Origin(KINDS[kind], folder=str(file.parent)), keys
    if not isinstance(target, str) or "." not in target:
        advice = "Add `_target_: FILE.py:NAME`"
        if group == "problem":
            advice += ", or `kind: simulator` or `kind: surface`"
        if group in keys:
            advice += ". Only an experiment's file may be `# @package _global_`"
        raise UsageError(f"{file} does not say what to run. {advice}")
    folders = [file.parent, file.parent.parent, Path()]
    module, _, member = target.rpartition(".")
    as_file = f"{module.replace('.', '/')}.py"
    theirs = not is_file(target) and any((folder / as_file).exists() for folder in folders)
    if theirs and not _we_define(module, member):
        target = f"{as_file}:{member}"
    return Origin(_file_target(target, folders) if is_file(target) else target), keys


def built_in(group: str, thing: object) -> tuple[str, dict[str, Any]] | None:
    """Return the name and parameters under which we ship this very object, if we do."""
    if group == "problem":
        return built_in_as(thing) if isinstance(thing, Problem) else None
    if not (inspect.isfunction(thing) and str(thing.__module__).startswith("algorithms.")):
        return None
    configs, name = Configs(), thing.__name__
    if name not in configs.files[group]:
        return None
    module, _, member = configs.get(group, name)["_target_"].rpartition(".")
    if getattr(importlib.import_module(module), member) is not thing:
        return None
    parameters = declared(thing, skip=2).items()
    return name, {key: p.default for key, p in parameters if p.default is not REQUIRED}


def name_of(group: str, thing: object) -> str:
    """Return the name that an object's runs have in a store, if its user gives it none."""
    if ours := built_in(group, thing):
        return ours[0]
    function = thing.function if isinstance(thing, Problem) else thing
    return str(getattr(function, "__name__", type(function).__name__)).strip("<_>") or group


def is_file(name: str) -> bool:
    """Return whether a name is meant as FILE.py:NAME."""
    return ":" in name or name.endswith(".py")


def _we_define(module: str, name: str) -> bool:
    """Return whether a `_target_` is ours. A user's problems/ may hold a file of the same name."""
    if module.startswith(("problems.", "algorithms.")):
        with suppress(ModuleNotFoundError):
            return hasattr(importlib.import_module(module), name) and holds_ours(module)
    return False


def _file_target(text: str, folders: Sequence[Path]) -> str:
    path, _, name = text.rpartition(":")
    if not path.endswith(".py") or not name:
        raise UsageError(f"expected FILE.py:NAME, as in beam.py:beam, but got {text!r}")
    candidates = [folder / Path(path).expanduser() for folder in folders]
    for file in candidates:
        if file.is_file():
            return f"{file.resolve()}:{name}"
    neighbours = (str(Path(path).with_name(f.name)) for f in candidates[0].parent.glob("*.py"))
    raise unknown("file", path, neighbours, f" in {folders[0].resolve()}")
