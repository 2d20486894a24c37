"""Builds the case of one run from Python's arguments, and carries it out here or on Ray."""

import contextlib
import os
import tempfile
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

from algorithms.core.run.evaluator import Algorithm
from problems import Problem
from problems.identity import models
from problems.identity.reads import unlisted_data
from runner.engines.assembly import Assembly
from runner.engines.evaluating.executors import Executor
from runner.engines.runs import Failed, Run, Seed, Solved, outcome_of
from runner.errors import UsageError
from runner.plan import Case
from runner.plan.cases.annotations import plain
from runner.plan.cases.planner import case_of, plan_of
from runner.plan.cases.recipes import LoadedProblem, Recipe
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Settings
from runner.single.arguments import algorithm_recipe
from runner.single.messages import warn_caller

if TYPE_CHECKING:
    from runner.single.stored_run import StoredRun


@dataclass(frozen=True)
class Request:
    """What `minimize` or an `Optimizer` was asked to run.

    name, problem: the problem's name and object. With no object, the name is looked up.
    fields: `x0` and `tolerance`, where they take the place of the problem's own.
    model: a digest that stands for the problem's function, which is then not looked at.
    start: as it was given.
    """

    name: str
    problem: Problem | None
    algorithm: str | Algorithm
    options: Mapping[str, Any]
    budget: int | None
    seed: Seed
    parallel: int
    output: Path | None
    start: Any
    fields: Mapping[str, Any] = field(default_factory=dict)
    model: str = ""


class SingleRun:
    """A request as a case and a seed, made just as the command makes them.

    With `on_ray`, an actor is to make the run. With `on_actors`, only its evaluations.
    """

    def __init__(self, request: Request, on_ray: bool = False, on_actors: bool = False) -> None:
        self._request = request
        self.stored: StoredRun | None = None
        sent = on_ray or on_actors
        name = request.name if request.problem else os.path.normpath(request.name)
        self._recipe = Recipe("problem", name, Configs(), request.problem, here=not sent)
        identified = on_ray or request.output is not None
        loaded = self._loaded(identified or sent, builtin_too=not on_ray)
        self.problem = loaded.problem
        self._method = algorithm_recipe(request.algorithm, request.options, here=not on_ray)
        keys = self._method.keys.alone(plain(request.options))
        algorithm = self._method.as_algorithm(keys, identified)
        seeds = (request.seed,) if isinstance(request.seed, int) else ()
        case = case_of(algorithm, loaded, seeds, request.budget, parallel=request.parallel)
        self.run = Run(self._with_start(case), request.seed)

    @property
    def parameters(self) -> dict[str, Any]:
        """The algorithm's parameters. A function gets its caller's own lists, which it may fill."""
        copies, request = self.run.case.algorithm.arguments(), self._request
        own = {} if isinstance(request.algorithm, str) else request.options
        return copies | {
            name: value
            for name, value in own.items()
            if type(value) in (list, dict) and repr(value) == repr(copies.get(name))
        }

    def open_store(self, retry: bool | None) -> "StoredRun | None":
        """Open the request's `output`, if it has one. `retry` is as for `EvaluationWriter`."""
        if output := self._request.output:
            from runner.single.stored_run import StoredRun  # pyarrow is slow to import

            self.stored = StoredRun(self.run, self.problem, output, self._request.parallel, retry)
        return self.stored

    @contextlib.contextmanager
    def watched(self, retry_failed: bool) -> Iterator[list[str]]:
        """Open the run's store, if it has one, and watch for what its id does not cover.

        The list that this yields is filled at the end, with a warning for each file read unlisted.
        """
        if not (stored := self.open_store(retry_failed or None)):
            yield []
            return
        from problems.identity.in_memory import ignoring_side_effects  # loads cloudpickle

        case, request = self.run.case, self._request
        with contextlib.ExitStack() as stack:
            opaque: Collection[str] = ()
            if request.problem and not (request.model or case.problem.origin.builtin):
                opaque = stack.enter_context(ignoring_side_effects(self.problem))
            stored.resume_from_earlier_release(finished_too=False)
            stored.repeat_if_noisy()
            stored.warn_of_stored_evaluations(opaque)
            parts = filter(None, (case.algorithm.dependencies, case.problem.dependencies))
            listed = [
                *map(Path, self.problem.files),
                *(file for one in parts for file in one.files),
            ]
            yield stack.enter_context(unlisted_data([Path.cwd()], listed, request.output))

    @contextlib.contextmanager
    def assembled(self, executor: Executor | None = None) -> Iterator[Assembly]:
        """Yield the run, ready to be solved in this process.

        An `executor` makes its evaluations. Without one, Ray's actors do if it has `parallel`.
        """
        given, run = executor is not None, self.stored.run if self.stored else self.run
        with contextlib.ExitStack() as stack:
            if not given and self._request.parallel > 1:
                executor = stack.enter_context(self._actors())
            storage = None
            if self.stored:
                storage = stack.enter_context(self.stored.local.storage(run, executor is not None))
            if not self._request.problem:
                stack.enter_context(self._recipe.loader.inside(self._recipe.origin))
            yield stack.enter_context(
                Assembly(run, self._algorithm(), self.problem, storage, executor, remember=given)
            )

    def solve_on_ray(self, max_seconds: float | None, retry_failed: bool) -> Solved:
        """Have an actor make the run, as a plan of one case."""
        from runner.execution import execute, results

        with tempfile.TemporaryDirectory() as spare:
            settings = Settings(
                self._request.output or Path(spare), "ray", max_seconds=max_seconds,
                parallel=self._request.parallel, retry_failed=retry_failed,
            )  # fmt: skip
            execute(plan := plan_of([self.run.case], settings))
            (row,) = results(plan, traces=True).itertuples()
        if row.status == "failed":
            raise RuntimeError(f"the run failed:\n{row.error}")
        return Solved(outcome_of(row), row.seconds)

    def _loaded(self, identified: bool, builtin_too: bool = True) -> LoadedProblem:
        """Return the problem. With `builtin_too`, even a built-in one has evaluations to keep."""
        recipe, request = self._recipe, self._request
        keys = recipe.keys.alone({})
        part, problem = recipe.as_problem(keys, request.fields, identified, request.model)
        if identified and builtin_too and not part.model:
            part = replace(part, model=models.of_builtin(part.code, keys))
        return LoadedProblem(part, problem)

    def _with_start(self, case: Case) -> Case:
        given, output = self._request.start, self._request.output
        if given is None:
            return case
        from runner.plan.starts import start_of, with_start

        if output:
            (case,) = with_start([case], given, self.problem, output)
        else:
            start = start_of(given, self.problem, lambda: self._loaded(True).component.model)
            case = replace(case, start=start)
        for doubt in case.start.doubts if case.start else ():
            warn_caller(doubt)
        return case

    def _algorithm(self) -> Algorithm:
        """Return the algorithm's function. One from a file can import that file's neighbours."""
        recipe = self._method
        if recipe.origin not in recipe.loader.scopes:
            return recipe.loaded

        @wraps(recipe.loaded)  # which carries over its capabilities
        def function(*args: Any, **parameters: Any) -> None:
            with recipe.on_path():
                recipe.loaded(*args, **parameters)

        return function

    @contextlib.contextmanager
    def _actors(self) -> Iterator[Executor]:
        from runner.engines.ray.engine import ray_executors  # slow to import

        case, parallel = self.run.case, self._request.parallel
        with ray_executors(parallel, plan_of([case], Settings(Path())).bundle) as executors:
            assert executors
            try:
                yield executors.of(case.problem, self.problem.model())
            except Failed as error:
                raise UsageError(str(error)) from None
