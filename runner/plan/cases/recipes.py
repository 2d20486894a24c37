"""Loads an algorithm or a problem, and makes a checked component of it for any parameters."""

import dataclasses
import inspect
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from algorithms.core.run.capabilities import Capabilities, capabilities_of
from problems import Problem, ProblemError
from problems.identity import models
from problems.identity.dependencies import Dependencies
from problems.identity.reads import data_files
from problems.identity.sources import file_of, import_folders, is_users, with_imports
from runner.errors import UsageError
from runner.plan.cases.annotations import REQUIRED, Parameter, checked_values, declared, plain
from runner.plan.cases.loading import FIELDS, Loader, not_a_problem
from runner.plan.cases.origins import built_in, is_file, locate
from runner.plan.cases.recipe_keys import FIELD, RecipeKeys
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Component, Origin
from runner.plan.parsing.interpolation import Config
from runner.plan.usercode.files import explain

# A simulator's keys that are not among a run's settings unless given, so that its runs keep the
# settings under which stores of format 1 have them.
UNSTATED = ("precheck", "templates", "outputs", "dakota", "cpus", "keep", "noisy")


class LoadedAlgorithm(NamedTuple):
    component: Component
    function: Callable[..., Any]
    capabilities: Capabilities


class LoadedProblem(NamedTuple):
    component: Component
    problem: Problem


