"""The grids that a command asks for: one, or those of its experiments."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from problems.text import unicode_text
from runner.errors import UsageError
from runner.plan.cases.settings import SETTINGS, check_keys, is_parameter, own_keys, typed
from runner.plan.config.folders import GROUPS, Configs, defaults
from runner.plan.grids import experiments
from runner.plan.grids.experiments import Experiment
from runner.plan.grids.grid import Grid, Objects, chosen_by, names
from runner.plan.parsing import hydra_keys
from runner.plan.parsing.interpolation import (
    Times,
    alone,
    dated,
    mentioned,
    needs_a_case,
    templates,
)
from runner.plan.parsing.overrides import MISSING, VERBATIM, Axes, Deletion, Pattern, overlaid

# Where the command line has the one key, an experiment's other key gives way too.
_DISPLACES = {"runs": "seed", "problem": "suite", "suite": "problem"}


@dataclass
class Command:
    """Lays the overrides over their experiments. Those may make it a `multirun`."""

    axes: Axes
    configs: Configs
    objects: Objects
    multirun: bool
    notes: list[str] = field(default_factory=list)
    times: Times = field(default_factory=dict)
    experiments: list[Experiment] = field(default_factory=list)
    _dated: set[str] = field(default_factory=set)  # the keys that held ${now:...}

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

    def pinned(self, grids: Sequence[Grid]) -> Iterator[str]:
        """Yield overrides with the time in the place of ${now:...}, to repeat the command later."""
        for key in sorted(self._dated):
            ours = "output" if key in hydra_keys.FOLDERS.values() else key
            first, *others = (grid.axes.get(ours, [None]) for grid in grids)
            if len(first) == 1 and first[0] is not None and all(v == first for v in others):
                value = dated(first[0], self.times) if isinstance(first[0], str) else first[0]
                if isinstance(value, str | int | float):
                    spelt = value if ours in VERBATIM else json.dumps(value, ensure_ascii=False)
                    folder = hydra_keys.FOLDERS[self.multirun]
                    yield f"{folder if ours == 'output' and folder in self.axes else ours}={spelt}"

    def _sweeps(self, experiment: Experiment | None) -> bool:
        if experiment and experiment.grids:
            return True
        axes = _over(experiment.keys if experiment else {}, self.axes)
        suite = self._from_outside({"suite": axes.get("suite", [None])})["suite"][0]
        return hydra_keys.is_multirun(axes) or not isinstance(suite, Deletion | None)

    def _one(self, experiment: Experiment | None) -> Grid:
        """Return the one grid of the command alone, or of it over a `_global_` experiment."""
        own = experiment.keys if experiment else {}
        both = overlaid(own, self.axes)
        self.notes += hydra_keys.unused(both, self.multirun)
        own = hydra_keys.in_our_words(own, self.multirun)
        if experiment:
            params = both.get(hydra_keys.PARAMS, [None])[0]
            if self.multirun and isinstance(params, dict):
                own = _over(own, experiments.sweep_of(params, experiment.file))
            self._check_keys(own, experiment)
        given = {group for group, things in self.objects.items() if things}
        own = {k: v for k, v in own.items() if given.isdisjoint((k, _DISPLACES.get(k)))}
        axes = _settled(_over(own, hydra_keys.in_our_words(self.axes, self.multirun)))
        axes = self._from_outside(axes)
        chosen = chosen_by(axes, self.configs, self.objects)
        if not chosen["problem"]:
            raise UsageError("name a problem, as in problem=g06 or suite=cec2006. See `list`")
        chosen["algorithm"] = chosen["algorithm"] or [defaults()["algorithm"]]
        return Grid(experiment.name if experiment else "", chosen, axes, experiment)

    def _narrowed(self, experiment: Experiment) -> Iterator[Grid]:
        """Yield an experiment's grids, each narrowed to the command's algorithms and problems."""
        self.notes += hydra_keys.unused(self.axes, multirun=True)
        given = hydra_keys.in_our_words(self.axes, multirun=True)
        for group in ("algorithm", "problem", "suite"):
            if isinstance(given.get(group, [None])[0], Deletion):
                raise UsageError(
                    f"~{group} would leave nothing of {experiment.name}. With an experiment that "
                    "has grids, algorithm= and problem= choose among its own"
                )
        chosen = chosen_by(given, self.configs, self.objects)
        for name, grid in experiment.grids.items():
            own = {k: v for k, v in grid.items() if not (k in SETTINGS or k.startswith("hydra"))}
            self.notes += [
                f"{key} is not used where {experiment.file} has it: give it in the command"
                for key in [*experiment.keys, *(key for key in grid if key not in own)]
                if key not in given
            ]
            own |= self._from_outside({k: own[k] for k in own if k in GROUPS or k not in given})
            self._check_keys(own, experiment)
            own.setdefault("algorithm", [defaults()["algorithm"]])
            if "runs" in given:
                own.pop("seed", None)
            narrowed = {
                group: [name for name in theirs if name in (chosen[group] or theirs)]
                for group, theirs in chosen_by(_settled(own), self.configs, {}).items()
            }
            if all(narrowed.values()):
                axes = _settled(overlaid(own, given))
                yield Grid(f"{experiment.name}.{name}", narrowed, axes, experiment)

    def _from_outside(self, axes: Axes) -> Axes:
        """Resolve what refers only to the environment and the time, as a group's choice must."""
        resolved = dict(axes)
        for key, values in axes.items():
            if any("${now:" in text for text in templates(values)):
                self._dated.add(key)
            if is_parameter(key) or key in own_keys(axes) or not any(templates(values)):
                continue  # only a case knows what type the first has, and if the second is used
            if key in GROUPS or not needs_a_case(values):
                resolved[key] = [typed(key, v, alone(key, v, self.times)) for v in values]
        return resolved

    def _check_keys(self, axes: Axes, experiment: Experiment | None = None) -> None:
        """Refuse unknown keys. Nothing is loaded yet, so one passes if any file refers to it."""
        texts: list[Any] = [self.axes]
        if own_keys(axes):
            files = (f for folder in self.configs.folders[:-1] for f in folder.glob("*/*.yaml"))
            texts += [unicode_text(file.read_bytes()) for file in files if file.is_file()]
        check_keys(axes, mentioned(texts), f" in {experiment.file}" if experiment else "")


def _over(lower: Axes, upper: Axes) -> Axes:
    given = (key for key, values in upper.items() if not isinstance(values[0], Deletion | None))
    displaced = {_DISPLACES.get(key) for key in given} - upper.keys()
    return overlaid({k: v for k, v in lower.items() if k not in displaced}, upper)


def _settled(axes: Axes) -> Axes:
    """Return the axes without the keys that ~ deletes. A recipe deletes its own parameters."""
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
