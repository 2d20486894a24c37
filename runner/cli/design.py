"""Prints one design: its variables by name, its objective, and each constraint."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from rich.text import Text

from problems import Problem
from problems.types import Array, ValueSource
from runner.engines.provenance import is_estimated
from runner.engines.runs import Run
from runner.plan import Plan
from runner.plan.cases.loading import callable_problem
from runner.single.explanation import explained
from runner.single.messages import IMPROVING, stopped_early
from runner.store.declared import Keys, folder_name
from runner.terminal.console import out, say, warn
from runner.terminal.phrases import counted

# One evaluation shows nothing of a constraint's size, so `check` has only absolute figures.
ACTIVE = 1e-6  # an inequality this near its limit is shown as active
EXACT = 1e-9  # an equality with no tolerance is shown as met within this


def show_run(plan: Plan, row: Any) -> None:
    """Print the result of a plan's one run, given as its row in the store."""
    (case,) = plan.cases
    heading = f"{row.algorithm} on {row.problem}, seed {row.seed}"
    out.print(f"{heading}: {counted(row.evaluations, 'evaluation')}", style="bold", soft_wrap=True)
    with callable_problem(case.problem) as problem:
        f, estimated = problem.sign * row.objective, is_estimated(row.provenance)
        show(problem, row.x, f, row.g, row.h, row.tolerance, row.active, estimated)
        if plan.explain and row.feasible:
            with _source(plan, Run(case, int(row.seed)), problem) as source:
                show_explanation(problem, row.x, source)
        if case.problem.model and "best" in problem.model().keep:
            (key,) = Keys(problem).of(np.array([row.x]))
            folder = plan.output / "scratch" / folder_name(case.problem.model, key, None)
            lost = "Its scratch folder is not here. `feasibly check` with its x makes it again."
            say(f"Its scratch folder is {folder}" if folder.is_dir() else lost)
    if row.status == "stopped":
        say(stopped_early(row.error), "yellow")
    elif row.improving:
        say(IMPROVING, "yellow")
    if (row.skipped_evaluations or 0) > 0:
        say(f"{counted(row.skipped_evaluations, 'evaluation')} went no further than the precheck.")
    if row.failed_evaluations:
        warn(f"{counted(row.failed_evaluations, 'evaluation')} failed, or gave NaN or infinity")
    for warning in () if row.warnings is None else row.warnings:
        warn(warning)


def show_explanation(problem: Problem, x: Array, source: ValueSource | None = None) -> None:
    out.print(f"\n{explained(problem, np.array(x), source=source)}", soft_wrap=True)


@contextmanager
def _source(plan: Plan, run: Run, problem: Problem) -> Iterator[ValueSource | None]:
    """Open a source for evaluations after the run, or give None if the run kept none.

    They are kept, reused and shared out as the run's were.
    """
    from runner.engines.assembly import open_source  # these are slow to import, for `check`
    from runner.engines.local_store import LocalStore
    from runner.engines.ray.engine import ray_executors

    if not (plan.output / "declarations" / f"{run.case.id}.parquet").exists():
        yield None
        return
    store = LocalStore(plan.output, plan.retry_failed or None, warn)
    with ray_executors(1 if plan.address else plan.parallel, plan.bundle) as executors:
        executor = executors.of(run.case.problem, problem.model()) if executors else None
        with (
            store.storage(run, concurrent=executor is not None) as storage,
            open_source(run, problem, storage, executor) as source,
        ):
            yield source


def show(
    problem: Problem,
    x: Array,
    f: float,
    g: Array,
    h: Array,
    bands: Any = None,
    active: Any = None,
    estimated: bool = False,
) -> None:
    """Print a design with its constraints, objective and violation.

    `f` has its own sign. After a run, `bands` are those that it used for the h's, and `active` says
    which g's it found active.
    """
    names = problem.names_of_constraints(len(g), len(h))
    given = np.resize(problem.tolerance or 0.0, len(h))
    bands = np.where(given > 0, given, EXACT) if bands is None else bands
    active = np.abs(g) < ACTIVE if active is None else active
    excess = np.maximum([*g, *(np.abs(h) - bands)], 0)
    violation = excess.sum() if np.isfinite([*g, *h]).all() else math.inf
    width = max(map(len, [*problem.names, *names, "objective"]))

    def line(name: str, value: str, remark: str = "", style: str = "dim") -> None:
        text = Text.assemble(f"  {name:<{width}}  {value:>20}", (remark and f"  {remark}", style))
        out.print(text, soft_wrap=True)

    out.print()
    space, design = problem.space, problem.space.design(np.array(x))
    for j, (name, value) in enumerate(zip(problem.names, design.tolist(), strict=True)):
        ends = {space.lower[j]: "at its lower bound", space.upper[j]: "at its upper bound"}
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
        line(name, text, "" if space.labelled[j] or len(ends) == 1 else ends.get(value, ""))
    if problem.describe:
        out.print(f"  {problem.describe(design)}", soft_wrap=True)
    out.print()
    for j, (name, value) in enumerate(zip(names, [*g, *h], strict=True)):
        rule = "≤ 0" if j < len(g) else f"= 0 ± {bands[j - len(g)]:.3g}"
        if excess[j] > 0 or not math.isfinite(value):
            line(name, f"{value:.6g}", f"{rule}  violated", "red")
        else:
            line(name, f"{value:.6g}", f"{rule}  active" if j < len(g) and active[j] else rule)
    if names:
        out.print()
    remarks = ["maximised"] if problem.maximize else []
    if estimated:
        remarks.append("estimated")
    if problem.best_known is not None:
        remarks.append(f"best known {problem.best_known:.11g}")
    line("objective", f"{f:.11g}", ", ".join(remarks))
    violation = violation or (0.0 if math.isfinite(f) else math.inf)
    verdict, style = ("infeasible", "red") if violation else ("feasible", "green")
    if estimated:
        verdict += ", by the estimates"
    line("violation", f"{violation:.6g}", verdict, style)
