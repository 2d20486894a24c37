"""The top of a reproduction's report: the count of verdicts, and what has fallen behind."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from matplotlib.figure import Figure as Canvas

from runner.console import counted
from runner.report import formats
from runner.report.content.document import Block, Cell, Figure, Section, Table
from runner.reproduce.expected import Expectation
from runner.reproduce.reproduction import MARKS, Comparison
from runner.reproduce.rule import NEITHER, VERDICTS

_COLOURS = {"matches": "C0", "better": "C2", "worse": "C3", "not comparable": "#bbbbbb"}
_NOTES = (
    "Our figures are marked " + ", ".join(f"{MARKS[v][0]} {v}" for v in VERDICTS) + ".",
    "A figure matches if it is within three standard errors of all that rounds to the published "
    "one. The error goes by the paper's standard deviation, or by resampling our runs where the "
    "paper prints none. Quoted columns are of methods that we do not run.",
    "A published design matches if, on our problem, it has the printed f and is feasible. It is "
    "borderline if it is feasible only within the rounding of its digits.",
)


def headline(comparisons: Sequence[Comparison]) -> str:
    if not comparisons:
        return "No figure here has a published one to be judged against."
    tally = Counter(comparison.verdict for comparison in comparisons)
    return (
        f"Of {len(comparisons):,} published figures and claims, ours match {tally['matches']}, are "
        f"better on {tally['better']} and worse on {tally['worse']}; {tally['not comparable']} "
        "cannot be compared."
    )


def regressions(behind: int, checked: int) -> str:
    if not checked:
        return "Nothing was checked against an expectation."
    return f"Of {counted(checked, 'figure')} checked, {behind or 'none'} fell behind expectation."


def regression(now: Comparison, before: Expectation) -> str:
    table, row, column = now.place
    published = f", published {now.published.text}" * bool(now.published.text)
    return (
        f"{now.paper} table {table}, {row}, {column}: ours {now.shown}{published}, {now.verdict}. "
        f"Expected {before.verdict}, with ours no poorer than about {before.ours:.9g}"
    )


def section(
    papers: Mapping[str, Sequence[Comparison]], behind: Sequence[tuple[Comparison, Expectation]]
) -> Section:
    tallies: dict[tuple[str, str], Counter[str]] = {}
    for title, comparisons in papers.items():
        for c in comparisons:
            kind = "problems and designs" if _is_fact(c) else "results"
            tallies.setdefault((title, kind), Counter())[c.verdict] += 1
    order = sorted(tallies, key=lambda key: (list(papers).index(key[0]), key[1] != "results"))
    tallies = {key: tallies[key] for key in order}
    rows = [[*key, *(str(tally[v]) for v in VERDICTS)] for key, tally in tallies.items()]
    total = sum(tallies.values(), Counter[str]())
    rows.append(["all", "", *(str(total[v]) for v in VERDICTS)])

    blocks: list[Block] = [_behind(behind)] if behind else []
    if tallies:
        size = (7.0, 0.75 + 0.28 * len(tallies))
        blocks.append(Figure("verdicts", "Verdicts", partial(_bars, tallies), size=size))
    header = ["paper", "on its", *VERDICTS]
    blocks.append(Table("verdict-counts", "Verdicts by paper", header, rows, _NOTES, labels=2))
    return Section("Summary", blocks)


def verdicts(comparisons: Sequence[Comparison]) -> Table:
    header = ["paper", "table", "row", "column", "published", "ours", "verdict", "note"]
    rows: list[list[Cell | str]] = [
        [c.paper, *c.place, c.published.text, _ours(c), c.verdict, c.note] for c in comparisons
    ]
    return Table("verdicts", "Verdicts", header, rows)


def _is_fact(comparison: Comparison) -> bool:
    """Whether it tests our problem, whatever the algorithms do."""
    return comparison.ours.sense == NEITHER and bool(comparison.shown)


def _ours(comparison: Comparison) -> Cell:
    """In full, unless it is a count such as 28/30, which is written as the paper's is."""
    if comparison.shown == formats.NONE:
        return Cell("")
    return Cell(comparison.shown, value=None if "/" in comparison.shown else comparison.ours.value)


def _behind(behind: Sequence[tuple[Comparison, Expectation]]) -> Table:
    rows: list[list[Cell | str]] = [
        [c.paper, *c.place, c.published.text, c.shown, Cell(c.verdict, "bad"), before.verdict]
        for c, before in behind
    ]
    header = ["paper", "table", "row", "column", "published", "ours", "verdict", "expected"]
    note = "Where a difference was expected, it has grown."
    return Table("regressions", "Behind their expectation", header, rows, [note], labels=4)


def _bars(tallies: Mapping[tuple[str, str], Counter[str]], canvas: Canvas) -> None:
    axes = canvas.subplots()
    labels = [f"{title}: {kind}" for title, kind in tallies]
    starts = [0] * len(tallies)
    longest = max(tally.total() for tally in tallies.values())
    for verdict in VERDICTS:
        counts = [tally[verdict] for tally in tallies.values()]
        bars = axes.barh(labels, counts, 0.7, starts, color=_COLOURS[verdict], label=verdict)
        texts = [str(count) if count > longest / 100 else "" for count in counts]
        ink = "black" if verdict == "not comparable" else "white"
        axes.bar_label(bars, texts, label_type="center", color=ink, fontsize=7)
        starts = [start + count for start, count in zip(starts, counts, strict=True)]
    axes.invert_yaxis()
    axes.set(xlabel="published figures and claims", xlim=(0, longest * 1.01))
    axes.tick_params(axis="y", length=0)
    canvas.legend(loc="outside upper right", ncols=len(VERDICTS))
