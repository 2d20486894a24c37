"""Which runs of a plan fall to this process."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

from runner.plan.model import Cell, Plan

PYTHON_COST = 30  # roughly, an evaluation of a user's problem over one of a built-in problem


def distinct(cells: Sequence[Cell]) -> list[Cell]:
    """Grids may overlap; this has each run once."""
    merged: dict[str, Cell] = {}
    for cell in cells:
        if cell.id in merged and merged[cell.id].seeds != cell.seeds:
            cell = replace(cell, seeds=tuple(sorted({*merged[cell.id].seeds, *cell.seeds})))
        merged[cell.id] = cell
    return list(merged.values())


def share(plan: Plan) -> list[Cell]:
    """The plan's runs, or its shard of them.

    Shards must agree without talking, so the deal goes by the plan alone, never by the store or by
    timings. Each cell's seeds go round all the shards, and what is left over to the least loaded.
    """
    cells = distinct(plan.cells)
    if plan.shard is None:
        return cells
    index, count = plan.shard
    loads, mine = [(0, shard) for shard in range(count)], []
    for cell in sorted(cells, key=lambda cell: (-cost(cell), cell.algorithm.name, cell.id)):
        even = len(cell.seeds) // count * count
        seeds = list(cell.seeds[index:even:count])
        for seed in cell.seeds[even:]:
            load, shard = loads[0]
            heapq.heapreplace(loads, (load + cost(cell), shard))
            if shard == index:
                seeds.append(seed)
        if seeds:
            mine.append(replace(cell, seeds=tuple(seeds)))
    return mine


def cost(cell: Cell) -> int:
    return cell.budget * (1 if cell.problem.origin.builtin else PYTHON_COST)
