"""A command line with no command word: one run, or a sweep."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import yaml

from runner.errors import UsageError, unknown
from runner.plan import Plan, make_plan

_OPTIONS = ("--multirun", "-m", "--cfg", "--config-dir", "-cd", "--help", "--version")
SHOWN_CASES = 200


def main(argv: Sequence[str]) -> int:
    overrides, multirun, config_only = read_options(argv)
    plan = make_plan(overrides, multirun)
    if config_only:
        _print_config(plan)
        return 0
    from runner.execution import execute, results

    began = datetime.now(UTC)
    try:
        failed = execute(plan)
    except KeyboardInterrupt:
        with suppress(UsageError):  # there may be no store yet
            if plan.size == 1 and not multirun and (results(plan)["finished"] > began).any():
                conclude(replace(plan, explain=False), single=True)
        raise
    conclude(plan, single=not multirun)
    return int(failed > 0)


def conclude(plan: Plan, single: bool = False) -> None:
    """Print the results: a single run's design, or else the table."""
    from runner.cli.design import show_run
    from runner.execution import results
    from runner.report.rendering import summary

    frame = results(plan)
    if not (single and plan.size == 1):
        summary.show(frame)
    elif len(frame) and frame["status"][0] != "failed":
        show_run(plan, frame.iloc[0])


def read_options(argv: Sequence[str]) -> tuple[list[str], bool, bool]:
    """The overrides, and whether -m and --cfg job were given."""
    overrides, multirun, config_only = [], False, False
    words = iter(argv)
    for word in words:
        flag, _, value = word.partition("=")
        if word in ("-m", "--multirun"):
            multirun = True
        elif flag in ("--cfg", "-c"):
            if (value or next(words, "")) != "job":
                raise UsageError("write --cfg job")
            config_only = True
        elif word.startswith("-") and flag not in _OPTIONS:
            raise UsageError(f"{unknown('option', flag, _OPTIONS)} A setting is written key=value")
        else:
            overrides.append(word)
    return overrides, multirun, config_only


def _print_config(plan: Plan) -> None:
    """One YAML document for each case."""
    pool = {"workers": plan.workers, "address": plan.address} if plan.engine == "ray" else {}
    documents: list[dict[str, Any]] = [
        {
            "algorithm": {"name": case.algorithm.name, **case.algorithm.arguments()},
            "problem": {"name": case.problem.name, **case.problem.arguments()},
            **_seeds(case.seeds),
            "budget": case.budget,
            "target": case.target,
            **({"start": case.start.name} if case.start else {}),
            "output": str(plan.output),
            "engine": {"name": plan.engine, **pool},
            "parallel": max(plan.parallel, case.slots),
            "timeout": plan.timeout,
            "max_seconds": plan.max_seconds,
            "retries": plan.retries,
            "shard": plan.shard and f"{plan.shard[0] or plan.shard[1]}/{plan.shard[1]}",
        }
        for case in plan.cases[:SHOWN_CASES]
    ]
    print(yaml.safe_dump_all(documents, sort_keys=False), end="")
    if len(plan.cases) > SHOWN_CASES:
        print(f"# and {len(plan.cases) - SHOWN_CASES:,} more")


def _seeds(seeds: Sequence[int]) -> dict[str, Any]:
    if len(seeds) == 1:
        return {"seed": seeds[0]}
    if not isinstance(seeds, range):
        return {"seed": list(seeds)}
    return {"runs": len(seeds)} if seeds == range(len(seeds)) else {"seed": repr(seeds)}
