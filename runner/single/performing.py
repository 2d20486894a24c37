"""Does the run of `minimize`: in this process, with or without a store, or on Ray."""

import contextlib
import dataclasses
import json
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.core.run.evaluator import Algorithm
from algorithms.core.run.outcome import Outcome
from problems import Problem
from problems.identity.checksums import digest
from problems.start import Start
from runner.engines.assembly import Assembly
from runner.engines.evaluating.executors import Executor
from runner.engines.runs import Failed, Run, Seed, outcome_of
from runner.errors import UsageError
from runner.plan import Case, Component
from runner.plan.cases.recipes import Recipe
from runner.plan.config.folders import Configs
from runner.plan.frozen.cases import Origin
from runner.plan.usercode.bundle import Bundle
from runner.plan.usercode.dependencies import unlisted_data
from runner.plan.usercode.files import is_users
from runner.plan.usercode.identity import model_key, note_side_effects
from runner.single.arguments import Method, plain
from runner.single.wording import warn_caller

if TYPE_CHECKING:
    from runner.single.keeping import Keeping


@dataclass
class Backing:
    """What stands behind a run's evaluator. `warnings` is whole only once the run is over."""

    assembly: Assembly | None = None
    keeping: "Keeping | None" = None
    start: Start | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)


def unstored_run(budget: int, seed: Seed, parallel: int, start: Start | None) -> Run:
    """Return a run that has only what `Assembly` needs when nothing is stored."""
    part = Component("", Origin(), {}, "")
    return Run(Case(part, part, budget, None, None, (), slots=parallel, start=start), seed)


@dataclass(frozen=True)
class Request:
    name: str
    problem: Problem
    budget: int
    seed: Seed
    parallel: int
    output: Path | None
    version: str | None
    retry_failed: bool
    start: Any  # as it was given

    @contextlib.contextmanager
    def backed(self, method: Method) -> Iterator[Backing]:
        backing, problem = Backing(), self.problem
        with contextlib.ExitStack() as stack:
            keeping = backing.keeping = self._keeping(method, stack) if self.output else None
            if keeping:
                backing.start = keeping.run.case.start
            elif self.start is not None:
                from runner.plan.starts import start_of

                backing.start = start_of(self.start, problem, self._model_key)
            for doubt in backing.start.doubts if backing.start else ():
                warn_caller(doubt)
            executor = stack.enter_context(self._executor()) if self.parallel > 1 else None
            storage = None
            if keeping:
                run = keeping.run
                storage = stack.enter_context(keeping.local.storage(run, executor is not None))
            else:
                run = unstored_run(self.budget, self.seed, self.parallel, backing.start)
            backing.assembly = stack.enter_context(
                Assembly(run, method.function, problem, storage, executor)
            )
            if keeping:
                listed = map(Path, problem.files)
                backing.warnings = stack.enter_context(
                    unlisted_data([Path.cwd()], listed, self.output)
                )
            yield backing

    def on_ray(
        self, algorithm: str | Algorithm, options: Mapping[str, Any] | None, limit: float | None
    ) -> Outcome:
        from runner.execution import execute, results
        from runner.plan import make_plan

        if self.version is not None:
            raise UsageError("version is for a run in this process: leave engine out")
        seed = self.seed
        seed = seed if isinstance(seed, int) else int(np.random.default_rng(seed).integers(2**63))
        words = [f"algorithm.{k}={json.dumps(plain(v))}" for k, v in (options or {}).items()]
        words += [f"budget={self.budget}", f"seed={seed}", f"max_seconds={json.dumps(limit)}"]
        words += [f"parallel={self.parallel}", f"retry_failed={self.retry_failed}"]
        live: dict[str, dict[str, object]] = {"problem": {self.name: self.problem}}
        if isinstance(algorithm, str):
            words.append(f"algorithm={algorithm}")
        else:
            live["algorithm"] = {"algorithm": algorithm}
        with tempfile.TemporaryDirectory() as spare:
            words.append(f"output={self.output or spare}")
            execute(plan := make_plan(words, live=live, start=self.start))
            (row,) = results(plan, traces=True).itertuples()
        if row.status == "failed":
            raise RuntimeError(f"the run failed:\n{row.error}")
        return outcome_of(row)

    def _model_key(self) -> str:
        if self.version is None:
            return model_key(self.problem)
        return digest({"name": self.name, "version": self.version})

    def _keeping(self, method: Method, stack: contextlib.ExitStack) -> "Keeping":
        from runner.single.keeping import Keeping, run_of  # pyarrow is slow to import

        assert self.output and isinstance(self.seed, int)
        key = self._model_key()
        if self.version is None:
            stack.callback(note_side_effects, self.problem, key)
        run = run_of(method, self.problem, self.name, key, self.budget, self.seed, self.parallel)
        keeping = Keeping(self.output, run, self.problem, self.retry_failed or None)
        keeping.start_from(self.start)
        if self.problem.noisy:
            keeping.as_a_new_run()
        for notice in keeping.notices(versioned=self.version is not None):
            warn_caller(notice)
        return keeping

    @contextlib.contextmanager
    def _executor(self) -> Iterator[Executor]:
        from runner.engines.ray.engine import ray_executors  # slow to import

        recipe = Recipe("problem", self.name, Configs(), self.problem)
        component, _ = recipe.problem({})
        with ray_executors(self.parallel, Bundle.of(filter(is_users, recipe.files))) as executors:
            assert executors
            try:
                yield executors.of(component, self.problem.model())
            except Failed as error:
                raise UsageError(str(error)) from None
