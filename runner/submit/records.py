"""Keeps a record of a submitted job in the store's jobs/NAME/, for later commands to find."""

import json
import uuid
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from runner.engines.provenance import installation
from runner.errors import UsageError
from runner.plan import Plan
from runner.plan.frozen.serialising import freeze, thaw
from runner.store.files import write_file, writing

RECORD, PLAN, INSTALLATION = "job.json", "plan.json", "installation.json"


@dataclass(frozen=True)
class JobRecord:
    folder: Path
    scheduler: str  # ray or slurm
    id: str  # empty until Slurm has given one
    address: str  # of Ray's Jobs API; or the name of Slurm's cluster, if that is known
    reproduce: bool

    def __str__(self) -> str:
        return f"{self.scheduler.capitalize()} job {self.id or self.folder.name}"

    @property
    def saved(self) -> bool:
        return (self.folder / RECORD).exists()

    def save(self) -> None:
        keys = {key: value for key, value in asdict(self).items() if key != "folder"}
        with writing(self.folder):
            write_file(self.folder / RECORD, json.dumps(keys).encode())


def new_folder(store: Path) -> Path:
    folder = store / "jobs" / f"{datetime.now(UTC):%Y%m%dT%H%M%S}-{uuid.uuid4().hex[:6]}"
    folder.mkdir(parents=True)
    return folder


def pack(plan: Plan, folder: Path) -> None:
    """Write all that `runner.submit.job` needs."""
    write_file(folder / PLAN, freeze(plan).encode())
    write_file(folder / INSTALLATION, json.dumps(installation()).encode())


def plan_in(folder: Path) -> Plan:
    try:
        return thaw((folder / PLAN).read_text())
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise UsageError(f"cannot read {folder / PLAN}: {error}. Submit again") from None


def records_in(store: Path) -> list[JobRecord]:
    """Return the records of the jobs that were submitted from a store, oldest first."""
    found = []
    for file in sorted(store.glob(f"jobs/*/{RECORD}")):
        try:
            found.append(JobRecord(file.parent, **json.loads(file.read_bytes())))
        except (OSError, ValueError, TypeError) as error:
            raise UsageError(f"cannot read {file}: {error}. Remove it, and submit again") from None
    if not found:
        raise UsageError(f"no job was submitted from {store}. Give the `output` that `submit` had")
    return found
