"""`submit`: makes a plan on this machine, and sends it to a cluster to be run."""

import os
import shlex
import shutil
from argparse import Namespace
from collections.abc import Sequence

from runner.cli.parsing import Parser, program
from runner.cli.run import read_options
from runner.errors import UsageError
from runner.plan import Case, Plan, make_plan
from runner.plan.frozen.cases import size_of
from runner.submit.following import Unanswered
from runner.submit.records import JobRecord, new_folder, pack
from runner.terminal.console import say
from runner.terminal.phrases import counted

USAGE = """\
feasibly submit --address http://HOST:8265 [--detach] KEY=VALUE...
       feasibly submit --slurm SHARDS [--sbatch=OPTION]... [--dry-run] [--detach] KEY=VALUE...
       feasibly submit ... reproduce [PAPER...] [KEY=VALUE...]"""


def main(argv: Sequence[str]) -> int:
    options, rest = _parser().parse_known_args(argv)
    reproduce = "reproduce" in rest
    if reproduce:
        from runner.reproduce.planning import plan_for

        plan = plan_for([word for word in rest if word != "reproduce"])
    else:
        plan = make_plan(read_options(rest)[0])
    address = _address(options, plan)

    from runner.cli import status
    from runner.execution import prepare

    store, missing = prepare(plan)
    if not missing:
        say(f"Nothing to submit: {plan.output} has every run.")
        return status.conclude(plan, reproduce)
    with store.writing():
        folder = new_folder(store.folder)
        pack(plan, folder)
    draft = JobRecord(folder, "ray" if address else "slurm", "", address, reproduce)
    ask = f"{program()} status {shlex.quote(str(plan.output))}"
    unsure = f"The job may have been queued, so ask before you submit it again:\n  {ask}"
    try:
        record = _send(options, plan, missing, draft)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(unsure if draft.saved else "Nothing was submitted.") from None
    except UsageError as error:
        if isinstance(error, Unanswered) and draft.saved:
            raise UsageError(f"{error}. {unsure}") from None
        shutil.rmtree(folder)
        raise
    if record is None:
        return 0
    say(f"Submitted {counted(size_of(missing), 'run')} as {record}.")
    if options.detach:
        say(f"For its status and results: {ask}")
        return 0
    return status.check_on(plan.output, record, follow=True)


def _send(
    options: Namespace, plan: Plan, missing: Sequence[Case], draft: JobRecord
) -> JobRecord | None:
    """Submit the job and return its record, or None after --dry-run or Slurm's --test-only."""
    from runner.submit import rayjobs, slurm

    if draft.scheduler == "ray":
        return rayjobs.send(draft, plan, missing)
    script = slurm.write_script(plan, draft.folder, options.slurm, options.sbatch)
    if options.dry_run:
        say(f"Wrote the job array. To submit it: sbatch {shlex.quote(str(script))}")
        return None
    if not (record := slurm.send(draft)):
        shutil.rmtree(draft.folder)
        say("Slurm would take this job. Nothing was submitted: drop --test-only for that.")
    return record


def _address(options: Namespace, plan: Plan) -> str:
    """Return the address of Ray's Jobs API, or "" for Slurm, and refuse options that conflict."""
    if options.slurm is None:
        address = options.address or plan.address or os.environ.get("RAY_API_SERVER_ADDRESS")
        if not address or options.sbatch or options.dry_run:
            raise UsageError(
                "say where to submit: --address http://HOST:8265 for a Ray cluster, or "
                "--slurm SHARDS, which alone takes --sbatch and --dry-run"
            )
        return address
    if options.slurm < 1:
        raise UsageError("--slurm takes the number of shards, at least 1")
    if options.address or plan.address or plan.shard:
        raise UsageError(
            "--slurm makes its own shards, with no cluster: drop the address or shard="
        )
    return ""


def _parser() -> Parser:
    parser = Parser(usage=USAGE, description="Run a sweep or a reproduction on a cluster.")
    add = parser.add_argument
    add("--address", metavar="URL", help="a Ray cluster's Jobs API; or set RAY_API_SERVER_ADDRESS")
    add(
        "--slurm",
        type=int,
        metavar="SHARDS",
        help="a job array; engine.workers runs at once a shard",
    )
    add("--sbatch", action="append", default=[], metavar="OPTION", help="as in --sbatch=--time=60")
    add("--dry-run", action="store_true", help="write Slurm's script, and do not submit it")
    add("--detach", action="store_true", help="return at once; `status` gets the results later")
    return parser
