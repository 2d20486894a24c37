"""Turns the entries of a competition into its report, in the terminal and in files."""

from dataclasses import replace
from pathlib import Path

from algorithms.core.run.trace import TENTHS
from runner.errors import UsageError
from runner.report.content.document import Section, printable
from runner.report.rendering import files, terminal
from runner.report.standings import cec2006, cec2017, cec2020
from runner.report.standings.common import Report
from runner.report.standings.entries import Admission
from runner.report.standings.protocols import Protocol
from runner.terminal.console import out, say


def tenth_of(protocol: Protocol, at: float) -> int:
    """Return `at`, a share of the budget, as a number of tenths, or raise a UsageError."""
    tenths = {tenth / TENTHS: tenth for tenth in range(1, TENTHS + 1)}
    if not isinstance(at, int | float) or at not in tenths:
        raise UsageError(
            f"at must be one of 0.1, 0.2, … 1, not {at!r}: those are the shares of the budget at "
            "which a store has each run's best point"
        )
    if at < 1 and protocol.name == "cec2006":
        raise UsageError("CEC 2006 is ranked by the evaluations to success, so leave out at=")
    return tenths[at]


def report(admission: Admission, tenth: int = TENTHS) -> Report:
    if admission.protocol.name == "cec2006":
        return cec2006.report(admission)
    return (cec2017 if admission.protocol.name == "cec2017" else cec2020).report(admission, tenth)


def publish(found: Report, output: Path) -> None:
    with files.replacing(output) as folder:
        terminal.show(replace(found.page, sections=[Section("", found.printed)]), out)
        files.write(found.page, folder)
    say(f"Open {printable(str(output / 'index.html'))}")
