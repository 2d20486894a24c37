"""The speed targets, all in one run: python -m benchmarks. Each part also runs by itself."""

import subprocess
import sys

PARTS = ("first_answer", "peers", "own_time", "growth", "minimize")
PARTS += ("islands", "parallel", "sweeps", "scale")

for part in PARTS:
    subprocess.run([sys.executable, "-m", f"benchmarks.{part}"], check=True)
    print(flush=True)
