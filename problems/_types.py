"""Names for the types that all three packages pass around."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

# What a problem's function returns: f, or (f, g), or (f, g, h).
Result: TypeAlias = Any

# One row [f, g..., h...] a point, and how many of its columns are g's.
Table: TypeAlias = tuple[Array, int]

# Evaluates points of shape (k, n). Both they and the rows are C-contiguous.
Source: TypeAlias = Callable[[Array], Table]
