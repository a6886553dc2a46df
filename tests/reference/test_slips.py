"""Channels that slip, chains of channels, and noise on a stream of bytes."""

from itertools import pairwise

import numpy as np
import pytest

import picofec
from picofec.channels import FAMILIES
from picofec.channels.traffic import Traffic
from picofec.errors import InputError

DATA = np.random.default_rng(0).bytes(30_000)


def stream_of(spec):
    return picofec.channel(spec).open_stream(np.random.default_rng(1))


@pytest.mark.parametrize(
    "spec",
    [*(each.example for each in FAMILIES.values()), "bsc:0.01+slip:0.1,insert=0.1+burst:0.5"],
)
def test_chunking_does_not_change_a_stream(spec):
    stream, cuts = stream_of(spec), [0, 1, 1, 8, 255, 256, 700, 701, 20_000, len(DATA)]
    whole = stream_of(spec)(DATA)
    assert b"".join(stream(DATA[start:end]) for start, end in pairwise(cuts)) == whole
    assert (whole == DATA) == (spec == "clean")


def test_a_slip_loses_and_inserts_its_shares():
    left = stream_of("slip:0.1")(DATA)
    assert len(left) == pytest.approx(27_000, abs=210)
    rest = iter(DATA)
    assert all(byte in rest for byte in left)
    padded = stream_of("slip:insert=1")(DATA)
    assert padded[::2] == DATA
    assert len(set(padded[1::2])) == 256


def test_a_line_accounts_for_every_byte():
    line = picofec.channel("flip:0,9+slip:0.2,insert=0.1").open_line(np.random.default_rng(1))
    traffic = line(Traffic.of(np.zeros((2000, 5), np.uint8)), 1)
    assert (traffic.sizes() == 5 - traffic.dropped() + traffic.inserted()).all()
    assert traffic.dropped().sum() == pytest.approx(2000, rel=0.08)
    assert traffic.inserted().sum() == pytest.approx(1000, rel=0.12)
    assert traffic.flips().sum() == pytest.approx(2 * 1600, rel=0.04)
    assert traffic.flips(first=1).sum() == pytest.approx(1600, rel=0.05)


def test_a_chain_has_a_canonical_spec():
    chain = picofec.channel("AWGN:1e+1 + slip:1e-4, insert=1e-5")
    assert chain.spec == "awgn:10+slip:0.0001,insert=1e-05"
    assert [stage.slips for stage in chain.stages] == [False, True]
    assert chain.slips


def test_two_bscs_are_independent():
    flips = picofec.channel("bsc:0.1+bsc:0.1").apply(bytes(20_000), seed=1).array()
    assert flips.mean() == pytest.approx(2 * 0.1 * 0.9, rel=0.03)


def test_an_erased_bit_stays_erased():
    noise = picofec.channel("erasure:0.2+awgn:0+erasure:0.5+bsc:0.3").open(np.random.default_rng(1))
    received = noise(np.ones((100, 1000), np.uint8), 1)
    assert received.erased.mean() == pytest.approx(1 - 0.8 * 0.5, rel=0.02)
    assert not received.bits[received.erased].any()
    assert ((received.confidence == 0) == received.erased).all()


@pytest.mark.parametrize(
    ("spec", "word", "cause"),
    [
        ("bsc:0.1+slip:0.1", "101", "whole bytes"),
        ("awgn:1+awgn:2", "1", "more than one awgn"),
        ("slip:2", b"a", "from 0 to 1"),
        ("slip", b"a", "drop is missing"),
        ("bsc:0.1+slop:0.1", b"a", "Did you mean slip"),
        ("+".join(["clean"] * 9), b"a", "at most 8"),
    ],
)
def test_refusals(spec, word, cause):
    with pytest.raises(InputError, match=cause):
        picofec.channel(spec).apply(word)
