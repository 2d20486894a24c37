"""`status`: says how a submitted job is doing, and brings its finished runs into the store."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from runner.cli import run
from runner.cli.parsing import Parser, program
from runner.errors import UsageError
from runner.execution import missing_from
from runner.plan import Plan
from runner.plan.config.folders import defaults
from runner.plan.frozen.cases import size_of
from runner.plan.frozen.shards import share
from runner.store import Store
from runner.submit import rayjobs, slurm
from runner.submit.records import JobRecord, plan_in, records_in
from runner.terminal.console import say, warn

SCHEDULERS = {"ray": rayjobs, "slurm": slurm}
COLLECTED = "collected"  # a file beside the record: the job is over, and its runs are in the store


def main(argv: Sequence[str]) -> int:
    parser = Parser(prog="feasibly status", description="Get a job's status and results.")
    parser.add_argument("output", nargs="?", metavar="DIR", default=defaults()["output"])
    parser.add_argument("--follow", action="store_true", help="wait until the latest job ends")
    parser.add_argument("--stop", action="store_true", help="end it, keeping its finished runs")
    options = parser.parse_args(argv)
    output = Path(options.output.removeprefix("output="))
    *earlier, latest = records_in(output)
    for record in earlier:
        if not (record.folder / COLLECTED).exists():
            try:
                _collect(record, Store(output), follow=False)
            except UsageError as error:
                warn(str(error))
    if options.stop and not (latest.folder / COLLECTED).exists():  # its id may be another's by now
        SCHEDULERS[latest.scheduler].stop(latest)
    return check_on(output, latest, options.follow or options.stop)


def check_on(output: Path, record: JobRecord, follow: bool) -> int:
    """Print a job's progress, and once it is over its results. Return the exit status."""
    plan, command = replace(plan_in(record.folder), output=output), f"{program()} status"
    try:
        over = _collect(record, Store(output), follow)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(
            f"{record} goes on. For its results, or with --stop to end it:\n"
            f"  {command} {shlex.quote(str(output))}"
        ) from None
    size, missing = size_of(share(plan)), size_of(missing_from(Store(output), plan))
    say(f"{size - missing:,} of {size:,} runs are done and in {output}.")
    if not over:  # only without `follow`
        return 0
    if missing:
        warn("the rest failed or did not run. The same `submit` command runs just those")
        run.conclude(plan)
        return 1
    return conclude(plan, record.reproduce)


def conclude(plan: Plan, reproduce: bool) -> int:
    if reproduce:
        from runner.reproduce import conclusion  # pandas and matplotlib

        return conclusion.conclude(plan)
    run.conclude(plan)
    return 0


def _collect(record: JobRecord, store: Store, follow: bool) -> bool:
    """Store a job's finished runs, and return whether it is over.

    A job that is over is not asked about again, since its cluster may be gone.
    """
    if (record.folder / COLLECTED).exists():
        say(f"{record}: ended")
        return True
    words, over = SCHEDULERS[record.scheduler].collect(record, store, follow)
    say(f"{record}: {words}")
    if over:
        with store.writing():
            (record.folder / COLLECTED).touch()
    return over
