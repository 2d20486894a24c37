"""Makes `problems`, `algorithms` and `runner` mean the packages that were installed together.

The names are common, and Python would prefer a problems.py in the user's own folder.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# A wheel keeps conf/ inside the package, to leave that name free.
CONF = next(folder for folder in (ROOT / "runner" / "conf", ROOT / "conf") if folder.is_dir())
_NAMES = ("problems", "algorithms", "runner")


class _Finder:
    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(ROOT)]) if name in _NAMES else None


def claim() -> None:
    for name in _NAMES:
        file = getattr(sys.modules.get(name), "__file__", None)
        if not file or Path(file).resolve().parent != ROOT / name:
            # Whoever has imported their own module of this name keeps their reference to it.
            for theirs in [m for m in sys.modules if m.partition(".")[0] == name]:
                del sys.modules[theirs]
    sys.meta_path.insert(0, _Finder)
