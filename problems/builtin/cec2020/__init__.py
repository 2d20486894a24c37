"""The 57 real-world problems of CEC 2020, as the organisers' code defines them.

The entrants ran that code, so it is followed even where it departs from the report, or from
physics. docs/evidence/sources.md lists the places.

A variable that the code rounds is an `Integer`. Where it is a place in a list of sizes, it stays
that place. These are the switches of rc08 to rc12, x4 and x5 of rc13, x1 to x3 of rc14, x1 and x2
of rc18, all variables of rc22 and rc26, x3 of rc28, and x1 and x3 of rc30.

The switches run from −1 to 1, since the code's lower bound of −0.51 rounds to −1. No optimum needs
−1. The code's range gives it a two-hundredth of its length, and ours gives it a quarter. A value
exactly halfway goes to the even neighbour here, and away from 0 in MATLAB.

An absent g or h is absent, where the code gives one zero. Many problems are not finite at a corner
or at the centre of their box, and such a point counts as a failed evaluation.
"""

from problems.builtin.cec2020.chemical import rc01, rc02, rc03, rc04, rc05, rc06, rc07
from problems.builtin.cec2020.feeds import rc51, rc52, rc53, rc54, rc55, rc56, rc57
from problems.builtin.cec2020.gears import rc15, rc22, rc26, rc31
from problems.builtin.cec2020.gripper import rc24
from problems.builtin.cec2020.inverters import rc45, rc46, rc47, rc48, rc49, rc50
from problems.builtin.cec2020.machines import (
    rc16,
    rc17,
    rc18,
    rc19,
    rc21,
    rc23,
    rc25,
    rc28,
    rc29,
    rc30,
    rc32,
)  # fmt: skip
from problems.builtin.cec2020.power import (
    rc34,
    rc35,
    rc36,
    rc37,
    rc38,
    rc39,
    rc40,
    rc41,
    rc42,
    rc43,
)  # fmt: skip
from problems.builtin.cec2020.structures import rc20, rc27, rc33
from problems.builtin.cec2020.synthesis import rc08, rc09, rc10, rc11, rc12, rc13, rc14
from problems.builtin.cec2020.wind_farm import rc44

__all__ = [
    "rc01", "rc02", "rc03", "rc04", "rc05", "rc06", "rc07", "rc08", "rc09", "rc10",
    "rc11", "rc12", "rc13", "rc14", "rc15", "rc16", "rc17", "rc18", "rc19", "rc20",
    "rc21", "rc22", "rc23", "rc24", "rc25", "rc26", "rc27", "rc28", "rc29", "rc30",
    "rc31", "rc32", "rc33", "rc34", "rc35", "rc36", "rc37", "rc38", "rc39", "rc40",
    "rc41", "rc42", "rc43", "rc44", "rc45", "rc46", "rc47", "rc48", "rc49", "rc50",
    "rc51", "rc52", "rc53", "rc54", "rc55", "rc56", "rc57",
]  # fmt: skip
