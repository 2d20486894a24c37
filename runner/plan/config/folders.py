"""The YAML files: ours in conf/, and the user's from --config-dir, which win on a shared name."""

import copy
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import yaml

from problems.catalog import LARGE_SUITES, further_module, further_names
from problems.text import unicode_text
from runner.errors import UsageError, unknown
from runner.machine.packages import CONF

GROUPS = ("algorithm", "problem", "suite", "experiment")

Option = tuple[str, str]  # group, name


@cache
def defaults() -> dict[str, Any]:
    return yaml.safe_load((CONF / "config.yaml").read_bytes())


class Configs:
    """Finds and composes YAML files, in the user's `folders` first and then in ours."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        for folder in folders:
            if not any((folder / group).is_dir() for group in GROUPS):
                cause = "has none of the folders" if folder.is_dir() else "is no folder with any of"
                raise UsageError(
                    f"--config-dir {folder} {cause} {', '.join(GROUPS)}. "
                    "A problem's file, for one, is DIR/problem/NAME.yaml"
                )
        self.folders = [*(folder.resolve() for folder in folders), CONF]
        self._composed: dict[Option, dict[str, Any]] = {}

    @cached_property
    def files(self) -> dict[str, dict[str, Path]]:
        """Every YAML file, by its group and then its name, in order of name."""
        return {
            group: dict(sorted({f.stem: f for f in self._yaml_files(group)}.items()))
            for group in (*GROUPS, "engine")
        }

    def file(self, group: str, name: str) -> Path:
        if name in self.files[group]:
            return self.files[group][name]
        for folder in self.folders:
            if (other := folder / group / f"{name}.yml").exists():
                raise UsageError(f"Hydra reads only .yaml files: rename {other}")
        raise unknown(group, name, self.usual(group) + self.further(group))

    def usual(self, group: str) -> list[str]:
        """Return a group's names, but for our large suites and their problems."""
        files = self.files[group]
        return [n for n in files if not (n in LARGE_SUITES and files[n].is_relative_to(CONF))]

    def further(self, group: str) -> list[str]:
        """Return the names that `usual` leaves out."""
        if group == "problem":
            return further_names()
        return sorted(self.files[group].keys() - self.usual(group))

    def matching(self, group: str, choose: Callable[[list[str]], list[str]]) -> list[str]:
        """Return the names that a pattern chooses: of the large suites only if no other matches."""
        return choose(self.usual(group)) or choose(self.further(group))

    def target(self, group: str, name: str) -> str | None:
        """Return the `_target_` of a problem that has no file, being of a large suite or CUTEst."""
        module = group == "problem" and name not in self.files[group] and further_module(name)
        return f"{module}.{name}" if module else None

    def get(self, group: str, name: str) -> dict[str, Any]:
        """Return an option's keys, with its `defaults` merged in and each ${...} left as it is."""
        if target := self.target(group, name):
            return {"_target_": target}
        self.compose([(group, name)])
        return copy.deepcopy(self._composed[group, name])

    def compose(self, options: Iterable[Option]) -> None:
        """Compose many options at once, since most of a Hydra composition is a fixed cost."""
        new = []
        for option in dict.fromkeys(options):
            if option in self._composed or self.target(*option):
                continue
            if keys := _plain_keys(self.file(*option)):
                self._composed[option] = keys
            else:
                new.append(option)
        if not new:
            return
        files = [self.file(*option) for option in new]
        try:
            self._composed.update(zip(new, self._through_hydra(new), strict=True))
        except Exception as error:  # Hydra, OmegaConf and YAML each raise their own
            if len(new) == 1:
                raise UsageError(f"cannot read {files[0]}: {cause(error)}") from None
            for option in new:  # one at a time, to name the file
                self.compose([option])

    def _yaml_files(self, group: str) -> Iterable[Path]:
        return (f for d in reversed(self.folders) for f in (d / group).glob("[!.]*.yaml"))

    def _through_hydra(self, options: Sequence[Option]) -> list[dict[str, Any]]:
        # The Compose API's loader, without its global state: the caller may be a Hydra app.
        from hydra._internal.config_loader_impl import ConfigLoaderImpl
        from hydra._internal.utils import create_config_search_path
        from hydra.types import RunMode
        from omegaconf import OmegaConf

        from runner.plan.config.yaml_files import YamlFiles

        path = create_config_search_path(None)
        for folder in reversed(self.folders):
            path.prepend("feasibly", f"{YamlFiles.scheme()}://{folder}")
        quoted = [(group, name.replace("'", "\\'")) for group, name in options]
        overrides = [f"+{group}@_{i}='{name}'" for i, (group, name) in enumerate(quoted)]
        with warnings.catch_warnings(action="ignore"):
            config = ConfigLoaderImpl(path).load_configuration(None, overrides, RunMode.RUN)
        composed: list[Any] = [OmegaConf.to_container(config[f"_{i}"]) for i in range(len(options))]
        if not all(isinstance(keys, dict) for keys in composed):
            raise ValueError("expected lines of `key: value`")
        return composed


def _plain_keys(file: Path) -> dict[str, Any] | None:
    """Return the keys of one of our algorithms without importing Hydra, if it has no `defaults`."""
    keys = yaml.safe_load(file.read_bytes()) if file.parent == CONF / "algorithm" else None
    return None if keys is None or "defaults" in keys else keys


def summary(file: Path) -> str:
    """Return the comment on a file's first line, or on its first under `# @package`."""
    first, *rest = unicode_text(file.read_bytes()).split("\n")
    if "@package" in first:
        first = next(filter(str.strip, rest), "")
    return first[1:].strip() if first.startswith("#") else ""


def cause(error: Exception) -> str:
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        return f"line {error.problem_mark.line + 1}: {error.problem}"
    return str(error).strip().partition("\n")[0]
