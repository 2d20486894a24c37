"""One run of vega_islands on a problem that burns 2 ms of CPU an evaluation: serial over actors.

The times are the store's `seconds`, which leave out the start of Ray and of the actors.

    python -m benchmarks.islands
"""

import tempfile
import time
from typing import Any

import runner
from benchmarks.measure import feasibly, line, spread
from problems import Problem, Real


def burn(x: Any) -> Any:
    end = time.thread_time() + 0.002
    while time.thread_time() < end:
        pass
    return x @ x, [1 - x[0], 1 - x[1], 1 - x[2]]


slow = Problem(burn, [Real(-5, 5)] * 4, budget=5000)


def main() -> None:
    runs = {}
    for engine in ("serial", "ray"):
        with tempfile.TemporaryDirectory() as output:
            grid = ["-m", "algorithm=vega_islands", f"problem={__file__}:slow", "runs=3"]
            feasibly(*grid, f"engine={engine}", "engine.workers=1", f"output={output}")
            runs[engine] = runner.load(output)
    assert list(runs["serial"].objective) == list(runs["ray"].objective)
    print("vega_islands at 2 ms an evaluation")
    ratios = list(runs["serial"].seconds / runs["ray"].seconds)
    line("serial over four island actors", spread(ratios), "at least 1.7 on two cores")


if __name__ == "__main__":
    main()
