"""The `reproduce` command: plan the papers' experiments, run them, and conclude."""

from collections.abc import Callable, Sequence

from runner.cli.parsing import resolved, resuming
from runner.errors import UsageError
from runner.plan import Plan
from runner.reproduce.planning import (
    COMPETITIONS,
    Request,
    check_acceptable,
    plan_for,
    request_of,
    with_repeats,
)
from runner.terminal.console import out, say

HELP = """\
usage: feasibly reproduce [PAPER ...] [key=value ...] [--accept]
       feasibly reproduce COMPETITION [key=value ...]

Runs the papers' experiments, rebuilds their tables with our figures beside theirs, and gives each
figure a verdict. The report and verdicts.csv go to OUTPUT/report/.

papers:
  mdde vega atmde arde   all four, if you name none
  cec2006                the competition's protocol, for hybrid and the baselines; it takes longer

keys, as for a sweep:
  output=DIR             the store; runs that it holds are not made again
  engine=serial          without Ray
  algorithm=, problem=   only these, of the paper's own
  runs=3                 a quick check: means and shares are judged, best and worst are not
  algorithm.F=0.5        judged and checked like the paper's own setting
  budget=, target=,      not the paper's experiment, so the figures are shown but not judged
  problem.n=

competitions, one at a time:
  cec2020                57 real-world problems, 25 runs each: 493 million evaluations
  cec2017                28 scalable problems, 25 runs each: 420 million at 30 variables
For hybrid these take about 50 and 16 minutes of one core, so they run only if named. They
place the algorithm among the entrants, in OUTPUT/report/NAME/, and write the organisers'
result files to OUTPUT/submission/.
  algorithm=             any, or several, FILE.py:NAME too; hybrid by default
  runs=3, problem=       a quick look, marked as unofficial
  share=0.1              that share of each problem's budget, marked likewise
  problem.dimension=     for cec2017: 10, 30, 50 or 100; 30 by default

options:
  --accept               repeat the experiments on further seeds, and make the outcome the
                         expectation that later runs are checked against

exit status: 0 as expected, known differences included; 1 a run failed, or a figure fell behind
its expectation; 2 bad usage
"""


def main(argv: Sequence[str]) -> int:
    if {"-h", "--help"} & set(argv):
        out.print(HELP, end="", soft_wrap=True)
        return 0
    words = [word for word in resolved(argv, ["share", "problem.dimension"]) if word != "--accept"]
    if set((request := request_of(words)).names) & set(COMPETITIONS):
        if "--accept" in argv:
            raise UsageError("a competition has no expectations to accept: leave out --accept")
        return _compete(request, argv)
    plan = plan_for(words)
    if "--accept" in argv:
        check_acceptable(plan)
        from runner.execution import execute
        from runner.reproduce.conclusion import accept

        if execute(repeated := with_repeats(plan)):
            say("Some runs failed, so the expectations are as they were.", "red")
            return 1
        accept(plan, repeated)
        return conclude(plan)
    return _run(plan, conclude, argv)


def _compete(request: Request, argv: Sequence[str]) -> int:
    from runner.reproduce import entering

    plan, protocol = entering.plan_for(request)

    def place(plan: Plan) -> int:
        from runner.reproduce import competition  # pandas and matplotlib, as in `conclude`

        return competition.conclude(plan, protocol)

    return _run(plan, place, argv)


def _run(plan: Plan, ending: Callable[[Plan], int], argv: Sequence[str]) -> int:
    from runner.execution import execute

    with resuming(["reproduce", *argv, *plan.pinned]):
        failed = execute(plan)
    if plan.shard:
        say("When every shard is done, the same command without shard= gives the report.")
        return int(bool(failed))
    return ending(plan)


def conclude(plan: Plan) -> int:
    """Print and write the report on a plan's stored runs, and return the exit status."""
    from runner.reproduce import conclusion  # pandas and matplotlib: not for --help or a typo

    return conclusion.conclude(plan)
