"""100,000 short runs beside 10,000: the driver's time and memory, and the store's files.

python -m benchmarks.scale
"""

import tempfile
from pathlib import Path

from benchmarks.measure import Usage, feasibly, line

ONE_RUN_A_BATCH = "from runner.engines import backlog; backlog.RUN_OVERHEAD = 1.0"


def sweep(runs: int, *more: str, before: str = "") -> tuple[Usage, int]:
    with tempfile.TemporaryDirectory() as output:
        grid = ("-m", "algorithm=de", "problem=g06,g07", "budget=1000", f"runs={runs // 2}")
        usage = feasibly(*grid, *more, f"output={output}", before=before)
        return usage, sum(file.is_file() for file in Path(output).rglob("*"))


def main() -> None:
    sweep(2, "engine=serial")  # compiles
    (small, _), (large, files) = sweep(10_000), sweep(100_000)
    singly, _ = sweep(10_000, before=ONE_RUN_A_BATCH)
    print("100,000 runs of 1,000 evaluations")
    line("seconds", f"{large.seconds:.0f}")
    line("over those of 10,000 runs", f"{large.seconds / small.seconds:.1f}", "at most 10")
    line("the driver's CPU, over that for 10,000", f"{large.cpu / small.cpu:.1f}", "at most 10")
    line("the driver's CPU for each further run, in ms", f"{(large.cpu - small.cpu) / 90:.3f}")
    line("and for each batch, in ms", f"{(singly.cpu - small.cpu) / 10:.2f}")
    line("the driver's peak, in MB", f"{large.megabytes:.0f}", "under 1,000")
    line("files", str(files), "under 1,000")


if __name__ == "__main__":
    main()
