"""The closed forms, against the real decoders and against exact arithmetic."""

from fractions import Fraction
from math import comb, erfc, sqrt

import numpy as np
import pytest
from scipy.stats import binomtest

from picofec import channel, code
from picofec.codes.base import DETECTED, UNDETECTED
from picofec.simulation.transmit import Transmitter
from picofec.theory import odds
from picofec.theory.free_distance import free_distance
from picofec.theory.rates import Rates, closed_form, sure_to_correct
from small_chains import fates, of_weight, true_rates
from support import random_bits

SMALL = [
    ("none", 5),
    ("parity:3,odd", 7),
    ("parity2d:2x3,columns=odd", 6),
    ("parity2d:3x3", 7),
    ("repeat:3", 3),
    ("repeat:4", 3),
    ("repeat:2,block=2", 5),
    ("repeat:3,block=3", 4),
    ("hamming:7,4", 6),
    ("hamming:12,8", 8),
    ("hamming:15,11,layout=cyclic", 7),
    ("secded:8,4", 5),
    ("hsiao:22,16", 7),
    ("bch:15,7", 5),
    ("bch:31,21", 4),
    ("golay:23", 3),
    ("golay:24", 2),
    ("cyclic:15,g=111010001", 4),
    ("cyclic:21,g=1010111,detect", 6),
    ("cyclic:17,g=100111001", 5),
    ("linear:G=110100/011010/101001", 5),
    ("linear:G=11110/01111", 3),
    ("linear:G=1000/0111", 4),
    ("codebook:00111/01100/10010/11001", 3),
    ("codebook:0000/0001/0111/1111", 4),
    ("rs:2,1", 5),
    ("crc:g=1011", 6),
    ("crc:g=110", 4),
    ("crc:g=10011,correct", 8),
    ("crc:CRC-5/USB", 8),
    ("crc:g=1011+hamming:7,4+interleave:3", 4),
    ("crc:g=111+interleave:2+secded:8,4", 3),
    ("crc:g=110+codebook:00111/01100/10010/11001", 2),
]

# What docs/internals/sweeps.md leaves without a closed form on bsc.
UNKNOWN = {
    spec: {"ber"}
    for spec in (
        *("repeat:2,block=2", "hsiao:22,16", "bch:31,21", "golay:23", "golay:24"),
        "cyclic:17,g=100111001",
    )
} | {
    spec: {"ber", "undetected"}
    for spec in (
        *("crc:g=10011,correct", "crc:g=1011+hamming:7,4+interleave:3"),
        *("crc:g=111+interleave:2+secded:8,4", "crc:g=110+codebook:00111/01100/10010/11001"),
    )
}


@pytest.mark.parametrize("family", ["bsc", "erasure"])
@pytest.mark.parametrize(("spec", "length"), SMALL)
def test_every_pattern_through_the_decoder(spec, length, family):
    subject, erasing = code(spec), family == "erasure"
    # Under a linear code, one message stands for all. Its opposite evens out the erased zeros.
    alternating = np.arange(length, dtype=np.uint8) % 2
    messages = np.array([alternating, 1 - alternating][: 1 + erasing])
    truths = true_rates(subject, length, 0.07, erasing, None if "codebook" in spec else messages)
    unknown = UNKNOWN.get(spec, set())
    if erasing:
        unknown = set() if subject.stages[-1].family in ("none", "crc") else {"ber"}
    rates = closed_form(subject, channel(f"{family}:0.07"), length)
    for name, truth in zip(("fer", "ber", "undetected"), truths, strict=True):
        assert getattr(rates, name) == (None if name in unknown else pytest.approx(truth, rel=1e-9))


@pytest.mark.parametrize(
    "spec", ["parity:7", "parity2d:2x3", "hamming:12,8", "secded:13,8", "hsiao:13,8", "bch:15,7"]
)
@pytest.mark.parametrize("p", [1e-9, 0.2, 0.9])
def test_the_formulas_for_long_blocks_hold_for_short_ones(spec, p):
    block = code(spec)
    for bits in (block.k, block.k - 3):
        found, due = odds.by_formula(block, bits, p), odds.by_enumeration(block, bits, p)
        assert (found.intact, found.lost, found.wrong) == pytest.approx(
            (due.intact, due.lost, due.wrong), rel=1e-9, abs=0
        )


