"""Sorts stored runs into entries for a competition: refuses some, and flags others."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from problems.problem import BENCHMARK_TOLERANCE
from runner.engines.provenance import is_estimated
from runner.errors import UsageError
from runner.report import formats
from runner.report.analysis.names import label, natural, swept_settings
from runner.report.analysis.results import Results
from runner.report.analysis.samples import Sample
from runner.report.standings.protocols import RUNS, Protocol
from runner.report.standings.readings import Readings
from runner.terminal.phrases import counted, listing


class Flag(NamedTuple):
    """How an entry departs from the protocol: in a few words, and in a sentence."""

    brief: str
    text: str


@dataclass(frozen=True, eq=False)
class Entry:
    """One algorithm at one setting. `readings` are by problem."""

    name: str
    readings: Mapping[str, Readings]
    flags: Sequence[Flag]

    @property
    def departures(self) -> str:
        return "; ".join(flag.brief for flag in self.flags if flag.brief)


class Refusal(NamedTuple):
    algorithm: str
    why: str
    problems: list[str]
    runs: int


class Admission(NamedTuple):
    protocol: Protocol
    entries: list[Entry]
    refusals: list[Refusal]


def admit(protocol: Protocol, results: Results) -> Admission:
    """Sort the samples into entries and refusals. Problems of other suites are passed over."""
    samples = [sample for sample in results.samples if sample.key.problem in protocol.tasks]
    accepted: dict[str, list[Sample]] = defaultdict(list)
    refused: dict[tuple[str, str], list[Sample]] = defaultdict(list)
    for name, sample in zip(_names(samples), samples, strict=True):
        if why := _objection(protocol, sample, results):
            refused[name, why].append(sample)
        else:
            accepted[name].append(sample)

    entries = []
    for algorithm in sorted(accepted, key=natural):
        for name, group in _by_budget(protocol, algorithm, accepted[algorithm]).items():
            chosen: dict[str, Sample] = {}
            for sample in sorted(group, key=lambda sample: -sample.runs):
                if chosen.setdefault(sample.key.problem, sample) is not sample:
                    refused[name, "it has as many runs or more at another setting"].append(sample)
            readings = {
                problem: Readings(chosen[problem], task)
                for problem, task in protocol.tasks.items()
                if problem in chosen and chosen[problem].runs
            }
            if readings:
                flags = [*_flags(protocol, readings), *_gaps(list(chosen.values()), results)]
                entries.append(Entry(name, readings, flags))
    refusals = [
        Refusal(*key, sorted({s.key.problem for s in group}), runs)
        for key, group in refused.items()
        if (runs := sum(sample.runs for sample in group))
    ]
    if not entries:
        raise _nothing_to_rank(protocol, refusals)
    return Admission(protocol, entries, refusals)


def _names(samples: Sequence[Sample]) -> list[str]:
    """Return each sample's algorithm, with the parameters that differ among all the samples."""
    keys = [sample.key._replace(budget=0, target=None) for sample in samples]
    settings = swept_settings(keys, [""] * len(keys))
    return [label(key.algorithm, swept) for key, swept in zip(keys, settings, strict=True)]


def _objection(protocol: Protocol, sample: Sample, results: Results) -> str:
    """Return why the sample cannot be ranked, or "" if it can."""
    key, runs = sample.key, sample.finished
    if why := protocol.objection(key.problem, key.problem_params, key.budget, key.target):
        return why
    made_by = dict(results.sources(sample, "problem")).get(f"the _target_ of {key.problem}")
    if made_by and not made_by.startswith("problems."):
        return "the problem is another of the same name"
    stored = (bands for bands in runs["tolerance"] if np.ndim(bands))  # older stores have none
    if any(np.any(bands != BENCHMARK_TOLERANCE) for bands in stored):
        return "the tolerance is not 1e-4"
    if any(map(is_estimated, set(runs["provenance"]))):
        return "the results are a surrogate's estimates"
    return ""


