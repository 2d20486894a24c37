"""Makes the top of a reproduction's report: the count of verdicts, and what has fallen behind."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from matplotlib.figure import Figure as Canvas

from runner.report import formats
from runner.report.content.cells import Row
from runner.report.content.document import Block, Cell, Figure, Section, Table
from runner.reproduce.expected import Expectation
from runner.reproduce.reproduction import MARKS, Comparison
from runner.reproduce.rule import NEITHER, VERDICTS
from runner.terminal.phrases import counted

_KINDS = ("results", "problems and designs")
_COLOURS = {"matches": "C0", "better": "C2", "worse": "C3", "not comparable": "#bbbbbb"}
_NOTES = (
    "Our figures are marked " + ", ".join(f"{MARKS[v][0]} {v}" for v in VERDICTS) + ".",
    "A figure matches if it is within three standard errors of all that rounds to the published "
    "one. The error goes by the paper's standard deviation, or by resampling our runs where the "
    "paper prints none. Quoted columns are of methods that we do not run.",
    "A published design matches if, on our problem, it has the printed f and is feasible. It is "
    "borderline if it is feasible only within the rounding of its digits.",
)


def headline(comparisons: Sequence[Comparison]) -> list[str]:
    """Return the sentences that count the verdicts.

    Optimisers' results come first and apart, since they alone say something of the algorithms.
    """
    results, facts = tallies(comparisons)
    sentences = []
    if results:
        sentences.append(
            f"Of {results.total():,} published results of optimisers, ours match "
            f"{results['matches']} on these seeds, are better on {results['better']} and worse on "
            f"{results['worse']}; {results['not comparable']} cannot be compared."
        )
    if facts:
        sentences.append(
            f"Of {facts.total():,} printed designs and facts about the problems, which involve no "
            f"optimiser, {facts['matches']} match and {facts['not comparable']} cannot be compared."
        )
    return sentences or ["No figure here has a published one to be judged against."]


def tallies(comparisons: Sequence[Comparison]) -> tuple[Counter[str], Counter[str]]:
    """Count the verdicts on optimisers' results, and those on problems and printed designs."""
    facts = Counter[str](c.verdict for c in comparisons if _is_fact(c))
    return Counter[str](c.verdict for c in comparisons) - facts, facts


def check_summary(behind: int, checked: int) -> str:
    if not checked:
        return "Nothing was checked against an expectation."
    return f"Of {counted(checked, 'figure')} checked, {behind or 'none'} fell behind expectation."


def regression(now: Comparison, before: Expectation) -> str:
    table, row, column = now.place
    published = f", published {now.published.text}" if now.published.text else ""
    return (
        f"{now.paper} table {table}, {row}, {column}: ours {now.shown}{published}, {now.verdict}. "
        f"Expected {before.verdict}, with ours no poorer than about {before.ours:.9g}"
    )


def section(
    papers: Mapping[str, Sequence[Comparison]], behind: Sequence[tuple[Comparison, Expectation]]
) -> Section:
    counts = {
        (title, kind): tally
        for title, comparisons in papers.items()
        for kind, tally in zip(_KINDS, tallies(comparisons), strict=True)
        if tally
    }
    totals = tallies([c for comparisons in papers.values() for c in comparisons])
    lines = counts | {("all", kind): tally for kind, tally in zip(_KINDS, totals, strict=True)}
    rows = [[*key, *(str(tally[v]) for v in VERDICTS)] for key, tally in lines.items()]

    blocks: list[Block] = [_behind(behind)] if behind else []
    if counts:
        size = (7.0, 0.75 + 0.28 * len(counts))
        blocks.append(Figure("verdicts", "Verdicts", partial(_bars, counts), size=size))
    header = ["paper", "on its", *VERDICTS]
    blocks.append(Table("verdict-counts", "Verdicts by paper", header, rows, _NOTES, labels=2))
    return Section("Summary", blocks)


def verdicts(comparisons: Sequence[Comparison]) -> Table:
    header = ["paper", "table", "row", "column", "published", "ours", "verdict", "note"]
    rows: list[Row] = [
        [c.paper, *c.place, c.published.text, _ours(c), c.verdict, c.note] for c in comparisons
    ]
    return Table("verdicts", "Verdicts", header, rows)


def _is_fact(comparison: Comparison) -> bool:
    """Return whether a comparison tests our problem, and so involves no algorithm."""
    return comparison.ours.sense == NEITHER and bool(comparison.shown)


def _ours(comparison: Comparison) -> Cell:
    """Return a cell with our figure unrounded. A count such as 28/30 stays as it is written."""
    if comparison.shown == formats.NONE:
        return Cell("")
    return Cell(comparison.shown, value=None if "/" in comparison.shown else comparison.ours.value)


def _behind(behind: Sequence[tuple[Comparison, Expectation]]) -> Table:
    rows: list[Row] = [
        [c.paper, *c.place, c.published.text, c.shown, Cell(c.verdict, "bad"), before.verdict]
        for c, before in behind
    ]
    header = ["paper", "table", "row", "column", "published", "ours", "verdict", "expected"]
    note = "Where a difference was expected, it has grown."
    return Table("regressions", "Behind their expectation", header, rows, [note], labels=4)


def _bars(rows: Mapping[tuple[str, str], Counter[str]], canvas: Canvas) -> None:
    axes = canvas.subplots()
    labels = [f"{title}: {kind}" for title, kind in rows]
    lefts = [0] * len(rows)
    longest = max(tally.total() for tally in rows.values())
    for verdict in VERDICTS:
        counts = [tally[verdict] for tally in rows.values()]
        bars = axes.barh(labels, counts, 0.7, lefts, color=_COLOURS[verdict], label=verdict)
        texts = [str(count) if count > longest / 100 else "" for count in counts]
        ink = "black" if verdict == "not comparable" else "white"
        axes.bar_label(bars, texts, label_type="center", color=ink, fontsize=7)
        lefts = [left + count for left, count in zip(lefts, counts, strict=True)]
    axes.invert_yaxis()
    axes.set(xlabel="published figures and claims", xlim=(0, longest * 1.01))
    axes.tick_params(axis="y", length=0)
    canvas.legend(loc="outside upper right", ncols=len(VERDICTS))
