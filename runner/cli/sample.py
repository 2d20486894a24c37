"""`feasibly sample`: writes a Latin hypercube design as CSV, for the user to add results to."""

import csv
import inspect
import pkgutil
import re
from collections.abc import Sequence
from pathlib import Path

from problems import ProblemError
from problems.declared import declare
from problems.sampling import latin_hypercube
from problems.simulator.picks import read_outputs
from problems.tables.reading import MAX_ROWS, table_path
from problems.variables import Variable
from runner.errors import UsageError, unknown
from runner.plan import declaration, resolve_problem
from runner.plan.cases.origins import KINDS, is_file
from runner.plan.parsing.overrides import take_config_dirs
from runner.terminal.console import out, warn

HELP = f"""\
usage: feasibly sample [--config-dir DIR] problem=NAME [rows=N] [seed=0] [output=FILE.csv]

Writes a Latin hypercube design as CSV: a column for each variable and, for a problem declared in
YAML, an empty column for each output. It never overwrites a file.

  problem  a built-in problem, FILE.py:NAME, or DIR/problem/NAME.yaml; its table need not exist
  rows     from 2 to {MAX_ROWS:,}; by default, twice the terms of a quadratic surface
  seed     the same seed gives the same design
  output   by default the table that the YAML names, or else NAME.csv in this folder"""


def main(argv: Sequence[str]) -> int:
    if {"-h", "--help"} & set(argv):
        out.print(HELP, soft_wrap=True)
        return 0
    config_dirs, words = take_config_dirs(argv)
    options = _options(words)
    variables, names, outputs, table = _columns(options["problem"], config_dirs)
    terms = (len(variables) + 1) * (len(variables) + 2) // 2
    rows = _whole(options, "rows", min(2 * terms, MAX_ROWS), range(2, MAX_ROWS + 1))
    seed = _whole(options, "seed", 0, range(2**32))
    usual = table.with_suffix(".csv") if table and table.suffix.lower() == ".xlsx" else table
    stem = options["problem"].rpartition(":")[2]
    file = Path(options.get("output") or usual or f"{stem}.csv").expanduser()
    try:
        design = zip(*latin_hypercube(variables, rows, seed), strict=True)
    except ProblemError as error:
        raise UsageError(str(error)) from None
    lines = [[*(str(v).removesuffix(".0") for v in row), *[""] * len(outputs)] for row in design]
    _write(file, [*names, *outputs], lines)
    out.print(f"Wrote {rows:,} rows to {file}", soft_wrap=True)
    if outputs:
        where = f", and save it as {table}" if table and table != file.absolute() else ""
        out.print(f"Fill in {', '.join(outputs)}{where}.", soft_wrap=True)
    if table and rows <= terms:
        warn(f"a quadratic surface has up to {terms} terms, and needs more rows than that")
    return 0


def _options(words: Sequence[str]) -> dict[str, str]:
    keys, options = ("problem", "rows", "seed", "output"), {}
    for word in words:
        key, _, value = word.partition("=")
        if not value:
            raise UsageError(f"expected key=value, got {word!r}. See `feasibly sample --help`")
        if key not in keys:
            raise unknown("key", key, keys)
        options[key] = value
    if "problem" not in options:
        raise UsageError("say which problem to sample: problem=NAME. See `feasibly sample --help`")
    return options


def _whole(options: dict[str, str], key: str, default: int, valid: range) -> int:
    value = options.get(key, str(default))
    if not (value.isdecimal() and len(value) < 20 and int(value) in valid):
        raise UsageError(f"{key}={value}: expected a whole number from {valid[0]} to {valid[-1]:,}")
    return int(value)


def _columns(
    name: str, config_dirs: Sequence[Path]
) -> tuple[Sequence[Variable], list[str], list[str], Path | None]:
    """Return a problem's variables, their names, its outputs, and the path of its table."""
    keys, folder = ({}, Path()) if is_file(name) else declaration(name, config_dirs)
    if str(keys.get("kind")) not in KINDS:
        problem = resolve_problem(name, config_dirs)
        return problem.variables, problem.names, [], None
    # A misspelt `limits` would leave columns out, and show only once the simulations are done.
    valid = ["kind", *inspect.signature(pkgutil.resolve_name(KINDS[keys["kind"]])).parameters]
    valid.remove("folder")
    if stray := [key for key in keys if key not in valid]:
        raise unknown("key", str(stray[0]), valid, f" in {name}")
    try:
        _, formulas = read_outputs(keys.get("outputs"), None)
        given = map(keys.get, ("variables", "minimize", "maximize", "limits"))
        declared = declare(*given, definitions=formulas)
        table = table_path(keys["table"], folder) if "table" in keys else None
    except ProblemError as error:
        raise UsageError(f"{name}: {error}") from None
    # L/D gets a column of its own, which serves whether it is a name or a formula.
    outputs = declared.outputs(
        lambda q: bool(re.fullmatch(r"\w+([/-]\w+)+", q)) and not _uses(q, declared.names)
    )
    return declared.variables, declared.names, outputs, table


def _uses(formula: str, variables: Sequence[str]) -> bool:
    return any(word in variables or word.isdecimal() for word in re.split("[/-]", formula))


def _write(file: Path, header: list[str], lines: list[list[str]]) -> None:
    if file.suffix.lower() in (".xlsx", ".xls"):
        raise UsageError(f"the design is written as CSV: use output={file.with_suffix('.csv')}")
    encoding = "ascii" if "".join(header).isascii() else "utf-8-sig"  # Excel needs the mark
    try:
        if not file.parent.exists():
            file.parent.mkdir(parents=True)
        stream = file.open("x", encoding=encoding, newline="")
        try:
            with stream:
                csv.writer(stream, lineterminator="\n").writerows([header, *lines])
        except BaseException:
            file.unlink()  # a part of a design is no design, and would block the next try
            raise
    except FileExistsError:
        raise UsageError(
            f"{file} exists, and may hold results. Name another file with output=, or remove it"
        ) from None
    except OSError as error:
        raise UsageError(f"cannot write {file}: {error.strerror}") from None
