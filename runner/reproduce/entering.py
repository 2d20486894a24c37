"""Plans the runs of a competition's protocol, for any algorithm."""

from dataclasses import replace

from problems.builtin.budgets import CEC2017_DIMENSIONS
from runner.errors import UsageError
from runner.plan import Case, Plan, make_plan
from runner.plan.parsing.overrides import Axes, parse
from runner.report.standings import protocols
from runner.report.standings.protocols import RUNS, Protocol
from runner.reproduce.planning import COMPETITIONS, Request
from runner.terminal.phrases import listing


def plan_for(request: Request) -> tuple[Plan, Protocol]:
    """Return a competition's plan and protocol. Runs that could not be ranked are refused."""
    name = next(name for name in request.names if name in COMPETITIONS)
    if others := [other for other in request.names if other != name]:
        raise UsageError(f"{name} has a report of its own. Reproduce {listing(others)} apart")
    axes = parse(request.overrides)
    protocol, share = _protocol(name, axes), _share(axes)
    words = [word for word in request.overrides if word.lstrip("+").partition("=")[0] != "share"]
    if axes.keys().isdisjoint({"problem", "suite"}):
        words.append(f"suite={name}")
    if axes.keys().isdisjoint({"runs", "seed"}):
        words.append(f"runs={RUNS}")
    plan = make_plan([*request.options, *words])
    for case in plan.cases:
        _check(protocol, case)
    cases = [replace(case, budget=max(1, round(share * case.budget))) for case in plan.cases]
    return replace(plan, cases=tuple(cases)), protocol


def _protocol(name: str, axes: Axes) -> Protocol:
    sizes = axes.get("problem.dimension")
    if name != "cec2017" or not sizes:
        return protocols.named(name)
    if len(sizes) > 1 or sizes[0] not in CEC2017_DIMENSIONS:
        valid = ", ".join(map(str, CEC2017_DIMENSIONS))
        raise UsageError(f"problem.dimension must be one of {valid}. Each has a report of its own")
    return protocols.cec2017(int(sizes[0]))


def _share(axes: Axes) -> float:
    share, *more = axes.get("share", [1])
    if more or type(share) not in (int, float) or not 0 < share <= 1:
        raise UsageError("share must be one number above 0 and at most 1, as in share=0.1")
    if "share" in axes and "budget" in axes:
        raise UsageError("share is a part of each problem's official budget, so leave out budget=")
    return float(share)


def _check(protocol: Protocol, case: Case) -> None:
    problem = case.problem.name
    if problem not in protocol.tasks:
        raise UsageError(
            f"{problem} is not a problem of {protocol.name}. Choose from {protocol.span}"
        )
    if why := protocol.objection(problem, case.columns["problem_params"], case.budget, case.target):
        raise UsageError(
            f"runs of {problem} would be off the protocol of {protocol.title}: {why}. Leave that "
            f"out, or make them as a plain sweep, with `-m suite={protocol.name}`"
        )
