"""Writes the engineer's part of a report: the best design beside x0, its margins, and failures."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from problems.variables import labels_of
from runner.report import formats
from runner.report.analysis.designs import Boundary, Designs
from runner.report.content import design_figures
from runner.report.content.cells import Row
from runner.report.content.document import Block, Cell, Page, Section, Table
from runner.terminal.phrases import counted, listing

DIGITS = 6
ACTIVE = 1e-3  # a limit is active if its margin is within this share of its size
MOST_CAUSES = 10
_RELATIONS = {"<=": "≤", ">=": "≥", "=": "="}


def page(variants: Sequence[Designs], left_out: int, comparison: Page | None, rivals: bool) -> Page:
    """Return the page on some design problems, joined with the `comparison` of their runs.

    With `rivals`, which means several algorithms, the comparison comes first. Otherwise it is
    folded away at the end.
    """
    first, *others = variants
    sections = _sections(first, "design")
    for number, designs in enumerate(others, 2):
        parts = _sections(designs, f"design{number}")
        blocks = [*_lead(designs), *_warnings(designs), *(b for s in parts for b in s.blocks)]
        sections.append(Section(_name(designs, variants), blocks, True, _lead(designs)[0]))
    warnings = _warnings(first)
    if left_out:
        warnings.append(f"{counted(left_out, 'older design problem')} left out: --problem chooses.")
    if comparison and rivals:
        opening = [*_lead(first), *warnings, *sections[0].blocks]
        sections[0] = Section(f"The best design for {_name(first, variants)}", opening)
        return replace(comparison, sections=[*comparison.sections, *sections])
    if comparison:
        blocks = [*comparison.lead, *comparison.warnings, *comparison.blocks()]
        sections.append(Section("Runs", blocks, True, comparison.title))
    title = f"{_name(first, variants)}, {counted(len(first), 'evaluation')}"
    return Page(title, _lead(first), sections, warnings)


def _name(designs: Designs, variants: Sequence[Designs]) -> str:
    """Return the problem's name, with the limits that tell this variant from its others."""
    name, titles = designs.variant.problem, designs.declared.titles
    siblings = [other.declared.titles for other in variants if other.variant.problem == name]
    own = [title for title in titles if not all(title in others for others in siblings)]
    return f"{name} with {listing(own)}" if own else name


def _sections(designs: Designs, prefix: str) -> list[Section]:
    sections: list[tuple[str, list[Block]]] = []
    if (best := designs.best) is not None:
        kept = [f"Its scratch folder is {folder}" for folder in [designs.folder(best)] if folder]
        tables = [_variables(designs, best), _margins(designs, best), _outputs(designs, best)]
        sections.append(("The best design", [*(table for table in tables if table.rows), *kept]))
        sections.append(("Progress", [design_figures.progress(designs)]))
    sections.append(("Failures", _failures(designs)))
    if best is not None:
        sections.append(("Outputs against variables", [*design_figures.responses(designs)]))
    return [
        Section(
            title,
            [b if isinstance(b, str) else replace(b, name=f"{prefix}_{b.name}") for b in blocks],
        )
        for title, blocks in sections
    ]


def _lead(designs: Designs) -> list[str]:
    best, x0, objective = designs.best, designs.x0, designs.declaration.objective
    if best is None:
        return [f"All {len(designs):,} evaluations failed."]
    f, margins = designs.values[:, 0], designs.margins[best]
    value = f"{objective} = {_number(f[best])} {designs.unit(objective)}".strip()
    if designs.estimated:
        value += " by its run's estimates"
    if broken := [t for t, m in zip(designs.declared.titles, margins, strict=True) if m < 0]:
        lead = [
            "No design meets every limit.",
            f"The nearest breaks {listing(broken)}, with {value}.",
        ]
    else:
        limits = ", and meets every limit" if len(margins) else ""
        lead = [f"The best design has {value}{limits}."]
        inequalities = range(designs.declaration.inequalities)
        if active := [designs.declared.titles[j] for j in inequalities if _is_active(designs, j)]:
            lead.append(f"It is held back by {listing(active)}.")
    if x0 is not None and x0 != best and not designs.failed[x0]:
        but = ", which breaks a limit" if designs.violation[x0] else ""
        change = _change(f[x0], f[best])
        change = f"a change of {change}" if change else "no change"
        lead.append(f"The known design, x0, has {_number(f[x0])}{but}: {change}.")
    seconds = np.array([row["seconds"] for row in designs.rows])
    if np.isfinite(seconds).all() and seconds.sum() >= 1:
        total, each = (
            timedelta(seconds=round(seconds.sum())),
            formats.brief(float(np.median(seconds))),
        )
        lead.append(f"The evaluations took {total} between them, and typically {each} s each.")
    return lead


