"""Keeps a released module importable under its old name after it has moved.

Users' YAML holds such names in `_target_`, and their scripts and pickles may too.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_CEC2006 = ("g01_g13", "g14_g19", "g20_g24")
_ENGINEERING = (
    *("bearing", "circuit", "himmelblau", "speed_reducers"),
    *("springs", "trusses", "vessel", "welded_beams"),
)
_RUN = ("evaluator", "parameters", "population")

# From the old name to the present one.
MOVED = {
    **{f"problems.builtin.{name}": f"problems.builtin.cec2006.{name}" for name in _CEC2006},
    **{f"problems.builtin.{name}": f"problems.builtin.engineering.{name}" for name in _ENGINEERING},
    **{f"algorithms.{name}": f"algorithms.core.run.{name}" for name in _RUN},
    **{f"algorithms.core.{name}": f"algorithms.core.run.{name}" for name in (*_RUN, "sensitivity")},
    "algorithms.operators": "algorithms.core.operators.variation",
}


class _Aliases:
    """An import finder and loader that gives an old name the very module that has the new one."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install_aliases() -> None:
    sys.meta_path.insert(0, _Aliases())
