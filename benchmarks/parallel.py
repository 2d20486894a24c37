"""One run of `de` on a simulator: serial over `parallel`, as whole commands and as runs.

A whole command includes the start of Python and of Ray. A run's time is the store's `seconds`,
which still includes the start of its actors. The budget is a simulator's default.

    python -m benchmarks.parallel
"""

import json
import tempfile
from pathlib import Path

import runner
from benchmarks.measure import feasibly, line

BUDGET = 1000
REPLY = "echo cost = {x}; echo load = {y}"
SIMULATORS = {
    "waits 0.2 s": (f"sleep 0.2; {REPLY}", 8, "at least 6"),
    "burns CPU": (
        f"awk 'BEGIN {{ for (i = 0; i < 6e6; i++) s += i }}'; {REPLY}",
        2,
        "at least 1.8",
    ),
}


def timed(script: str, parallel: int, budget: int = BUDGET) -> tuple[float, float, list[float]]:
    """The seconds of the command and of its run, and the result."""
    problem = {
        "kind": "simulator",
        "command": ["sh", "-c", script],
        "timeout": 60,
        "variables": {name: {"min": 0, "max": 1} for name in "xy"},
        "minimize": "cost",
        "limits": {"load": {"max": 0.5}},
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem").mkdir()
        Path(folder, "problem/solver.yaml").write_text(json.dumps(problem))
        words = ["problem=solver", "algorithm=de", f"budget={budget}", f"parallel={parallel}"]
        usage = feasibly("--config-dir", folder, *words, f"output={folder}/store")
        (run,) = runner.load(f"{folder}/store").itertuples()
    return usage.seconds, run.seconds, list(run.x)


def main() -> None:
    timed(REPLY, 2, budget=60)  # fills the compile cache
    for name, (script, parallel, target) in SIMULATORS.items():
        serial, shared = timed(script, 1), timed(script, parallel)
        assert serial[2] == shared[2]
        print(f"de on a simulator that {name}: serial over parallel={parallel}")
        for what, one, many in zip(("whole command", "run"), serial, shared, strict=False):
            line(what, f"{one / many:.2f} ({one:.1f} s, {many:.1f} s)", target)


if __name__ == "__main__":
    main()
