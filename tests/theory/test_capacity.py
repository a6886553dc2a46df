"""Capacities and Shannon limits, against the textbook's values."""

from math import log, log10

import numpy as np
import pytest
from scipy.stats import entropy

from picofec import channel
from picofec.theory.capacity import Capacity, binary_entropy, limit, of_channel
from support import EXAMPLES


def test_the_worked_examples():
    found = {p: round(of_channel(channel(f"bsc:{p}")).bits, 4) for p in EXAMPLES["bsc_capacity"]}
    assert found == EXAMPLES["bsc_capacity"]


@pytest.mark.parametrize("p", [0, 1e-6, 0.3, 0.5, 1])
def test_binary_entropy(p):
    assert binary_entropy(p) == pytest.approx(entropy([p, 1 - p], base=2))


def test_simple_channels():
    assert of_channel(channel("clean")) == Capacity(1)
    assert of_channel(channel("erasure:0.25")) == Capacity(0.75)
    assert limit(channel("erasure:0"), 0.75) == pytest.approx(0.25)
    assert limit(channel("bsc:0"), 1 / 2) == pytest.approx(0.110028, abs=1e-6)
    assert limit(channel("bsc:0.1"), 1) == 0
    assert of_channel(channel("flip:3")) is None
    assert limit(channel("clean"), 1 / 2) is None


def test_the_limits_of_bpsk():
    awgn = channel("awgn:0")
    assert limit(awgn, 1 / 2) == pytest.approx(0.187, abs=1e-3)
    assert limit(awgn, 1 / 2, hard=True) == pytest.approx(1.772, abs=1e-3)
    assert limit(awgn, 1e-4) == pytest.approx(10 * log10(log(2)), abs=1e-2)
    assert limit(awgn, 1) is None


def test_without_a_rate_awgn_gives_the_highest_there_can_be():
    assert of_channel(channel("awgn:0.187")).bits == pytest.approx(1 / 2, abs=1e-3)
    assert of_channel(channel("awgn:-2")).bits == 0
    assert of_channel(channel("awgn:60")).bits == pytest.approx(1)


def test_gilbert_is_bounded_from_above():
    capacity = of_channel(channel("gilbert:0.025,recover=0.1"))
    assert (capacity.bits, capacity.bound, capacity.exact) == (pytest.approx(0.8), "at most", False)
    assert limit(channel("gilbert:0,recover=0.1"), 0.8) == pytest.approx(0.025)


def test_bursts_cost_the_entropy_of_their_patterns():
    burst = channel("burst:0.4,length=4,density=0.3")
    patterns = np.packbits(burst.errors(np.random.default_rng(1))(50_000, 8))
    capacity = of_channel(burst, frame_bits=8)
    assert capacity.exact
    assert capacity.bits == pytest.approx(1 - entropy(np.bincount(patterns), base=2) / 8, abs=0.005)
    worst = min(of_channel(burst, frame_bits=size).bits for size in range(1, 200))
    assert of_channel(burst) == Capacity(worst, "at least")
