"""Scramblers, against a shift register that is stepped bit by bit, and published sequences."""

import numpy as np
import pytest
from scipy.signal import max_len_seq

import picofec
from picofec import Bits, InputError
from picofec.codes.base import Frames
from support import random_bits


def test_a_sequence_is_scipys():
    for degree, tap, seed in (9, 5, 0x1FF), (7, 3, 0x70), (15, 14, 0x4A80), (31, 28, 0x7B1D2C35):
        state = [seed >> i & 1 for i in range(degree)]
        expected, _ = max_len_seq(degree, state, 700, taps=[tap])
        code = picofec.code(f"scramble:g=x^{degree}+x^{tap}+1,seed={seed:#x}")
        assert code.encode([0] * 700).array().tolist() == expected.tolist()


def test_the_sequence_of_802_11():
    code = picofec.code("scramble:g=x^7+x^3+1,seed=0x70")
    assert str(code.encode(bytes(4))) == "00001110111100101100100100000010"


@pytest.mark.parametrize("length", [0, 1, 5, 17, 18, 300])
def test_a_multiplicative_scrambler_is_its_register(length):
    message, sent = (
        random_bits(length, length).tolist(),
        [0x12345 >> i & 1 for i in range(16, -1, -1)],
    )
    for bit in message:
        sent.append(bit ^ sent[-12] ^ sent[-17])
    assert picofec.code("scramble:g3ruh,seed=0x12345").encode(message).array().tolist() == sent[17:]


def test_it_finds_its_step_again_without_the_seed():
    message = Bits(b"self-synchronising")
    word = picofec.code("scramble:g3ruh,seed=0x1abcd").encode(message)
    found = picofec.code("scramble:g3ruh").decode(word).message
    assert found != message and found[17:] == message[17:]


@pytest.mark.parametrize(("name", "spoilt"), [("pn9", [3]), ("g3ruh", [3, 15, 20])])
def test_an_error_and_an_erasure_reach_the_same_bits(name, spoilt):
    code = picofec.code(f"scramble:{name}")
    word, hit = code.encode(bytes(4)).array()[None], np.arange(32)[None] == 3
    decoded = code.decode_frames(Frames(word ^ hit, hit), 32).messages
    assert (
        np.flatnonzero(decoded.bits).tolist() == np.flatnonzero(decoded.erased).tolist() == spoilt
    )


def test_whitening_keeps_what_a_code_promises_and_a_multiplicative_scrambler_does_not():
    kept, lost = (picofec.analyse(f"golay:24+scramble:{name}") for name in ("ccsds", "g3ruh"))
    assert (kept.distance, kept.corrects, lost.distance, lost.corrects) == (8, 3, 1, 0)


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("PN9, order=lsb, seed=0x1FF", "pn9"),
        ("mask=0x0a", "mask=00001010"),
        ("poly=0x221,init=3", "g=x^9+x^5+1,seed=0x3"),
    ],
)
def test_spellings(written, canonical):
    assert picofec.code(f"scramble:{written}").spec == f"scramble:{canonical}"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "just one of"),
        ("pn9,mask=1", "just one of"),
        ("pn8", "Did you mean pn9"),
        ("pn9,seed=0", "all zeros"),
        ("pn9,seed=0x200", "more bits than the 9"),
        ("pn9,seed=101", "binary or decimal"),
        ("pn9,multiplicative", "give g"),
        ("g=x^9+x^5", r"ends in \+1"),
        ("g=x^32+1", "1 to 31"),
        ("mask=12", "binary digits"),
        ("mask=1,seed=1", "no seed"),
        ("mask=" + "1" * 8193, "8,192"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        picofec.code(f"scramble:{arguments}")