def _warnings(designs: Designs) -> list[str]:
    found = [n.removeprefix("Warning: ") for n in designs.declared.notes if n.startswith("Warning")]
    if designs.unfinished.any():
        found.append("A run is not finished, so this is the best so far")
    if run := designs.best_run:
        found += [f"Its run says: {warning}" for warning in run.warnings]
        if run.status == "stopped":
            found.append(f"Its run stopped early, since {run.error}")
        elif run.improving:
            found.append("The search was still improving when its budget ended")
    if designs.estimated:
        found.append(
            "The problem is noisy. The best design's objective and margins are its run's "
            "estimates, and every other figure is one draw. It keeps a margin for the noise, "
            "so a limit may hold it back without being marked"
        )
    elif designs.declared.noisy:
        found.append("The problem is noisy, and the best design's figures are from one lucky draw")
    if failed := int(designs.failed.sum()):
        found.append(f"{failed:,} of {len(designs):,} evaluations failed")
    return [text if text.endswith((".", "?")) else f"{text}." for text in found]


def _reference(designs: Designs) -> tuple[int, str]:
    """Return the evaluation to show beside the best design, and the heading of its column.

    That is x0, under the heading "start", or else the first evaluation.
    """
    return (0, "first tried") if designs.x0 is None else (designs.x0, "start")


def _variables(designs: Designs, best: int) -> Table:
    (reference, heading), rows = _reference(designs), []
    for j, variable in enumerate(designs.declaration.variables):
        before, after = designs.keys[reference][j], designs.keys[best][j]
        if labels := labels_of(variable):
            rows.append(
                [
                    variable.name,
                    Cell(str(before)),
                    Cell(str(after), "strong"),
                    "",
                    listing(labels, 6),
                ]
            )
            continue
        ends = {variable.lower: ", at its lower bound", variable.upper: ", at its upper bound"}
        span = f"{_number(variable.lower)} to {_number(variable.upper)}"
        place = Cell(span + ends.get(after, ""), "warn" if after in ends and len(ends) > 1 else "")  # type: ignore[arg-type]
        x = designs.x[:, j]
        rows.append(
            [
                variable.name,
                _cell(x[reference]),
                _cell(x[best], True),
                _change(x[reference], x[best]),
                place,
            ]
        )
    note = f"Rounded to {DIGITS} digits. The CSV of this table has them all."
    header = ["variable", heading, "best", "change", "range"]
    return Table("variables", "The design", header, rows, [note], prose=[4])  # type: ignore[arg-type]


def _margins(designs: Designs, best: int) -> Table:
    (reference, heading), declaration = _reference(designs), designs.declaration
    f, goal = designs.values[:, 0], "maximise" if declaration.maximize else "minimise"
    name = _with_unit(designs, declaration.objective)
    rows: list[Row] = [[name, goal, _cell(f[reference]), _cell(f[best], True), "", "", ""]]
    for j, (limit, title) in enumerate(
        zip(declaration.limits, designs.declared.titles, strict=True)
    ):
        y, bound = designs.limited(j), designs.quantity(limit.value)[best]
        rule = f"{_RELATIONS[limit.relation]} {_number(bound)}"
        if limit.relation == "=":
            rule += f" ± {formats.known(designs.bands[j], 2)}"
        if isinstance(limit.value, str):
            rule += f" ({limit.value})"
        margin, before = designs.margins[best, j], designs.margins[reference, j]
        state = Cell("broken", "bad") if margin < 0 else Cell("met", "good")
        if margin >= 0 and limit.relation != "=" and _is_active(designs, j):
            state = Cell("met, at the limit", "warn")
        rows.append([
            _with_unit(designs, limit.quantity) if title == str(limit) else title,
            rule,
            replace(_cell(y[reference]), emphasis="bad" if before < 0 else ""),
            _cell(y[best], True),
            Cell(formats.known(margin + 0.0, 3), value=float(margin)),
            _percent(margin / abs(bound) + 0.0) if bound and limit.relation != "=" else "",
            state,
        ])  # fmt: skip
    note = (
        "A margin is how far the best design is inside its limit, and is negative if it is outside."
    )
    notes = [note] if declaration.limits else []
    header = ["quantity", "goal", heading, "best", "margin", "of the limit", ""]
    return Table("margins", "The objective and the limits", header, rows, notes, labels=1)


