"""Expands a grid into cases. Each resolves its own ${...}."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from problems import Problem
from runner.errors import UsageError
from runner.plan.cases.annotations import checked
from runner.plan.cases.loading import KEYS
from runner.plan.cases.planner import case_of, check_size
from runner.plan.cases.recipes import LoadedAlgorithm, LoadedProblem, Recipe
from runner.plan.cases.settings import (
    HINTS,
    SETTINGS,
    own_keys,
    plan_settings,
    single,
    typed,
    usual_engine,
)
from runner.plan.frozen.cases import Case, Settings
from runner.plan.grids.command import Command
from runner.plan.grids.grid import Grid, members, names
from runner.plan.grids.keywords import for_parameter
from runner.plan.parsing.interpolation import Config, mentioned, templates
from runner.plan.parsing.overrides import Axes
from runner.plan.starts import with_start

Recipes = dict[tuple[str, str], Recipe]
SWEEP_RUNS = 30


class Variant(NamedTuple):
    recipe: Recipe
    keys: dict[str, Any]  # after the overrides


class Found(NamedTuple):
    case: Case
    settings: Settings  # of the plan that it belongs to
    problem: Problem
    start: Any  # as it was given


class Expansion:
    """Makes the cases of one grid."""

    def __init__(self, grid: Grid, command: Command, recipes: Recipes) -> None:
        self.grid, self.command, self.recipes = grid, command, recipes
        axes = grid.axes
        self._swept = {key: axes.get(key, [None]) for key in ("budget", "target", *own_keys(axes))}
        self._fixed = {key: axes[key][0] for key in (*SETTINGS, "start", "runs") if key in axes}
        files = [
            recipes[g, name].keys.overridden({})
            for g, chosen in grid.chosen.items()
            for name in chosen
        ]
        self.mentioned = mentioned([axes, files])
        self._interpolated = any(templates([axes, files]))
        self._seeding: Axes = {key: axes[key] for key in ("seed", "runs") if key in axes}
        self._seeds = None if any(templates(self._seeding)) else self._seeds_of(self._seeding)
        self._settings = settings_of(grid, command)
        self.has_target = False  # known once it is expanded
        self._algorithms: dict[str, LoadedAlgorithm] = {}
        self._problems: dict[str, LoadedProblem] = {}

    def size(self) -> tuple[int, int]:
        """Count the grid's cases and its runs, without expanding it."""
        count = math.prod(len(self.grid.axes.get(key, [None])) for key in (*self._swept, *KEYS))
        for group, chosen in self.grid.chosen.items():
            own = (self._own_axes(self.recipes[group, name]) for name in chosen)
            count *= sum(math.prod(map(len, axes.values())) for axes in own)
        runs = count * len(self._seeds or self._seeding.get("seed", [None]))
        return runs if "seed" in self.mentioned else count, runs

    def cases(self) -> Iterator[tuple[Settings, Case]]:
        algorithms, seen = list(self._variants("algorithm")), set()
        for problem, fields in itertools.product(self._variants("problem"), self._fields()):
            # The cases on one problem share a start.
            alike: dict[tuple[object, ...], list[Found]] = defaultdict(list)
            for found in self._on(problem, fields, algorithms):
                case, start = found.case, isinstance(found.start, str) and found.start
                if (key := (found.settings, case.id, case.seeds, start)) not in seen:
                    seen.add(key)
                    alike[found.settings, case.problem, start].append(found)
            for first, *rest in alike.values():
                cases = [found.case for found in (first, *rest)]
                if first.start is not None:
                    cases = with_start(cases, first.start, first.problem, first.settings.output)
                    for one in dict.fromkeys(case.start for case in cases if case.start):
                        self.command.notes += [one.summary, *(f"Warning: {d}" for d in one.doubts)]
                yield from ((first.settings, case) for case in cases)

    def _on(
        self, problem: Variant, fields: dict[str, Any], algorithms: Sequence[Variant]
    ) -> Iterator[Found]:
        for algorithm, suite, *swept in itertools.product(
            algorithms, self._suites(problem.recipe.name), *self._swept.values()
        ):
            values = self._fixed | fields | dict(zip(self._swept, swept, strict=True))
            values |= {"algorithm": algorithm.keys, "problem": problem.keys}
            recipes = algorithm.recipe, problem.recipe
            seeds = self._seeds or self._own_seeds(values, recipes, suite)
            for some in ((seed,) for seed in seeds) if "seed" in self.mentioned else [seeds]:
                seeding = {"seed": some[0], "runs": values.get("runs") or len(seeds)}
                yield self._case(self._config(values | seeding, recipes, suite), *recipes, some)

    def _config(self, values: dict[str, Any], recipes: Sequence[Recipe], suite: Any) -> Config:
        if not self._interpolated:
            return Config(values)
        experiment = self.grid.experiment
        choices = {recipe.group: recipe.keys.choice for recipe in recipes} | {
            "suite": suite,
            "experiment": experiment and experiment.name,
            "engine": values.get("engine") or usual_engine(self.grid.axes, self.command.multirun),
        }
        beneath = {recipe.group: recipe.keys.defaults for recipe in recipes}
        return Config(values, beneath, choices, self.command.times)

    def _case(
        self, config: Config, algorithm: Recipe, recipe: Recipe, seeds: Sequence[int]
    ) -> Found:
        """Build one case. The problem comes first, since the rest may refer to its budget."""
        loaded = self._problem(recipe, config)
        config.set_budget(int(loaded.problem.budget))
        method = self._algorithm(algorithm, config)
        budget, target = (single({key: [_value(config, key)]}, key) for key in ("budget", "target"))
        if target is not None and loaded.problem.best_known is None:
            self.command.notes.append(
                f"{recipe.name} has no best known value, so no target: it uses its budget"
            )
        self.has_target |= target is not None
        settings = self._settings or self._settings_of(config)
        case = case_of(method, loaded, seeds, budget, target, settings.parallel, self.grid.name)
        return Found(case, settings, loaded.problem, _value(config, "start"))

    def _problem(self, recipe: Recipe, config: Config) -> LoadedProblem:
        keys = recipe.keys.resolved(config) if self._interpolated else config.values["problem"]
        fields = {key: value for key in KEYS if (value := _value(config, key)) is not None}
        if (known := repr((recipe.name, keys, fields))) not in self._problems:
            if not isinstance(fields.get("x0"), list | tuple | None):
                raise UsageError(
                    "x0 is a list, or a list of lists. Write it in quotes, as in 'x0=[1,2]'"
                )
            self._problems[known] = recipe.as_problem(keys, fields)
            self.command.notes += self._problems[known].problem.notes
        return self._problems[known]

    def _algorithm(self, recipe: Recipe, config: Config) -> LoadedAlgorithm:
        keys = recipe.keys.resolved(config) if self._interpolated else config.values["algorithm"]
        if (known := repr((recipe.name, keys))) not in self._algorithms:
            self._algorithms[known] = recipe.as_algorithm(keys)
        return self._algorithms[known]

    def _settings_of(self, config: Config) -> Settings:
        axes: Axes = {key: [_value(config, key)] for key in SETTINGS}
        return plan_settings(axes, self.command.configs, self.command.multirun)

    def _own_seeds(
        self, values: dict[str, Any], recipes: Sequence[Recipe], suite: Any
    ) -> Sequence[int]:
        """Return one case's seeds, where `seed` or `runs` refers to other keys."""
        values = values | {key: given[0] for key, given in self._seeding.items()}
        axes = {
            key: [_value(self._config(values | {key: one}, recipes, suite), key) for one in given]
            if any(templates(given))
            else given
            for key, given in self._seeding.items()
        }
        seeds = self._seeds_of(axes)
        check_size(1, len(seeds))
        return seeds

    def _seeds_of(self, axes: Axes) -> Sequence[int]:
        runs = single(axes, "runs", SWEEP_RUNS if self.command.multirun else 1)
        if (seeds := axes.get("seed", [None]))[0] is None:
            return range(min(runs, 2**62))
        if isinstance(seeds, range):
            for end in (seeds[0], seeds[-1]):
                checked("seed", HINTS["seed"], end)
            return seeds
        return tuple(dict.fromkeys(checked("seed", HINTS["seed"], seed) for seed in seeds))

    def _own_axes(self, recipe: Recipe) -> Axes:
        """Return the grid's values for the parameters that a recipe has, by their paths."""
        prefix = f"{recipe.group}."
        paths = {
            k.removeprefix(prefix): v for k, v in self.grid.axes.items() if k.startswith(prefix)
        }
        return {
            path: for_parameter(prefix + path, values, recipe.parameters.get(path))
            for path, values in paths.items()
            if path.partition(".")[0] in recipe.parameters
        }

    def _variants(self, group: str) -> Iterator[Variant]:
        for name in self.grid.chosen[group]:
            axes = self._own_axes(recipe := self.recipes[group, name])
            for values in itertools.product(*axes.values()):
                yield Variant(recipe, recipe.keys.overridden(dict(zip(axes, values, strict=True))))

    def _fields(self) -> Iterator[dict[str, Any]]:
        """Yield each combination of `x0` and `tolerance`, the keys that change a problem."""
        for values in itertools.product(*(self.grid.axes.get(key, [None]) for key in KEYS)):
            yield dict(zip(KEYS, values, strict=True))

    def _suites(self, problem: str) -> Sequence[str | None]:
        """Return what ${suite} is for a problem: each of the grid's suites that has it."""
        if "suite" not in self.mentioned:
            return [None]
        configs = self.command.configs
        suites = names("suite", self.grid.axes.get("suite", ()), configs)
        return [suite for suite in suites if problem in members(suite, configs)] or [None]


def settings_of(grid: Grid, command: Command) -> Settings | None:
    """Return a grid's settings, or None if each of its cases has to resolve its own."""
    axes = {key: grid.axes[key] for key in SETTINGS if key in grid.axes}
    known = {k: v for k, v in axes.items() if len(v) > 1 or not any(templates(v))}
    if known.keys() == axes.keys():
        return plan_settings(axes, command.configs, command.multirun)
    for key in known:
        single(known, key)
    return None


def _value(config: Config, key: str) -> Any:
    given = config.values.get(key)
    return given if given is None else typed(key, given, config.resolved(key, given))
