"""Which runs of a plan fall to this process."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

from runner.plan.frozen.cases import Case, Plan

PYTHON_COST = 30  # roughly, an evaluation of a user's problem over one of a built-in problem


def distinct(cases: Sequence[Case]) -> list[Case]:
    """Return the cases with each run once, since grids may overlap."""
    merged: dict[str, Case] = {}
    for case in cases:
        if case.id in merged and merged[case.id].seeds != case.seeds:
            case = replace(case, seeds=tuple(sorted({*merged[case.id].seeds, *case.seeds})))
        merged[case.id] = case
    return list(merged.values())


def share(plan: Plan) -> list[Case]:
    """Return the plan's runs, or its shard of them.

    Shards must agree without talking, so the deal goes by the plan alone, never by the store or by
    timings. Each case's seeds go round all the shards, and what is left over to the least loaded.
    """
    cases = distinct(plan.cases)
    if plan.shard is None:
        return cases
    index, count = plan.shard
    loads, mine = [(0, shard) for shard in range(count)], []
    for case in sorted(cases, key=lambda case: (-cost(case), case.algorithm.name, case.id)):
        even = len(case.seeds) // count * count
        seeds = list(case.seeds[index:even:count])
        for seed in case.seeds[even:]:
            load, shard = loads[0]
            heapq.heapreplace(loads, (load + cost(case), shard))
            if shard == index:
                seeds.append(seed)
        if seeds:
            mine.append(replace(case, seeds=tuple(seeds)))
    return mine


def cost(case: Case) -> int:
    return case.budget * (1 if case.problem.origin.builtin else PYTHON_COST)
