"""`report DIR...`: tables, tests and figures from stores, finished or not."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from runner.cli.parsing import Parser
from runner.errors import UsageError, unknown

_EPILOGUE = """\
Each option can also be written key=value. For example:

  %(prog)s outputs/default
  %(prog)s outputs/monday outputs/tuesday baseline=mdde 'problem=g*'
"""
_KEYS = ("baseline", "output", "algorithm", "problem", "tolerance", "family")
_TOLERANCES = [float(f"1e{exponent}") for exponent in range(-8, 3)]  # where traces are exact


def main(argv: Sequence[str]) -> int:
    try:
        options = _parser().parse_intermixed_args([_as_option(word) for word in argv])
    except SystemExit:  # after --help
        return 0
    if not options.stores:
        raise UsageError("report needs the folder of a store, such as: report outputs/default")
    if options.tolerance not in _TOLERANCES:
        raise UsageError(
            f"tolerance must be a power of ten from 1e-8 to 100, not {options.tolerance:g}: "
            "those are the errors at which a store has exact counts of evaluations"
        )
    from runner.report.building import build  # SciPy and matplotlib take a second to load

    build(
        options.stores,
        options.output or options.stores[0] / "report",
        baseline=options.baseline,
        algorithms=options.algorithm,
        problems=options.problem,
        tolerance=options.tolerance,
        family=options.family,
    )
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        see="`report --help`",
        prog="feasibly report",
        description="Compare the algorithms in one or more stores, finished or not, and show the\n"
        "best design of a problem whose evaluations they keep.\n"
        "Writes index.html, tables (CSV, Markdown, LaTeX), figures (PDF, SVG) and an\n"
        "IOHprofiler export.",
        epilog=_EPILOGUE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("stores", nargs="*", type=_path, metavar="DIR", help="a folder that a sweep wrote to")
    add("--baseline", metavar="NAME", help="the algorithm to test against (default: de, if it ran)")
    add("--output", type=_path, metavar="DIR", help="where to write (default: first DIR/report)")
    for kind in ("algorithm", "problem"):
        add(f"--{kind}", metavar="A,B", help=f"only these {kind}s; * matches any text")
    add(
        "--tolerance",
        type=float,
        default=1e-4,
        metavar="ERROR",
        help="how close to the best known a success is (default: 1e-4)",
    )
    add(
        "--family",
        choices=("all", "problem", "algorithm"),
        default="all",
        help="correct by Holm's method over all tests (the default), or over those of each "
        "problem or algorithm",
    )
    return parser


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the folder's name is empty")
    return Path(text).expanduser()


def _as_option(word: str) -> str:
    """key=value is --key=value, unless it is a folder's name."""
    match = re.match(r"(--)?(\w+)=", word)
    if not match or match[1] or Path(word).is_dir():
        return word
    if match[2] not in _KEYS:
        raise unknown("option", match[2], _KEYS, " of report")
    return f"--{word}"
