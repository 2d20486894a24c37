"""How many CPUs this process may really use, which is often fewer than the machine has."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path


def allotted(root: Path = Path("/")) -> int:
    """Return the least of the affinity mask, the cgroup's quota and Slurm's allotment."""
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    slurm = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    return max(
        1, int(min([affinity or 1, *_quotas(root), *map(int, filter(str.isdigit, [slurm]))]))
    )


def _quotas(root: Path) -> Iterator[float]:
    """Yield the CPU quotas of this process's cgroup and those above it, in either version."""
    groups = {Path()}
    with contextlib.suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(path.lstrip("/"))
                groups |= {group, *group.parents}
    mount = root / "sys/fs/cgroup"
    for group in groups:
        old = [mount / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        for files in ([mount / group / "cpu.max"], old):
            with contextlib.suppress(OSError, ValueError):  # "max" is no limit, and so is -1
                quota, period = map(int, " ".join(file.read_text() for file in files).split())
                if quota > 0:
                    yield quota / period
