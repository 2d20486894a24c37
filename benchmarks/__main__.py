"""The speed targets, all in one run: python -m benchmarks. Each part also runs by itself."""

import subprocess
import sys

for part in ("peers", "growth", "minimize", "islands", "parallel", "sweeps", "scale"):
    subprocess.run([sys.executable, "-m", f"benchmarks.{part}"], check=True)
    print(flush=True)
