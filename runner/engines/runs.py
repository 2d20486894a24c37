"""What passes between the driver and a worker: runs one way, rows of the store the other."""

from datetime import UTC, datetime
from typing import Any, NamedTuple, cast

import numpy as np

from algorithms.core.run.outcome import Outcome
from problems import Problem
from runner.engines.provenance import is_estimated, this_machine
from runner.plan import Case
from runner.store.declared import storable

Row = dict[str, Any]
Seed = int | np.random.Generator | None


class Run(NamedTuple):
    """A case with one seed. A run that is stored has a whole number as its seed."""

    case: Case
    seed: Seed
    former_id: str = ""  # under which an earlier release stored this run's evaluations

    @property
    def stored_seed(self) -> int:
        return cast(int, self.seed)

    @property
    def id(self) -> str:
        return self.case.run_id(self.stored_seed)

    def __str__(self) -> str:
        return f"{self.case.algorithm.name} on {self.case.problem.name}, seed {self.seed}"


class Solved(NamedTuple):
    """A run's outcome, how long it took, and how many stored evaluations and failures it reused."""

    outcome: Outcome
    seconds: float
    reused: int = 0
    reused_failures: int = 0


class Lost(BaseException):
    """A run timed out or lost a process, and another attempt may go better.

    Not an Exception, so that a user's `except Exception` cannot swallow it.
    """


class Failed(Exception):
    """A run failed in another process. The message is the whole account of it."""


Attempt = Row | Lost  # what one attempt at a run gives


def row_of(run: Run, problem: Problem, solved: Solved) -> Row:
    """Return the store's row for a run that came to its end."""
    outcome = solved.outcome
    simulated = outcome.evaluations - outcome.skipped_evaluations
    if run.case.problem.origin.simulator and 0 < outcome.failed_evaluations == simulated:
        return failure(run, "every simulation failed. The causes are in the store's logs/")
    evaluations, objective, violation = outcome.trace.T
    design = problem.space.design(outcome.x)
    return _row(run, "stopped" if outcome.stopped else "ok") | {
        "error": outcome.stopped or None,
        "objective": outcome.objective,
        "violation": outcome.violation,
        "feasible": outcome.violation == 0,
        "x": outcome.x.tolist(),
        "g": outcome.g.tolist(),
        "h": outcome.h.tolist(),
        "evaluations": outcome.evaluations,
        "failed_evaluations": outcome.failed_evaluations,
        "seconds": solved.seconds,
        "trace_evaluations": evaluations.astype(int).tolist(),
        "trace_objective": objective.tolist(),
        "trace_violation": violation.tolist(),
        "value": problem.sign * outcome.objective,
        "labels": [storable(str(design[j])) for j in problem.space.labels],
        "tolerance": outcome.tolerance.tolist(),
        "active": outcome.active.tolist(),
        "skipped_evaluations": outcome.skipped_evaluations,
        "improving": bool(outcome.improving),
        "warnings": list(map(storable, outcome.warnings)),
        # The store keeps these in the provenance.
        "estimated": bool(outcome.estimated),
        "unmet_equalities": outcome.unmet_equalities,
        "machine": this_machine(run.case),
        # These are only counted, for the message at the end of a command.
        "reused": solved.reused,
        "reused_failures": solved.reused_failures,
    }


def outcome_of(row: Any) -> Outcome:
    """Return the outcome in a stored run's row, which must have its trace and not be a failure."""
    trace = np.column_stack([row.trace_evaluations, row.trace_objective, row.trace_violation])
    return Outcome(
        row.x, row.objective, row.violation, row.g, row.h,
        int(row.evaluations), int(row.failed_evaluations), trace, int(row.skipped_evaluations),
        row.tolerance, row.active, bool(row.improving),
        row.error if row.status == "stopped" else "", tuple(row.warnings),
        estimated=is_estimated(row.provenance),
    )  # fmt: skip


def failure(run: Run, error: str) -> Row:
    """Return the store's row for a run that failed."""
    return _row(run, "failed") | {"error": storable(error), "feasible": False}


def _row(run: Run, status: str) -> Row:
    return run.case.columns | {
        "run_id": run.id,
        "seed": run.seed,
        "status": status,
        "best_known": run.case.best_known,
        "maximize": run.case.maximize,
        "finished": datetime.now(UTC),
    }