class Recipe:
    """An algorithm or a problem that is loaded, and has yet to be given its parameters.

    Without a `thing`, the name is that of a YAML file or FILE.py:NAME. A `thing` is an object from
    Python, and is run under that name. One that we ship is treated just as if it had been named.
    Any other is copied for workers, unless it is to run `here`, in this process.
    """

    def __init__(
        self, group: str, name: str, configs: Configs, thing: object = None, here: bool = False
    ) -> None:
        self.group, self.name = group, name
        self.loader = Loader()
        self._read: set[Path] = set()  # the data files that loading it opened
        self._modules: set[Path] = set()  # the files that a worker must have to load it
        ours = None if thing is None else built_in(group, thing)
        self._is_object = thing is not None and not ours
        given: dict[str, Any] = {}
        if self._is_object:
            self.origin = Origin() if here else self._copied(thing)
            self.loaded: Any = thing
            self.loader.hold(self.origin, thing)
        else:
            self.origin, given = locate(group, *((ours[0], Configs()) if ours else (name, configs)))
            given |= plain(ours[1]) if ours else {}
            with self._reading() as self._read:
                self.loaded = self.loader.load(self.origin)
            self._modules = self._defining_files()
            if not self.origin.builtin:  # a user's files count as they were when they were loaded
                _ = self._dependencies
        self._islands = bool(given.pop("_islands_", False))
        self.parameters = self._parameters(given)
        self.keys = RecipeKeys(group, name, given, self.parameters, bool(self.origin.folder))

    @cached_property
    def capabilities(self) -> Capabilities:
        """An algorithm's record, which its YAML file may add to."""
        try:
            record = capabilities_of(self.loaded)
        except (TypeError, ValueError) as error:
            raise UsageError(f"{self.name}: {error}") from None
        return dataclasses.replace(record, islands=True) if self._islands else record

    def on_path(self) -> AbstractContextManager[None]:
        """Return a context in which what a user's file imports can be found."""
        scope = self.loader.scopes.get(self.origin)
        return scope.on_path() if scope else nullcontext()

    def as_algorithm(self, keys: dict[str, Any], identified: bool = True) -> LoadedAlgorithm:
        """Return the algorithm with these parameters, once they are checked.

        Finding what it depends on takes longer than a small run. So a run that is not stored asks
        for a component that is not `identified`, and has no `code`.
        """
        params, can = self._checked_params(keys), self.capabilities
        try:
            with self.on_path():
                (can.check or dict)(params)
        except ValueError as error:
            raise UsageError(f"{self.name}: {error}") from None
        for name in can.added_later:  # so that stored runs keep their settings
            if params[name] == self.parameters[name].default:
                del params[name]
        component = Component(self.name, self.origin, params, "", can.islands, bool(can.blas))
        if identified:
            component = self._identified(component, self._dependencies)
        return LoadedAlgorithm(component, self.loaded, can)

    def as_problem(
        self,
        keys: dict[str, Any],
        fields: Mapping[str, Any] | None = None,
        identified: bool = True,
        model: str = "",
    ) -> LoadedProblem:
        """Return the problem that these parameters make, with `fields` in place of its own.

        `identified` is as for `as_algorithm`. A `model` is a digest that stands for its function.
        """
        fields = {key: _one_spelling(key, value) for key, value in (fields or {}).items()}
        if not isinstance(self.loaded, Problem):
            for key in fields.keys() & declared(self.loaded).keys():
                raise UsageError(f"{self.name} has a parameter {key}: write problem.{key}=…")
        draft = Component(self.name, self.origin, self._checked_params(keys) | fields, "")
        with self._reading() as data:
            problem = self.loader.problem(draft)
        draft = dataclasses.replace(draft, noisy=bool(problem.noisy), cpus=problem.model().cpus)
        if not identified:
            return LoadedProblem(draft, problem)
        data |= {self._data_file(Path(file)) for file in problem.files}
        if self._is_object:
            from problems.identity import in_memory  # cloudpickle: not for the command line

            factory = None if isinstance(self.loaded, Problem) else self.loaded
            with self._reading():
                dependencies, model = in_memory.of_problem(self.name, problem, data, model, factory)
        else:
            dependencies, model = self._identity_by_files(problem, draft.params, data)
        component = self._identified(dataclasses.replace(draft, model=model), dependencies)
        return LoadedProblem(component, problem)

    @cached_property
    def _dependencies(self) -> Dependencies:
        """What it depends on whatever its parameters are."""
        if self._is_object:
            from problems.identity import in_memory

            with self._reading():
                return in_memory.of_function(self.name, self.loaded)
        with self.on_path():
            return Dependencies.of(self._modules, self._read, self._home).with_values(self._named)

    @cached_property
    def _named(self) -> dict[str, str]:
        """What its files do not tell: which of their names is meant, and a library's version."""
        values = {f"the _target_ of {self.name}": os.path.basename(self.origin.target)}
        module = self.origin.builtin and sys.modules[self.origin.target.rpartition(".")[0]]
        if module and (library := vars(module).get("LIBRARY")):
            from importlib.metadata import version

            values[f"the version of {library}"] = version(library)
        return values

    @property
    def _home(self) -> str:
        """The folder of its YAML or Python file, from which its other files are named."""
        return self.origin.folder or os.path.dirname(self.origin.target.rpartition(":")[0])

    def _identity_by_files(
        self, problem: Problem, params: dict[str, Any], data: set[Path]
    ) -> tuple[Dependencies, str]:
        """Return a named problem's dependencies, and its model's digest unless it is built in."""
        # The params are hashed sorted, but the order of a YAML's variables is that of x.
        orders = [[*value] for value in params.values() if isinstance(value, dict)]
        order = {f"the order of the keys of {self.name}": repr(orders)} if orders else {}
        dependencies = self._dependencies.with_files(data, self._home).with_values(order)
        if self.origin.builtin:
            return dependencies, ""
        if problem.model().external:
            model = models.of_program(problem.model().identity)
        else:
            takes = () if isinstance(self.loaded, Problem) else declared(self.loaded)
            made_with = {k: v for k, v in params.items() if k not in FIELDS or k in takes}
            model = models.of_file(dependencies.of_files | order, self.origin.target, made_with)
        return dependencies.with_values(problem.model().installed()), model

    def _identified(self, component: Component, dependencies: Dependencies) -> Component:
        """Return the component with its `code`, and with what a worker needs to load it."""
        origin = self.origin
        if origin.pickled:  # the copy may refer to more files than its result depends on
            needed = dependencies.files | with_imports(self._modules)
            dependencies = dataclasses.replace(dependencies, files=needed)
        if theirs := list(filter(is_users, dependencies.files)):
            with self.on_path():
                roots = [f for f in import_folders() if any(f in file.parents for file in theirs)]
            origin = dataclasses.replace(origin, roots=tuple(map(str, roots)))
        return dataclasses.replace(
            component, origin=origin, code=dependencies.code, dependencies=dependencies
        )

    def _copied(self, thing: object) -> Origin:
        from runner.plan.usercode.copies import restore, snapshot  # cloudpickle is slow to import

        try:
            pickled, self._modules = snapshot(thing)
            restore(pickled)
        except Exception as error:
            raise UsageError(
                f"{self.name} cannot be sent to a worker: {error}. Create that object inside the "
                "function, or use `minimize` without `parallel`, which runs in this process"
            ) from None
        return Origin(pickled=pickled)

    def _defining_files(self) -> set[Path]:
        if is_file(self.origin.target):
            file = Path(self.origin.target.rpartition(":")[0])
            return {file, *self.loader.scopes[self.origin].files}
        source = file_of(sys.modules[self.origin.target.rpartition(".")[0]])
        return {source} if source and source.suffix == ".py" else set()

    def _parameters(self, given: dict[str, Any]) -> dict[str, Parameter]:
        if self.group == "algorithm":
            try:
                inspect.signature(self.loaded).bind_partial(None, None)
            except (TypeError, ValueError):
                raise UsageError(
                    f"{self.name} is not an algorithm: expected a function of "
                    "(evaluate, rng, its parameters...)"
                ) from None
            _ = self.capabilities  # which refuses a wrong record, before any problem is loaded
            return declared(self.loaded, skip=2)
        fields = {key: FIELD for key in FIELDS if key in given}
        if isinstance(self.loaded, Problem):
            return fields
        if not callable(self.loaded):
            raise not_a_problem(self.name)
        parameters = declared(self.loaded)
        if self.origin.folder:  # one of KINDS, which checks its own values
            return {k: Parameter(default=p.default) for k, p in parameters.items() if k != "folder"}
        if "x" in parameters and "x" not in given and parameters["x"].default is REQUIRED:
            raise not_a_problem(self.name)
        return fields | parameters

    def _checked_params(self, keys: dict[str, Any]) -> dict[str, Any]:
        values = checked_values(self.name, self.group, self.parameters, keys)
        unused = UNSTATED if self.origin.simulator else ()
        return {k: v for k, v in values.items() if not (k in unused and v is None)}

    def _data_file(self, file: Path) -> Path:
        for folder in self.origin.folders:
            if (folder / file).is_file():
                return Path(os.path.abspath(folder / file))
        raise UsageError(f"{self.name} lists {file} in its files, but there is no such file")

    @contextmanager
    def _reading(self) -> Iterator[set[Path]]:
        """Run the user's code: note the data that it reads, and treat its errors as bad input."""
        folders = self.origin.folders if is_file(self.origin.target) else []
        try:
            with data_files(folders) as files:
                yield files
        except UsageError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error, ProblemError) and not is_file(self.origin.target):
                cause = str(error).removeprefix(f"{self.name}: ")
                raise UsageError(f"{self.name}: {cause}") from None
            raise UsageError(f"cannot load {self.name}:\n{explain(error)}") from None


