"""Builds a case from an algorithm and a problem, and a plan from any list of cases.

The command, `sweep`, `minimize` and `Optimizer` all come through here, which is why equal settings
give equal run ids.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from runner.errors import UsageError
from runner.plan.cases.fitting import check_bounds, check_population, missing_package
from runner.plan.cases.recipes import LoadedAlgorithm, LoadedProblem
from runner.plan.frozen.cases import Case, Plan, Settings, size_of
from runner.plan.parsing.overrides import MAX_CASES, MAX_RUNS
from runner.plan.usercode.bundle import Bundle


def case_of(
    algorithm: LoadedAlgorithm,
    loaded: LoadedProblem,
    seeds: Sequence[int],
    budget: int | None = None,
    target: float | None = None,
    parallel: int = 1,
    grid: str = "",
) -> Case:
    """Return the case of an algorithm on a problem, or refuse if the two do not fit.

    The budget is by default the problem's own. A problem with no best known value has no target.
    """
    method, problem, can = algorithm.component, loaded.problem, algorithm.capabilities
    budget = budget or int(problem.budget)
    if missing := missing_package(method.name, can):
        raise UsageError(missing)
    check_bounds(method.name, can, problem)
    check_population(method.name, method.params, budget)
    best = None if problem.best_known is None else problem.sign * float(problem.best_known)
    return Case(
        method, loaded.component, budget, None if best is None else target, best, seeds, grid,
        bool(problem.maximize), slots=parallel if can.fills_slots else 1,
    )  # fmt: skip


def plan_of(cases: Sequence[Case], settings: Settings, here: bool = False, **about: Any) -> Plan:
    """Return the frozen plan of any cases, which need not form a grid.

    A plan whose runs are made `here`, with no worker, does not pack the user's files.
    `about` are the Plan's fields that tell where it came from, such as `overrides`.
    """
    check_size(len(cases), size_of(cases))
    parts = dict.fromkeys(part for case in cases for part in (case.algorithm, case.problem))
    found = {part.code: part.dependencies for part in parts if part.dependencies}
    notes: tuple[str, ...] = ()
    if settings.parallel > 1 and not any(case.problem.model for case in cases):
        settings, notes = replace(settings, parallel=1), (_without_actors(cases),)
    return Plan(
        cases=tuple(cases),
        notes=notes,
        bundle=Bundle()
        if here
        else Bundle.of({file for one in found.values() for file in one.files}),
        sources={code: one.checksums for code, one in found.items()},
        **vars(settings),
        **about,
    )


def check_size(cases: int, runs: int) -> None:
    """Refuse more cases or runs than one plan can hold."""
    if runs > MAX_RUNS or cases > MAX_CASES:
        raise UsageError(
            f"the grid has {runs:,} runs of {cases:,} settings, past the limit of {MAX_RUNS:,} "
            f"runs or {MAX_CASES:,} settings. Sweep fewer values, or split it into several commands"
        )


def _without_actors(cases: Sequence[Case]) -> str:
    """Return a note on what becomes of `parallel` where every problem is built in."""
    why = "a built-in problem is quicker than a call to an actor"
    if filling := dict.fromkeys(case.algorithm.name for case in cases if case.slots > 1):
        return f"parallel only sets the points a round of {', '.join(filling)}: {why}"
    return f"parallel is not used: {why}"
