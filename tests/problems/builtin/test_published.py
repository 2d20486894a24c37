"""The engineering problems against every column of the papers' tables of designs."""

import numpy as np
import pytest

import problems
from runner.reproduce import designs, published
from runner.reproduce.papers.vega import wired

COLUMNS = {
    f"{paper} {number} {label}": (layout, column)
    for paper in ("mdde", "vega", "arde")
    for number, layout in published.load(paper)["tables"].items()
    for label, column in layout.get("columns", {}).items()
    if "x" in column
}

# The printed values that the printed design does not give. docs/evidence/sources.md lists them.
SLIPS = {
    "mdde 3 Ray & Liew": {"f", "g1"},
    "mdde 3 He et al.": {"g1"},
    "mdde 4 Ray & Liew": {"g3"},
    "mdde 4 He et al.": {"f", "g3"},
    "mdde 4 MDDE": {"g3"},
    "mdde 6 Ray & Liew": {"f"},
    "arde 6 Arora": {"g1"},
    "arde 6 Coello": {"g1"},
    "arde 6 ARPSO": {"g1"},
    "arde 6 DE": {"g1"},
}


def design(key):
    return designs.corrected(COLUMNS[key][1], "x")


def test_every_column_is_here():
    assert len(COLUMNS) == 11 + 21 + 11


@pytest.mark.parametrize("key", COLUMNS)
def test_a_printed_design_gives_the_printed_values(key):
    layout, column = COLUMNS[key]
    name = column.get("problem", layout["problem"])
    found = designs.audit(name, design(key), layout.get("exact", False))
    g = designs.as_printed(layout, found.values[1:])
    slack = abs(designs.as_printed(layout, found.values[1:] + found.slack[1:]) - g)

    rows = {"f": (column["best"], found.values[0], found.slack[0])}
    for j, printed in enumerate(designs.corrected(column, "g")):
        rows[f"g{j + 1}"] = (printed, g[j], slack[j])
    differing = {
        row
        for row, (printed, ours, slack) in rows.items()
        if not abs(printed - ours) <= published.rounding(printed) + slack
    }
    assert differing == SLIPS.get(key, set())


@pytest.mark.parametrize("key", ["mdde 3 Ray & Liew", "mdde 3 He et al."])
def test_the_quoted_beams_have_the_shear_stress_of_the_other_form(key):
    _, g, _ = problems.get("welded_beam").evaluate(design(key))
    assert g[0] == pytest.approx(COLUMNS[key][1]["g"][0], abs=0.05)


def test_the_mdde_beam_breaks_in_the_classic_form():
    assert "shear stress" in designs.audit("welded_beam_classic", design("mdde 3 MDDE")).fault


def test_ray_and_liew_took_22_over_7_for_pi():
    _, _, R, L = x = design("mdde 4 Ray & Liew")
    _, g, _ = problems.get("pressure_vessel").evaluate(x)
    shift = (22 / 7 - np.pi) * (R**2 * L + 4 / 3 * R**3)
    assert g[2] - shift == pytest.approx(-23420.5966, abs=4)


def test_the_bearings_printed_constant_does_not_give_its_table():
    f, _, _ = problems.get("thrust_bearing", constant=8.122e6).evaluate(design("vega 4 VEGA"))
    assert abs(f - 1950.2860) > 1


@pytest.mark.parametrize("label", ["VEGA", "Human designer"])
def test_the_printed_circuits_give_the_truth_table(label):
    column = published.load("vega")["tables"]["6"]["columns"][label]
    f, _, h = problems.get("circuit").evaluate(wired(column["gates"]))
    assert (f, h.tolist()) == (column["best"], [0] * 8)


def test_the_misprinted_circuit_does_not():
    gates = [
        [["OR", 1, 3], ["AND", 2, 3], ["WIRE", 2]],
        [["WIRE", 1], ["XOR", 2, 3]],
        [["AND", 1, 2]],
    ]
    _, _, h = problems.get("circuit").evaluate(wired(gates))
    assert h.tolist() == [0, 0, 0, -1, 0, -1, 0, 0]  # it is 1 for XYZ = 110 alone
