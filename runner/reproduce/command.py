"""The `reproduce` command: plan the papers' experiments, run them, and conclude."""

from collections.abc import Sequence
from dataclasses import replace

from runner.console import out, say
from runner.errors import UsageError, unknown
from runner.plan import Plan, make_plan
from runner.plan.overrides import Axes, parse, take_config_dirs

# Each paper, and the independent repeats of its experiment that --accept makes.
PAPERS = {"mdde": 10, "vega": 10, "atmde": 4, "arde": 10, "cec2006": 1}
DEFAULT = ("mdde", "vega", "atmde", "arde")

_CHOICES = ("experiment", "algorithm", "problem", "suite")  # these choose among the papers' runs
_LOGISTICS = ("output", "engine", "engine.workers", "engine.address", "timeout", "retries")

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
        _check_acceptable(plan)
        from runner.reproduce.conclusion import accept

        if execute(repeated := _repeated(plan)):
            say("Some runs failed, so the expectations are as they were.", "red")
            return 1
        accept(plan, repeated)
        return conclude(plan)
    failed = execute(plan)
    if plan.shard:
        say("When every shard is done, the same command without shard= gives the report.")
        return int(bool(failed))
    return conclude(plan)


def plan_for(argv: Sequence[str]) -> Plan:
    """`argv` is papers, overrides and --config-dir."""
    folders, words = take_config_dirs([word for word in argv if word not in ("-m", "--multirun")])
    overrides = [word for word in words if "=" in word and not word.startswith("-")]
    papers = [word for word in words if word not in overrides]
    for paper in papers:
        if paper.startswith("-"):
            raise UsageError(f"reproduce has no option {paper} here. See reproduce --help")
        if paper not in PAPERS:
            raise unknown("paper", paper, PAPERS)
    _check_overrides(parse(overrides))
    plan = make_plan(
        [
            *(f"--config-dir={folder}" for folder in folders),
            f"experiment={','.join(dict.fromkeys(papers or DEFAULT))}",
            *overrides,
        ]
    )
    notes = list(plan.notes)
    if any(cell.grid.startswith("vega.") and len(cell.seeds) > 1 for cell in plan.cells):
        notes.append("VEGA's runs are one for each pair of rates, so it takes the first seed alone")
    cells = [replace(c, seeds=c.seeds[:1]) if c.grid.startswith("vega.") else c for c in plan.cells]
    return replace(plan, cells=tuple(cells), notes=tuple(notes))


def conclude(plan: Plan) -> int:
    """Print and write the report on a plan's stored runs, and return the exit status."""
    from runner.reproduce import conclusion  # pandas and matplotlib: not for --help or a typo

    return conclusion.conclude(plan)


def _check_overrides(axes: Axes) -> None:
    if "experiment" in axes:
        raise UsageError("reproduce takes papers by name, as in `reproduce mdde`, not experiment=")
    for key, values in axes.items():
        if len(values) > 1 and key not in (*_CHOICES, "seed"):
            raise UsageError(
                f"{key} has several values, but a paper's table has room for one. To sweep it, "
                f"run `-m experiment=PAPER {key}=…` and then `report`"
            )


def _check_acceptable(plan: Plan) -> None:
    folders, overrides = take_config_dirs(plan.overrides)
    keys = [key for key in parse(overrides) if key not in _LOGISTICS + _CHOICES]
    if keys := keys + ["--config-dir"] * bool(folders):
        raise UsageError(
            f"expectations are for the papers' own settings: with --accept, leave out {keys[0]}"
        )


def _repeated(plan: Plan) -> Plan:
    cells = [
        replace(cell, seeds=range(len(cell.seeds) * PAPERS[cell.grid.partition(".")[0]]))
        for cell in plan.cells
    ]
    return replace(plan, cells=tuple(cells))
