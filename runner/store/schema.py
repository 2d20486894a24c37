"""The store's format. Any change to a table needs a new FORMAT, and a migration from the old."""

from typing import Any

import pyarrow as pa

Row = dict[str, Any]

FORMAT = 2
FORMAT_KEY = b"feasibly.format"

_TIME = pa.timestamp("us", tz="UTC")
_NUMBERS = pa.list_(pa.float64())

# With the seed, these decide a run's result. The runs that share them are a case.
_CASE = {
    "algorithm": pa.string(),
    "problem": pa.string(),
    "params": pa.string(),  # JSON
    "problem_params": pa.string(),  # JSON
    "budget": pa.int64(),
    "target": pa.float64(),
    "code": pa.string(),  # a digest of the code and data files that the run depends on
}
_TRACE = {
    "trace_evaluations": pa.list_(pa.int64()),
    "trace_objective": _NUMBERS,
    "trace_violation": _NUMBERS,
}
_SINCE_2 = {
    "maximize": pa.bool_(),
    "value": pa.float64(),  # the objective with its own sign
    "labels": pa.list_(pa.string()),  # of the labelled variables, whose places `x` holds
    "tolerance": _NUMBERS,
    "active": pa.list_(pa.bool_()),
    "skipped_evaluations": pa.int64(),
    "improving": pa.bool_(),
    "warnings": pa.list_(pa.string()),
}
CASE_COLUMNS = list(_CASE)
SETTING_COLUMNS = [name for name in _CASE if name != "code"]  # the same in every version of a case
TRACE_COLUMNS = list(_TRACE)
# Of two rows of one run, the one whose status comes later here is kept, or else the newer.
STATUSES = ("failed", "stopped", "ok")

RUNS = pa.schema(
    {
        "run_id": pa.string(),
        **_CASE,
        "seed": pa.int64(),
        "status": pa.string(),  # ok, stopped or failed
        "error": pa.string(),
        "objective": pa.float64(),
        "violation": pa.float64(),
        "feasible": pa.bool_(),
        "x": _NUMBERS,
        "g": _NUMBERS,
        "h": _NUMBERS,
        "evaluations": pa.int64(),
        "failed_evaluations": pa.int64(),
        "best_known": pa.float64(),
        "seconds": pa.float64(),
        "finished": _TIME,
        "provenance": pa.string(),  # JSON
        **_TRACE,
        **_SINCE_2,
    },
    metadata={FORMAT_KEY: str(FORMAT)},
)

RUNS_1 = pa.schema([field for field in RUNS if field.name not in _SINCE_2])

PLANS = pa.schema(
    {**_CASE, "seeds": pa.list_(pa.int64()), "planned": _TIME},
    metadata={FORMAT_KEY: str(FORMAT)},
)

# What each `code` is a digest of. Runs do not depend on these rows, and a store may lack them.
SOURCES = pa.schema(
    {
        "code": pa.string(),
        "part": pa.string(),  # algorithm or problem
        "name": pa.string(),
        "checksum": pa.string(),
    },
    metadata={FORMAT_KEY: str(FORMAT)},
)

# One row for each evaluation that was made. One that is reused is not stored again.
EVALUATIONS = pa.schema(
    {
        "model": pa.string(),  # a digest of all that decides the outputs at a point
        "problem": pa.string(),
        "algorithm": pa.string(),
        "run_id": pa.string(),
        "seed": pa.int64(),
        "attempt": pa.string(),  # one try at the run. With `number`, it identifies the row
        "number": pa.int64(),
        "x": pa.map_(pa.string(), pa.float64()),
        "labels": pa.map_(pa.string(), pa.string()),
        "outputs": pa.map_(pa.string(), pa.float64()),
        "units": pa.map_(pa.string(), pa.string()),
        "seconds": pa.float64(),
        "error": pa.string(),
        "fault": pa.string(),
        "finished": _TIME,
    },
    metadata={FORMAT_KEY: str(FORMAT)},
)

# What a case makes of its evaluations, so that a report needs none of the user's files.
DECLARATIONS = pa.schema(
    {
        "case": pa.string(),
        "model": pa.string(),
        "problem": pa.string(),
        "declaration": pa.string(),  # JSON
        "declared": _TIME,
    },
    metadata={FORMAT_KEY: str(FORMAT)},
)
