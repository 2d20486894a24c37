"""Compares every algorithm's seeded results, bit for bit, with those of another checkout.

    git worktree add ../before REVISION
    python -m benchmarks.same_results ../before

Run it after a change that should alter no result. Each checkout makes the same runs in a process
of its own, through public names alone. A run's design, values, counts and whole trace must agree.
"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SEEDS = range(3)
# Between them they have equalities, many limits, discrete variables and many minima.
PROBLEMS = ["g03", "g06", "g07", "g13", "speed_reducer", "pressure_vessel", "ackley"]
BUDGETS = [60, 5000]
SLOW = {"surrogate": [40], "cobyla": [150], "cobyqa": [60], "cma": [1000]}  # their own budgets
COMPARED = ["status", "objective", "violation", "x", "g", "h", "evaluations", "tolerance"]
COMPARED += ["trace_evaluations", "trace_objective", "trace_violation", "active", "improving"]


def bits(values) -> str:
    """Return a hash of some values, with every digit of each number."""
    plain = [value.tolist() if hasattr(value, "tolist") else value for value in values]
    return hashlib.sha256(repr(plain).encode()).hexdigest()


def own_problems(feasibly) -> dict:
    """Return problems with what the built-in ones lack: labels, a precheck, failures, an x0."""

    def mixed(x):
        size, count, metal = x
        weight = {"steel": 7.8, "alloy": 2.7}[metal]
        return -weight * size * count, [9 - size**2 * count / weight**0.5]

    def brittle(x):
        return float("nan") if x[0] < -1 else x @ x, [1 - x.sum()], [x[0] - 2 * x[1]]

    variables = [feasibly.Real(1, 5), feasibly.Integer(1, 9), feasibly.Choice(["steel", "alloy"])]
    box = [feasibly.Real(-3, 3)] * 3
    return {
        "mixed": feasibly.Problem(mixed, variables, maximize=True, x0=[4, 8, "steel"]),
        "brittle": feasibly.Problem(brittle, box, precheck=lambda x: [x[2] - 2]),
    }


def results(algorithms: list[str]) -> dict[str, str]:
    """Make the runs with whichever feasibly is on the path. Return each one's bits by its name."""
    import feasibly

    if not Path(feasibly.__file__).is_relative_to(os.environ["PYTHONPATH"]):
        sys.exit(f"Python took feasibly from {feasibly.__file__}, and not from the checkout")
    warnings.simplefilter("ignore")
    found = {}
    for name in algorithms:
        budgets = SLOW.get(name, BUDGETS)
        keys = {"algorithm": name, "seed": SEEDS, "engine": "serial", "output": name}
        feasibly.sweep(problem=PROBLEMS, budget=budgets, **keys)
        for _, row in feasibly.load(name, traces=True).iterrows():
            found[f"{name} {row.problem} {row.budget} {row.seed}"] = bits(row[COMPARED])
        budget = min(budgets[-1], 600)
        for title, problem in own_problems(feasibly).items():
            for seed in SEEDS:
                result = feasibly.minimize(problem, algorithm=name, budget=budget, seed=seed)
                found[f"{name} {title} {budget} {seed}"] = bits(result.values())
        search = feasibly.Optimizer([(-2, 2)] * 2, budget=40, seed=0, algorithm=name)
        asked = []
        while not search.done:
            asked.append(points := search.ask())
            search.tell(points, [(x @ x, [1 - x.sum()]) for x in points])
        found[f"{name} told 40 0"] = bits(asked)
    return found


def results_of(checkout: Path, algorithms: list[str]) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", __file__, "--make", *algorithms]
        env = os.environ | {"PYTHONPATH": str(checkout)}
        done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"the runs of {checkout} failed:\n{done.stderr[-2000:]}")
        return json.loads(Path(folder, "results.json").read_text())


def main(other: Path) -> int:
    algorithms = sorted(file.stem for file in (other / "conf/algorithm").glob("*.yaml"))
    if not algorithms:
        sys.exit(f"{other} is not a checkout of feasibly")
    before, after = (results_of(checkout, algorithms) for checkout in (other, ROOT))
    different = [run for run in before if before[run] != after.get(run)]
    runs, faults = (Counter(run.split()[0] for run in some) for some in (before, different))
    print(f"{'algorithm':18}{'runs':>6}{'different':>11}")
    for name in algorithms:
        print(f"{name:18}{runs[name]:6}{faults[name]:11}")
    print(f"{'all':18}{runs.total():6}{faults.total():11}", *different[:20], sep="\n")
    return 1 if different else 0


if __name__ == "__main__":
    if sys.argv[1:2] == ["--make"]:
        Path("results.json").write_text(json.dumps(results(sys.argv[2:])))
    else:
        sys.exit(main(Path(sys.argv[1]).resolve()) if len(sys.argv) == 2 else __doc__)
