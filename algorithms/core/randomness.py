"""Random numbers inside compiled operators.

Handing numba a NumPy Generator costs about 11 µs a call, more than a whole generation of DE. So
each call of an operator takes 64 fresh bits from the run's generator and expands them with
SplitMix64 (Steele, Lea and Flood, 2014). The generator stays the only state that a run has.
"""

from typing import Any, TypeAlias, cast

import numpy as np

from problems.jit import Compiled, Function, compiled

# A Generator where Python calls an operator; inside compiled code, the SplitMix64 state.
Random: TypeAlias = Any


class _Stochastic(Compiled):
    def __call__(self, rng: np.random.Generator, *args: Any, **kwargs: Any) -> Any:
        return self._call(rng.bit_generator.random_raw(1), *args, **kwargs)


def stochastic(function: Function) -> Function:
    """`@compiled`, for a function whose first argument is the random generator."""
    return cast(Function, _Stochastic(function))


@stochastic
def bits(rng: Random) -> np.uint64:
    """64 random bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return _mix(rng[0])


@stochastic
def draw(rng: Random) -> float:
    """Uniform on [0, 1)."""
    return float(np.int64(bits(rng) >> np.uint64(11))) * 2.0**-53


@stochastic
def below(rng: Random, n: int) -> int:
    """Uniform on 0 … n - 1, to within n / 2³¹."""
    return np.int64(bits(rng) >> np.uint64(33)) * n >> 31  # type: ignore[return-value]


@compiled
def _mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))
