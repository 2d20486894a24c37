"""`check`: evaluates one design, or runs the contract suite on an algorithm."""

import sys
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from problems import Problem, ProblemError
from problems.model import Evaluation
from problems.types import Array, Returned
from problems.variables import labels_of
from runner.cli import design
from runner.cli.parsing import resolved
from runner.errors import UsageError
from runner.plan import Case, Plan, make_plan
from runner.plan.cases.loading import Loader, callable_problem
from runner.plan.parsing.overrides import values_of
from runner.plan.usercode.files import explain
from runner.store.declared import Keys, folder_name
from runner.terminal.console import out, say, warn
from runner.terminal.phrases import listing

SHOWN_OUTPUTS = 20
HELP = """\
usage: feasibly check problem=NAME 'x=[...]'    the objective and each constraint of a design
       feasibly check problem=NAME              the variables, and x0 or the middle of the box
       feasibly check algorithm=NAME            the contract suite that built-in algorithms pass

explain=true adds the design's active limits and their multipliers, in about 2 n + 7 evaluations.
NAME may be FILE.py:NAME. Parameters and --config-dir are given as for a run.
Exit status: 1 if the code raised, or a simulation or a check failed. An infeasible design has 0."""


def main(argv: Sequence[str]) -> int:
    if {"-h", "--help"} & set(argv):
        print(HELP)
        return 0
    argv = resolved(argv, ["x"])
    keys = {word.partition("=")[0].lstrip("+") for word in argv}
    if keys >= {"algorithm", "problem"} or keys.isdisjoint({"algorithm", "problem", "experiment"}):
        raise UsageError("check takes problem=NAME 'x=[...]', or else algorithm=NAME")
    if "algorithm" in keys:
        cases = make_plan([*argv, "problem=g06"]).cases
        return max([_check_algorithm(case) for case in cases])
    points = [word[2:] for word in argv if word.startswith("x=")]
    words = [word for word in argv if not word.startswith("x=")]
    plan = make_plan(words, multirun=keys.isdisjoint({"explain", "experiment", "hydra.run.dir"}))
    if len(plan.cases) > 1:
        raise UsageError("check takes one problem at a time")
    for note in plan.notes:
        say(note)
    with callable_problem(plan.cases[0].problem) as problem:
        return _check_design(problem, points[-1] if points else None, plan)


def _check_design(problem: Problem, text: str | None, plan: Plan) -> int:
    if text is None:
        for name, variable in zip(problem.names, problem.variables, strict=True):
            values = ", ".join(map(str, labels_of(variable)))
            values = values or f"{variable.lower:g} to {variable.upper:g}"
            out.print(f"{name}: {type(variable).__name__}, {values}")
        source = f"; {problem.source}" if problem.source else ""
        out.print(f"budget {problem.budget:,}{source}")
        out.print("In the middle of the box:" if problem.x0 is None else "At x0:")
    given = _usual_point(problem) if text is None else _point(problem, text)
    (x,) = problem.space.snap(given[None])
    for name, before, after in zip(problem.names, given, x, strict=True):
        if text is not None and not np.isclose(before, after, rtol=1e-12, atol=0):
            warn(f"{name} cannot be {before:g}, and was moved to its nearest value, {after:g}")
    try:
        simulations: list[Evaluation] = []
        f, g, h = _noting(problem, x, simulations).evaluate(problem.space.design(x))
        for evaluation in simulations:
            _show_simulation(evaluation, problem, x, plan)
        if problem.precheck and np.isnan(f) and not len(h) and not (g <= 0).all():
            names = [f"precheck {j + 1}" for j in range(len(g))]
            problem = problem if simulations else replace(problem, constraint_names=names)
        design.show(problem, x, f, g, h)
        if simulations and not np.isfinite([f, *g, *h]).all():
            return 1
        if plan.explain:
            design.show_explanation(problem, x)
    except Exception as error:
        say(explain(error), "red")
        return 1
    return 0


def _noting(problem: Problem, x: Array, simulations: list[Evaluation]) -> Problem:
    """Return the problem to evaluate at x. A simulator will add its evaluation to the list."""
    if not (model := problem.model()).external:
        return problem

    def simulate(_: Array) -> Returned:
        simulations.extend(model.run(x[None]))
        (row,), m = model.values(x[None], simulations)
        return row[0], row[1 : 1 + m], row[1 + m :]

    return replace(problem, function=simulate)


def _show_simulation(evaluation: Evaluation, problem: Problem, x: Array, plan: Plan) -> None:
    sys.stderr.write(evaluation.printed)
    units = evaluation.units
    shown = [f"{k} = {v:.8g} {units.get(k, '')}".strip() for k, v in evaluation.outputs.items()]
    if shown and not evaluation.error:
        out.print(
            f"Read in {evaluation.seconds:.3g} s: {listing(shown, SHOWN_OUTPUTS)}", soft_wrap=True
        )
    if evaluation.folder:
        from runner.store import evaluations, files  # pyarrow is slow to import

        (key,) = Keys(problem).of(x[None])
        name = folder_name(plan.cases[0].problem.model, key, evaluation.error)
        with files.writing(plan.output):
            evaluations.unpack(evaluation.folder, plan.output / "scratch" / name)
        say(f"Its scratch folder is {plan.output / 'scratch' / name}")


def _usual_point(problem: Problem) -> Array:
    """Return x0, or else the middle of the box.

    A variable with an open bound is as near 0 as it can be, while at least 1 inside its other
    bound.
    """
    if problem.x0 is not None:
        return problem.x0_points()[0]
    lower, upper = np.nan_to_num([problem.lower, problem.upper], posinf=1e300, neginf=-1e300)
    return np.where(problem.space.open, np.clip(0, lower + 1, upper - 1), (lower + upper) / 2)


def _point(problem: Problem, text: str) -> Array:
    values = values_of("x", text)
    values = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    numbers = [value for j, value in enumerate(values) if j not in problem.space.labels]
    if len(values) != len(problem.names) or not all(type(v) in (int, float) for v in numbers):
        raise UsageError(
            f"x must be a list of {len(problem.names)} numbers, 'x=[{', '.join(problem.names)}]', "
            f"not {text}"
        )
    try:
        point = problem.space.point(values, problem.names)
    except ProblemError as error:
        raise UsageError(str(error)) from None
    for name, value, at, variable in zip(
        problem.names, values, point, problem.variables, strict=True
    ):
        if not variable.lower <= at <= variable.upper:
            raise UsageError(
                f"{name} = {value} is outside its bounds, {variable.lower:g} to {variable.upper:g}"
            )
    return point


def _check_algorithm(case: Case) -> int:
    from algorithms.core.run.contract import CHECKS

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
