"""The computed rates, against simulation of the reference and against enumeration."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom

import picofec
from picofec.advice.candidates import Candidate, candidates
from picofec.advice.capture import Capture
from picofec.advice.damage import damage_of
from picofec.advice.evaluation import Basis, rate
from picofec.advice.replay import Replayed
from picofec.advice.search import Target, advise
from picofec.channels.patterns import Trace
from picofec.codes.base import DETECTED, UNDETECTED, Frames
from picofec.simulation.transmit import Transmitter
from picofec.theory.rates import closed_form
from support import random_bits

FRAMES = 5000
GILBERT = "gilbert:0.003,recover=0.15,bad=0.4,good=0.001"
RS = Candidate(152, 0, "rs", 8, 14, 10, 5)  # this and the next two have a short last block
BCH = Candidate(152, 0, "bch", 1, 51, 39, 5)
SECDED = Candidate(152, 8, "secded", 1, 29, 23, 4)
GOLAY = Candidate(64, 0, "golay", 1, 24, 12, 8)


def interleaved(candidate):
    return candidate._replace(interleaved=True)


@pytest.mark.parametrize(
    ("candidate", "spec"),
    [
        (RS, "bsc:0.02"),
        (BCH, "bsc:0.02"),
        (SECDED, "bsc:0.02"),
        (Candidate(64, 8, "none", 8, 9, 9, 1), "bsc:0.05"),
        (Candidate(64, 0, "repeat", 1, 3, 1, 3), "awgn:6"),
        (GOLAY, "erasure:0.15"),
        (RS, "erasure:0.03"),
        (RS, "burst:0.5,length=12,density=1"),
        (interleaved(BCH), "burst:0.9,length=7,density=1,order=lsb"),
        (interleaved(RS), "burst:0.5,length=30"),
        (RS, GILBERT),
        (interleaved(RS), GILBERT),
        (interleaved(BCH), GILBERT + ",order=lsb"),
        (interleaved(GOLAY), GILBERT),
        (BCH, "flip:0,50,51,52"),
        (interleaved(BCH), "flip:0,4,8"),
    ],
    ids=lambda value: getattr(value, "spec", value),
)
def test_rates_agree_with_simulation(candidate, spec):
    channel = picofec.channel(spec)
    rating = rate(candidate, damage_of(channel))
    messages = random_bits(1, FRAMES, candidate.frame_bits)
    status = Transmitter(picofec.code(candidate.spec), channel, 2).send(messages).status
    lost = np.count_nonzero(status >= DETECTED)
    low, high = binom.interval(0.9999, FRAMES, rating.loss)
    assert (low if rating.loss_basis is Basis.EXACT else low / 3) <= lost <= high
    assert np.count_nonzero(status == UNDETECTED) <= binom.ppf(0.9999, FRAMES, rating.undetected)


def bare_crc(width, frame_bits=512):
    return Candidate(frame_bits, width, "none", 8, 255, 255, 1)


@pytest.mark.parametrize(
    "spec",
    [
        "burst:0.9,length=254,density=1",  # the period of CRC-8/AUTOSAR is 127
        "burst:0.9,length=254,density=0.99",
        "burst:0.9,length=128,density=0",
        "burst:0.9,length=128,density=0.01",
        "burst:0.9,length=9,density=0.6",
        "flip:0,127",
        "bsc:0.003",
    ],
)
def test_what_a_crc_is_blind_to_is_counted(spec):
    candidate, channel = bare_crc(8), picofec.channel(spec)
    stated = rate(candidate, damage_of(channel)).undetected
    messages = random_bits(1, FRAMES, candidate.frame_bits)
    status = Transmitter(picofec.code(candidate.spec), channel, 2).send(messages).status
    missed = np.count_nonzero(status == UNDETECTED)
    assert binom.ppf(1e-4, FRAMES, stated / 3) <= missed <= binom.ppf(0.9999, FRAMES, stated)


def test_errors_that_are_a_codeword_of_the_crc_rule_it_out():
    crc = picofec.code("crc:CRC-32/ISCSI")
    errors = crc.encode(bytes(8)) ^ crc.encode(bytes(7) + b"\x80")
    channel = picofec.channel(f"flip:{','.join(map(str, errors.ones()))}")
    assert rate(bare_crc(32, 64), damage_of(channel)).undetected == 1
    winner = advise(channel, 8, Target(1, 1e-6), top=1).ranked[0]
    assert winner.candidate.spec != crc.spec and winner.undetected == 0


def test_a_sparse_burst_can_be_a_light_codeword_that_no_simulation_meets():
    """Koopman's 177 data bits at distance 8: the shortest codeword of weight 6 spans 210 bits."""
    channel = picofec.channel("burst:1,length=210,density=0.02,order=lsb")
    assert 1 <= rate(bare_crc(32), damage_of(channel)).undetected / (0.02**4 * 0.98**204) < 2


