"""Reads runs of format 1 as runs of today's format. Their files stay as they are."""

import pyarrow as pa

from runner.store.schema import RUNS

BAND = 1e-4  # every equality had it


def upgraded(table: pa.Table, columns: list[str]) -> pa.Table:
    """Return these `columns` of today's runs from a table of format 1, which must include `h`.

    What format 1 did not record is null, except for `tolerance`, which follows from `h`.
    """
    for name in columns:
        if name not in table.column_names:
            values: list[list[float] | None] = [None] * len(table)
            if name == "tolerance":
                values = [h and [BAND] * len(h) for h in table["h"].to_pylist()]
            table = table.append_column(name, pa.array(values, RUNS.field(name).type))
    return table.select(columns)
