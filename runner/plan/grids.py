"""The grids that a command asks for: one, or those of its experiments."""

import fnmatch
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from problems.text import unicode_text
from runner.errors import UsageError
from runner.plan import experiments, hydra_keys
from runner.plan.components import is_file
from runner.plan.configs import GROUPS, Configs, defaults
from runner.plan.experiments import Experiment
from runner.plan.interpolation import Times, alone, dated, mentioned, needs_a_case, templates
from runner.plan.overrides import MISSING, Axes, Deletion, Pattern, overlaid
from runner.plan.settings import SETTINGS, check_keys, is_parameter, own_keys, typed

Live = Mapping[str, Mapping[str, object]]  # by group and name: objects handed to `sweep`
# Where the command line has the one key, an experiment's other key gives way too.
_DISPLACES = {"runs": "seed", "problem": "suite", "suite": "problem"}


@dataclass(frozen=True)
class Grid:
    name: str
    chosen: dict[str, list[str]]  # the algorithms' and the problems' names
    axes: Axes
    experiment: Experiment | None = None

    @property
    def listed(self) -> bool:
        """Whether it is one of an experiment's `grids:`."""
        return bool(self.experiment and self.experiment.grids)


@dataclass
class Command:
    """Lays the overrides over their experiments. Those may make it a `multirun`."""

    axes: Axes
    configs: Configs
    live: Live
    multirun: bool
    notes: list[str] = field(default_factory=list)
    times: Times = field(default_factory=dict)
    experiments: list[Experiment] = field(default_factory=list)

    def grids(self) -> list[Grid]:
        self.axes = self._from_outside(self.axes)
        hydra_keys.check_hydra_keys(self.axes)
        self._check_keys(self.axes)
        asked = _settled({"experiment": self.axes.get("experiment", [None])})
        chosen = names("experiment", asked.get("experiment", ()), self.configs)
        self.experiments = [experiments.read(name, self.configs) for name in chosen]
        # suite=null and experiment=null are how a script leaves them out of a sweep.
        self.multirun |= any(self.axes.get(key) == [None] for key in ("suite", "experiment"))
        bases: Sequence[Experiment | None] = [*self.experiments] or [None]
        self.multirun |= any(map(self._sweeps, bases))
        for key, values in self.axes.items():
            if not self.multirun and (len(values) > 1 or isinstance(values[0], Pattern)):
                raise UsageError(f"{key} has several values. To sweep them, add -m")
        grids: list[Grid] = []
        for experiment in bases:
            if experiment and experiment.grids:
                grids += self._narrowed(experiment)
            else:
                grids.append(self._one(experiment))
        if not grids:
            raise UsageError(
                f"no grid of {', '.join(chosen)} has such an algorithm and problem. "
                "With an experiment, algorithm= and problem= choose among its own"
            )
        return grids

    def pinned(self, grids: Sequence[Grid]) -> list[str]:
        """The override with which the same command, given later, would find the same store."""
        outputs = {str(grid.axes.get("output", [None])[0]) for grid in grids}
        if not (self.times and len(outputs) == 1) or (output := outputs.pop()) == "None":
            return []
        key = hydra_keys.FOLDERS[self.multirun]
        return [f"{key if key in self.axes else 'output'}={dated(output, self.times)}"]

    def _sweeps(self, experiment: Experiment | None) -> bool:
        if experiment and experiment.grids:
            return True
        axes = _over(self._from_outside(experiment.keys) if experiment else {}, self.axes)
        suite = axes.get("suite", [None])[0]
        return hydra_keys.is_multirun(axes) or not isinstance(suite, Deletion | None)

    def _one(self, experiment: Experiment | None) -> Grid:
        """Of the command alone, or over a `_global_` experiment."""
        own = self._from_outside(experiment.keys) if experiment else {}
        both = overlaid(own, self.axes)
        self.notes += hydra_keys.unused(both, self.multirun)
        own = hydra_keys.in_our_words(own, self.multirun)
        if experiment:
            params = both.get(hydra_keys.PARAMS, [None])[0]
            if self.multirun and isinstance(params, dict):
                swept = experiments.sweep_of(params, experiment.file)
                own = _over(own, self._from_outside(swept))
            self._check_keys(own, experiment)
        for group in (group for group, objects in self.live.items() if objects):
            own = {
                key: values
                for key, values in own.items()
                if group not in (key, _DISPLACES.get(key))
            }
        axes = _settled(_over(own, hydra_keys.in_our_words(self.axes, self.multirun)))
        chosen = _chosen(axes, self.configs, self.live)
        if not chosen["problem"]:
            raise UsageError("name a problem, as in problem=g06 or suite=cec2006. See `list`")
        chosen["algorithm"] = chosen["algorithm"] or [defaults()["algorithm"]]
        return Grid(experiment.name if experiment else "", chosen, axes, experiment)

    def _narrowed(self, experiment: Experiment) -> Iterator[Grid]:
        """Those of its grids that have the command's algorithms and problems."""
        self.notes += hydra_keys.unused(self.axes, multirun=True)
        given = hydra_keys.in_our_words(self.axes, multirun=True)
        for group in ("algorithm", "problem", "suite"):
            if isinstance(given.get(group, [None])[0], Deletion):
                raise UsageError(
                    f"~{group} would leave nothing of {experiment.name}. With an experiment that "
                    "has grids, algorithm= and problem= choose among its own"
                )
        chosen = _chosen(given, self.configs, self.live)
        for name, grid in experiment.grids.items():
            own = {k: v for k, v in grid.items() if not (k in SETTINGS or k.startswith("hydra"))}
            self.notes += [
                f"{key} is not used where {experiment.file} has it: give it in the command"
                for key in [*experiment.keys, *(key for key in grid if key not in own)]
                if key not in given
            ]
            own = self._from_outside(own)
            self._check_keys(own, experiment)
            own.setdefault("algorithm", [defaults()["algorithm"]])
            if "runs" in given:
                own.pop("seed", None)
            narrowed = {
                group: [name for name in theirs if name in (chosen[group] or theirs)]
                for group, theirs in _chosen(_settled(own), self.configs, {}).items()
            }
            if all(narrowed.values()):
                axes = _settled(overlaid(own, given))
                yield Grid(f"{experiment.name}.{name}", narrowed, axes, experiment)

    def _from_outside(self, axes: Axes) -> Axes:
        """Resolve what refers only to the environment and the time, as a group's choice must."""
        resolved = dict(axes)
        for key, values in axes.items():
            if is_parameter(key) or key == hydra_keys.PARAMS or not any(templates(values)):
                continue
            if key in GROUPS or not needs_a_case(values):
                resolved[key] = [typed(key, v, alone(key, v, self.times)) for v in values]
        return resolved

    def _check_keys(self, axes: Axes, experiment: Experiment | None = None) -> None:
        """Before anything is loaded, so a key of the user's own passes if any file refers to it."""
        texts: list[Any] = [self.axes]
        if own_keys(axes):
            files = (f for folder in self.configs.folders[:-1] for f in folder.glob("*/*.yaml"))
            texts += [unicode_text(file.read_bytes()) for file in files if file.is_file()]
        check_keys(axes, mentioned(texts), f" in {experiment.file}" if experiment else "")


