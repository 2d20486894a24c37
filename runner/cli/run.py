"""Carries out a command line that has no command word: one run, or a sweep."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice
from typing import Any, NamedTuple

import yaml

from runner.cli.parsing import resuming
from runner.errors import UsageError, unknown
from runner.plan import Case, Plan, make_plans

_OPTIONS = (
    *("--multirun", "-m", "--run", "--cfg", "--resolve", "--package", "--config-dir", "-cd"),
    *("--help", "--hydra-help", "--shell-completion", "--version"),
)
SHOWN_CASES = 200


class Options(NamedTuple):
    overrides: list[str]  # with --config-dir
    multirun: bool
    shown: str | None  # with --cfg job, the key of the config to print: empty for all of it


def main(argv: Sequence[str]) -> int:
    overrides, multirun, shown = read_options(argv)
    plans = make_plans(overrides, multirun)
    if shown is not None:
        _print_config(plans, shown)
        return 0
    from runner.execution import execute_all, results

    began, (plan, *others) = datetime.now(UTC), plans
    single = plan.size == 1 and not (multirun or others)
    try:
        with resuming([*argv, *plan.pinned]):
            failed = execute_all(plans)
    except KeyboardInterrupt:
        with suppress(UsageError):  # there may be no store yet
            if single and (results(plan)["finished"] > began).any():
                conclude(replace(plan, explain=False), single=True)
        raise
    conclude(*plans, single=single)
    return int(failed > 0)


def conclude(*plans: Plan, single: bool = False) -> None:
    """Print the results: a single run's design, or else the table."""
    from runner.cli.design import show_run
    from runner.execution import results_of_all
    from runner.report.rendering import summary

    frame = results_of_all(plans)
    if not single:
        summary.show(frame)
    elif len(frame) and frame["status"][0] != "failed":
        show_run(plans[0], frame.iloc[0])


def read_options(argv: Sequence[str]) -> Options:
    overrides, given, package = [], set(), ""
    words = iter(argv)
    for word in words:
        flag, _, value = word.partition("=")
        if word in ("-m", "--multirun", "-r", "--run", "--resolve"):
            given.add({"-m": "--multirun", "-r": "--run"}.get(word, word))
        elif flag in ("--cfg", "-c"):
            if (value or next(words, "")) != "job":
                raise UsageError("write --cfg job. It has all the keys: there are none of Hydra's")
            given.add("--cfg")
        elif flag in ("--package", "-p"):
            package = (value or next(words, "")).replace("_global_", "")
            given.add("--package")
        elif word.startswith("-") and flag not in _OPTIONS:
            raise UsageError(f"{unknown('option', flag, _OPTIONS)} A setting is written key=value")
        else:
            overrides.append(word)
    if given >= {"--run", "--multirun"}:
        raise UsageError("give --run or --multirun, and not both")
    if "--cfg" not in given and (showing := given & {"--resolve", "--package"}):
        raise UsageError(f"{min(showing)} is for showing the config: add --cfg job")
    return Options(overrides, "--multirun" in given, package if "--cfg" in given else None)


def _print_config(plans: Sequence[Plan], package: str) -> None:
    """Print the config of each case as a YAML document."""
    configs = (_config(plan, case) for plan in plans for case in plan.cases)
    documents = [_part(config, package) for config in islice(configs, SHOWN_CASES)]
    print(yaml.safe_dump_all(documents, sort_keys=False).removesuffix("...\n"), end="")
    if more := sum(len(plan.cases) for plan in plans) - len(documents):
        print(f"# and {more:,} more")


def _config(plan: Plan, case: Case) -> dict[str, Any]:
    pool = {"workers": plan.workers, "address": plan.address} if plan.engine == "ray" else {}
    return {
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


def _part(config: Any, package: str) -> Any:
    for key in filter(None, package.split(".")):
        if not (isinstance(config, dict) and key in config):
            raise unknown("key", key, config if isinstance(config, dict) else (), " for --package")
        config = config[key]
    return config


def _seeds(seeds: Sequence[int]) -> dict[str, Any]:
    if len(seeds) == 1:
        return {"seed": seeds[0]}
    if not isinstance(seeds, range):
        return {"seed": list(seeds)}
    return {"runs": len(seeds)} if seeds == range(len(seeds)) else {"seed": repr(seeds)}
