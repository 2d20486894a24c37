"""Makes a frozen plan. All that can be refused is refused here, before work starts.

    parsing/ and config/ ─► grids/ ─► cases/ ─► frozen/

The first three are the front end for Hydra. `minimize` and `Optimizer` go straight to `cases/`.
"""

from typing import TYPE_CHECKING, Any

from runner.plan.cases.recipes import declaration, resolve_algorithm, resolve_problem
from runner.plan.frozen.cases import Case, Component, Plan

if TYPE_CHECKING:
    from runner.plan.grids.plans import make_plan, make_plans

__all__ = [
    "Case",
    "Component",
    "Plan",
    "declaration",
    "make_plan",
    "make_plans",
    "resolve_algorithm",
    "resolve_problem",
]


def __getattr__(name: str) -> Any:
    """Import the making of plans on first use, which `minimize` and workers never come to."""
    if name not in __all__:
        raise AttributeError(f"module 'runner.plan' has no attribute {name!r}")
    from runner.plan.grids import plans

    return getattr(plans, name)
