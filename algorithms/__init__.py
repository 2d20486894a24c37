"""The optimisation methods. Each is a function of an evaluator, a generator and its parameters."""

from algorithms.core.operators.variation import rand1bin, repair, select, uniform
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Range
from algorithms.core.run.population import Population

__all__ = [
    "Capabilities",
    "Evaluator",
    "Population",
    "Range",
    "rand1bin",
    "repair",
    "select",
    "uniform",
]

# The internal interface: all else that `runner` may import from this package. A test holds it to
# that. These names are not public, and may change in any release.
INTERNAL = {
    "algorithms.arde": ("arde", "set_range"),  # for the paper's figure of the active range
    "algorithms.core.run.capabilities": ("capabilities_of",),
    "algorithms.core.run.contract": ("CHECKS",),
    "algorithms.core.run.evaluator": (
        "Algorithm",
        "Host",
        "INTERRUPTED",
        "STOP_ITERATION",
        "Stop",
        "View",
        "referee_of",
    ),
    "algorithms.core.run.islands": ("Island", "Step", "in_process"),
    "algorithms.core.run.outcome": ("Outcome", "outcome"),
    "algorithms.core.run.parameters": ("Count", "Positive"),
    "algorithms.core.run.sensitivity": ("Explanation", "explanation"),
    "algorithms.core.run.solving": ("solve",),
    "algorithms.core.run.trace": ("CHECKPOINTS", "ERROR_LEVELS", "TENTHS", "steps"),
    "algorithms.core.run.watch": ("Moment", "Watch"),
}
