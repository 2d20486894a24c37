"""Random numbers inside compiled operators.

Handing numba a NumPy Generator costs about 11 µs a call, more than a whole generation of DE. So
each call of an operator takes 64 fresh bits from the run's generator and expands them with
SplitMix64 (Steele, Lea and Flood, 2014). The generator stays the only state that a run has.
"""

from typing import Any, TypeAlias, cast

import numpy as np

from problems.jit import Compiled, Function

# A Generator where Python calls an operator; inside compiled code, the SplitMix64 state.
Random: TypeAlias = Any

_MASK = 2**64 - 1  # machine code wraps by itself, but Python does not


class _Stochastic(Compiled):
    def __call__(self, rng: np.random.Generator, *args: Any, **kwargs: Any) -> Any:
        return self._call(rng.bit_generator.random_raw(1), *args, **kwargs)


def stochastic(function: Function) -> Function:
    """Compile a function, as `@compiled` does, whose first argument is the random generator."""
    return cast(Function, _Stochastic(function))


@stochastic
def bits(rng: Random) -> int:
    """Return 64 random bits. In compiled code they are unsigned."""
    z = rng[0] = (int(rng[0]) + 0x9E3779B97F4A7C15) & _MASK
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & _MASK
    return z ^ (z >> 31)


@stochastic
def draw(rng: Random) -> float:
    """Return a number that is uniform on [0, 1)."""
    return (bits(rng) >> 11) * 2.0**-53


@stochastic
def below(rng: Random, n: int) -> int:
    """Return an integer that is uniform on 0 … n - 1, to within n / 2³¹."""
    return np.int64(bits(rng) >> 33) * n >> 31  # type: ignore[return-value]
