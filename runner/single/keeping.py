"""One run in this process with a store behind it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from algorithms.core.run.solving import slots_of
from problems import Problem
from problems.identity.checksums import digest
from problems.start import Start
from runner.engines.local_store import LocalStore
from runner.engines.runs import Run
from runner.plan import Case, Component
from runner.plan.frozen.cases import Origin
from runner.plan.starts import with_start
from runner.plan.starts.pins import pin
from runner.plan.usercode.fingerprints import fingerprint
from runner.single.arguments import Method
from runner.single.wording import warn_caller
from runner.store import declarations
from runner.store.history import journals_notice
from runner.terminal.phrases import counted, listing


class Keeping:
    """A run's place in a store. `retry` is as for EvaluationWriter."""

    def __init__(self, folder: Path, run: Run, problem: Problem, retry: bool | None = None) -> None:
        self.local = LocalStore(folder, retry, warn_caller)
        self.store, self.run, self._problem = self.local.store, run, problem

    def start_from(self, given: Any) -> Start | None:
        """Make the earlier simulations that were `given` a part of the run, and of its id.

        Then warn if the run may not find its own stored evaluations again.
        """
        if given is not None:
            (case,) = with_start([self.run.case], given, self._problem, self.store.folder)
            pin([case], self.store.folder)
            self.run = self.run._replace(case=case)
        self.local.check_kernel(self.run)
        return self.run.case.start

    def as_a_new_run(self) -> None:
        """A noisy run that is stored whole is not resumed: it is made again, as one more."""
        run, repeat = self.run, 1
        while self.store.has(self.run.id):
            repeat += 1
            problem = replace(run.case.problem, params={"repeat": repeat})
            self.run = run._replace(case=replace(run.case, problem=problem))

    def notices(self, versioned: bool) -> list[str]:
        """Of what the store holds that this run cannot use, or uses on trust."""
        part, counts = self.run.case.problem, self.store.evaluations.counts
        found = [journals_notice(self.store.folder)]
        if any(model == part.model for model, _ in counts):
            opaque = () if versioned else fingerprint(self._problem.model().identity).opaque
            if opaque and not part.noisy:
                found.append(
                    f"stored evaluations are reused, though a change inside the function's "
                    f"{listing(sorted(opaque))} would not show. Give a version=, and change it then"
                )
        elif counts:
            declared = declarations([self.store.folder])
            others = set(declared["model"][declared["problem"] == part.name])
            if stale := sum(count for (model, _), count in counts.items() if model in others):
                found.append(
                    f"{self.store.folder} has {counted(stale, 'evaluation')} of {part.name} from "
                    "other code, values or files. They are kept, and not reused"
                )
        return list(filter(None, found))


def run_of(
    method: Method, problem: Problem, name: str, model: str, budget: int, seed: int, parallel: int
) -> Run:
    """The run of a Problem that no plan names."""
    limits = getattr(problem.function, "constraints", ())
    fields: list[Any] = [
        [vars(variable) for variable in problem.variables],
        [(limit.lower, limit.upper) for limit in limits if hasattr(limit, "lower")],
        *(
            problem.x0_points(),
            problem.tolerance,
            problem.precheck,
            problem.maximize,
            problem.noisy,
        ),
    ]
    code = digest({"model": model, "fields": fingerprint(fields).digest})
    part = Component(name, Origin(), {}, code, model=model, noisy=bool(problem.noisy))
    best = None if problem.best_known is None else problem.sign * float(problem.best_known)
    case = Case(
        method.component(), part, budget, None, best, (seed,),
        maximize=bool(problem.maximize), slots=slots_of(method.function, parallel),
    )  # fmt: skip
    return Run(case, seed)