def _one_spelling(key: str, value: Any) -> Any:
    """Return `x0` or `tolerance` with 1.0 as 1, and a list of one design as that design."""
    if isinstance(value, list | tuple):
        if key == "x0" and len(value) == 1 and isinstance(value[0], list | tuple):
            (value,) = value
        return [_one_spelling("", item) for item in value]
    return (
        int(value) if isinstance(value, float) and abs(value) < 2**53 and not value % 1 else value
    )


def resolve_algorithm(
    name: str, config_dirs: Sequence[Path] = ()
) -> tuple[Callable[..., Any], dict[str, Any]]:
    """Return an algorithm's function and its default parameters."""
    recipe = Recipe("algorithm", name, Configs(config_dirs))
    found = recipe.as_algorithm(recipe.keys.alone({}), identified=False)
    return found.function, found.component.params


def resolve_problem(name: str, config_dirs: Sequence[Path] = ()) -> Problem:
    """Return a problem with its default parameters."""
    recipe = Recipe("problem", name, Configs(config_dirs))
    return recipe.as_problem(recipe.keys.alone({})).problem


def declaration(name: str, config_dirs: Sequence[Path] = ()) -> tuple[dict[str, Any], Path]:
    """Return the keys of a problem's YAML file, and its folder, without loading the problem."""
    configs = Configs(config_dirs)
    given = configs.get("problem", name)
    keys = Config({"problem": given}, choices={"problem": name}).resolved("problem", given)
    return keys, Path() if configs.target("problem", name) else configs.file("problem", name).parent
