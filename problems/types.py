"""Names for the types that all three packages pass around."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

# What a problem's function returns: f, or (f, g), or (f, g, h).
Returned: TypeAlias = Any

# One row [f, g..., h...] a point, and how many of its columns are g's.
Values: TypeAlias = tuple[Array, int]

# Gives the values of points of shape (k, n). Both the points and the rows are C-contiguous.
ValueSource: TypeAlias = Callable[[Array], Values]


@runtime_checkable
class Lookahead(Protocol):
    """A ValueSource that can work on points before it is asked for their values."""

    def expect(self, points: Array) -> None: ...
