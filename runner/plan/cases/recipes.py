"""Resolves the name of an algorithm or a problem to its code and parameters."""

import dataclasses
import importlib
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from algorithms.core.run.capabilities import capabilities_of
from problems import Problem, ProblemError
from problems.identity.checksums import OURS, checksums, digest
from problems.identity.sources import is_ours
from runner.errors import UsageError, unknown
from runner.machine.packages import ROOT
from runner.plan.cases.annotations import REQUIRED, Parameter, checked_values, declared
from runner.plan.cases.loading import FIELDS, Loader, not_a_problem
from runner.plan.cases.recipe_keys import FIELD, Keys
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Component, Origin
from runner.plan.parsing.interpolation import Config
from runner.plan.usercode import dependencies
from runner.plan.usercode.files import explain, file_of, is_users
from runner.plan.usercode.identity import model_key

KINDS = {"simulator": "problems.simulator.simulator", "surface": "problems.surface.surface"}
# A simulator's keys that are not among a run's settings unless given, so that its runs keep the
# settings under which stores of format 1 have them.
UNSTATED = ("precheck", "templates", "outputs", "dakota", "cpus", "keep", "noisy")


class _Code(NamedTuple):
    files: set[Path]
    checksums: dict[str, str]
    origin: Origin  # with the folders that a worker must import from


