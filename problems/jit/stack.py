"""Gives a mutable number to compiled code that may not allocate. dispatch.py compiles it."""

from typing import Any


def on_stack(value: Any) -> Any:
    """Return a place that holds `value` as its item 0. In compiled code, it is on the stack."""
    return [value]
