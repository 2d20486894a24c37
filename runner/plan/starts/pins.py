"""Keeps in a store what runs took from it as their start, so that they resume with the same."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from problems.identity.checksums import digest
from problems.start import Start
from runner.errors import UsageError
from runner.plan.frozen.cases import Case

FOLDER = "starts"
AS_BEFORE = (
    "That is the store as it was when this run first began: another seed or budget starts from "
    "all that it has now."
)


def pin(cases: Sequence[Case], store: Path) -> None:
    """Write the starts that these cases took from the store that they run into.

    A file holds one start, and the seeds of each case that has it, by that case's id without it.
    """
    from runner.store import files  # pyarrow is slow to import

    seeds: dict[Start, dict[str, list[int]]] = defaultdict(dict)
    for case in cases:
        if case.start and case.start.in_output:
            seeds[case.start].setdefault(replace(case, start=None).id, []).extend(case.seeds)
    for start, runs in seeds.items():
        tag = digest({"start": start.digest, "runs": runs})
        if not any(store.glob(f"{FOLDER}/*-{tag}.json")):
            file = (store / FOLDER / files.new_name(tag)).with_suffix(".json")
            with files.writing(store):
                file.parent.mkdir(exist_ok=True)
                files.write_file(file, json.dumps({"runs": runs, "start": start.plain()}).encode())


def found(cases: Sequence[Case], store: Path) -> dict[str, Start]:
    """Return by case id the first start that the store has for any run of each of these cases."""
    starts: dict[str, Start] = {}
    for file in sorted(store.glob(f"{FOLDER}/[0-9]*.json")):
        try:
            keys = json.loads(file.read_bytes())
            runs = {case.id: set(keys["runs"].get(case.id, ())) for case in cases}
            if ids := [case.id for case in cases if not runs[case.id].isdisjoint(case.seeds)]:
                start = Start.from_plain(keys["start"])
                summary = f"{start.summary.removesuffix(f' {AS_BEFORE}')} {AS_BEFORE}"
                starts = dict.fromkeys(ids, replace(start, summary=summary)) | starts
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            raise UsageError(
                f"cannot read {file}: {error}. Remove it. The runs that it was for then start "
                "anew, from all that the store has"
            ) from None
    return starts