def _by_budget(protocol: Protocol, name: str, samples: list[Sample]) -> dict[str, list[Sample]]:
    """Split an algorithm's samples into named entries.

    There is one, unless some problem was run at several budgets. Then each budget below the
    official one is named, as a share or as a count, whichever gives fewer entries.
    """

    def share(sample: Sample) -> float:
        return sample.key.budget / protocol.tasks[sample.key.problem].budget

    def grouped(suffix: Callable[[Sample], str]) -> dict[str, list[Sample]]:
        groups = defaultdict(list)
        for sample in sorted(samples, key=share, reverse=True):
            groups[name + suffix(sample) if share(sample) < 1 else name].append(sample)
        return groups

    problems = {sample.key.problem for sample in samples}
    if len({(sample.key.problem, sample.key.budget) for sample in samples}) == len(problems):
        return {name: samples}
    by_share = grouped(lambda sample: f" share={share(sample):g}")
    return min(by_share, grouped(lambda sample: f" budget={sample.key.budget}"), key=len)


def _flags(protocol: Protocol, readings: Mapping[str, Readings]) -> Iterator[Flag]:
    if missing := [problem for problem in protocol.tasks if problem not in readings]:
        yield Flag(
            f"{len(readings)} of {len(protocol.tasks)} problems",
            f"has no run to rank on {listing(missing)}. It and the entrants are compared on the "
            "other problems alone.",
        )
    if smaller := {p: r.share for p, r in readings.items() if r.share < 1}:
        shares = formats.span([f"{100 * share:.3g}%" for share in sorted(smaller.values())])
        yield Flag(
            f"{shares} of the budget",
            f"had {shares} of the official budget on {listing(list(smaller))}. The entrants had "
            "all of it.",
        )
    if fewer := {p: len(r.runs) for p, r in readings.items() if len(r.runs) < RUNS}:
        counts = formats.span(list(map(str, sorted(fewer.values()))))
        yield Flag(
            f"{counts} of {RUNS} runs",
            f"has {counts} of the {RUNS} runs on {listing(list(fewer))}. With fewer runs, a best "
            "tends to be worse, and a mean is more often feasible.",
        )
    if more := [problem for problem, r in readings.items() if r.sample.runs > RUNS]:
        yield Flag("", f"has over {RUNS} runs on {listing(more)}. The lowest {RUNS} seeds count.")


def _gaps(samples: list[Sample], results: Results) -> Iterator[Flag]:
    """Yield flags for runs that are not counted, and for mixed versions of the algorithm."""
    kinds: dict[str, Callable[[Sample], int]] = {
        "failed": lambda sample: len(sample.failures),
        "stopped early": lambda sample: len(sample.stopped),
        "missing": lambda sample: sample.missing,
        "of older code": lambda sample: sample.outdated,
    }
    for kind, count in kinds.items():
        if problems := sorted(sample.key.problem for sample in samples if count(sample)):
            runs = f"{counted(sum(map(count, samples)), 'run')} {kind}"
            biased = kind in ("failed", "stopped early")  # the others say nothing of the algorithm
            brief = runs if biased else ""
            yield Flag(brief, f"has {runs}, on {listing(problems)}, and not counted.")
    if (
        len(codes := {results.sources(sample, "algorithm") for sample in samples} - {frozenset()})
        > 1
    ):
        yield Flag(
            "mixed versions",
            f"was run with {len(codes)} versions of its code, each on other problems. Run the "
            "whole suite again.",
        )


def _nothing_to_rank(protocol: Protocol, refusals: list[Refusal]) -> UsageError:
    fix = f"`reproduce {protocol.name}` makes runs by the protocol"
    if not refusals:
        return UsageError(f"no finished run is of {protocol.title}, {protocol.span}. {fix}")
    causes = "; ".join(dict.fromkeys(refusal.why for refusal in refusals))
    return UsageError(f"no run can be ranked on {protocol.title}: {causes}. {fix}")
