"""Reads the variables, objective and limits that a YAML problem declares.

Simulators and response surfaces share them. Both compute named outputs from named variables.
"""

import difflib
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from problems.declaration import Declaration, Limit, is_formula
from problems.formulas import parse
from problems.problem import Problem
from problems.returns import ProblemError
from problems.types import Array, Returned
from problems.variables import Choice, Integer, Real, Variable, labels_of

_VARIABLE_FORMS = (
    "{min: 0, max: 1}, {min: 0, max: 1, step: 0.25}, {min: 1, max: 9, integer: true} "
    "or {values: [6, 8, 12]}. For no bound, write null"
)
_LIMIT_FORMS = (
    "{max: 250}, {min: 10}, {min: 10, max: 40}, {equals: 3} or {equals: 3, tolerance: 0.1}"
)
_RELATIONS = {"min": ">=", "max": "<=", "equals": "="}
# No output is named like this, so it is refused at once unless it is a formula.
_ARITHMETIC = re.compile(r"""\s[+*/^]|[+*/^]\s|\*\*|\(.*["']|`""")
_UNIT = re.compile(r"(?<=\w) [\[(][^][()]*[\])]$")  # as in flow (m3 / s)


def declare(
    variables: Any,
    minimize: Any,
    maximize: Any,
    limits: Any,
    *,
    definitions: Mapping[str, str] | None = None,
) -> Declaration:
    """Check the YAML keys `variables`, `minimize`, `maximize` and `limits`, and read them."""
    given = entries(variables, "variables", "width: {min: 0, max: 1}")
    read = [_variable(name, keys) for name, keys in given]
    if (minimize is None) == (maximize is None):
        raise ProblemError("name one objective: either `minimize: NAME` or `maximize: NAME`")
    key, objective = ("minimize", minimize) if maximize is None else ("maximize", maximize)
    listed = entries(limits, "limits", "stress: {max: 250}") if limits else []
    sides = [limit for name, keys in listed for limit in _limits(name, keys)]
    sides.sort(key=lambda limit: limit.relation == "=")
    declaration = Declaration(
        read, text(objective, key), maximize is not None, sides, _x0(given, read),
        dict(definitions or {}),
    )  # fmt: skip
    for quantity in declaration.quantities:
        if _ARITHMETIC.search(_UNIT.sub("", quantity)) and quantity not in declaration.names:
            parse(quantity)
    if labelled := [v.name for v in read if labels_of(v) and v.name in declaration.terms()]:
        raise ProblemError(f"{labelled[0]} takes labels, so it can be neither objective nor limit")
    if not declaration.outputs():
        raise ProblemError("the objective and the limits name only variables: name an output too")
    return declaration


def problem_of(
    declaration: Declaration, function: Callable[[Array], Returned], best_known: Any, **fields: Any
) -> Problem:
    """Return the Problem of a declaration and the function that computes its rows."""
    bands = [limit.tolerance for limit in declaration.limits if limit.relation == "="]
    return Problem(
        function,
        declaration.variables,
        best_known=None if best_known is None else finite(best_known, "best_known"),
        constraint_names=list(map(str, declaration.limits)),
        x0=declaration.x0,
        tolerance=bands if any(bands) else None,
        maximize=declaration.maximize,
        **fields,
    )


def finite(value: Any, where: str) -> float:
    """Return a YAML value as a finite number. Text counts, since YAML 1.1 reads 1e-3 as text."""
    try:
        if not isinstance(value, bool) and math.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    has_comma = isinstance(value, str) and "," in value
    hint = ", with a decimal point and no commas" if has_comma else ""
    raise ProblemError(f"{where} is {value!r}; expected a finite number{hint}")


