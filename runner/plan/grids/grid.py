"""A grid, and the algorithms and problems that its names, patterns and suites choose."""

import fnmatch
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from runner.errors import UsageError
from runner.plan.cases.origins import is_file
from runner.plan.config.folders import Configs
from runner.plan.grids.experiments import Experiment
from runner.plan.parsing.interpolation import alone
from runner.plan.parsing.overrides import Axes, Pattern

Objects = Mapping[str, Mapping[str, object]]  # by group and name: objects handed to `sweep`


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


def names(group: str, values: Sequence[Any], configs: Configs) -> list[str]:
    """Return the checked names that some values choose, with each glob(...) spelt out."""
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
    """Return a suite's problems, each with its title if the suite gives one."""
    problems = alone(f"{suite}.problems", configs.get("suite", suite).get("problems"))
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


def chosen_by(axes: Axes, configs: Configs, objects: Objects) -> dict[str, list[str]]:
    listed = {group: list(axes.get(group, ())) for group in ("algorithm", "problem")}
    for suite in names("suite", axes.get("suite", ()), configs):
        listed["problem"] += members(suite, configs)
    chosen = {group: names(group, values, configs) for group, values in listed.items()}
    for group, things in objects.items():
        if shared := things.keys() & chosen[group]:
            raise namesakes(group, min(shared))
        chosen[group] += things
    return chosen
