"""The remarks beside a sample, in a report and in the table that ends a sweep."""

from runner.console import counted
from runner.report.analysis.samples import Sample


def remarks(sample: Sample, unequal_budgets: bool) -> str:
    """What a reader must know before trusting a sample's figures."""
    parts = []
    if len(sample.failures):
        parts.append(f"{counted(len(sample.failures), 'run')} failed")
    if sample.missing:
        parts.append(f"{counted(sample.missing, 'run')} missing")
    if sample.outdated:
        parts.append(f"{counted(sample.outdated, 'run')} of other code left out")
    if sample.beats_best_known():
        parts.append("beats the best known")
    if unequal_budgets and "budget" not in sample.swept:
        parts.append(f"budget {sample.key.budget:,}")
    return "; ".join(parts)
