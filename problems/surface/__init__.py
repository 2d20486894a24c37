"""Builds a problem whose outputs are response surfaces, fitted to a table of simulations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from problems.declaration import Declaration
from problems.declared import declare, one_of, problem_of
from problems.problem import Problem
from problems.returns import ProblemError
from problems.surface.polynomials import MAX_TERMS, Fit, basis_for, fit
from problems.tables.reading import has_columns, read_table, row_numbers, table_path
from problems.types import Array, Returned
from problems.variables import Choice, Integer, Real, Variable, labels_of

POOR_Q2 = 0.9
ROWS_A_TERM = 1.5


def surface(
    *,
    folder: Path,
    table: Any,
    variables: Any,
    minimize: Any = None,
    maximize: Any = None,
    limits: Any = None,
    model: Any = "auto",
    sheet: Any = None,
    decimal: Any = None,
    budget: Any = 10_000,
    best_known: Any = None,
) -> Problem:
    """Build the problem of a YAML file in `folder`. docs/simulators.md has the keys."""
    declaration = declare(variables, minimize, maximize, limits)
    if labelled := [v.name for v in declaration.variables if labels_of(v)]:
        raise ProblemError(
            f"{labelled[0]} takes labels, and a surface needs numbers. Fit one for each label"
        )
    one_of(model, ("auto", "linear", "quadratic"), "model")
    if decimal not in (None, ".", ","):
        raise ProblemError(f'decimal is {decimal!r}; expected "." or ",", in quotes')
    file = table_path(table, folder)
    if not file.exists():
        raise ProblemError(
            f"the table {file} does not exist. `feasibly sample` with the same --config-dir and "
            "problem= writes a design to fill in"
        )
    sheet = None if sheet is None else str(sheet)
    outputs = declaration.outputs(lambda name: has_columns(file, [*declaration.names, name], sheet))
    x, y, warnings = _samples(file, declaration, outputs, sheet, decimal)
    fits, notes, doubts = _fit(x, y, outputs, model, file)
    narrowed = [
        _narrow(v, column, file) for v, column in zip(declaration.variables, x.T, strict=True)
    ]

    def predict(points: Array) -> dict[str, Array]:
        return {name: surface(points) for name, surface in zip(outputs, fits, strict=True)}

    def declared(points: Array) -> Returned:
        named = dict(zip(declaration.names, points.T, strict=True)) | predict(points)
        return declaration.split(declaration.rows(named))

    def describe(point: Array) -> str:
        values = predict(point[None]).items()
        return "predicted: " + ", ".join(f"{name} = {value[0]:.6g}" for name, value in values)

    notes += _range_notes(declaration.variables, narrowed)
    notes += [f"Warning: {warning}" for warning in warnings + doubts]
    return problem_of(
        replace(declaration, variables=narrowed), declared, best_known,
        notes=notes, budget=budget, batch=True, files=[file], describe=describe,
    )  # fmt: skip


def _samples(
    file: Path, declaration: Declaration, outputs: list[str], sheet: str | None, decimal: str | None
) -> tuple[Array, Array, list[str]]:
    """Return the variables and outputs of the complete rows, and warnings about the others."""
    names, n = [*declaration.names, *outputs], len(declaration.names)
    numbers, values = read_table(file, names, sheet, decimal)
    if not numbers:
        raise ProblemError(f"{file}: there are no rows under the header")
    rows, empty = np.array(numbers), np.isnan(values)
    for i, j in np.argwhere(empty[:, :n]):
        raise ProblemError(
            f"{file}: row {rows[i]}, column {names[j]!r} has no value. Only a result may be "
            "missing: fill it in, or remove the row"
        )
    complete = ~empty.any(axis=1)
    if not complete.any():
        raise ProblemError(
            f"{file}: no row has every result; column {names[empty.sum(axis=0).argmax()]!r} lacks "
            "the most. Fill them in. If they are formulas, save the file from a spreadsheet program"
        )
    warnings = []
    if not complete.all():
        lacking = " or ".join(name for name, e in zip(names, empty.T, strict=True) if e.any())
        warnings.append(f"left out {row_numbers(rows[~complete])}, with no value for {lacking}.")
    for variable, column in zip(declaration.variables, values.T, strict=False):
        # Far outside is more often a slip of the hand or of units than a wider design.
        margin = (variable.upper - variable.lower) / 2 or math.inf
        far = complete & ((column < variable.lower - margin) | (column > variable.upper + margin))
        if far.any():
            warnings.append(
                f"{variable.name} is far outside its declared range in {row_numbers(rows[far])}, "
                "which the fit still uses."
            )
    # A repeated row would predict its twin, and flatter the cross-validation.
    distinct = np.unique(values[complete], axis=0)
    return distinct[:, :n], distinct[:, n:], warnings


def _fit(
    x: Array, y: Array, outputs: list[str], wanted: str, file: Path
) -> tuple[list[Fit], list[str], list[str]]:
    """Fit a surface to each output. Return the fits, lines that give their errors, and warnings."""
    fitted, warnings = {}, []
    for form in ("linear", "quadratic") if wanted == "auto" else (wanted,):
        try:
            fitted[form] = _fit_form(x, y, form)
        except ProblemError as error:
            if not fitted:
                raise ProblemError(f"{file}: {error}") from None
            warnings.append(f"only linear surfaces were tried: {error}.")
    notes = [f"Surfaces from {len(x)} rows of {file.name}, cross-validated by leaving one out:"]
    fits, short = [], {}
    for j, name in enumerate(outputs):
        # Rounding alone must not make the quadratic win on an output that is exactly linear.
        form = max(fitted, key=lambda form: round(fitted[form][j].q2, 12))
        best = fitted[form][j]
        fits.append(best)
        score = f"RMS error {best.error:<9.3g}  Q² {best.q2:.4f}"
        if math.isinf(best.error):
            score = "error unknown"
            warnings.append(f"{name} cannot be cross-validated: a term rests on a single row.")
        elif best.q2 < POOR_Q2:
            warnings.append(
                f"{name} is a poor fit (Q² below {POOR_Q2}), so the optimum may be wrong. "
                "Narrow the ranges, or add rows."
            )
        notes.append(f"  {name:<{max(map(len, outputs))}}  {form:<9}  {score}")
        if len(x) < ROWS_A_TERM * len(best.basis):
            short[form] = len(best.basis)
    warnings += [
        f"too few rows: {len(x)} for the {terms} terms of a {form} surface. "
        f"Use {math.ceil(ROWS_A_TERM * terms)} or more."
        for form, terms in short.items()
    ]
    return fits, notes, warnings


def _fit_form(x: Array, y: Array, form: str) -> list[Fit]:
    basis = basis_for(x, quadratic=form == "quadratic")
    needs = f"a {form} surface has {len(basis):,} terms"
    if len(basis) > MAX_TERMS:
        raise ProblemError(f"{needs}, over the limit of {MAX_TERMS:,}. Use fewer variables")
    if len(x) < max(len(basis), 2):
        raise ProblemError(
            f"too few rows: {needs}, and there are {len(x)} distinct rows with results. "
            f"Use {math.ceil(ROWS_A_TERM * len(basis))} or more"
        )
    fits = fit(basis, x, y)
    if fits is None:
        raise ProblemError(
            f"{needs}, which these rows cannot tell apart, since variables change in step or only "
            "one at a time. Add rows from `feasibly sample`"
        )
    return fits


def _narrow(variable: Variable, sampled: Array, file: Path) -> Variable:
    """Narrow a variable to the range that the samples span, since a polynomial is wild beyond."""
    lower = max(variable.lower, float(sampled.min()))
    upper = min(variable.upper, float(sampled.max()))
    if isinstance(variable, Integer):
        if math.ceil(lower) <= upper:
            return Integer(math.ceil(lower), math.floor(upper), variable.name)
    elif not variable.values:
        if lower <= upper:
            return Real(lower, upper, variable.name)
    elif inside := [value for value in variable.values if lower <= value <= upper]:
        if isinstance(variable, Choice):
            return Choice(inside, variable.name)
        return replace(variable, lower=inside[0], upper=inside[-1])
    raise ProblemError(
        f"{file}: column {variable.name!r} spans {sampled.min():g} to {sampled.max():g}, which "
        f"holds no declared value ({variable.lower:g} to {variable.upper:g}). Do the units differ?"
    )


def _range_notes(declared: Sequence[Variable], narrowed: list[Variable]) -> Iterator[str]:
    for old, new in zip(declared, narrowed, strict=True):
        last = max(getattr(old, "values", ()), default=old.upper)  # steps may stop short of max
        if new.lower > old.lower or new.upper < last:
            yield f"{new.name} is searched from {new.lower:g} to {new.upper:g}, the range sampled."
