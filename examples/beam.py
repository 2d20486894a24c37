"""A problem in a file: the lightest cantilever that carries a load at its tip.

feasibly problem=examples/beam.py:beam
"""

from feasibly import Choice, Integer, Problem, Real

LENGTH, LOAD = 1000.0, 4000.0  # mm, N
MODULUS, STRENGTH, DENSITY = 210e3, 160.0, 7.85e-6  # MPa, MPa, kg/mm³


def design(x):
    height, plates, thickness = x
    width = plates * thickness
    stress = 6 * LOAD * LENGTH / (width * height**2)
    deflection = 4 * LOAD * LENGTH**3 / (MODULUS * width * height**3)
    mass = DENSITY * LENGTH * width * height
    return mass, [stress - STRENGTH, deflection - 4, height - 6 * width]  # each <= 0 if it holds


beam = Problem(
    design,
    [Real(20, 200, "height"), Integer(1, 6, "plates"), Choice([4, 5, 7], "thickness")],
    constraint_names=["stress", "deflection", "slenderness"],
    budget=3000,
)
