"""What made a run: versions, commit, settings and machine. Stored with it, as JSON."""

import contextlib
import json
import platform
import subprocess
import sys
from functools import cache, lru_cache
from importlib import metadata
from itertools import takewhile
from typing import Any, NamedTuple

from problems.identity.checksums import content_hash, digest
from problems.identity.sources import PACKAGES
from runner.errors import UsageError
from runner.machine import blas
from runner.machine.packages import ROOT
from runner.plan import Case, Plan

NUMERIC = ("numpy", "numba", "scipy")
WITHOUT_COLUMN = ("estimated", "unmet_equalities")  # what a run's row has, and the store's lacks
WITHOUT_BLAS = ("problems.builtin.", "problems.adapters.coco.")  # where such problems are defined


class Blas(NamedTuple):
    library: str
    version: str | None
    kernel: str | None
    threads: int | None


class Machine(NamedTuple):
    """The CPU that made a run, and NumPy's BLAS there if threadpoolctl knows that library."""

    cpu: str
    blas: Blas | None

    def __str__(self) -> str:
        if not self.blas:
            return self.cpu
        *names, threads = self.blas
        many = "" if threads in (1, None) else f", {threads} threads"
        return f"{self.cpu} ({' '.join(filter(None, names))}{many})"


def provenance(plan: Plan) -> str:
    """Return, as JSON, the versions and settings that all runs of a plan share."""
    settings = ("engine", "workers", "address", "timeout", "retries", "shard", "parallel")
    return json.dumps(
        {
            "versions": {
                "python": platform.python_version(),
                **{name: version(name) for name in ("feasibly", *NUMERIC, "ray", "hydra-core")},
                "cma": version("cma"),  # optional, and None where it is missing
            },
            "commit": _commit(),
            "platform": platform.platform(),
            "overrides": plan.overrides,
            "config": {key: getattr(plan, key) for key in settings},
        }
    )


def with_provenance(row: dict[str, Any], text: str) -> dict[str, Any]:
    """Return a run's row with its provenance, which also takes the results that have no column."""
    if machine := row.get("machine"):
        text = _with_machine(text, machine)
    if results := {name: row[name] for name in WITHOUT_COLUMN if row.get(name)}:
        text = json.dumps(json.loads(text) | results)
    return row | {"provenance": text}


@lru_cache
def _with_machine(text: str, machine: str) -> str:
    return json.dumps(json.loads(text) | {"machine": json.loads(machine)})


def this_machine(case: Case) -> str:
    """Return this process's CPU and BLAS as JSON, for the row of a run that it has just made."""
    plain_problem = case.problem.origin.target.startswith(WITHOUT_BLAS) and not case.start
    matters = may_use_blas(case) or not plain_problem
    limited = plain_problem and case.algorithm.blas  # by blas.on_one_thread
    threads = tuple(
        (library, 1 if limited else library.num_threads) for library in blas.libraries()
    )
    return _described(threads, matters)


def may_use_blas(case: Case) -> bool:
    """Return whether a case's algorithm may use BLAS, and so take another path on another CPU."""
    return not case.algorithm.origin.builtin or case.algorithm.blas


@lru_cache
def _described(threads: tuple[tuple[Any, int], ...], matters: bool) -> str:
    found = [Blas(one.internal_api, one.version, blas.kernel_of(one), n) for one, n in threads]
    return json.dumps({"cpu": _cpu(), "blas": [one._asdict() for one in found], "matters": matters})


@cache
def _cpu() -> str:
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        with open("/proc/cpuinfo") as lines:
            first = takewhile(str.strip, lines)  # an empty line ends the first core's entry
            facts = {k.strip(): v.strip() for k, _, v in (line.partition(":") for line in first)}
        if "CPU part" in facts:  # ARM has numbers in place of a name
            return f"{platform.machine()} {facts.get('CPU implementer')} {facts['CPU part']}"
        return facts.get("model name") or platform.machine()
    return platform.machine()


def machine_of(text: object) -> Machine | None:
    """Return the machine in a stored run's provenance. A failed run and an old one have none."""
    if not (noted := _parsed(text).get("machine")):
        return None
    return Machine(noted["cpu"], Blas(**noted["blas"][0]) if noted["blas"] else None)


def depends_on_machine(text: object) -> bool:
    """Return whether, by its provenance, a run may give another result on another CPU or BLAS.

    That is taken to hold for all of users' code. It is false where no machine is noted.
    """
    return bool(_parsed(text).get("machine", {}).get("matters"))


def is_estimated(text: object) -> bool:
    """Return whether, by its provenance, a run's objective, g and h are a surrogate's estimates."""
    return bool(_parsed(text).get("estimated"))


def unmet_equalities(text: object) -> list[int]:
    """Return from a run's provenance how many equalities it missed at each tenth of its budget."""
    return list(_parsed(text).get("unmet_equalities", ()))


@lru_cache(maxsize=4096)
def _parsed(text: object) -> dict[str, Any]:
    """Parse a provenance. It is cached, since most runs of a sweep share one text."""
    return json.loads(text or "{}") if isinstance(text, str) else {}


@cache
def installation() -> dict[str, Any]:
    """Return the code and versions that two machines must share for their runs to be the same."""
    files = (file for name in PACKAGES for file in (ROOT / name).rglob("*.py"))
    code = digest({str(file.relative_to(ROOT)): content_hash(file) for file in files})
    return {"feasibly's code": code} | {name: version(name) for name in NUMERIC}


def check_installation(theirs: dict[str, Any]) -> None:
    if different := differences(installation(), theirs):
        raise UsageError(
            f"a worker's installation differs from this one: {different}. "
            "Install the same versions on every node, and run the same command again"
        )


def differences(ours: dict[str, Any], theirs: dict[str, Any]) -> str:
    changed = [name for name in ours if ours[name] != theirs.get(name)]
    return "; ".join(f"{name} is {ours[name]} here, {theirs.get(name)} there" for name in changed)


def version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


@cache
def _commit() -> str | None:
    """Return the checkout's commit, with -dirty if it has changes, or the one that pip got."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if (ROOT / ".git").exists():
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            said = subprocess.check_output(command, cwd=ROOT, stderr=subprocess.DEVNULL, text=True)
            return said.strip()
    with contextlib.suppress(metadata.PackageNotFoundError, KeyError):
        origin = metadata.distribution("feasibly").read_text("direct_url.json") or "{}"
        return json.loads(origin)["vcs_info"]["commit_id"]
    return None