@pytest.mark.parametrize(
    ("spec", "noise", "length", "known"),
    [
        ("secded:72,64", "bsc:0.01", 200, {"undetected"}),
        ("parity2d:7x7", "bsc:0.03", 100, {"undetected"}),
        ("bch:63,51", "bsc:0.02", 128, {"undetected"}),
        ("golay:24", "bsc:0.08", 64, {"undetected"}),
        ("cyclic:31,g=11101101001", "bsc:0.04", 50, {"undetected"}),
        ("rs:20,16", "bsc:0.01", 200, {"undetected"}),
        ("rs:6,2", "bsc:0.04", 21, set()),
        ("rs:12,8", "erasure:0.04", 99, {"undetected"}),
        ("crc:CRC-8/SMBUS", "bsc:0.05", 64, {"undetected", "ber"}),
        ("crc:modbus+rs:20,16+interleave:4", "bsc:0.01", 200, set()),
        ("hamming:7,4", "awgn:4", 30, {"undetected", "ber"}),
        ("crc:modbus+golay:23", "awgn:5", 32, set()),
        ("none", "gilbert:0.01,recover=0.4,good=0.001", 64, {"undetected", "ber"}),
        ("none", "burst:0.3,length=5,density=0.2", 16, {"undetected", "ber"}),
    ],
)
def test_simulation_agrees(spec, noise, length, known):
    frames = 4000
    messages = np.random.default_rng(1).integers(0, 2, (frames, length), np.uint8)
    trial = Transmitter(code(spec), channel(noise), seed=2).send(messages)
    rates = closed_form(code(spec), channel(noise), length)
    assert binomtest(int((trial.status >= DETECTED).sum()), frames, rates.fer).pvalue > 1e-3
    assert {name for name in ("undetected", "ber") if getattr(rates, name) is not None} == known
    if "undetected" in known:
        missed = int((trial.status == UNDETECTED).sum())
        assert binomtest(missed, frames, rates.undetected).pvalue > 1e-3
    if "ber" in known:
        assert (trial.delivered != messages).mean() == pytest.approx(rates.ber, rel=0.1)


def test_tiny_rates_keep_their_precision():
    p = Fraction(1, 10**9)
    block = sum(comb(23, w) * p**w * (1 - p) ** (23 - w) for w in range(4, 24))
    due = pytest.approx(float(1 - (1 - block) ** 10), rel=1e-9, abs=0)
    rates = closed_form(code("golay:23"), channel("bsc:1e-9"), 120)
    assert rates.fer == due
    assert rates.undetected == due  # a perfect code never gives up
    assert rates.fer < 1e-30


def test_uncoded_bpsk_is_the_textbook_curve():
    rates = closed_form(code("none"), channel("awgn:9.6"), 8)
    assert rates.ber == pytest.approx(erfc(sqrt(10**0.96)) / 2)


@pytest.mark.parametrize("spec", ["none", "repeat:2", "hsiao:72,64", "rs:255,223", "crc:modbus"])
@pytest.mark.parametrize("noise", ["bsc:1", "bsc:0.5", "bsc:1e-300", "erasure:1", "awgn:-30"])
def test_extremes_give_probabilities(spec, noise):
    for length in (0, 1, 4096):
        rates = closed_form(code(spec), channel(noise), length)
        assert 0 <= (rates.undetected or 0) <= rates.fer + 1e-12 <= 1 + 1e-12


def test_without_noise_nothing_is_lost():
    assert closed_form(code("conv:7,5"), channel("clean"), 8) == Rates(0, 0, 0)


def test_an_estimate_says_so():
    assert not closed_form(code("rs:20,16"), channel("bsc:0.01"), 128).undetected_is_exact
    assert not closed_form(code("crc:CRC-32"), channel("bsc:0.01"), 128).undetected_is_exact
    assert closed_form(code("secded:72,64"), channel("bsc:0.01"), 128).undetected_is_exact


@pytest.mark.parametrize(
    ("spec", "noise"),
    [
        ("conv:7,5", "bsc:0.01"),
        ("rs:20,16+hamming:7,4", "bsc:0.01"),
        ("crc:modbus,correct+hamming:7,4", "bsc:0.01"),
        ("crc:g=11+codebook:0000/0001/0111/1111", "bsc:0.01"),
        ("hamming:7,4", "gilbert:0.01"),
        ("none", "flip:1"),
    ],
)
def test_what_has_no_closed_form(spec, noise):
    assert closed_form(code(spec), channel(noise), 64) is None


@pytest.mark.parametrize(
    ("spec", "length", "errors"),
    [
        ("parity:8", 8, 0),
        ("hamming:7,4+crc:g=1011", 4, 0),
        ("crc:modbus,correct", 16, 1),
        ("parity2d:3x3+interleave:4", 12, 1),
        ("conv:7,5", 8, 2),
        ("rs:5,1", 8, 2),
        ("repeat:3+repeat:3", 2, 3),
        ("rs:3,1+hamming:12,8", 8, 3),
        ("rs:3,1+hamming:7,4", 8, 3),
        ("rs:3,1+hamming:15,11", 8, 1),
        ("rs:3,1+interleave:3+hamming:12,8", 8, 1),
        ("rs:4,2+hamming:12,8", 13, 1),  # the partial byte puts each block across two bytes
        ("rs:3,1+parity:8", 8, 2),  # which erases a byte for each error
        ("rs:3,1+secded:13,8", 8, 4),
    ],
)
def test_the_guaranteed_errors_are_corrected(spec, length, errors):
    subject = code(spec, quiet=True)
    assert sure_to_correct(subject, length) == errors
    patterns = of_weight(subject.encoded_length(length), errors, most=10**5)
    assert not fates(subject, random_bits(1, 1, length), patterns).lost.any()


def test_published_free_distances():
    published = {"7,5": 5, "15,17": 6, "23,35": 7, "171,133": 10, "7,7,5": 8, "133,171,165": 15}
    assert {key: free_distance(code(f"conv:{key}")) for key in published} == published