def text(value: Any, where: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ProblemError(f"{where} is {value!r}; expected one name. Quote it if it is one")
    return value.strip()


def one_of(value: Any, valid: Collection[str], where: str) -> None:
    if not (isinstance(value, str) and value in valid):
        raise ProblemError(
            f"{where}: unknown {value!r}. Did you mean {nearest(str(value), valid)!r}? "
            f"Valid: {', '.join(valid)}"
        )


def nearest(name: str, valid: Iterable[str], cutoff: float = 0) -> str | None:
    options = {option.casefold(): option for option in valid}
    close = difflib.get_close_matches(name.casefold(), options, n=1, cutoff=cutoff)
    return options[close[0]] if close else None


def entries(value: Any, where: str, example: str) -> list[tuple[str, Any]]:
    if not isinstance(value, Mapping) or not value:
        raise ProblemError(f"{where} is {value!r}; expected one entry a name, as in `{example}`")
    return [(text(name, f"a name in {where}"), keys) for name, keys in value.items()]


def check_keys(keys: Any, valid: Collection[str], where: str, forms: str) -> None:
    if not isinstance(keys, Mapping) or not keys:
        raise ProblemError(f"{where} is {keys!r}; expected {forms}")
    for key, value in keys.items():
        if value is None and not (isinstance(key, str) and key.isalpha()):  # {max: 1,5}, {max:1}
            raise ProblemError(
                f"{where} reads as {keys!r}. Put a space after each colon, and write numbers "
                "with a decimal point and no commas"
            )
        if meant := {"lower": "min", "upper": "max"}.get(key):
            raise ProblemError(f"{where}: unknown {key!r}. Did you mean {meant!r}?")
        one_of(key, valid, where)


def _variable(name: str, keys: Any) -> Variable:
    where = f"variables.{name}"
    check_keys(keys, ("min", "max", "step", "integer", "values", "start"), where, _VARIABLE_FORMS)
    if (
        keys.keys() - {"start"} == {"values"}
        and isinstance(keys["values"], list)
        and keys["values"]
    ):
        return Choice(_values(keys["values"], f"one of {where}.values"), name)
    integer = keys.get("integer", False)
    ranged = keys.keys() >= {"min", "max"} and "values" not in keys
    if not ranged or not isinstance(integer, bool):
        raise ProblemError(f"{where} is {keys!r}; expected {_VARIABLE_FORMS}")
    lower, upper = _range(keys, where, may_be_open=True)
    step = finite(keys["step"], f"{where}.step") if "step" in keys else None
    if integer and any(math.isfinite(value) and value % 1 for value in (lower, upper, step or 1)):
        raise ProblemError(f"{where} is an integer, so min, max and step must be whole numbers")
    if integer and step is None:
        first, last = (int(end) if math.isfinite(end) else end for end in (lower, upper))
        return Integer(first, last, name)
    return Real(lower, upper, name, step=step)


def _values(listed: list[Any], where: str) -> list[Any]:
    """Return a variable's `values` as numbers, or as labels if all are text and not all numeric."""
    try:
        return [finite(value, where) for value in listed]
    except ProblemError as error:
        if all(isinstance(value, str) for value in listed):
            return listed
        raise ProblemError(f"{error}. If they are labels, put each one in quotes") from None


def _x0(given: list[tuple[str, Any]], variables: list[Variable]) -> list[Any] | None:
    """Return the design that the variables' `start:` keys give, or None if they have none."""
    lacking = [name for name, keys in given if "start" not in keys]
    if len(lacking) == len(given):
        return None
    if lacking:
        raise ProblemError(f"{', '.join(lacking)} has no start. Give every variable one, or none")
    return [
        str(keys["start"]) if labels_of(v) else finite(keys["start"], f"variables.{name}.start")
        for (name, keys), v in zip(given, variables, strict=True)
    ]


def _limits(name: str, keys: Any) -> list[Limit]:
    where = f"limits.{name}"
    check_keys(keys, (*_RELATIONS, "tolerance"), where, _LIMIT_FORMS)
    if keys.keys() == {"equals", "tolerance"}:
        band = finite(keys["tolerance"], f"{where}.tolerance")
        return [Limit(name, "=", _side(keys["equals"], f"{where}.equals"), band)]
    if "tolerance" in keys or ("equals" in keys and len(keys) > 1):
        raise ProblemError(f"{where} is {keys!r}; expected {_LIMIT_FORMS}")
    sides = {key: _side(keys[key], f"{where}.{key}") for key in _RELATIONS if key in keys}
    if len(sides) == 2 and not any(isinstance(side, str) for side in sides.values()):
        lower, upper = _range(sides, where)
        if lower == upper:
            return [Limit(name, "=", lower)]
    return [Limit(name, _RELATIONS[key], side) for key, side in sides.items()]


def _side(value: Any, where: str) -> float | str:
    """Return the number or formula that a limit compares with. A constant formula is computed."""
    try:
        return finite(value, where)
    except ProblemError:
        word = isinstance(value, str) and value.isidentifier()
        if word and value.lower() not in ("nan", "inf", "infinity", "none"):
            return value
        if not (isinstance(value, str) and is_formula(value)):
            raise
    return value if (formula := parse(value)).names else finite(float(formula(float)), where)


def _range(keys: Mapping[str, Any], where: str, may_be_open: bool = False) -> tuple[float, float]:
    lower, upper = (
        end
        if may_be_open and keys[key] in (None, "None", end, str(end))
        else finite(keys[key], f"{where}.{key}")
        for key, end in (("min", -math.inf), ("max", math.inf))
    )
    if lower > upper:
        raise ProblemError(f"{where}: min ({lower:g}) is above max ({upper:g}). Swap them")
    return lower, upper
