"""From overrides to plans: the grids that they ask for, their recipes, and then their cases."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from runner.errors import UsageError, unknown
from runner.plan.cases.fitting import missing_package
from runner.plan.cases.origins import is_file
from runner.plan.cases.planner import check_size, plan_of
from runner.plan.cases.recipes import Recipe
from runner.plan.cases.settings import check_keys
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Case, Plan, Settings
from runner.plan.grids.command import Command
from runner.plan.grids.expansion import Expansion, Recipes, settings_of
from runner.plan.grids.grid import Grid
from runner.plan.grids.keywords import read_keywords, texts_with_commas
from runner.plan.parsing.overrides import Axes, Deletion, parse, take_config_dirs


def make_plan(overrides: Sequence[str], multirun: bool = True) -> Plan:
    """Return the plan of a command that must have just one store."""
    first, *others = make_plans(overrides, multirun)
    if others:
        field = next(f for f in Settings.__annotations__ if vars(first)[f] != vars(others[0])[f])
        raise UsageError(
            f"{field} resolves to both {getattr(first, field)} and {getattr(others[0], field)}, "
            "and only a plain sweep can have several. Give a command for each, or one value for "
            "all: one store holds any algorithms and problems, and `report` can choose among them"
        )
    return first


def make_plans(
    overrides: Sequence[str], multirun: bool = True, keywords: Mapping[str, Any] | None = None
) -> list[Plan]:
    """Return a plan for each store, or other setting, that the cases' ${...} resolve to.

    `overrides` may hold --config-dir too. `keywords` are those of `sweep`, with Python's values.
    """
    folders, rest = take_config_dirs(overrides)
    given = read_keywords(keywords or {}, parse(rest))
    command = Command(given.axes, Configs([*folders, *given.folders]), given.objects, multirun)
    grids = command.grids()
    for grid in grids:  # a wrong one need not wait for the problems to load
        settings_of(grid, command)
    recipes = _recipes(grids, command)
    expansions = [Expansion(grid, command, recipes) for grid in grids]
    check_keys(_given(grids, command), set().union(*(e.mentioned for e in expansions)))
    check_size(*map(sum, zip(*(expansion.size() for expansion in expansions), strict=True)))
    cases: dict[Settings, list[Case]] = defaultdict(list)
    for expansion in expansions:
        for settings, case in expansion.cases():
            cases[settings].append(case)
    every = [case for some in cases.values() for case in some]
    aimed = command.axes.get("target", [None])[0] is not None or not all(g.listed for g in grids)
    if aimed and any(e.has_target for e in expansions) and all(c.best_known is None for c in every):
        raise UsageError("target needs a problem with a best known value: set its best_known")
    about: dict[str, Any] = {
        "experiments": tuple(experiment.name for experiment in command.experiments),
        "overrides": (*overrides, *given.noted),
        "pinned": tuple(dict.fromkeys(command.pinned(grids))),
    }
    plans = [plan_of(some, settings, **about) for settings, some in cases.items()]
    notes = command.notes + [note for recipe in recipes.values() for note in recipe.keys.notes]
    notes += [note for plan in plans for note in plan.notes]
    first, *others = (replace(plan, notes=()) for plan in plans)
    return [replace(first, notes=tuple(dict.fromkeys(notes))), *others]


def _recipes(grids: Sequence[Grid], command: Command) -> Recipes:
    recipes: Recipes = {}
    configs, axes = command.configs, command.axes
    for group in ("algorithm", "problem"):  # so that a typo need not wait for 42 problems to load
        used = dict.fromkeys(name for grid in grids for name in grid.chosen[group])
        objects = command.objects.get(group, {})
        configs.compose((group, name) for name in used if not (is_file(name) or name in objects))
        loaded = [Recipe(group, name, configs, objects.get(name)) for name in used]
        recipes |= {(group, recipe.name): recipe for recipe in loaded}
        command.notes += _reach_of_overrides(_given(grids, command), loaded)
        command.notes += texts_with_commas(axes, loaded)
    for grid in grids:
        command.notes += _drop_uninstalled(grid, recipes)
        own = {key: values for key, values in grid.axes.items() if key not in axes}
        if grid.experiment and not grid.listed:
            its = [recipes[group, name] for group in grid.chosen for name in grid.chosen[group]]
            command.notes += _reach_of_overrides(own, its, grid.experiment.file)
        # A grid's own overrides may be misspelt too, or be for what the command left out.
        elif not axes.keys() & {"algorithm", "problem", "suite"}:
            list(_reach_of_overrides(own, recipes.values()))
    return recipes


def _given(grids: Sequence[Grid], command: Command) -> Axes:
    """Return the command's own keys, as they stand over its experiments."""
    return {key: grid.axes[key] for grid in grids for key in command.axes if key in grid.axes}


def _drop_uninstalled(grid: Grid, recipes: Recipes) -> Iterator[str]:
    """Leave out an algorithm that lacks its package if only a glob chose it, or else refuse."""
    chosen = grid.chosen["algorithm"]
    for name in list(chosen):
        if missing := missing_package(name, recipes["algorithm", name].capabilities):
            if name in grid.axes.get("algorithm", ()) or len(chosen) == 1:
                raise UsageError(missing)
            chosen.remove(name)
            yield f"{name} is left out: {missing.replace(name, 'it', 1)}"


def _reach_of_overrides(
    axes: Axes, recipes: Collection[Recipe], file: Path | None = None
) -> Iterator[str]:
    """Refuse a parameter that nothing has, and say so where only some have it."""
    for key, values in axes.items():
        group, _, path = key.partition(".")
        all_of = [recipe for recipe in recipes if recipe.group == group]
        if not (all_of and path) or (isinstance(values[0], Deletion) and values[0].covers):
            continue
        have = [recipe.name for recipe in all_of if path.partition(".")[0] in recipe.parameters]
        if not have:
            valid = dict.fromkeys(name for recipe in all_of for name in recipe.parameters)
            owners = ", ".join(recipe.name for recipe in all_of[:8])
            error = unknown("parameter", path, valid, f" of {owners}")
            raise (
                UsageError(f"{error} {file} sets it, and '~{key}' leaves it out") if file else error
            )
        if len(have) < len(all_of):
            yield f"{key} applies only to {', '.join(have)}: no other {group} here has it"
