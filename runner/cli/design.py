"""Prints one design: its variables by name, its objective, and each constraint."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from rich.text import Text

from problems import Problem
from problems.problem import EQUALITY_TOLERANCE
from runner.console import counted, out, warn
from runner.plan import Case
from runner.plan.loading import callable_problem

ACTIVE = 1e-6  # an inequality this near its limit is shown as active


def show_run(case: Case, row: Any) -> None:
    """`row` is the run as the store holds it."""
    heading = f"{row.algorithm} on {row.problem}, seed {row.seed}"
    out.print(f"{heading}: {counted(row.evaluations, 'evaluation')}", style="bold", soft_wrap=True)
    with callable_problem(case.problem) as problem:
        show(problem, row.x, row.objective, row.g, row.h)
    if row.failed_evaluations:
        warn(f"{counted(row.failed_evaluations, 'evaluation')} failed, or gave NaN or infinity")


def show(problem: Problem, x: Sequence[float], f: float, g: Any, h: Any) -> None:
    letters = [f"g{j + 1}" for j in range(len(g))] + [f"h{j + 1}" for j in range(len(h))]
    given = list(problem.constraint_names)
    names = given if len(given) == len(letters) else letters
    excess = np.maximum([*g, *(np.abs(h) - EQUALITY_TOLERANCE)], 0)
    violation = excess.sum() if np.isfinite([f, *g, *h]).all() else math.inf
    width = max(map(len, [*problem.names, *names, "objective"]))

    def line(name: str, value: str, remark: str = "", style: str = "dim") -> None:
        text = Text.assemble(f"  {name:<{width}}  {value:>20}", (remark and f"  {remark}", style))
        out.print(text, soft_wrap=True)

    out.print()
    for name, value in zip(problem.names, x, strict=True):
        line(name, repr(float(value)).removesuffix(".0"))  # every digit: it may be on a limit
    if problem.describe:
        out.print(f"  {problem.describe(np.array(x))}", soft_wrap=True)
    out.print()
    for j, (name, value) in enumerate(zip(names, [*g, *h], strict=True)):
        rule = "≤ 0" if j < len(g) else f"= 0 ± {EQUALITY_TOLERANCE:g}"
        if excess[j] > 0 or not math.isfinite(value):
            line(name, f"{value:.6g}", f"{rule}  violated", "red")
        else:
            active = j < len(g) and value > -ACTIVE
            line(name, f"{value:.6g}", f"{rule}  active" if active else rule)
    if names:
        out.print()
    known = "" if problem.best_known is None else f"best known {problem.best_known:.11g}"
    line("objective", f"{f:.11g}", known)
    line(
        "violation",
        f"{violation:.6g}",
        *(("infeasible", "red") if violation else ("feasible", "green")),
    )
