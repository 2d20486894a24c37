"""Reads a table of earlier simulations: which columns a problem needs, and which rows serve."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from problems import Problem, ProblemError
from problems.start import Start
from problems.tables.cells import Unclear, to_numbers
from problems.tables.reading import Cells, column_test, read_cells, row_numbers
from problems.tables.sheets import Table
from problems.types import Array
from runner.errors import UsageError
from runner.plan.starts.points import points_of
from runner.store.declared import AFTER, BEFORE
from runner.terminal.phrases import counted, listing

MOST_ROWS = 100_000
HISTORY = ("problem", "error", "run_id", "model")  # these columns show a table to be a history
_FAILURE = re.compile(r"[+-]?inf(inity)?|fail(ed|ure)?|error|#[a-z/0]+[!?]", re.IGNORECASE)


class _Titles(NamedTuple):
    """The table's column for each name."""

    variables: dict[str, str]
    outputs: dict[str, str]
    constraints: dict[str, str]  # by a function's `constraint_names`
    history: tuple[str, ...]


def read_start(table: Table, name: str, problem: Problem, model: Callable[[], str]) -> Start:
    """Return the earlier simulations in a table, which messages call `name`.

    `model` is called if the digest of the problem's own model is needed.
    """
    try:
        return _read(table, name, problem, model)
    except ProblemError as error:
        raise UsageError(
            f"start: {name}: {error.otherwise if isinstance(error, Unclear) else error}"
        ) from None


def _read(table: Table, name: str, problem: Problem, model: Callable[[], str]) -> Start:
    titles = _titles(table, problem)
    variables = list(titles.variables.values())
    results = list(dict.fromkeys([*titles.outputs.values(), *titles.constraints.values()]))
    texts = [*(variables[j] for j in problem.space.labels), *titles.history]
    cells = read_cells(table, [*variables, *results, *titles.history], texts, MOST_ROWS)
    if not results:
        raise ProblemError("the objective and the limits use no output, so it tells nothing")
    if not cells.rows:
        raise ProblemError("there are no rows under the header. Add some, or leave out start")
    numbers = _numbers(cells, variables, results, texts)
    columns = [numbers.get(title, list(cells.columns[title].values())) for title in variables]
    points, faults = points_of(problem, columns)
    kept, origin, doubts = np.ones(len(points), bool), "", list[str]()
    if titles.history:
        some = np.isfinite([numbers[title] for title in results]).any(axis=0)
        kept, origin, doubts = _of_models(cells, some & (faults == ""), model())
        if problem.model().lettered:
            titles = _without_empty(titles, {t: numbers[t][kept] for t in results})
    sound = _sound(titles, numbers)
    if titles.history:  # a row with a gap and no error did not fail: it was made for other outputs
        kept &= sound | (_texts(cells, "error") != "")
    for fault in dict.fromkeys(filter(None, faults[kept])):
        places = np.array(cells.rows)[kept & (faults == fault)]
        which = row_numbers(places) if isinstance(table, Path) else counted(len(places), "row")
        doubts.append(f"left out {which} of {name}, where {fault}")
    kept &= faults == ""
    if not kept.any() and faults.all():
        raise ProblemError(
            f"no row is a design of this problem: in the first, {faults[0]}. "
            "Correct the table or the variables"
        )
    if not (kept & sound).any():
        lacking = max(results, key=lambda title: np.isnan(numbers[title]).sum())
        raise ProblemError(
            f"no row has every result; column {lacking!r} lacks the most. Fill them in. If they "
            "are formulas, save the file from a spreadsheet program"
        )
    inside = problem.space.holds(points)
    if not (kept & sound & inside).any():
        doubts.append(
            f"no row of {name} with results is inside the bounds, so none can be simulated again "
            "to check the table. Are its variables in the same units?"
        )
    kinds = {"failed": kept & ~sound, "outside the bounds": kept & ~inside}
    among = ", ".join(f"{mask.sum():,} {kind}" for kind, mask in kinds.items() if mask.any())
    summary = f"Starting from {counted(int(kept.sum()), 'earlier simulation')} in {name}{origin}"
    outputs, titled = (
        {key: numbers[title][kept] for key, title in part.items()}
        for part in (titles.outputs, titles.constraints)
    )
    summary += f" ({among})." if among else "."
    return Start(points[kept], outputs, titled, name, summary, tuple(doubts))


