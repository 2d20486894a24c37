"""Plans a reproduction: the papers' experiments, with the overrides that make sense."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from runner.errors import UsageError, unknown
from runner.plan import Plan, make_plan
from runner.plan.parsing.overrides import Axes, parse, take_config_dirs

# Each paper, and the independent repeats of its experiment that --accept makes.
PAPERS = {"mdde": 10, "vega": 10, "atmde": 4, "arde": 10, "cec2006": 1}
DEFAULT = ("mdde", "vega", "atmde", "arde")
COMPETITIONS = ("cec2017", "cec2020")  # these take any algorithm, and have no expectations

_CHOICES = ("experiment", "algorithm", "problem", "suite")  # these choose among the papers' runs
_LOGISTICS = ("output", "engine", "engine.workers", "engine.address", "timeout", "retries")


class Request(NamedTuple):
    """The words of a command. `names` are of papers and competitions."""

    names: list[str]
    overrides: list[str]
    options: list[str]


def request_of(argv: Sequence[str]) -> Request:
    """Sort a command's words into names, overrides and --config-dir options."""
    folders, words = take_config_dirs([word for word in argv if word not in ("-m", "--multirun")])
    overrides = [word for word in words if ("=" in word or word[:1] == "~") and word[:1] != "-"]
    papers = [word for word in words if word not in overrides]
    for paper in papers:
        if paper.startswith("-"):
            raise UsageError(f"reproduce has no option {paper} here. See reproduce --help")
        if paper not in (*PAPERS, *COMPETITIONS):
            raise unknown("paper", paper, [*PAPERS, *COMPETITIONS])
    if "experiment" in parse(overrides):
        raise UsageError("reproduce takes papers by name, as in `reproduce mdde`, not experiment=")
    options = [f"--config-dir={folder}" for folder in folders]
    return Request(list(dict.fromkeys(papers)), overrides, options)


def plan_for(argv: Sequence[str]) -> Plan:
    """Return the plan of the papers that a command's words name, with its overrides."""
    papers, overrides, options = request_of(argv)
    _check_overrides(parse(overrides))
    plan = make_plan([*options, f"experiment={','.join(papers or DEFAULT)}", *overrides])
    notes = list(plan.notes)
    if any(case.grid.startswith("vega.") and len(case.seeds) > 1 for case in plan.cases):
        notes.append("VEGA's runs are one for each pair of rates, so it takes the first seed alone")
    cases = [replace(c, seeds=c.seeds[:1]) if c.grid.startswith("vega.") else c for c in plan.cases]
    return replace(plan, cases=tuple(cases), notes=tuple(notes))


def _check_overrides(axes: Axes) -> None:
    for key, values in axes.items():
        if len(values) > 1 and key not in (*_CHOICES, "seed"):
            raise UsageError(
                f"{key} has several values, but a paper's table has room for one. To sweep it, "
                f"run `-m experiment=PAPER {key}=…` and then `report`"
            )


def check_acceptable(plan: Plan) -> None:
    folders, overrides = take_config_dirs(plan.overrides)
    keys = [key for key in parse(overrides) if key not in _LOGISTICS + _CHOICES]
    if folders:
        keys.append("--config-dir")
    if keys:
        raise UsageError(
            f"expectations are for the papers' own settings: with --accept, leave out {keys[0]}"
        )


def with_repeats(plan: Plan, count: int | None = None) -> Plan:
    """Return the plan with seeds for `count` independent repeats, by default as in PAPERS."""
    cases = [
        replace(case, seeds=range(len(case.seeds) * (count or PAPERS[case.grid.partition(".")[0]])))
        for case in plan.cases
    ]
    return replace(plan, cases=tuple(cases))
