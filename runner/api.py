"""All that `runner` offers: `sweep`, the ways to read a store, and the ways to make one run."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runner.errors import UsageError
from runner.plan import make_plans
from runner.plan.grids.keywords import is_several
from runner.single.minimize import method, minimize
from runner.single.optimizer import Optimizer

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Optimizer", "history", "load", "method", "minimize", "standings", "sweep"]


def sweep(*overrides: str, **settings: Any) -> "DataFrame":
    """Run a grid into a store, as `feasibly -m` does. Runs that the store has are not made again.

    Parameters
    ----------
    *overrides : str
        As on the command line, such as "algorithm=de,mdde".
    **settings
        The same keys, with Python's values. A list is a sweep, except that `x0` is one value, as is
        `start`, which may be a DataFrame. Text is read as on the command line, unless it is for a
        parameter of type str. `config_dir` is `--config-dir`.
        `problem` and `algorithm` also take Problems and functions, lambdas and closures too: one,
        a list, or a dict that names them.

    Returns
    -------
    pandas.DataFrame
        The grid's runs, as `load` gives them. A failed run raises nothing: see the columns
        `status` and `error`.

    Raises
    ------
    UsageError
        If an override is wrong, before any run.

    Examples
    --------
    >>> runs = feasibly.sweep("algorithm=de,mdde", problem="g08", runs=3, engine="serial")
    >>> runs.groupby("algorithm").objective.median().round(4).to_dict()
    {'de': -0.0958, 'mdde': -0.0958}
    """
    from runner.execution import execute_all, results_of_all

    for override in overrides:
        if not isinstance(override, str):
            raise UsageError(f"expected 'key=value', got {override!r}. Pass it as problem=...")
    words = [word for word in overrides if word not in ("-m", "--multirun")]
    plans = make_plans(words, keywords=settings)
    execute_all(plans)
    frame = results_of_all(plans).drop(columns="grid").drop_duplicates("run_id")
    return frame.sort_values(
        ["problem", "algorithm", "params", "seed", "run_id"], ignore_index=True
    )


def load(*folders: str | os.PathLike[str], traces: bool = False) -> "DataFrame":
    """Read the runs of one store, or several. A damaged file is left out, with a warning.

    Parameters
    ----------
    *folders : path
        What sweeps had as their `output`. By default outputs/default.
    traces : bool
        Add the columns of the anytime traces.

    Returns
    -------
    pandas.DataFrame
        One row a run, with the columns of docs/store.md. It has every version of the code, and
        warns if a setting has several.

    Raises
    ------
    UsageError
        If a folder holds no store, or one of a newer format.

    Examples
    --------
    >>> _ = feasibly.sweep(algorithm="de", problem="g08", runs=2, engine="serial", output="trial")
    >>> feasibly.load("trial").seed.tolist()
    [0, 1]
    """
    from runner import store
    from runner.plan.config.folders import defaults
    from runner.store.schema import CASE_COLUMNS, SETTING_COLUMNS
    from runner.terminal.console import warn

    if any(map(is_several, folders)):
        raise UsageError("load takes each folder as an argument: for a list, write load(*folders)")
    frame = store.read(folders or [defaults()["output"]], traces=traces)
    if frame.drop_duplicates(CASE_COLUMNS).duplicated(SETTING_COLUMNS).any():
        warn("some settings were run with several versions of the code: group by `code` too")
    return frame


def history(*folders: str | os.PathLike[str]) -> "DataFrame":
    """Read the evaluations that one store or several have kept.

    Those are all of a simulator, of a function that takes 1 ms or more, and of a `minimize` or an
    `Optimizer` with an `output`. One that was reused is there once.

    Parameters
    ----------
    *folders : path
        What runs had as their `output`. By default outputs/default.

    Returns
    -------
    pandas.DataFrame
        One row an evaluation, oldest first: its `problem`, `algorithm` and `seed`; a column for
        each variable and each output; its `seconds`, the `error` if it failed, when it `finished`,
        its `run_id`, its `model`, which changes with the simulator or function, and its scratch
        `folder`, if that was kept. A function's outputs are `f`, with its own sign, and its
        constraints.

    Raises
    ------
    UsageError
        If a folder holds no store, or one of a newer format.

    Examples
    --------
    >>> bowl = feasibly.Problem(lambda x: x[0] ** 2, [feasibly.Real(-1, 1, "offset")], x0=[0.5])
    >>> _ = feasibly.minimize(bowl, budget=20, output="bowl")
    >>> feasibly.history("bowl")[["offset", "f"]].head(1)
       offset     f
    0     0.5  0.25
    """
    from runner.store.history import history

    return history(_stores("history", folders))


def standings(
    *folders: str | os.PathLike[str],
    against: str,
    at: float = 1.0,
    algorithm: str | None = None,
    problem: str | None = None,
    output: str | os.PathLike[str] | None = None,
) -> "DataFrame":
    """Place the stored algorithms among a competition's entrants, as `report against=` does.

    Parameters
    ----------
    *folders : path
        What sweeps had as their `output`. By default outputs/default.
    against : str
        "cec2006", "cec2017" or "cec2020".
    at : float
        Take our runs after this share of their budget: 0.1, 0.2, … 1. Not for "cec2006".
    algorithm, problem : str, optional
        Only these: names or patterns, with commas between them.
    output : path, optional
        A folder for the whole report, which is then printed too.

    Returns
    -------
    pandas.DataFrame
        The report's table of standings, one row an algorithm. `unofficial` says how its runs
        fall short of the protocol, and is empty if they do not. Runs that cannot be ranked are
        left out, with a warning.

    Raises
    ------
    UsageError
        If no run can be ranked.

    Examples
    --------
    >>> _ = feasibly.sweep(algorithm="de", problem="g08", runs=2, engine="serial", output="trial")
    >>> feasibly.standings("trial", against="cec2006").unofficial[0]
    '1 of 24 problems; 18% of the budget; 2 of 25 runs'
    """
    from pandas import DataFrame

    from runner.report import building
    from runner.report.standings.placing import publish
    from runner.terminal.console import warn

    stores = _stores("standings", folders)
    found = building.standings(stores, against, at, algorithm, problem)
    if output is None:
        for warning in found.page.warnings:
            warn(warning)
    else:
        building.check_output(stores, folder := Path(output).expanduser())
        publish(found, folder)
    rows = [[c.text if c.value is None else c.value for c in row] for row in found.summary.cells()]
    return DataFrame(rows, columns=found.summary.header)


def _stores(function: str, folders: Sequence[str | os.PathLike[str]]) -> list[Path]:
    from runner.plan.config.folders import defaults

    if any(map(is_several, folders)):
        raise UsageError(f"{function} takes each folder as an argument: write {function}(*folders)")
    return [Path(folder).expanduser() for folder in folders or [defaults()["output"]]]
