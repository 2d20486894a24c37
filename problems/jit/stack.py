"""A mutable number for compiled code that may not allocate. `dispatch` tells numba how."""

from typing import Any


def on_stack(value: Any) -> Any:
    """In compiled code, a place on the stack that holds `value` as its item 0."""
    raise NotImplementedError("compiled code only")
