"""Writes what a report says first: its conclusion, and the warnings that qualify it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from runner.report import formats
from runner.report.analysis.comparisons import Comparisons, Ranking
from runner.report.analysis.samples import Sample
from runner.report.analysis.statistics import ALPHA
from runner.report.analysis.study import Contest, Study
from runner.terminal.phrases import counted, listing


def lead(comparisons: Comparisons) -> list[str]:
    """Return the conclusion's sentences. The first claims no more than the tests support."""
    study = comparisons.study
    if not study.runs:
        return ["No run has finished."]
    contests = [contest for contest in study.contests if contest.finished]
    sentences = []
    if not any(len(sample.feasible) for sample in study.samples):
        sentences.append("No run found a feasible point.")
    if comparisons.ranking:
        sentences.append(_by_rank(comparisons.ranking))
    elif len(contests) == 1 and len(study.entries) > 1:
        sentences.append(_by_median(contests[0]))
    elif len(study.entries) > 1:
        sentences.append("The algorithms have too few problems in common to be ranked.")
    sentences += _against_baseline(comparisons)
    if len(contests) == len(study.entries) == 1:
        sentences.append(_alone(*study.of(comparisons.order[0])[0]))
    if any(len(sample.feasible) for sample in study.samples):
        sentences.append(_rates(study, comparisons.order[0]))
    return sentences + _by_speed(contests)


def best_run(sample: Sample) -> str:
    run = sample.finished.row(0)
    who = f"{sample.name}, seed {run['seed']}"
    if not len(sample.feasible):
        return f"The least violation is {formats.brief(run['violation'])} ({who})."
    where = f" at x = {run['x'].tolist()}" if len(run["x"]) <= 30 else ""
    if where and np.ndim(labels := run.get("labels")) and len(labels):
        where += f", whose labels are {', '.join(labels)}"
    value = formats.known(sample.sign * run["objective"])
    return f"The best run ({who}) has the objective {value}{where}."


def gist(contest: Contest) -> str:
    """Return a few words on who did best on a problem, for the title of its folded section."""
    if not contest.finished:
        return "no finished run"
    leaders = contest.leaders
    violation, what = contest.finished[leaders[0]].middle()[0], _best_median(contest)
    if len(contest.finished) == 1:
        return f"median {what}"
    who = "all tie" if len(leaders) == len(contest.finished) else listing(leaders)
    return f"{'least' if violation else 'best'} median {what}: {who}"


def _best_median(contest: Contest) -> str:
    violation, objective = contest.finished[contest.leaders[0]].middle()
    if violation:
        return f"violation {formats.brief(violation)}"
    return formats.objective(contest.sign * objective)


def _by_rank(ranking: Ranking) -> str:
    first, *others = ranking.ranks
    level = [name for name in ranking.ranks if ranking.ranks[name] == ranking.ranks[first]]
    close = [name for name in others if name not in level and not ranking.apart(first, name)]
    scope = f"over {len(ranking.contests)} problems"
    if any(contest.unequal_budgets for contest in ranking.contests):
        scope += " at unequal budgets"
    if len(level) == len(ranking.ranks):
        return f"{listing(level)} have the same mean rank {scope}."
    claim = f"{listing(level)} {'ranks first' if len(level) == 1 else 'share first place'} {scope}"
    if ranking.p >= ALPHA:
        return f"{claim}, but the ranks do not differ significantly ({formats.p_value(ranking.p)})."
    if close:
        rivals = listing(close) if len(close) < 4 else f"the next {len(close):,}"
        return f"{claim}, but not significantly ahead of {rivals}."
    rest = others[len(level) - 1 :]
    return f"{claim}, significantly ahead of {listing(rest) if len(rest) < 3 else 'all the rest'}."


def _by_median(contest: Contest) -> str:
    leaders = contest.leaders
    where = f"{contest.name} at unequal budgets" if contest.unequal_budgets else contest.name
    value = _best_median(contest)
    if len(leaders) == len(contest.finished):
        return f"{listing(leaders)} tie on {where}, with median {value}."
    verb = "has" if len(leaders) == 1 else "share"
    return f"{listing(leaders)} {verb} the best median on {where}: {value}."


def _by_speed(contests: list[Contest]) -> list[str]:
    raced = [contest for contest in contests if contest.fastest]
    firsts = Counter(name for contest in raced for name in contest.fastest)
    if not firsts:
        return []
    most = max(firsts.values())
    names = [name for name in firsts if firsts[name] == most]
    where = raced[0].name
    if len(raced) > 1:
        where = f"{most} of the {len(raced)} problems where some run succeeds"
    who = f"{listing(names)} {'needs' if len(names) == 1 else 'each need'}"
    return [f"{who} the fewest evaluations for a success on {where}."]


def _alone(contest: Contest, sample: Sample) -> str:
    violation = sample.violation.item(0)
    best = formats.known(sample.sign * sample.objective.item(0), 9)
    if violation:
        best = f"a violation of {formats.brief(violation)}"
    text = f"{sample.name} reaches {best} on {contest.name}"
    if sample.runs > 1:
        text += f" in the best of {sample.runs:,} runs"
    if contest.best_known is not None and not violation:
        text += f"; the best known is {formats.known(contest.sign * contest.best_known, 9)}"
    return f"{text}."


