"""Says which stored runs a command is about to make again, and what has changed since."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from problems.identity.checksums import OURS
from problems.identity.dependencies import RULE
from runner import store
from runner.plan import Case, Plan
from runner.store.declared import storable
from runner.store.schema import SETTING_COLUMNS
from runner.terminal.phrases import counted, listing

MOST_NAMED = 6
NO_TARGET = -1.0  # the store reads a missing one as NaN, which equals nothing
UPGRADED = (
    "an earlier release of feasibly stored them, and this one computes run ids in another way. "
    "That happens once, and kept evaluations are reused"
)
UNRECORDED = (
    "feasibly or your files changed, and the store does not say which. Most likely an earlier "
    "release stored them, and this one computes run ids in another way"
)


def source_rows(plan: Plan) -> list[dict[str, str]]:
    """Return what the plan's cases depend on, as rows for the store."""
    cases = {case.columns["code"]: case for case in plan.cases}
    return [
        {"code": code, "part": part, "name": storable(name), "checksum": storable(checksum)}
        for code, case in cases.items()
        for part, component in (("algorithm", case.algorithm), ("problem", case.problem))
        for name, checksum in sorted(plan.sources.get(component.code, {}).items())
    ]


def notice(target: store.Store, plan: Plan, missing: Sequence[Case]) -> str:
    """Return a sentence on the `missing` runs that were finished before by other code, if any."""
    redone = _redone(target, plan, missing)
    if not redone:
        return ""
    known: dict[str, set[tuple[str, str, str]]] = defaultdict(set)
    for code, part, name, checksum in store.sources([target.folder]).itertuples(index=False):
        known[code].add((part, name, checksum))
    changed, upgraded, unrecorded = set[str](), 0, 0
    for (old, new), count in redone.items():
        if not (known[old] and known[new]):
            unrecorded += count
        elif any((name, checksum) in RULE.items() for _, name, checksum in known[old]):
            changed |= {name for _, name, _ in known[old] ^ known[new]}
        else:
            upgraded += count
    causes = []
    if changed:
        names = sorted(changed, key=lambda name: (name.startswith(OURS), name))
        causes.append(f"{listing(names, MOST_NAMED)} changed")
    for count, cause in (upgraded, UPGRADED), (unrecorded, UNRECORDED):
        if count:
            causes.append(cause if count == redone.total() else f"for {count:,} of them, {cause}")
    return (
        f"Redoing {counted(redone.total(), 'stored run')}: {'; '.join(causes)}. "
        "The old results stay in the store."
    )


def _redone(target: store.Store, plan: Plan, missing: Sequence[Case]) -> Counter[tuple[str, str]]:
    """Count the missing runs that have a finished twin, by the twin's code and their own."""
    others = target.cases() - {case.id for case in plan.cases}
    if not others:
        return Counter()
    columns = [*SETTING_COLUMNS, "seed", "code", "status", "finished"]
    runs = store.read([target.folder], columns, cases=others).sort_values("finished")
    finished = runs[runs["status"] == "ok"].fillna({"target": NO_TARGET})
    codes: dict[tuple[Any, ...], dict[int, str]] = defaultdict(dict)  # by settings and seed
    for *settings, seed, code, _, _ in zip(*(finished[c].tolist() for c in columns), strict=True):
        codes[_key(*settings)][seed] = code
    redone: Counter[tuple[str, str]] = Counter()
    for case in missing:
        if old := codes.get(_key(*(case.columns[column] for column in SETTING_COLUMNS))):
            redone.update((old[seed], case.columns["code"]) for seed in case.seeds if seed in old)
    return redone


@lru_cache(maxsize=4096)
def _key(*settings: Any) -> tuple[Any, ...]:
    """Return a case's settings in a form that is equal for a stored case and a planned one."""
    algorithm, problem, *parameters, budget, target = settings
    spelt = (json.dumps(json.loads(text, parse_int=float)) for text in parameters)  # 1 is 1.0
    return algorithm, problem, *spelt, budget, NO_TARGET if target is None else target