def _titles(table: Table, problem: Problem) -> _Titles:
    """Return the columns to read. As in a history, a name that is taken ends in (variable)."""
    has, names, model = column_test(table, problem.names), problem.names, problem.model()
    history = HISTORY if all(map(has, HISTORY)) else ()
    taken = [*BEFORE, *AFTER] if history else []
    variables = {name: f"{name} (variable)" if name in taken else name for name in names}
    taken += names

    def title(output: str) -> str:
        return f"{output} (output)" if output in taken else output

    outputs = {name: title(name) for name in model.needs(lambda name: has(title(name)))}
    constraints = {}
    if model.lettered:
        given = [name for name in problem.constraint_names if name != "f"]
        # With a precheck, only an evaluation shows which of the names are the function's own.
        needed = not problem.precheck and len(outputs) - 1 < len(given)
        constraints = {name: title(name) for name in given if needed or has(title(name))}
    return _Titles(variables, outputs, constraints, history)


def _numbers(
    cells: Cells, variables: Sequence[str], results: Sequence[str], texts: Sequence[str]
) -> dict[str, Array]:
    """Return the numeric columns by title. A result such as `failed` or `inf` becomes NaN."""
    columns: dict[str, dict[int, Any]] = {t: cells.columns[t] for t in variables if t not in texts}
    for title in results:
        column = cells.columns[title].items()
        columns[title] = {row: "" if _FAILURE.fullmatch(str(c)) else c for row, c in column}
    return dict(zip(columns, np.array(to_numbers(columns, None, cells.delimiter)), strict=True))


def _sound(titles: _Titles, numbers: dict[str, Array]) -> np.ndarray:
    """Return which rows have every result. Constraints may go by letter or by name."""
    first, *others = titles.outputs.values()
    ways = [way for way in (others, list(titles.constraints.values())) if way] or [[]]
    whole = [np.isfinite([numbers[t] for t in (first, *way)]).all(axis=0) for way in ways]
    return np.logical_or.reduce(whole)


def _without_empty(titles: _Titles, numbers: dict[str, Array]) -> _Titles:
    """Drop the empty columns, which a history has for the constraints of its other models."""
    outputs, constraints = (
        {name: t for name, t in part.items() if name == "f" or np.isfinite(numbers[t]).any()}
        for part in (titles.outputs, titles.constraints)
    )
    return titles._replace(outputs=outputs, constraints=constraints)


def _texts(cells: Cells, title: str) -> np.ndarray:
    return np.array(list(map(str, cells.columns[title].values())), object)


def _of_models(cells: Cells, usable: np.ndarray, own: str) -> tuple[np.ndarray, str, list[str]]:
    """Return which rows of a history to take, words for their model, and doubts about that."""
    models = _texts(cells, "model")
    problems = dict(zip(models[usable], _texts(cells, "problem")[usable], strict=True))
    problems.pop("", None)  # rows that were added by hand, which are taken in any case
    if not problems:
        return np.ones(len(models), bool), "", []
    if own in problems:
        origin = ", of the problem's own model" if len(problems) > 1 else ""
        return np.isin(models, [own, ""]), origin, []
    kept = np.isin(models, [*problems, ""])
    named = listing([f"{model} of {problem}" for model, problem in problems.items()])
    if len(problems) == 1:
        return kept, f", of another model than the problem's: {named}", []
    doubt = (
        f"the start mixes the models {named}, none of them the problem's own, and only its best "
        "row is checked. To choose, give some rows of feasibly.history's table"
    )
    return kept, f", of {len(problems)} other models", [doubt]
