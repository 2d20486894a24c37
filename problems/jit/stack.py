"""A mutable number for compiled code that may not allocate. `dispatch` tells numba how."""

from typing import Any


def on_stack(value: Any) -> Any:
    """A place that holds `value` as its item 0. In compiled code, it is on the stack."""
    return [value]
