"""Rebuilds Tables 1 to 6 of the MDDE paper."""

from runner.report.content import cells
from runner.report.content.cells import BLANK, Row
from runner.report.content.document import Section, Table
from runner.reproduce import designs, published
from runner.reproduce.reproduction import Place, Reproduction, heading, quoted

_METHODS = {
    "Death penalty": "ga_death",
    "Static": "ga_static",
    "Dynamic": "ga_dynamic",
    "Adaptive": "ga_adaptive",
    "MDDE": "mdde",
}
_DESIGNS = {"1a": "3", "1b": "4", "1c": "5", "1d": "6"}  # the table of best designs for each part
_QUOTED = ("Ray & Liew", "He et al.")
_PLAIN = "DE, Sr = 0"


def sections(reproduction: Reproduction) -> list[Section]:
    parts = [part for part in _DESIGNS if reproduction.ran(reproduction.tables[part]["problem"])]
    tables = [
        *(_against_penalties(reproduction, part) for part in parts),
        _against_others(reproduction, parts),
    ]
    for part in parts:
        number, layout = _DESIGNS[part], reproduction.tables[part]
        ours = {"MDDE": reproduction.runs(layout["problem"], "mdde", "main")}
        tables.append(designs.table(reproduction, number, ours, theirs=layout["columns"]))
    return [Section(reproduction.title, [f"{reproduction.source}.", *tables])]


def _against_penalties(reproduction: Reproduction, part: str) -> Table:
    """Return one part of Table 1, transposed so that our rows fit under the paper's."""
    layout, names = reproduction.tables[part], ("best", "mean", "worst", "sd")
    rows: list[Row] = []
    for label, algorithm in _METHODS.items():
        runs, column = (
            reproduction.runs(layout["problem"], algorithm, "main"),
            layout["columns"][label],
        )
        theirs = published.share(
            column.get("feasible", reproduction.their_runs), reproduction.their_runs
        )
        ours = [
            reproduction.statistic(Place(part, name, label), runs, name, column) for name in names
        ]
        feasible = reproduction.share(
            Place(part, "feasible runs", label), runs, runs.feasible, theirs
        )
        rows.append([label, "paper", *(quoted(column, name) for name in names), theirs.text])
        rows.append([label, "ours", *ours, feasible])
    header = ["method", "", *(heading(name) for name in names), "feasible runs"]
    return reproduction.table(
        part, f"{layout['title']}: MDDE and four penalty GAs", header, rows, labels=2
    )


def _against_others(reproduction: Reproduction, parts: list[str]) -> Table:
    rows: list[Row] = []
    for part in parts:
        title, problem = reproduction.tables[part]["title"], reproduction.tables[part]["problem"]
        columns = reproduction.tables["2"][problem]
        budget = {"evaluations": columns["Traditional DE"]["evaluations"]}
        theirs = {
            "MDDE": ("main", reproduction.tables[part]["columns"]["MDDE"] | budget),
            "Traditional DE": ("traditional", columns["Traditional DE"]),
            _PLAIN: ("plain", {}),
        }
        for name in ("best", "mean", "sd", "evaluations"):
            row: Row = [title, heading(name), *(quoted(columns[q], name) for q in _QUOTED)]
            for label, (grid, column) in theirs.items():
                runs = reproduction.runs(problem, "mdde", grid)
                row += [quoted(column, name)] if column else []
                if name == "evaluations":
                    row.append(cells.count(runs["evaluations"].max()) if len(runs) else BLANK)
                else:
                    place = Place("2", f"{problem} {name}", label)
                    row.append(reproduction.statistic(place, runs, name, column))
            rows.append(row)
    return reproduction.table(
        "2",
        "MDDE, two other methods, and DE with one offspring",
        ["problem", "", *_QUOTED, "paper", "ours", "paper", "ours", "ours"],
        rows,
        [
            "The paper's traditional DE is MDDE with one offspring, so the objective alone still "
            f"decides 45% of its selections. The column {_PLAIN} is that DE with the feasibility "
            "rules alone, at the same budget; it is not in the paper.",
            "The quoted welded beams are of welded_beam_classic, and Ray & Liew's reducer is of "
            "speed_reducer_wide: other problems, with other optima.",
        ],
        labels=2,
        spans=["", "", "quoted", "quoted", "MDDE", "MDDE", *["Traditional DE"] * 2, _PLAIN],
    )