class Recipe:
    """An algorithm or a problem before overrides: loaded, with the parameters that it takes."""

    def __init__(self, group: str, name: str, configs: Configs, live: object = None) -> None:
        self.group, self.name = group, name
        self.loader = Loader()
        self._read: set[Path] = set()  # the data files that loading it opened
        self._data: set[Path] = set()  # and those of the problems that it has made
        self.sources: dict[str, dict[str, str]] = {}  # the checksums behind each component's code
        self._keys: dict[str, Any] = {}
        self._identity: dict[str, str] = {}  # checksums of what is not a file
        self._islands = False
        if live is not None:
            self.origin, self._modules = self._pickle(live)
            self.loaded: Any = live
        else:
            self.origin = self._locate(configs)
            # One file may define several, and a YAML file keeps its name when it picks another.
            self._identity[f"the _target_ of {self.name}"] = os.path.basename(self.origin.target)
            with self._reading() as self._read:
                self.loaded = self.loader.load(self.origin)
            self._modules = self._defining_files()
        if not self.origin.builtin:  # a user's files are read as they were when they were loaded
            _ = self._code
        self.parameters = self._parameters()
        self.keys = Keys(group, name, self._keys, self.parameters, bool(self.origin.folder))

    @property
    def files(self) -> set[Path]:
        """All that its components depend on."""
        return self._code.files | self._data

    @cached_property
    def _code(self) -> _Code:
        """This takes longer than a small run, and one that is not stored has no use for it."""
        with self.on_path():
            modules = [*self._modules, ROOT / "algorithms/core/run/solving.py"]
            files = self._read | dependencies.sources(modules)
            folders = dependencies.import_folders()
        theirs = [file for file in files if is_users(file)]
        roots = [folder for folder in folders if any(folder in file.parents for file in theirs)]
        shipped = dataclasses.replace(self.origin, roots=tuple(map(str, roots)))
        return _Code(files, self._checksums_of(files), shipped)

    def on_path(self) -> AbstractContextManager[None]:
        """Where what a user's file imports can be found."""
        scope = self.loader.scopes.get(self.origin)
        return scope.on_path() if scope else nullcontext()

    def as_algorithm(self, keys: dict[str, Any]) -> Component:
        can = capabilities_of(self.loaded)
        component = self._component(self.algorithm_params(keys), self._code.checksums)
        return dataclasses.replace(
            component, islands=self._islands or can.islands, blas=bool(can.blas)
        )

    def algorithm_params(self, keys: dict[str, Any]) -> dict[str, Any]:
        params = self._checked_params(keys)
        try:
            with self.on_path():
                (capabilities_of(self.loaded).check or dict)(params)
        except ValueError as error:
            raise UsageError(f"{self.name}: {error}") from None
        for name in capabilities_of(self.loaded).added_later:  # so stored runs keep their settings
            if params[name] == self.parameters[name].default:
                del params[name]
        return params

    def problem(self, overrides: Mapping[str, Any]) -> tuple[Component, Problem]:
        return self.as_problem(self.keys.alone(overrides))

    def as_problem(
        self, keys: dict[str, Any], fields: Mapping[str, Any] | None = None
    ) -> tuple[Component, Problem]:
        """`keys` are all that it is given. `fields` take the place of the Problem's own."""
        fields = dict(fields or {})
        if not isinstance(self.loaded, Problem):
            for key in fields.keys() & declared(self.loaded).keys():
                raise UsageError(f"{self.name} has a parameter {key}: write problem.{key}=…")
        draft = Component(self.name, self.origin, self._checked_params(keys) | fields, "")
        with self._reading() as data:
            problem = self.loader.problem(draft)
        data |= {self._data_file(Path(file)) for file in problem.files}
        self._data |= data
        parts = self._checksums_of(self._code.files | data) if data else self._code.checksums
        # The params are hashed sorted, but the order of a YAML's variables is that of x.
        if orders := [[*value] for value in draft.params.values() if isinstance(value, dict)]:
            parts = parts | {f"the order of the keys of {self.name}": repr(orders)}
        if self.origin.builtin:
            return self._component(draft.params, parts), problem
        model = problem.model()
        component = self._component(draft.params, parts | model.installed())
        if self.origin.pickled or model.external:
            with self.on_path():
                key = model_key(problem)
        else:
            key = self._key_of_file(draft.params, parts)
        noisy = bool(problem.noisy)
        return dataclasses.replace(component, model=key, noisy=noisy, cpus=model.cpus), problem

    def _key_of_file(self, params: dict[str, Any], parts: dict[str, str]) -> str:
        """As `model_key`: from the user's files alone, and what the problem is made with."""
        takes = () if isinstance(self.loaded, Problem) else declared(self.loaded)
        given = {key: value for key, value in params.items() if key not in FIELDS or key in takes}
        theirs = {
            k: v for k, v in parts.items() if not k.startswith(OURS) and k not in self._identity
        }
        made = [os.path.basename(self.origin.target), given]
        return digest(theirs | {"made by": json.dumps(made, sort_keys=True)})

    def _component(self, params: dict[str, Any], parts: dict[str, str]) -> Component:
        code = digest(parts)
        self.sources[code] = parts
        return Component(self.name, self._code.origin, params, code, self._islands)

    def _checksums_of(self, files: set[Path]) -> dict[str, str]:
        """Files are named from the folder of its own file or YAML, or else from their own."""
        home = self.origin.folder or os.path.dirname(self.origin.target.rpartition(":")[0])
        theirs = [file.parent for file in files if not is_ours(file)]
        return checksums(files, Path(home or os.path.commonpath(theirs or [ROOT]))) | self._identity

    def _locate(self, configs: Configs) -> Origin:
        if is_file(self.name):
            return Origin(_file_target(self.name, [Path()]))
        if defined := configs.target(self.group, self.name):
            return Origin(defined)
        file = configs.file(self.group, self.name)
        self._keys = configs.get(self.group, self.name)
        self._islands = bool(self._keys.pop("_islands_", False))
        target = self._keys.pop("_target_", None)
        if target is None and self.group == "problem" and "kind" in self._keys:
            kind = str(self._keys.pop("kind"))
            if kind not in KINDS:
                raise unknown("kind", kind, KINDS, f" in {file}")
            return Origin(KINDS[kind], folder=str(file.parent))
        if not isinstance(target, str) or "." not in target:
            kinds = ", or `kind: simulator` or `kind: surface`" * (self.group == "problem")
            nested = ". Only an experiment's file may be `# @package _global_`"
            raise UsageError(
                f"{file} does not say what to run. Add `_target_: FILE.py:NAME`{kinds}"
                + nested * (self.group in self._keys)
            )
        folders = [file.parent, file.parent.parent, Path()]
        module, _, name = target.rpartition(".")
        as_file = f"{module.replace('.', '/')}.py"
        theirs = not is_file(target) and any((folder / as_file).exists() for folder in folders)
        if theirs and not _we_define(module, name):
            target = f"{as_file}:{name}"
        return Origin(_file_target(target, folders) if is_file(target) else target)

    def _pickle(self, live: object) -> tuple[Origin, set[Path]]:
        from runner.plan.usercode.live import snapshot  # cloudpickle: not for the command line

        try:
            self._identity[f"the code or values of {self.name}"], modules, pickled = snapshot(live)
            return Origin(pickled=pickled), modules
        except Exception as error:
            raise UsageError(
                f"{self.name} cannot be sent to a worker: {error}. Create that object inside the "
                "function, or use `minimize` without `parallel`, which runs in this process"
            ) from None

    def _defining_files(self) -> set[Path]:
        if is_file(self.origin.target):
            file = Path(self.origin.target.rpartition(":")[0])
            return {file, *self.loader.scopes[self.origin].files}
        module = sys.modules[self.origin.target.rpartition(".")[0]]
        if self.origin.builtin and (library := vars(module).get("LIBRARY")):
            from importlib.metadata import version

            self._identity[f"the version of {library}"] = version(library)
        source = file_of(module)
        return {source} if source and source.suffix == ".py" else set()

    def _parameters(self) -> dict[str, Parameter]:
        if self.group == "algorithm":
            try:
                inspect.signature(self.loaded).bind_partial(None, None)
            except (TypeError, ValueError):
                raise UsageError(
                    f"{self.name} is not an algorithm: expected a function of "
                    "(evaluate, rng, its parameters...)"
                ) from None
            try:
                capabilities_of(self.loaded)
            except TypeError as error:
                raise UsageError(f"{self.name}: {error}") from None
            return declared(self.loaded, skip=2)
        fields = {key: FIELD for key in FIELDS if key in self._keys}
        if isinstance(self.loaded, Problem):
            return fields
        if not callable(self.loaded):
            raise not_a_problem(self.name)
        parameters = declared(self.loaded)
        if self.origin.folder:  # one of KINDS, which checks its own values
            return {k: Parameter(default=p.default) for k, p in parameters.items() if k != "folder"}
        if "x" in parameters and "x" not in self._keys and parameters["x"].default is REQUIRED:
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
            with dependencies.data_files(folders) as files:
                yield files
        except UsageError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error, ProblemError) and not is_file(self.origin.target):
                cause = str(error).removeprefix(f"{self.name}: ")
                raise UsageError(f"{self.name}: {cause}") from None
            raise UsageError(f"cannot load {self.name}:\n{explain(error)}") from None


def is_file(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def _we_define(module: str, name: str) -> bool:
    """A user's problems/ or algorithms/ may well hold a file that has the name of one of ours."""
    if module.startswith(("problems.", "algorithms.")):
        with suppress(ModuleNotFoundError):
            return hasattr(importlib.import_module(module), name)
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


def resolve_algorithm(
    name: str, config_dirs: Sequence[Path] = ()
) -> tuple[Callable[..., Any], dict[str, Any]]:
    """An algorithm's function and its default parameters."""
    recipe = Recipe("algorithm", name, Configs(config_dirs))
    return recipe.loaded, recipe.algorithm_params(recipe.keys.alone({}))


def resolve_problem(name: str, config_dirs: Sequence[Path] = ()) -> Problem:
    return Recipe("problem", name, Configs(config_dirs)).problem({})[1]


def declaration(name: str, config_dirs: Sequence[Path] = ()) -> tuple[dict[str, Any], Path]:
    """The keys of a problem's YAML file, and its folder. Loads nothing that they name."""
    configs = Configs(config_dirs)
    given = configs.get("problem", name)
    keys = Config({"problem": given}, choices={"problem": name}).resolved("problem", given)
    return keys, Path() if configs.target("problem", name) else configs.file("problem", name).parent
