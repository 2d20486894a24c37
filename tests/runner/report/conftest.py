"""Made-up runs, with values that a test can work out by hand."""

import hashlib
import json
import math
import shutil
import subprocess
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pytest

from runner.report.analysis.comparisons import Comparisons
from runner.report.analysis.results import Results
from runner.report.analysis.study import Study
from runner.store import Store
from runner.store.schema import CASE_COLUMNS, RUNS

BEGAN = datetime(2020, 1, 1, tzinfo=UTC)


def _runs(algorithm, problem, results, params=None, problem_params=None, day=0, **columns):
    """One row a result: an objective, (objective, violation), a whole trace, or None to fail."""
    cell = {
        "algorithm": algorithm,
        "problem": problem,
        "params": json.dumps(params or {}),
        "problem_params": json.dumps(problem_params or {}),
        "budget": 1000,
        "target": None,
        "code": "new",
        "best_known": None,
        "finished": BEGAN + timedelta(day),
    } | columns
    name = hashlib.sha256(repr([cell[c] for c in CASE_COLUMNS]).encode()).hexdigest()[:16]
    return [
        cell | {"run_id": f"{name}-{seed}", "seed": seed} | _outcome(result, cell["budget"])
        for seed, result in enumerate(results)
    ]


def _outcome(result, budget):
    if result is None:
        return {"status": "failed", "error": "Traceback:\n  ...\nZeroDivisionError: by zero\nat x"}
    if not isinstance(result, list):
        f, v = result if isinstance(result, tuple) else (result, 0.0)
        result = [(1, 50.0, v + 9), (100, f, v)] if v < math.inf else [(1, math.inf, v)]
    else:
        _, f, v = result[-1]
    evaluations, objective, violation = zip(*result, strict=True)
    return {
        "status": "ok",
        "objective": f,
        "violation": v,
        "feasible": v == 0,
        "x": [0.5, 1.5],
        "evaluations": budget,
        "seconds": 0.25,
        "trace_evaluations": evaluations,
        "trace_objective": objective,
        "trace_violation": violation,
    }


@pytest.fixture(scope="session")
def runs():
    return _runs


@pytest.fixture(scope="session")
def frame():
    return lambda rows: pa.Table.from_pylist(rows, RUNS).to_pandas()


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Stores rows in a new folder. `planned` rows are noted as a plan, and not stored."""

    def write(rows, planned=()):
        target = Store(tmp_path_factory.mktemp("store"))
        target.add(rows)
        if planned:
            target.add_plan(
                [{c: r[c] for c in CASE_COLUMNS} | {"seeds": [r["seed"]]} for r in planned]
            )
        return target.folder

    return write


@pytest.fixture(scope="session")
def compare(frame):
    def of(rows, **options):
        return Comparisons(Study(Results(frame(rows))), **options)

    return of


@pytest.fixture(scope="session")
def hostile():
    """Names that mean something to HTML, LaTeX, Markdown, a spreadsheet, a terminal or a path."""
    return [
        "<img src=x onerror=alert(1)></td><script>document.title='no'</script>",
        r"50% of $x_1^2$ & #1 {\undefined} ~[a]|*b*",
        "=1+1",
        "../up/é名\x1b[31m\n[bold]",
    ]


@pytest.fixture(scope="session")
def pdflatex():
    """Compiles a file, and returns the log."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def run(file):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", file.name]
        done = subprocess.run(command, cwd=file.parent, capture_output=True, timeout=120)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log[-2000:]
        return log

    return run
