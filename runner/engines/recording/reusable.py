"""Decides which stored evaluations a run may reuse."""

import math
from collections import defaultdict
from collections.abc import Sequence

from problems.model import Evaluation
from runner.engines.evaluating.memory import Known
from runner.engines.runs import Row
from runner.store.declared import key_of

OUTAGE = 5  # so many failures at the end of an attempt may be a licence's, and not the designs'


def reusable(rows: Sequence[Row], retry: bool | None, simulator: bool) -> list[Known]:
    """Return the stored evaluations that need not be made again.

    `retry` says whether failures are made again. If it is None, only those that suggest an outage
    are. A `simulator`'s failure that is not reused as such still offers the outputs that it gave.
    """
    known = []
    for row, trusted in zip(rows, _trusted(rows), strict=True):
        key, evaluation = known_from(row)
        sound = {name: v for name, v in evaluation.outputs.items() if math.isfinite(v)}
        if not row["error"] or (trusted if retry is None else not retry):
            known.append((key, evaluation))
        elif sound and simulator:
            known.append((key, evaluation._replace(outputs=sound, error="", fault="")))
    return known


def known_from(row: Row) -> Known:
    """Return the design and the evaluation in a row of the store."""
    outputs, units = dict(row["outputs"]), dict(row["units"])
    error, fault = row["error"] or "", row["fault"] or ""
    return key_of(row), Evaluation(outputs, row["seconds"], error, fault, units)


def _trusted(rows: Sequence[Row]) -> list[bool]:
    """Return which rows may be reused. Failures that suggest an outage may not.

    Those are the failures of an attempt that had no success, or a long streak that ended one.
    """
    last_success: dict[str, int] = defaultdict(int)
    last: dict[str, int] = {}
    for row in rows:
        last[row["attempt"]] = row["number"]
        if not row["error"]:
            last_success[row["attempt"]] = row["number"]

    def trusted(row: Row) -> bool:
        success = last_success[row["attempt"]]
        return row["number"] <= success or (success > 0 and last[row["attempt"]] - success < OUTAGE)

    return list(map(trusted, rows))
