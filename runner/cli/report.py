"""`report DIR...`: tables, tests and figures from stores, finished or not."""

import argparse
import contextlib
import gc
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from runner.cli.parsing import Parser
from runner.errors import UsageError, unknown

_EPILOGUE = """\
Each option can also be written key=value. For example:

  %(prog)s outputs/default
  %(prog)s outputs/monday outputs/tuesday baseline=mdde 'problem=g*'
  %(prog)s outputs/default against=cec2020 at=0.1
"""
_KEYS = ("baseline", "output", "algorithm", "problem", "tolerance", "family", "against", "at")
_DEFAULTS = {"baseline": None, "tolerance": 1e-4, "family": "all"}  # which `against` has no use for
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
    _check_against(options)
    with _loading():
        from runner.report.building import build  # slow, so not for --help or a typo

    build(
        options.stores,
        options.output or options.stores[0] / "report" / (options.against or ""),
        baseline=options.baseline,
        algorithms=options.algorithm,
        problems=options.problem,
        tolerance=options.tolerance,
        family=options.family,
        against=options.against,
        at=options.at,
    )
    return 0


@contextlib.contextmanager
def _loading() -> Iterator[None]:
    """Keep the garbage collector off the libraries loaded here, which are never garbage."""
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        gc.enable()


def _check_against(options: argparse.Namespace) -> None:
    if options.against is None:
        if options.at != 1:
            raise UsageError("at is for a competition's standings: add one, as in against=cec2020")
        return
    for name, default in _DEFAULTS.items():
        if getattr(options, name) != default:
            raise UsageError(f"with against, the competition's rules hold: leave out {name}")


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
        default=_DEFAULTS["tolerance"],
        metavar="ERROR",
        help="how close to the best known a success is (default: 1e-4)",
    )
    add(
        "--family",
        choices=("all", "problem", "algorithm"),
        default=_DEFAULTS["family"],
        help="correct by Holm's method over all tests (the default), or over those of each "
        "problem or algorithm",
    )
    add(
        "--against",
        metavar="NAME",
        help="place the algorithms among the entrants of cec2006, cec2017 or cec2020, and write "
        "to first DIR/report/NAME",
    )
    add(
        "--at",
        type=float,
        default=1.0,
        metavar="SHARE",
        help="with --against: take our runs after this share of their budget: 0.1, 0.2, ... 1",
    )
    return parser


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the folder's name is empty")
    return Path(text).expanduser()


def _as_option(word: str) -> str:
    """Turn key=value into --key=value, unless it is a folder's name."""
    match = re.match(r"(--)?(\w+)=", word)
    if not match or match[1] or Path(word).is_dir():
        return word
    if match[2] not in _KEYS:
        raise unknown("option", match[2], _KEYS, " of report")
    return f"--{word}"
