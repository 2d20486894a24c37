"""Hydra's own keys: each becomes one of ours, or is refused with our way of doing it."""

from collections.abc import Iterator
from typing import Any

from runner.errors import UsageError
from runner.plan.parsing.overrides import Axes, Deletion

MODE, PARAMS, LAUNCHER = "hydra.mode", "hydra.sweeper.params", "hydra/launcher"
FOLDERS = {False: "hydra.run.dir", True: "hydra.sweep.dir"}  # by whether it is a sweep
ENGINES = {"basic": "serial", "ray": "ray"}  # by launcher

# These ask for what is so already.
_AS_IT_IS: dict[str, tuple[Any, ...]] = {
    "hydra/sweeper": ("basic",),
    "hydra/job_logging": ("none", "disabled"),
    "hydra/hydra_logging": ("none", "disabled"),
    "hydra.job.chdir": (False,),
    "hydra.output_subdir": (None,),
    "hydra.verbose": (False,),
}
_LAUNCHERS = (
    "A sweep runs on this machine's cores with engine=ray, engine.workers=N at once, or in this "
    "process with engine=serial. For Slurm use `feasibly submit --slurm SHARDS --sbatch=OPTION`, "
    "and for a Ray cluster engine.address=HOST:PORT or `feasibly submit --address URL`"
)
_LOGS = "What your code prints goes to logs/ in the store"
# By the start of a key, with a dot for a slash. The first that fits holds.
_OUR_WAY = {
    "hydra.launcher": _LAUNCHERS,
    "hydra.sweeper.params": "Write the sweep itself, as in -m algorithm.F=0.5,0.8",
    "hydra.sweeper": "A sweep is a grid: with -m, a value may be a,b,c or range(start,stop,step)",
    "hydra.sweep": "Runs are rows of a store, with no folder each. For a store for each value of a "
    "key, write 'output=outputs/${algorithm}'",
    "hydra.run": "The store's folder is output=DIR",
    "hydra.output": "The store's folder is output=DIR, and each run's settings are in its row",
    "hydra.searchpath": "Add a folder of YAML files with --config-dir DIR",
    "hydra.job.chdir": "Runs stay in the current folder, and a simulation has a scratch folder",
    "hydra.job.env": "Export the variable in your shell",
    "hydra.job.name": "Name the store instead, with output=DIR",
    "hydra.job_logging": _LOGS,
    "hydra.hydra_logging": _LOGS,
    "hydra.verbose": _LOGS,
    "hydra.callbacks": "To act on the results, call feasibly.sweep from Python",
    "hydra": "`feasibly --hydra-help` lists what is taken from Hydra",
}


def check_hydra_keys(axes: Axes, where: str = "") -> None:
    """Refuse the keys of Hydra that we lack, and say what to write instead.

    `where` names an experiment's file, which alone may have a sweep's params.
    """
    for key, (value, *more) in ((k, v[:2]) for k, v in axes.items() if _is_hydras(k)):
        if more:
            raise UsageError(f"{key} takes one value: it cannot be swept")
        if key == MODE and str(value).upper() not in ("RUN", "MULTIRUN", "NONE"):
            if not isinstance(value, Deletion):
                raise UsageError(f"{key}{where} must be RUN or MULTIRUN, not {value!r}")
        elif not (
            key in (MODE, *FOLDERS.values())
            or (key == LAUNCHER and str(value) in ENGINES)
            or (key == PARAMS and where and isinstance(value, dict | None))
            or (key in (LAUNCHER, PARAMS) and isinstance(value, Deletion))
            or value in _AS_IT_IS.get(key, ())
        ):
            dotted = key.replace("/", ".")
            way = next(way for start, way in _OUR_WAY.items() if dotted.startswith(start))
            what = f"{key}={value}" if key == LAUNCHER or key in _AS_IT_IS else key
            raise UsageError(f"feasibly has no {what}{where}. {way}")


def is_multirun(axes: Axes) -> bool:
    return str(axes.get(MODE, [None])[0]).upper() == "MULTIRUN"


def in_our_words(axes: Axes, multirun: bool) -> Axes:
    """Return the axes with our keys in the place of Hydra's."""
    ours = {key: values for key, values in axes.items() if not _is_hydras(key)}
    for theirs, key in (FOLDERS[multirun], "output"), (LAUNCHER, "engine"):
        if theirs in axes:
            (value,) = axes[theirs]
            values = [ENGINES.get(str(value), value) if key == "engine" else value]
            if ours.setdefault(key, values) != values:
                raise UsageError(f"{theirs} is another name for {key}. Give one of them")
    return ours


def unused(axes: Axes, multirun: bool) -> Iterator[str]:
    """Yield notes on the keys that Hydra would pass over without a word."""
    if FOLDERS[not multirun] in axes and FOLDERS[multirun] not in axes:
        kind = "a single run" if multirun else "a sweep"
        yield f"{FOLDERS[not multirun]} is not used: it is for {kind}. output= is for both"
    if isinstance(axes.get(PARAMS, [None])[0], dict) and not multirun:
        yield f"{PARAMS} is not used: add -m, or `mode: MULTIRUN` beside `sweeper`"


def _is_hydras(key: str) -> bool:
    return key.startswith(("hydra.", "hydra/"))
