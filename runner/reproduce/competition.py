"""Turns the stored runs of a competition's protocol into its standings and result files."""

from dataclasses import replace
from pathlib import Path

from runner.execution import results
from runner.plan import Plan
from runner.report.analysis.results import Results
from runner.report.content.document import Page, Section, printable, slug
from runner.report.rendering import files
from runner.report.standings import common, placing, protocols
from runner.report.standings.common import Report
from runner.report.standings.entries import Admission, admit
from runner.report.standings.protocols import Protocol
from runner.reproduce import submission
from runner.terminal.console import say, warn


def conclude(plan: Plan, protocol: Protocol) -> int:
    """Print and write the report and the files, and return the exit status."""
    stored = Results(results(plan, traces=True), [plan.output])
    if not len(stored.finished):
        say(f"No run has finished, so there is nothing to place in {plan.output}.", "red")
        return 1
    admission = admit(protocol, stored)
    name = protocol.name + "".join(f"-{size}d" for size in protocol.parameters.values())
    has_entrants = protocol == protocols.named(protocol.name)
    output = plan.output / "report" / (protocol.name if has_entrants else name)
    placing.publish(_report(admission, has_entrants), output)
    _submit(admission, plan.output / "submission" / name)
    return int(len(stored.finished) < plan.size)


def _report(admission: Admission, has_entrants: bool) -> Report:
    """Return a report of each entry's outcomes, after the standings if there are entrants."""
    tables = [submission.outcomes(entry) for entry in admission.entries]
    section = Section("Outcomes", tables)
    if has_entrants:
        found = placing.report(admission)
        return found._replace(page=replace(found.page, sections=[*found.page.sections, section]))
    lead = f"There are no entrants' results for {admission.protocol.title}, so nothing is ranked."
    page = Page(admission.protocol.title, [lead], [section], common.warnings(admission))
    return Report(page, tables[0], tables)


def _submit(admission: Admission, folder: Path) -> None:
    for entry in admission.entries:
        if why := submission.why_not_written(entry):
            warn(f"no result files for {printable(entry.name)}, as {why}")
            continue
        target = folder / slug(entry.name)
        with files.replacing(target) as draft:
            submission.write(admission.protocol, entry, draft)
        short = f" They are not a full entry: {entry.departures}." if entry.departures else ""
        say(printable(f"The result files of {entry.name} are in {target}.{short}"))
