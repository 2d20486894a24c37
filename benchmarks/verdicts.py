"""How far the tally of `feasibly reproduce` moves with the seeds.

    python -m benchmarks.verdicts [REPEATS] [key=value ...]

It repeats the four papers' experiments on further seeds, ten times by default. The first repeat is
`reproduce` itself. The keys are those of `reproduce`; the store is outputs/verdicts.
"""

import sys
from collections import Counter
from dataclasses import replace
from statistics import median

from runner.execution import execute
from runner.reproduce.conclusion import repeats
from runner.reproduce.expected import merge
from runner.reproduce.overview import tallies
from runner.reproduce.planning import plan_for, with_repeats
from runner.reproduce.reproduction import Comparison
from runner.reproduce.rule import VERDICTS

REPEATS = 10


def show(title: str, found: list[Counter[str]]) -> None:
    """Print each verdict's count in the first repeat, then the median and the range of all."""
    cells = []
    for verdict in VERDICTS:
        counts = [tally[verdict] for tally in found]
        cells.append(f"{counts[0]}; {median(counts):g} ({min(counts)} to {max(counts)})")
    print(f"{title:<28}" + "".join(f"{cell:<26}" for cell in cells))


def show_poorest(found: list[list[Comparison]]) -> None:
    """The tally of optimisers' results if each counts with its poorest verdict in any repeat."""
    lowest = merge(c for repeat in found for c in repeat)
    poorest = [replace(c, verdict=lowest[c.paper, c.place].verdict) for c in found[0]]
    tally = tallies(poorest)[0]
    print(f"{'each result at its poorest':<28}" + "".join(f"{tally[v]:<26}" for v in VERDICTS))


def show_vega(found: list[list[Comparison]]) -> None:
    """The paper's five figures are each the best of a grid, and so is ours in each repeat."""
    bests = [[c for c in r if c.paper == "vega" and c.place.row == "best"] for r in found]
    print("VEGA's examples, by repeat")
    print("  not worse by the rule:", *(sum(c.verdict != "worse" for c in r) for r in bests))
    print(
        "  as low as printed:    ",
        *(sum(c.ours.value <= c.published.high for c in r) for r in bests),
    )


def main(words: list[str]) -> int:
    count = int(words.pop(0)) if words and words[0].isdecimal() else REPEATS
    plan = plan_for(["output=outputs/verdicts", *words])
    if execute(repeated := with_repeats(plan, count)):
        return 1
    found = list(repeats(plan, repeated))
    print(f"{'first; median (range)':<28}" + "".join(f"{verdict:<26}" for verdict in VERDICTS))
    for paper in plan.experiments:
        show(f"{paper}: results", [tallies([c for c in r if c.paper == paper])[0] for r in found])
    show("all: results", [tallies(repeat)[0] for repeat in found])
    show("all: problems and designs", [tallies(repeat)[1] for repeat in found])
    show_poorest(found)
    show_vega(found)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
