"""Reads the papers' figures from data/, and turns each into the range that it stands for."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from runner.report.analysis.ranking import ABSOLUTE, RELATIVE
from runner.reproduce.rule import Published

DATA = Path(__file__).parent / "data"

Column: TypeAlias = Mapping[str, Any]  # one method's figures in one table


class Printed(float):
    """A number that remembers how it was printed."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text


@cache
def load(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / f"{name}.toml").read_text("utf-8"), parse_float=Printed)


def rounding(number: float) -> float:
    """Return half a unit of a number's last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(str(number)).as_tuple().exponent)


def noise(number: float) -> float:
    """Return how far floating-point arithmetic alone may move a figure of this size."""
    return max(RELATIVE * abs(number), ABSOLUTE)


def figure(number: float, runs: int = 1, sd: float | None = None) -> Published:
    """Return the range that a printed number stands for. A whole number is taken as exact."""
    reach = max(0 if isinstance(number, int) else rounding(number), noise(number))
    return Published(str(number), number - reach, number + reach, runs, sd)


def share(count: int, runs: int) -> Published:
    """Return the published figure that `count` of the paper's `runs` had some property."""
    part = count / runs
    return Published(f"{count}/{runs}", part, part, runs, math.sqrt(part * (1 - part)))


def missing(why: str, runs: int = 1) -> Published:
    return Published("", runs=runs, flaw=why)


def statistic(column: Column, name: str, runs: int, best_known: float | None) -> Published:
    """Return a printed statistic of a method's objectives, with a flaw if it cannot be true."""
    runs = column.get("feasible", runs)
    number, sd, (least, most) = column[name], column.get("sd"), _possible_sd(column, runs)
    misprinted = sd is not None and not least - rounding(sd) <= sd <= most + rounding(sd)
    published = figure(number, runs, most if misprinted else sd)
    if name == "sd":
        reach = max(rounding(number), rounding(column["mean"]))  # no finer than its objectives
        why = "no runs with the printed best and worst have the printed deviation"
        flaw = why if misprinted else ""
        return replace(published, low=number - reach, high=number + reach, flaw=flaw)
    if best_known is not None and published.high < best_known - noise(best_known):
        return replace(
            published, flaw=f"the printed figure is below the optimum, {best_known:.10g}"
        )
    return published


def _possible_sd(column: Column, runs: int) -> tuple[float, float]:
    """Return the least and greatest deviation that runs with the printed extremes can have.

    The paper may have divided by n or by n - 1.
    """
    if "worst" not in column:
        return 0.0, math.inf
    span = column["worst"] - column["best"]
    doubt = rounding(column["worst"]) + rounding(column["best"])
    return (span - doubt) / math.sqrt(2 * runs), (span + doubt) / 2 * math.sqrt(runs / (runs - 1))
