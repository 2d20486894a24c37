"""Lists the environment variables that hold each numerical library to one thread.

Runs are parallel already, and sums must not depend on a thread count.
"""

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in _LIBRARIES} | {"VECLIB_MAXIMUM_THREADS": "1"}