def names(group: str, values: Sequence[Any], configs: Configs) -> list[str]:
    """Checked names, with each glob(...) spelt out."""
    found: list[str] = []
    for value in values:
        if isinstance(value, Pattern):
            matches = configs.matching(group, value.filter)
            if not matches:
                raise UsageError(f"{group}={value.text} matches nothing. See `list`")
            found += matches
        elif group in ("algorithm", "problem") and is_file(str(value)):
            found.append(os.path.normpath(str(value)))
        elif value is not None and configs.target(group, str(value)):
            found.append(str(value))
        elif value is not None:
            found.append(configs.file(group, str(value)).stem)
    return list(dict.fromkeys(found))


def members(suite: str, configs: Configs) -> dict[str, str]:
    """A suite's problems, each with its title if the suite gives one."""
    problems = configs.get("suite", suite).get("problems")
    if not isinstance(problems, list | dict) or not problems:
        raise UsageError(f"{configs.file('suite', suite)} needs a list `problems: [...]`")
    if isinstance(problems, dict):
        return {str(name): str(title or "") for name, title in problems.items()}
    found = []
    for name in map(str, problems):
        found += configs.matching("problem", partial(fnmatch.filter, pat=name)) or [name]
    return dict.fromkeys(found, "")


def namesakes(group: str, name: str) -> UsageError:
    return UsageError(f"two {group}s are called {name}. Name yours: {group}={{'mine': …}}")


def _chosen(axes: Axes, configs: Configs, live: Live) -> dict[str, list[str]]:
    listed = {group: list(axes.get(group, ())) for group in ("algorithm", "problem")}
    for suite in names("suite", axes.get("suite", ()), configs):
        listed["problem"] += members(suite, configs)
    chosen = {group: names(group, values, configs) for group, values in listed.items()}
    for group, objects in live.items():
        if shared := objects.keys() & chosen[group]:
            raise namesakes(group, min(shared))
        chosen[group] += objects
    return chosen


def _over(lower: Axes, upper: Axes) -> Axes:
    given = (key for key, values in upper.items() if not isinstance(values[0], Deletion | None))
    displaced = {_DISPLACES.get(key) for key in given} - upper.keys()
    return overlaid({k: v for k, v in lower.items() if k not in displaced}, upper)


def _settled(axes: Axes) -> Axes:
    """Without the keys that ~ deletes, which then have their defaults. A recipe deletes its own."""
    settled = {}
    for key, values in axes.items():
        if is_parameter(key):
            settled[key] = values
        elif not isinstance(value := values[0], Deletion):
            if isinstance(value, str) and value == MISSING:
                raise UsageError(f"{key} is {MISSING}, so it must be given: add {key}=VALUE")
            settled[key] = values
        elif key == "algorithm":
            raise UsageError("~algorithm would leave nothing to run. Choose one: algorithm=NAME")
        else:
            value.check([defaults().get(key)])
    return settled
