"""Exports traces in IOHprofiler's format, for IOHanalyzer and iohinspector.

Those tools know nothing of constraints, so only feasible points are written. They take a line for
evaluation 1 as a new run. One that begins infeasible has the value `inf` there.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from runner.report.analysis.samples import Sample
from runner.report.analysis.study import Contest, Study
from runner.report.analysis.traces import Traces
from runner.report.content.document import slug

_FORMAT_VERSION = "0.3.18"  # of IOHexperimenter, whose files these follow
_OPTIONS = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
_BATCH = 2_000  # runs in memory at once


def export(study: Study, folder: Path) -> None:
    """Write a folder for each algorithm, with a .json and a .dat file for each problem."""
    for number, contest in enumerate(study.contests, 1):
        for sample in contest.finished.values():
            _write(contest, sample, number, folder / slug(sample.name))


def _write(contest: Contest, sample: Sample, number: int, folder: Path) -> None:
    finished, problem = sample.finished.by_seed(), f"f{number}_{slug(contest.name)}"
    dimension = len(finished["x"][0])
    path = f"data_{problem}/IOHprofiler_f{number}_DIM{dimension}.dat"
    columns = ["evaluations", "raw_y"]
    if contest.best_known is not None:
        columns.append("error")

    (folder / path).parent.mkdir(parents=True)
    runs: list[dict[str, Any]] = []
    with (folder / path).open("wb") as file:
        for first in range(0, len(finished), _BATCH):
            batch = finished.take(slice(first, first + _BATCH))
            traces, used = batch.traces(), batch["evaluations"]
            file.write(_lines(traces, used.astype(np.int64), contest.best_known, columns))
            runs += map(_run, used, batch["seed"], batch["x"], *_finals(traces))
    description = {
        "version": _FORMAT_VERSION,
        "suite": "feasibly",
        "function_id": number,
        "function_name": contest.name,
        "maximization": False,
        "algorithm": {"name": sample.name, "info": sample.key.params},
        "attributes": columns,
        "scenarios": [{"dimension": dimension, "path": path, "runs": runs}],
    }
    (folder / f"IOHprofiler_{problem}.json").write_text(json.dumps(description), encoding="utf-8")


def _lines(traces: Traces, used: np.ndarray, best_known: float | None, columns: list[str]) -> bytes:
    """Return the text of a .dat file for some runs.

    Each run has a header, its first evaluation, its feasible improvements and its last evaluation.
    """
    evaluations = np.insert(traces.evaluations, traces.ends, used)
    objective = np.insert(traces.objective, traces.ends, traces.objective[traces.ends - 1])
    closing = traces.ends + np.arange(len(used))
    keep = np.isfinite(objective) | (evaluations == 1)
    keep[closing] = (used > 1) & ~(keep[closing - 1] & (evaluations[closing - 1] == used))
    values = [evaluations[keep], objective[keep]]
    if best_known is not None:
        values.append(np.maximum(objective[keep] - best_known, 0))  # the tools take its logarithm
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.table(values, names=columns), sink, _OPTIONS)
    text = b"\n" + sink.getvalue().to_pybytes()
    return text.replace(b"\n1 ", f"\n{' '.join(columns)}\n1 ".encode())[1:]


def _finals(traces: Traces) -> tuple[list[int], list[float]]:
    last = traces.ends - 1
    return traces.evaluations[last].tolist(), traces.objective[last].tolist()


def _run(used: float, seed: int, x: np.ndarray, found: int, objective: float) -> dict[str, Any]:
    best = {"evals": found, "y": objective, "x": x.tolist()}
    if objective == np.inf:
        best = {"evals": int(used), "y": None, "x": []}
    return {"instance": 1, "seed": int(seed), "evals": int(used), "best": best}
