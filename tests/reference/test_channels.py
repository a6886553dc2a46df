import numpy as np
import pytest

import picofec
from picofec.channels import FAMILIES


def noise_of(spec, seed=1):
    noise = picofec.channel(spec).open(np.random.default_rng(seed))
    return lambda frames, size: noise(np.zeros((frames, size), np.uint8), 1)


@pytest.mark.parametrize("family", FAMILIES.values())
def test_batching_does_not_change_the_noise(family):
    whole, parts = noise_of(family.example), noise_of(family.example)
    expected = whole(400, 301)
    got = [parts(count, 301) for count in (1, 7, 0, 392)]
    assert (np.vstack([part.bits for part in got]) == expected.bits).all()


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
