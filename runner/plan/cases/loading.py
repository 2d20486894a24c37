"""Turns a plan's plain data into the functions and problems that it names."""

import contextlib
import dataclasses
import importlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from problems import Problem, ProblemError
from runner.errors import UsageError, unknown
from runner.plan.frozen.cases import Component, Origin
from runner.plan.usercode.bundle import under
from runner.plan.usercode.files import run_file
from runner.plan.usercode.scope import Scope

KEYS = ("x0", "tolerance")  # the fields of a problem that the command line has a key for
# The fields that YAML may set on any problem.
FIELDS = ("budget", "best_known", "maximize", "noisy", *KEYS)


class Loader:
    """Loads each thing once. `root` is where the user's paths start: see `Bundle.install`."""

    def __init__(self) -> None:
        self.root = Path("/")
        self._objects: dict[Origin, Any] = {}
        self._problems: dict[tuple[Origin, str], Problem] = {}
        self.scopes: dict[Origin, Scope] = {}  # of the user's own

    def load(self, origin: Origin) -> Any:
        if origin not in self._objects:
            self._objects[origin] = self._load(origin)
        return self._objects[origin]

    def hold(self, origin: Origin, thing: object) -> None:
        """Give out this very object for an origin, and not a copy of it."""
        self._objects[origin] = thing

    def problem(self, component: Component) -> Problem:
        key = component.origin, component.json
        if key not in self._problems:
            with self.inside(component.origin):
                self._problems[key] = self._build(component)
        return self._problems[key]

    @contextlib.contextmanager
    def inside(self, *origins: Origin) -> Iterator[None]:
        """Enter the scopes in which these origins' code is to be called.

        Where two have a module of one name, the last one's holds.
        """
        for origin in origins:
            self.load(origin)
        with contextlib.ExitStack() as stack:
            for scope in filter(None, map(self.scopes.get, dict.fromkeys(origins))):
                stack.enter_context(scope.entered())
            yield

    def _load(self, origin: Origin) -> Any:
        if not origin.pickled and ":" not in origin.target:
            module, _, name = origin.target.rpartition(".")
            return _member(importlib.import_module(module), name, module)
        roots = [under(self.root, root) for root in origin.roots]
        if origin.pickled:
            from runner.plan.usercode.copies import restore

            self.scopes[origin] = Scope(roots, fresh=False)
            with self.scopes[origin].entered():
                return restore(origin.pickled)
        path, _, name = origin.target.rpartition(":")
        file = under(self.root, path)
        self.scopes[origin] = Scope([file.parent, *roots], fresh=True)
        with self.scopes[origin].entered():
            return _member(run_file(file, origin.target), name, file.name)

    def _build(self, component: Component) -> Problem:
        made, params = self.load(component.origin), component.arguments()
        takes = () if isinstance(made, Problem) else inspect.signature(made).parameters
        fields = {key: params.pop(key) for key in FIELDS if key in params and key not in takes}
        if "folder" in takes and component.origin.folder:
            params["folder"] = under(self.root, component.origin.folder)
        problem = made if isinstance(made, Problem) else made(**params)
        if not isinstance(problem, Problem):
            raise not_a_problem(component.name)
        try:
            return dataclasses.replace(problem, **fields) if fields else problem
        except ProblemError as error:
            raise UsageError(f"{component.name}: {error}") from None


@contextlib.contextmanager
def callable_problem(component: Component) -> Iterator[Problem]:
    """Load a problem and enter its scope, so that it can be called in this process."""
    loader = Loader()
    problem = loader.problem(component)
    with loader.inside(component.origin):
        yield problem


def not_a_problem(name: str) -> UsageError:
    return UsageError(
        f"{name} is neither a Problem nor a function that returns one. Wrap your function, as in "
        "`beam = Problem(design, [Real(0, 1), ...])`, and name that"
    )


def _member(module: object, name: str, where: str) -> Problem | Callable[..., Any]:
    if not hasattr(module, name):
        theirs = [
            key
            for key, value in vars(module).items()
            if isinstance(value, Problem) or getattr(value, "__module__", "") == module.__name__  # type: ignore[attr-defined]
        ]
        raise unknown("name", name, theirs, f" in {where}")
    return getattr(module, name)
