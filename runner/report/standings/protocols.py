"""Defines what each competition asks of a run: its problems, their budgets and its violation."""

import csv
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from problems.builtin.budgets import CEC2017_BUDGET_A_VARIABLE, CEC2020_BUDGETS, cec2020_class
from problems.problem import BENCHMARK_TOLERANCE
from problems.types import Array
from runner.errors import unknown
from runner.report import formats

DATA = Path(__file__).parent / "data"
RUNS = 25  # of each problem, in all three competitions

CEC2006_PROBLEMS, CEC2006_BUDGET, CEC2006_SUCCESS = 24, 500_000, 1e-4
CEC2017_PROBLEMS, CEC2017_DIMENSION = 28, 30  # the size of the 2024 and 2025 competitions
CEC2020_WEIGHTS = (0.008, 0.016, 0.024, 0.032, 0.040)  # of each class of problem


@dataclass(frozen=True)
class Task:
    """One problem of a competition.

    constraints: if its violation is a mean, the number that the organisers divide by.
    listed: the best known value, as the organisers list it.
    """

    budget: int
    constraints: int | None = None
    weight: float = 1.0
    listed: float | None = None


@dataclass(frozen=True)
class Protocol:
    """The rules of one competition.

    parameters: the parameters that every one of its problems must have.
    target: the error at which a run may stop, or None if it may not.
    """

    name: str
    title: str
    tasks: Mapping[str, Task]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    target: float | None = None

    @property
    def span(self) -> str:
        """Return the range of its problems' names, such as "rc01 to rc57"."""
        return f"{min(self.tasks)} to {max(self.tasks)}"

    def objection(
        self, problem: str, problem_params: str, budget: int, target: float | None
    ) -> str:
        """Return why runs with these settings cannot be ranked, or "" if they can."""
        given, found = json.loads(problem_params), []
        if np.any(np.array(given.pop("tolerance", BENCHMARK_TOLERANCE)) != BENCHMARK_TOLERANCE):
            found.append("the tolerance is not 1e-4")
        for name, value in given.items():
            if name in ("x0", "start"):
                found.append(f"{name} was given")
            elif name not in self.parameters:
                found.append(f"problem.{name} was changed")
            elif value != self.parameters[name]:
                found.append(f"problem.{name} is {value}, not {self.parameters[name]}")
        if not found and budget > self.tasks[problem].budget:
            found.append("the budget is larger than the official one")
        if target is not None and self.target is None:
            found.append("a target may stop the runs")
        elif target is not None and self.target is not None and target > self.target:
            found.append(f"the target is above {formats.short(self.target)}")
        return " and ".join(found)


def cec2006() -> Protocol:
    tasks = {f"g{k + 1:02}": Task(CEC2006_BUDGET) for k in range(CEC2006_PROBLEMS)}
    return Protocol("cec2006", "CEC 2006", tasks, target=CEC2006_SUCCESS)


def cec2017(dimension: int = CEC2017_DIMENSION) -> Protocol:
    task = Task(CEC2017_BUDGET_A_VARIABLE * dimension)
    tasks = {f"c{k + 1:02}": task for k in range(CEC2017_PROBLEMS)}
    return Protocol(
        "cec2017", f"CEC 2017 at {dimension} variables", tasks, {"dimension": dimension}
    )


def cec2020() -> Protocol:
    tasks = {}
    for row in rows_of("cec2020_problems"):
        size = cec2020_class(int(row["variables"]))
        tasks[row["problem"]] = Task(
            CEC2020_BUDGETS[size],
            int(row["inequalities"]) + int(row["equalities"]),
            CEC2020_WEIGHTS[size],
            float(row["best_known"]),
        )
    return Protocol("cec2020", "CEC 2020", tasks)


def named(name: str) -> Protocol:
    makers = {"cec2006": cec2006, "cec2017": cec2017, "cec2020": cec2020}
    if name not in makers:
        raise unknown("competition", str(name), makers)
    return makers[name]()  # type: ignore[operator]


def violations(g: Array, h: Array) -> Array:
    """Return each constraint's violation as the organisers count it.

    An equality outside its band counts in full, with nothing taken off for the band.
    """
    return np.concatenate([np.maximum(g, 0), np.where(abs(h) > BENCHMARK_TOLERANCE, abs(h), 0)])


def rows_of(name: str) -> list[dict[str, str]]:
    """Return the rows of a CSV file in data/."""
    with (DATA / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
