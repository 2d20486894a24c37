"""Says which stored runs a command is about to make again, and what has changed since."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from problems.identity.checksums import OURS
from runner import store
from runner.plan import Case, Plan
from runner.store.declared import storable
from runner.store.schema import SETTING_COLUMNS
from runner.terminal.phrases import counted, listing

MOST_NAMED = 6


def source_rows(plan: Plan) -> list[dict[str, str]]:
    """What the plan's cases depend on, as the store holds it."""
    cases = {case.columns["code"]: case for case in plan.cases}
    return [
        {"code": code, "part": part, "name": storable(name), "checksum": storable(checksum)}
        for code, case in cases.items()
        for part, component in (("algorithm", case.algorithm), ("problem", case.problem))
        for name, checksum in sorted(plan.sources.get(component.code, {}).items())
    ]


def notice(target: store.Store, plan: Plan, missing: Sequence[Case]) -> str:
    """Empty unless some of the `missing` runs were finished before, by other code or data."""
    redone = _redone(target, plan, missing)
    if not redone:
        return ""
    known: dict[str, set[tuple[str, str, str]]] = defaultdict(set)
    for code, part, name, checksum in store.sources([target.folder]).itertuples(index=False):
        known[code].add((part, name, checksum))
    recorded = [(old, new) for old, new in redone if known[old] and known[new]]
    names = {name for old, new in recorded for _, name, _ in known[old] ^ known[new]}
    changes = sorted(names, key=lambda name: (name.startswith(OURS), name))
    causes = [f"{listing(changes, MOST_NAMED)} changed"] * bool(changes)
    if unrecorded := redone.total() - sum(redone[pair] for pair in recorded):
        which = f"for {unrecorded:,} of them, " * bool(changes)
        causes.append(f"{which}feasibly or your files changed, and the store does not say which")
    return (
        f"Redoing {counted(redone.total(), 'stored run')}: {'; '.join(causes)}. "
        "The old results stay in the store."
    )


def _redone(target: store.Store, plan: Plan, missing: Sequence[Case]) -> Counter[tuple[str, str]]:
    """How many missing runs have a finished twin, by the latest twin's code and their own."""
    others = target.cases() - {case.id for case in plan.cases}
    if not others:
        return Counter()
    columns = [*SETTING_COLUMNS, "seed", "code", "status", "finished"]
    runs = store.read([target.folder], columns, cases=others).sort_values("finished")
    finished = runs[runs["status"] == "ok"]
    codes: dict[tuple[Any, ...], dict[int, str]] = defaultdict(dict)  # by settings and seed
    for *settings, seed, code, _, _ in zip(*(finished[c].tolist() for c in columns), strict=True):
        codes[_key(settings)][seed] = code
    redone: Counter[tuple[str, str]] = Counter()
    for case in missing:
        if old := codes.get(_key(case.columns[column] for column in SETTING_COLUMNS)):
            redone.update((old[seed], case.columns["code"]) for seed in case.seeds if seed in old)
    return redone


def _key(settings: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(value if value == value else None for value in settings)  # no target reads as NaN
