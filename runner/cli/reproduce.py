"""The `reproduce` command: plan the papers' experiments, run them, and conclude."""

from collections.abc import Sequence

from runner.console import out, say
from runner.plan import Plan
from runner.reproduce.planning import check_acceptable, plan_for, with_repeats

HELP = """\
usage: feasibly reproduce [PAPER ...] [key=value ...] [--accept]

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
    plan = plan_for([word for word in argv if word != "--accept"])

    from runner.execution import execute

    if "--accept" in argv:
        check_acceptable(plan)
        from runner.reproduce.conclusion import accept

        if execute(repeated := with_repeats(plan)):
            say("Some runs failed, so the expectations are as they were.", "red")
            return 1
        accept(plan, repeated)
        return conclude(plan)
    failed = execute(plan)
    if plan.shard:
        say("When every shard is done, the same command without shard= gives the report.")
        return int(bool(failed))
    return conclude(plan)


def conclude(plan: Plan) -> int:
    """Print and write the report on a plan's stored runs, and return the exit status."""
    from runner.reproduce import conclusion  # pandas and matplotlib: not for --help or a typo

    return conclusion.conclude(plan)
