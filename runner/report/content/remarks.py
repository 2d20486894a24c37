"""Writes the remarks beside a sample, in a report and in the table that ends a sweep."""

import math

from runner.report.analysis.samples import Sample
from runner.terminal.phrases import counted, listing

MIXED = "this table mixes machines, whose rounding can change a run"


def remarks(sample: Sample, unequal_budgets: bool) -> str:
    """Return what a reader must know before trusting a sample's figures."""
    parts = []
    if len(sample.failures):
        parts.append(f"{counted(len(sample.failures), 'run')} failed")
    if len(sample.stopped):
        text = f"{counted(len(sample.stopped), 'run')} stopped early, left out"
        if (least := sample.stopped[0]) < math.inf:
            text += f" (best {sample.sign * least:.9g})"
        parts.append(text)
    if sample.warnings:
        parts.append(f"{counted(len(sample.warnings), 'run')} warned, as in: {sample.warnings[0]}")
    if sample.missing:
        parts.append(f"{counted(sample.missing, 'run')} missing")
    if sample.outdated:
        parts.append(f"{counted(sample.outdated, 'run')} of other code left out")
    if sample.machines:
        parts.append(f"made on {listing(sorted(sample.machines))}: {MIXED}")
    if sample.beats_best_known():
        parts.append("beats the best known")
    if unequal_budgets and "budget" not in sample.swept:
        parts.append(f"budget {sample.key.budget:,}")
    return "; ".join(parts)