def _outputs(designs: Designs, best: int) -> Table:
    """Return the table of the outputs that are neither the objective nor limited."""
    reference, heading = _reference(designs)
    rows: list[Row] = [
        [
            _with_unit(designs, name),
            _cell(y[reference]),
            _cell(y[best], True),
            _change(y[reference], y[best]),
        ]
        for name, y in designs.outputs.items()
        if name not in designs.declaration.quantities
    ]
    return Table("outputs", "Other outputs", ["output", heading, "best", "change"], rows)


def _failures(designs: Designs) -> list[Block]:
    if not (causes := designs.causes()):
        return ["No evaluation failed."]
    names, rows = designs.declaration.names, list[Row]()
    for cause, places in list(causes.items())[:MOST_CAUSES]:
        example = next((i for i in places if designs.folder(i)), places[0])
        values = (v if isinstance(v, str) else _number(v) for v in designs.keys[example])
        where = ", ".join(f"{name} = {value}" for name, value in zip(names, values, strict=True))
        if folder := designs.folder(example):
            where += f"; kept in {folder}"
        rows.append([formats.count(len(places)), formats.clipped(cause, 300), where])
    more = [f"The {MOST_CAUSES} commonest of {len(causes):,}."] if len(causes) > MOST_CAUSES else []
    header = ["evaluations", "cause", "for example"]
    table = Table("failures", "Why evaluations failed", header, rows, more, labels=0, prose=[1, 2])
    where_most = [
        _where_they_fail(designs, b) for b in designs.boundaries[:1] if designs.explains_failures(b)
    ]
    return [*where_most, table, design_figures.failures(designs)]


def _where_they_fail(designs: Designs, boundary: Boundary) -> str:
    variable, total = designs.declaration.variables[boundary.variable], int(designs.failed.sum())
    labels = labels_of(variable)
    value = labels[int(boundary.value)] if labels else _number(boundary.value)
    share = "All" if boundary.failed == total else f"{boundary.failed:,} of the"
    return (
        f"{share} {total:,} failures have {variable.name} {boundary.side} {value}, where "
        f"{boundary.there - boundary.failed:,} of {boundary.there:,} evaluations succeeded."
    )


def _is_active(designs: Designs, j: int) -> bool:
    bound = designs.quantity(designs.declaration.limits[j].value)[designs.best]
    return bool(designs.margins[designs.best, j] <= ACTIVE * (abs(bound) or designs.sizes[j]))


def _with_unit(designs: Designs, quantity: str) -> str:
    return f"{quantity} ({unit})" if (unit := designs.unit(quantity)) else quantity


def _cell(value: float, strong: bool = False) -> Cell:
    if math.isnan(value):
        return Cell("failed", "muted")
    return Cell(_number(value), "strong" if strong else "", float(value))


def _number(value: float) -> str:
    return formats.known(value, DIGITS) if math.isfinite(value) else str(value).replace("inf", "∞")


def _change(before: float, after: float) -> str:
    if math.isnan(before) or before == after:
        return ""
    plus = "+" if after > before else ""
    relative = before * after > 0 and abs(after / before) < 100
    return plus + (
        _percent((after - before) / abs(before)) if relative else _number(after - before)
    )


def _percent(share: float) -> str:
    return (
        f"{100 * share:.1f}%"
        if abs(share) >= 1e-3 or not share
        else f"{formats.known(100 * share, 1)}%"
    )
