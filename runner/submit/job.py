"""Runs a submitted plan on the cluster: python -m runner.submit.job FOLDER [SHARD].

With a shard, it is a task of a Slurm array and writes to the plan's store. Without, it is a Ray job
and sends its rows back through its log.
"""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path

from runner.engines.provenance import differences, installation
from runner.errors import UsageError
from runner.execution import carry_out, execute
from runner.plan.cases.settings import shard_of
from runner.submit.log_store import END, LogStore, send_lines
from runner.submit.records import INSTALLATION, plan_in
from runner.terminal.exit_status import guarded


def work(folder: Path, shard: str | None = None) -> int:
    if different := differences(installation(), json.loads((folder / INSTALLATION).read_bytes())):
        raise UsageError(
            f"the cluster's installation (here) is not the submitter's (there): {different}. "
            "Install the same versions on both, and submit again"
        )
    plan = plan_in(folder)
    if shard:
        return int(execute(replace(plan, shard=shard_of(shard), notes=())) > 0)
    plan = replace(plan, address=os.environ.get("RAY_ADDRESS", "auto"))
    undone = carry_out(plan, plan.cases, LogStore(folder), any_ok=False)
    send_lines(END)
    return int(undone > 0)


if __name__ == "__main__":
    resume = "Finished runs are saved. To resume, give the same `submit` command again."
    sys.exit(guarded(lambda: work(Path(sys.argv[1]), *sys.argv[2:]), resume))
