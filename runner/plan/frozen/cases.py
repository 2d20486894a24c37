"""What a plan is made of: plain data, which can go to any worker."""

import copy
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from problems.identity.checksums import settings_digest
from problems.identity.dependencies import Dependencies
from problems.start import Start
from runner.plan.usercode.bundle import Bundle


@dataclass(frozen=True)
class Origin:
    """Where an algorithm or a problem comes from."""

    target: str = ""  # module.name, or /absolute/file.py:name
    pickled: bytes = (
        b""  # in place of a target: a copy of an object that was handed over from Python
    )
    folder: str = ""  # of the user's YAML file, if there is one
    roots: tuple[str, ...] = ()  # folders, other than the file's own, that it imports from

    @property
    def builtin(self) -> bool:
        benchmarks = "problems.builtin.", "problems.adapters.coco.", "problems.adapters.cutest."
        return self.target.startswith(("algorithms.", *benchmarks))

    @property
    def folders(self) -> list[Path]:
        """The folders where its data may be: that of its file, if any, and the current one."""
        file = self.target.rpartition(":")[0]
        return [Path(file).parent, Path.cwd()] if file else [Path.cwd()]

    @property
    def simulator(self) -> bool:
        return self.target.startswith("problems.simulator.")


@dataclass(frozen=True, eq=False)
class Component:
    """An algorithm or a problem, with a value for every parameter."""

    name: str
    origin: Origin
    params: dict[str, Any]
    code: str  # the digest of its `dependencies`; empty in a run that is not stored
    islands: bool = False
    blas: bool = False  # whether an algorithm says that it uses BLAS
    model: str = ""  # the digest under which a problem's evaluations are kept, if they are
    noisy: bool = False
    cpus: float | None = None  # that one evaluation occupies
    # Only the process that plans has these, since they would add kilobytes to each batch of runs.
    dependencies: Dependencies | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"dependencies": None}

    @cached_property
    def json(self) -> str:
        return json.dumps(self.params, sort_keys=True)

    def arguments(self) -> dict[str, Any]:
        """Return a copy of `params` for one run, since the run may change a list in it."""
        return copy.deepcopy(self.params)


@dataclass(frozen=True, eq=False)
class Case:
    """An algorithm on a problem at one setting: the runs that differ in their seed alone."""

    algorithm: Component
    problem: Component
    budget: int
    target: float | None
    best_known: float | None
    seeds: Sequence[int]
    grid: str = ""  # experiment.grid
    maximize: bool = False  # then `best_known` is negated, as the objective is
    slots: int = 1  # `parallel`, if the algorithm's result depends on it
    start: Start | None = None  # earlier simulations

    @cached_property
    def columns(self) -> dict[str, Any]:
        """The settings that decide the results of its runs, as the store's columns hold them."""
        slots = self.slots if self.slots > 1 else None
        return {
            "algorithm": self.algorithm.name,
            "problem": self.problem.name,
            "params": _json_with(self.algorithm, "parallel", slots),
            "problem_params": _json_with(self.problem, "start", self.start and self.start.digest),
            "budget": self.budget,
            "target": self.target,
            "code": settings_digest([self.algorithm.code, self.problem.code]),
        }

    @cached_property
    def id(self) -> str:
        """The digest of its columns. With a dash and a seed after it, this is a run's id."""
        return settings_digest(self.columns)

    @property
    def builtin(self) -> bool:
        return self.algorithm.origin.builtin and self.problem.origin.builtin

    def run_id(self, seed: int) -> str:
        return f"{self.id}-{seed}"


@dataclass(frozen=True)
class Settings:
    """Where and how cases are run. None of this is in a run's id, except through a case's slots."""

    output: Path
    engine: str = "serial"
    workers: int | None = None
    address: str | None = None
    timeout: float | None = None
    max_seconds: float | None = None
    explain: bool = False
    retries: int = 2
    parallel: int = 1
    retry_failed: bool = False
    shard: tuple[int, int] | None = None  # (0 … n - 1, n)


@dataclass(frozen=True, kw_only=True)
class Plan(Settings):
    """Cases to run into one store, with their settings and all that a worker needs for them."""

    cases: tuple[Case, ...]
    experiments: tuple[str, ...] = ()
    overrides: tuple[str, ...] = ()
    pinned: tuple[str, ...] = ()  # overrides that keep each ${now:...} at what it was
    notes: tuple[str, ...] = ()  # to print once, before any run
    bundle: Bundle = field(default_factory=Bundle)
    # By a component's `code`: the checksums that it is a digest of.
    sources: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return size_of(self.cases)

    @cached_property
    def cpus(self) -> int:
        """The most CPUs that one evaluation of any of its problems occupies."""
        return math.ceil(max((case.problem.cpus or 1 for case in self.cases), default=1))

    def runs_on(self, cpus: float) -> int:
        """Return how many runs at once fit on so many CPUs."""
        return max(1, int(cpus // (self.parallel * self.cpus)))


def size_of(cases: Sequence[Case]) -> int:
    return sum(len(case.seeds) for case in cases)


def _json_with(part: Component, key: str, value: object) -> str:
    """Return a component's parameters as JSON, with one more key unless its value is None."""
    if value is None:
        return part.json
    name = f"{key} (key)" if key in part.params else key
    return json.dumps(part.params | {name: value}, sort_keys=True)
