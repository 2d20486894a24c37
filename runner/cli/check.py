"""`check`: evaluates one design, or runs the contract suite on an algorithm."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems import Problem
from runner.cli import design
from runner.console import out, say, warn
from runner.errors import UsageError
from runner.plan import Case, make_plan
from runner.plan.loading import Loader, callable_problem
from runner.plan.overrides import values_of
from runner.plan.usercode.files import explain

HELP = """\
usage: feasibly check problem=NAME 'x=[...]'    the objective and each constraint of a design
       feasibly check problem=NAME              the variables, and the middle of the box
       feasibly check algorithm=NAME            the contract suite that built-in algorithms pass

NAME may be FILE.py:NAME. Parameters and --config-dir are given as for a run.
Exit status: 1 if the code raised or a check failed. An infeasible design is an answer, with 0."""


def main(argv: Sequence[str]) -> int:
    if {"-h", "--help"} & set(argv):
        print(HELP)
        return 0
    keys = {word.partition("=")[0] for word in argv}
    if ("algorithm" in keys) == ("problem" in keys):
        raise UsageError("check takes problem=NAME 'x=[...]', or else algorithm=NAME")
    if "algorithm" in keys:
        cases = make_plan([*argv, "problem=g06"]).cases
        return max([_check_algorithm(case) for case in cases])
    points = [word[2:] for word in argv if word.startswith("x=")]
    plan = make_plan([word for word in argv if not word.startswith("x=")] + ["algorithm=de"])
    if len(plan.cases) > 1:
        raise UsageError("check takes one problem at a time")
    for note in plan.notes:
        say(note)
    with callable_problem(plan.cases[0].problem) as problem:
        return _check_design(problem, points[-1] if points else None)


def _check_design(problem: Problem, text: str | None) -> int:
    if text is None:
        for name, variable in zip(problem.names, problem.variables, strict=True):
            out.print(
                f"{name}: {type(variable).__name__}, {variable.lower:g} to {variable.upper:g}"
            )
        out.print(f"budget {problem.budget:,}" + f"; {problem.source}" * bool(problem.source))
        out.print("In the middle of the box:")
    given = (problem.lower + problem.upper) / 2 if text is None else _point(problem, text)
    (x,) = problem.space.snap(given[None])
    for name, before, after in zip(problem.names, given, x, strict=True):
        if text is not None and not np.isclose(before, after, rtol=1e-12, atol=0):
            warn(f"{name} cannot be {before:g}, and was moved to its nearest value, {after:g}")
    try:
        f, g, h = problem.evaluate(x)
    except Exception as error:
        say(explain(error), "red")
        return 1
    design.show(problem, list(x), f, g, h)
    return 0


def _point(problem: Problem, text: str) -> Any:
    values = values_of("x", text)
    values = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    if len(values) != len(problem.names) or not all(type(v) in (int, float) for v in values):
        raise UsageError(
            f"x must be a list of {len(problem.names)} numbers, 'x=[{', '.join(problem.names)}]', "
            f"not {text}"
        )
    for name, value, variable in zip(problem.names, values, problem.variables, strict=True):
        if not variable.lower <= value <= variable.upper:
            raise UsageError(
                f"{name} = {value} is outside its bounds, {variable.lower:g} to {variable.upper:g}"
            )
    return np.array(values, dtype=float)


def _check_algorithm(case: Case) -> int:
    from algorithms.core.contract import CHECKS

    loader, origin, failed = Loader(), case.algorithm.origin, 0
    algorithm = loader.load(origin)
    out.print(case.algorithm.name, style="bold")
    for name, check in CHECKS.items():
        try:
            with loader.inside(origin):
                check(algorithm, case.algorithm.arguments())
        except Exception as error:
            failed += 1
            why = str(error) if type(error) is AssertionError else explain(error)
            out.print(f"  FAILED  {name}\n{textwrap.indent(why, ' ' * 10)}", style="red")
        else:
            out.print(f"  ok      {name}")
    return int(failed > 0)
