"""Runs the command line. Each command is a module, imported only when used, for speed."""

import importlib
import sys
from collections.abc import Sequence

from runner.cli import hydra_flags
from runner.cli.parsing import first_word, resolved, to_resume
from runner.errors import UsageError, unknown
from runner.terminal.exit_status import guarded

COMMANDS = {
    "list": "runner.cli.listing",
    "check": "runner.cli.check",
    "report": "runner.cli.report",
    "reproduce": "runner.cli.reproduce",
    "sample": "runner.cli.sample",
    "submit": "runner.cli.submit",
    "status": "runner.cli.status",
}
UNPLANNED = ("report", "sample", "status")  # these make no plan, which is what resolves ${...}

HELP = """\
feasibly runs algorithms × problems × seeds on Ray, into Parquet.

  feasibly algorithm=mdde problem=spring seed=3         one run: the design and each constraint
  feasibly -m algorithm=mdde,atmde 'problem=glob(*)'    a sweep: every combination, 30 seeds each
  feasibly -m algorithm=mdde algorithm.offspring=1,5 problem=g06 'seed=range(10)'
  feasibly -m algorithm=de,mine.py:my_de problem=g06,beam.py:beam

Commands, each with its own --help
  list        the algorithms, problems, suites and experiments
  check       evaluate one design, or run the contract suite on an algorithm
  report      tables, tests, figures and a web page from any stores
  reproduce   rebuild the papers' tables, beside the published figures
  sample      a Latin hypercube design, for a response surface
  submit      send a sweep to a Ray cluster or to Slurm
  status      how a submitted sweep is doing, and its results

Keys                                                                 Default
  algorithm         a name, or FILE.py:NAME                          hybrid
  problem           a name, or FILE.py:NAME
  algorithm.NAME    a parameter; likewise problem.NAME               see --cfg job
  suite             a named list of problems, such as cec2006 or cec2020
  experiment        a paper's grids, such as mdde, or your own file
  runs              seeds 0 … runs - 1, where seed is not given      30 with -m, else 1
  seed              one seed, or a sweep of them
  budget            evaluations a run                                the problem's own
  target            stop this close to the best known, if feasible   off
  x0                a known design, as in 'x0=[1,2]', or several     the problem's own
  start             a table or a store of earlier simulations
  tolerance         the band on equalities: a number, or a list      the problem's own
  max_seconds       stop a run then, and keep its best point         off
  explain           true: a single run's multipliers                 false
  output            the store's folder                               outputs/default
  engine            ray or serial                                    ray with -m, else serial
  engine.workers    the pool's size                                  the CPUs allotted
  engine.address    HOST:PORT of a Ray cluster to join               an embedded Ray
  parallel          evaluations of one run at once, on Ray           1
  retry_failed      true: do not reuse evaluations that failed       false
  timeout           fail a run that takes more seconds               off
  retries           more tries after a time-out or a crash           2
  shard             i/n: only the i-th of n parts of the grid

Options
  -m, --multirun     sweep: a value may be a,b,c or range(start,stop,step) or glob(pattern)
  --config-dir DIR   your own YAML, in DIR/problem, DIR/algorithm, DIR/suite, DIR/experiment
  --cfg job          print the resolved config, and run nothing
  --hydra-help       ${...}, ~key, experiment files, and what else is taken from Hydra
  -sc install=bash   tab completion, or for zsh: eval "$(feasibly -sc install=bash)"
  --version

The same command again runs only what is missing or failed.
Exit status: 0 done, 1 a run failed or a reproduction regressed, 2 bad input, 130 interrupted.
"""


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    return guarded(lambda: _dispatch(arguments), to_resume(arguments))


def _dispatch(arguments: list[str]) -> int:
    if set(hydra_flags.COMPLETION) & set(arguments):
        return importlib.import_module("runner.cli.shell").main(arguments)
    hydra_flags.check_flags(arguments)
    place = first_word(arguments)
    if place is not None and arguments[place] != "help":
        word = arguments[place]
        if word not in COMMANDS:
            raise UsageError(f"{unknown('command', word, COMMANDS)} A setting is written key=value")
        rest = arguments[:place] + arguments[place + 1 :]
        hydra_flags.check_flags(rest, word)
        rest = resolved(rest) if word in UNPLANNED else rest
        return importlib.import_module(COMMANDS[word]).main(rest)
    if not arguments or {"-h", "--help", "help"} & set(arguments):
        print(HELP, end="")
        return 0
    if "--hydra-help" in arguments:
        print(hydra_flags.HELP, end="")
        return 0
    if "--version" in arguments:
        from importlib.metadata import version

        print(f"feasibly {version('feasibly')}")
        return 0
    return importlib.import_module("runner.cli.run").main(arguments)
