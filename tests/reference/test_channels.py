import math

import numpy as np
import pytest

import picofec
from picofec.channels import FAMILIES


def noise_of(spec, seed=1):
    noise = picofec.channel(spec).open(np.random.default_rng(seed))
    return lambda frames, size: noise(np.zeros((frames, size), np.uint8), 1)


EXAMPLES = [family.example for family in FAMILIES.values()]
STEADY = [spec for spec in EXAMPLES if not picofec.channel(spec).slips]


@pytest.mark.parametrize("spec", [*STEADY, "erasure:0.1+awgn:3+burst:0.5"])
def test_batching_does_not_change_the_noise(spec):
    whole, parts = noise_of(spec), noise_of(spec)
    expected = whole(400, 301)
    got = [parts(count, 301) for count in (1, 7, 0, 392)]
    assert (np.vstack([part.bits for part in got]) == expected.bits).all()
    for name in ("erased", "confidence"):
        if (known := getattr(expected, name)) is not None:
            assert known.any()
            assert (np.vstack([getattr(part, name) for part in got]) == known).all()


@pytest.mark.parametrize("p", [0, 1e-3, 0.1, 0.5, 1])
def test_bsc_flips_its_share(p):
    flips = noise_of(f"bsc:{p}")(1000, 1000).bits
    assert abs(int(flips.sum()) - p * 1e6) <= 4 * (1e6 * p * (1 - p)) ** 0.5
    pairs = (flips[:, 1:] & flips[:, :-1]).mean()
    assert pairs == pytest.approx(p * p, abs=3e-3 * p)


def test_seeds_differ():
    assert (noise_of("bsc:0.1", 1)(1, 99).bits != noise_of("bsc:0.1", 2)(1, 99).bits).any()


def test_flip_hits_the_positions_that_a_frame_has():
    assert noise_of("flip:3,0,17")(2, 5).bits.tolist() == [[1, 0, 0, 1, 0]] * 2


def test_a_burst_spans_exactly_its_length():
    flips = noise_of("burst:0.25,length=12")(4000, 40).bits
    hit = [np.flatnonzero(row) for row in flips if row.any()]
    assert len(hit) == pytest.approx(1000, abs=110)
    assert {row[-1] - row[0] + 1 for row in hit} == {12}
    assert {row[0] for row in hit} == set(range(29))


def test_low_bit_first_mirrors_each_byte():
    msb, lsb = (
        noise_of(f"burst:1,length=5,order={order}")(20, 32).bits for order in ("msb", "lsb")
    )
    assert (np.packbits(msb, axis=1) == np.packbits(lsb, axis=1, bitorder="little")).all()


def test_gilbert_has_its_stationary_rate_and_its_burst_length():
    flips = noise_of("gilbert:0.01,recover=0.09,bad=1,good=0")(100, 10_000).bits.ravel()
    bursts = np.count_nonzero(np.diff(flips) == 1)
    assert flips.mean() == pytest.approx(0.1, rel=0.05)
    assert flips.sum() / bursts == pytest.approx(1 / 0.09, rel=0.05)
    mixed = noise_of("gilbert:0.01,recover=0.09,bad=0.4,good=0.01")(100, 10_000).bits
    assert mixed.mean() == pytest.approx(0.1 * 0.4 + 0.9 * 0.01, rel=0.05)


@pytest.mark.parametrize(("spec", "rate"), [("gilbert:0", 0), ("gilbert:1,recover=0,bad=1", 1)])
def test_gilbert_can_stay_in_one_state(spec, rate):
    assert noise_of(spec)(10, 100).bits.mean() == rate


def test_an_erased_bit_tells_nothing():
    noise = picofec.channel("erasure:0.2").open(np.random.default_rng(1))
    received = noise(np.ones((100, 1000), np.uint8), 1)
    assert received.erased.mean() == pytest.approx(0.2, rel=0.03)
    assert (received.bits == ~received.erased).all()


@pytest.mark.parametrize("rate", [1, 0.5])
def test_awgn_meets_the_q_function(rate):
    noise = picofec.channel("awgn:4").open(np.random.default_rng(1))
    flips = noise(np.zeros((500, 1000), np.uint8), rate).bits
    assert flips.mean() == pytest.approx(math.erfc((rate * 10**0.4) ** 0.5) / 2, rel=0.05)


def test_a_trace_goes_on_from_frame_to_frame():
    assert noise_of("trace:10000")(3, 3).bits.tolist() == [[1, 0, 0], [0, 0, 1], [0, 0, 0]]


@pytest.mark.parametrize("spec", ["bsc:0.1", "gilbert:0.01", "erasure:0.1", "awgn:0", "slip:0.1"])
@pytest.mark.parametrize("more", ["", "+flip:1"])
def test_a_stream_takes_a_seed_in_place_of_a_generator(spec, more):
    noisy, data = picofec.channel(spec + more), bytes(range(256))
    assert noisy.open_stream(1)(data) == noisy.open_stream(np.random.default_rng(1))(data) != data
    with pytest.raises(TypeError, match="`rng=`"):
        noisy.open_stream("1")
