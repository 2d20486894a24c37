"""An analysis driver as Dakota calls one: tank_driver.py PARAMETERS RESULTS."""

import math
import sys
from pathlib import Path

rows = [line.split() for line in Path(sys.argv[1]).read_text().splitlines()]
count = int(rows[0][0])
variables = {tag: float(value) for value, tag in rows[1 : 1 + count]}
requests = [int(value) for value, tag in rows if tag.startswith("ASV_")]

radius, height = variables["radius"], variables["height"]
responses = [2 * math.pi * radius * (radius + height), math.pi * radius**2 * height]
asked = [value for value, request in zip(responses, requests, strict=True) if request & 1]
Path(sys.argv[2]).write_text("".join(f"{value:.16e}\n" for value in asked))
