"""Stands in for a solver: reads a point as JSON, and prints its results as JSON."""

import json
import sys

LOAD, LENGTH, MODULUS, DENSITY = 4000, 1000, 210_000, 7.85e-6  # N, mm, MPa, kg/mm³

point = json.load(sys.stdin)
width, height = point["width"], point["height"]
results = {
    "mass": DENSITY * LENGTH * width * height,
    "stress": 6 * LOAD * LENGTH / (width * height**2),
    "deflection": 4 * LOAD * LENGTH**3 / (MODULUS * width * height**3),
}
print(json.dumps(results))