def _against_baseline(comparisons: Comparisons) -> list[str]:
    """Return a sentence on how the best of the tested algorithms fares against the baseline."""
    name = next((name for name in comparisons.order if comparisons.records[name]), None)
    if name is None:
        return []
    record, baseline = comparisons.records[name], comparisons.baseline
    if record.total() == 1:
        (problem, _), test = next(item for item in comparisons.tests.items() if item[0][1] == name)
        verdict = {
            "win": "is significantly better than",
            "tie": "does not differ significantly from",
            "loss": "is significantly worse than",
        }[test.decision]
        figures = f"Holm's {formats.p_value(test.adjusted)}, A12 = {test.effect:.2f}"
        return [f"On {problem}, {name} {verdict} the baseline, {baseline} ({figures})."]
    if record["tie"] == record.total():
        return [f"On no problem does {name} differ significantly from the baseline, {baseline}."]
    return [
        f"{name} is significantly better than the baseline, {baseline}, on "
        f"{counted(record['win'], 'problem')} and worse on {record['loss']}, "
        f"with no significant difference on {record['tie']}."
    ]


def _rates(study: Study, name: str) -> str:
    samples = [sample for _, sample in study.of(name)]
    rates, close = study.success_rates(name), f"within {formats.short(study.tolerance)}"
    if len(samples) == 1:
        (sample,) = samples
        text = f"{name} is feasible in {len(sample.feasible)} of {counted(sample.runs, 'run')}"
        text += f" on {sample.problem}"
        if rates:
            text += f", and {close} of the best known in {round(rates[0] * sample.runs)}"
        return f"{text}."
    text = f"{name} is feasible in {formats.percent(study.feasible_rate(name))} of its runs"
    if rates:
        text += (
            f" and {close} of the best known in {formats.percent(study.success_rate(name))}. "
            f"It gets there in every run on {rates.count(1)} of {counted(len(rates), 'problem')}"
        )
    return f"{text}."


def warnings(comparisons: Comparisons) -> list[str]:
    return [*_of_runs(comparisons.study), *_of_settings(comparisons.study), *_of_tests(comparisons)]


def _of_runs(study: Study) -> Iterator[str]:
    if failed := sum(len(sample.failures) for sample in study.samples):
        names = list(dict.fromkeys(s.name for s in study.samples if len(s.failures)))
        yield f"{counted(failed, 'run')} failed ({listing(names)}). No figure here counts them."
    if stopped := sum(len(sample.stopped) for sample in study.samples):
        yield f"{counted(stopped, 'run')} stopped early. No figure here counts them."
    if missing := sum(sample.missing for sample in study.samples):
        yield f"The sweep is unfinished, with {counted(missing, 'run')} missing."
    if outdated := sum(sample.outdated for sample in study.samples):
        yield f"Left out: {counted(outdated, 'run')} made by another version of the code."
    if beaten := [c.name for c in study.contests if any(s.beats_best_known() for s in c.samples)]:
        yield (
            f"A result beats the best known value on {listing(beaten)}. Check the formulation and "
            "that value before you claim a record."
        )


def _of_settings(study: Study) -> Iterator[str]:
    if unequal := [contest.name for contest in study.contests if contest.unequal_budgets]:
        yield f"Budgets are unequal on {listing(unequal)}, which favours the larger budget."
    if mixed := [n for n in study.names if len({s.key.params for _, s in study.of(n)}) > 1]:
        yield f"The parameters of {listing(mixed)} differ from problem to problem."
    if changed := [
        c.name for c in study.contests if len({s.best_known for s in c.finished.values()}) > 1
    ]:
        yield (
            f"The runs disagree on the best known value of {listing(changed)}: the problem may "
            "have changed between them. The least is used."
        )
    if targets := [s.key.target for s in study.samples if s.key.target is not None]:
        text = "Runs stopped at a target, so results within it tie: compare their evaluations."
        if max(targets) > study.tolerance:
            text += (
                f" The target {formats.short(max(targets))} stops them short of success at "
                f"{formats.short(study.tolerance)}; raise --tolerance."
            )
        yield text


def _of_tests(comparisons: Comparisons) -> Iterator[str]:
    study, ranking = comparisons.study, comparisons.ranking
    if comparisons.too_few_runs():
        yield "There are too few runs for any rank-sum test to be significant. Run more seeds."
    if ranking:
        left = [name for name in study.names if name not in ranking.ranks]
        left += [contest.name for contest in study.contests if contest not in ranking.contests]
        if left:
            yield f"Mean ranks need a full grid of runs, so they leave out {listing(left)}."
    if len(comparisons.shown) < len(study.entries):
        yield (
            f"Figures and wide tables show {len(comparisons.shown)} of {len(study.entries):,} "
            "algorithms: the best and the baseline. tables/results.csv has them all."
        )
