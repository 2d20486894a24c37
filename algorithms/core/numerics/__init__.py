"""Linear algebra and quadratic programming, in plain loops that need no BLAS."""
