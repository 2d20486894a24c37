"""A store's evaluations as a table, with a column for each variable and each output."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from problems.model import named_rows
from runner.store import reader
from runner.store.declared import AFTER, BEFORE, Declared, design_of, folder_name, key_of
from runner.store.schema import Row
from runner.terminal.phrases import counted, listing


def history(stores: list[Path]) -> pd.DataFrame:
    declared = reader.declarations(stores)
    titles = {
        case: Declared.from_json(text).output_titles()
        for case, text in zip(declared["case"], declared["declaration"], strict=True)
    }
    folders = {name: str(path) for name, path in reader.scratch_folders(stores).items()}
    rows = [*(row for store in stores for row in _journalled(store)), *reader.evaluations(stores)]
    return frame_of(rows, titles, folders)


def frame_of(
    rows: list[Row], titles: dict[str, dict[str, str]], folders: dict[str, str]
) -> pd.DataFrame:
    """Return evaluations as a table, with a column for each variable and each output.

    `titles` rename outputs, by case. `folders` has the kept scratch folders' paths, by name.
    """
    records: list[dict[str, Any]] = []
    variables: dict[str, None] = {}
    for row in rows:
        record = {name: row.get(name) for name in (*BEFORE, *AFTER)}
        for name, value in design_of(row).items():
            record[column := f"{name} (variable)" if name in record else name] = value
            variables[column] = None
        for name, value in row["outputs"]:
            title = titles.get(reader.case_of(row["run_id"]), {}).get(name) or name
            record[f"{title} (output)" if title in record else title] = value
        if folders:
            record["folder"] = folders.get(folder_name(row["model"], key_of(row), row["error"]))
        records.append(record)
    frame = pd.DataFrame(records, columns=None if records else BEFORE + AFTER)
    outputs = [name for name in frame if name not in {*BEFORE, *AFTER, *variables}]
    return frame[[*BEFORE, *variables, *outputs, *AFTER]]


def journals_notice(store: Path) -> str:
    """Return a note on the journals in which format 1 kept unfinished runs, if there are any."""
    if not (found := _journals(store)):
        return ""
    runs = [f"{file.name} ({counted(len(_entries(file)), 'evaluation')})" for file in found]
    return (
        f"{store / 'journal'} holds unfinished runs of an earlier feasibly: {listing(runs)}. "
        "It did not record which version of your files made them, so they are not reused. They "
        "are kept, and feasibly.history shows them."
    )


def _journals(store: Path) -> list[Path]:
    return sorted(store.glob("journal/*.jsonl"))


def _entries(file: Path) -> list[tuple[list[float], list[float], int]]:
    """Return a journal's whole lines. Each is [x, [f, g..., h...], the number of g's]."""
    entries = []
    for line in file.read_bytes().splitlines():
        with contextlib.suppress(ValueError, TypeError):
            x, values, inequalities = json.loads(line)
            entries.append((x, values, inequalities))
    return entries


def _journalled(store: Path) -> Iterator[Row]:
    for file in _journals(store):
        seed = file.stem.partition("-")[2]
        for x, values, m in _entries(file):
            yield {
                "run_id": file.stem,
                "seed": int(seed) if seed.isdecimal() else None,
                "model": "journal",
                "x": [(f"x{j}", value) for j, value in enumerate(x, 1)],
                "labels": [],
                "outputs": named_rows((np.array([values], float), m))[0].items(),
                "error": None,
            }
