"""Problems from pymoo and pygmo, each wrapped in one line. Needs the `peers` extra.

feasibly -m algorithm=de,mdde problem=examples/peers.py:g6,examples/peers.py:g11 runs=5
"""

import pygmo
from pymoo.problems import get_problem

from feasibly import from_pygmo, from_pymoo

g6 = from_pymoo(get_problem("g6"))
g11 = from_pygmo(pygmo.cec2006(11))