@pytest.mark.parametrize("order", ["msb", "lsb"])
@pytest.mark.parametrize("candidate", [RS, interleaved(RS), interleaved(BCH), SECDED])
def test_a_recording_is_replayed_as_a_trace_would_be(candidate, order):
    mask = np.random.default_rng(1).random(7 * candidate.size + 1) < 0.012
    trace = Trace(picofec.Bits.from_array(mask), order)
    damage = Replayed(damage_of(picofec.channel("clean")), Capture.of_trace(trace))
    messages = random_bits(1, len(mask), candidate.frame_bits)  # so that each phase comes once
    status = Transmitter(picofec.code(candidate.spec), trace, 2).send(messages).status
    rating = rate(candidate, damage)
    assert 0 < rating.loss == pytest.approx(np.mean(status >= DETECTED))
    assert rating.simulated[1:] == pytest.approx((rating.loss, np.mean(status == UNDETECTED)))


@pytest.mark.parametrize("order", ["msb", "lsb"])
def test_the_recursion_equals_a_sum_over_every_error_pattern(order):
    candidate = Candidate(7, 0, "hamming", 1, 7, 4, 3, interleaved=True)  # blocks of 7 and 6 bits
    p, recover, flips = 0.05, 0.3, np.array([0.01, 0.4])
    step = np.array([[1 - p, p], [recover, 1 - recover]])
    patterns = np.array(list(itertools.product([0, 1], repeat=13)), np.uint8)
    chances = np.array([recover, p]) / (p + recover)
    for column in patterns.T:
        chances = (chances * np.where(column[:, None], flips, 1 - flips)) @ step
    if order == "lsb":
        patterns = patterns[:, [7, 6, 5, 4, 3, 2, 1, 0, 12, 11, 10, 9, 8]]
    restored = picofec.code("interleave:2").decode_frames(Frames(patterns), 13).messages.bits
    expected = sum(chances[block.sum(axis=1) >= 2].sum() for block in np.hsplit(restored, [7]))
    channel = picofec.channel(f"gilbert:0.05,recover=0.3,bad=0.4,good=0.01,order={order}")
    assert rate(candidate, damage_of(channel)).loss == pytest.approx(expected)


def test_two_equal_states_give_the_binomial_far_into_its_tail():
    channel = picofec.channel("gilbert:0.01,bad=1e-4,good=1e-4")
    rating = rate(Candidate(1784, 0, "rs", 8, 255, 223, 33), damage_of(channel))
    assert rating.loss / binom.sf(16, 255, 1 - (1 - 1e-4) ** 8) == pytest.approx(1)


@pytest.mark.parametrize("frame_bytes", [1, 37, 5000])
def test_candidates_describe_the_codes_that_their_specs_name(frame_bytes):
    found = candidates(frame_bytes, interleaving=True)
    for family in {candidate.family for candidate in found} - {"none"}:
        some = [candidate for candidate in found if candidate.family == family]
        for candidate in some[:: len(some) // 6 + 1]:
            code = picofec.code(candidate.spec)
            assert code.encoded_length(8 * frame_bytes) == candidate.size <= 8 * 8192
            assert code.stages[bool(candidate.crc)].distance == candidate.distance


@pytest.mark.parametrize("spec", ["bsc:0.003", "erasure:0.02", "awgn:6"])
def test_the_loss_is_that_which_a_sweep_shows(spec):
    channel = picofec.channel(spec)
    for candidate in {each.family: each for each in reversed(candidates(4, False))}.values():
        theory = closed_form(picofec.code(candidate.spec), channel, 32)
        assert rate(candidate, damage_of(channel)).loss == pytest.approx(theory.fer, 1e-6, 0)
