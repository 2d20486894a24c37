"""From overrides to a frozen plan. All that can be refused is refused here, before work starts."""

from runner.plan.components import declaration, resolve_algorithm, resolve_problem
from runner.plan.expand import make_plan, make_plans
from runner.plan.model import Case, Component, Plan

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
