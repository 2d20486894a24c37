import numpy as np
import pytest
from scipy import stats

from algorithms.core.operators.randomness import below, bits, draw


def test_bits_are_splitmix64():
    # The first outputs of the reference implementation, from the seed 0.
    state = np.zeros(1, np.uint64)
    outputs = [bits.dispatcher(state) for _ in range(3)]
    assert outputs == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]


def test_draws_are_uniform_and_independent():
    state = np.ones(1, np.uint64)
    sample = np.array([draw.dispatcher(state) for _ in range(100_000)])
    assert sample.min() >= 0 and sample.max() < 1
    assert stats.kstest(sample, "uniform").pvalue > 1e-3
    assert stats.pearsonr(sample[1:], sample[:-1]).pvalue > 1e-3


@pytest.mark.parametrize("n", [2, 7, 50])
def test_below_gives_each_number_equally_often(rng, n):
    counts = np.bincount([below(rng, n) for _ in range(5000)])
    assert len(counts) == n
    assert stats.chisquare(counts).pvalue > 1e-3


def test_the_generator_is_the_only_state(rng):
    saved = rng.bit_generator.state
    first = [draw(rng) for _ in range(3)]
    rng.bit_generator.state = saved
    assert [draw(rng) for _ in range(3)] == first
    assert len(set(first)) == 3
