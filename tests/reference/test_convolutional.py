"""Inverted, punctured and unterminated convolutional codes, against tables and brute force."""

import random
from itertools import cycle, product

import numpy as np
import pytest

import picofec
from contract import error_patterns
from picofec import Bits, InputError, analyse
from picofec.codes.base import CLEAN, Frames
from picofec.codes.convolutional import Convolutional
from picofec.explain.channel import explain
from picofec.theory.analysis import analyse_length
from support import random_bits

SMALL = [
    "conv:7,-5",
    "conv:7,5,tail=none",
    "conv:7,5,puncture=1110",
    "conv:-5,7,puncture=110,tail=none",
    "conv:15,17,puncture=111001,tail=none",
    "conv:7,-7,5,tail=none",
    "conv:13,15,17,puncture=1111110,tail=none",
    "conv:13,15,17,puncture=111111000",
]


def by_hand(generators, message, pattern="1", tail="zero"):
    """A shift register, one bit at a time."""
    memory, register, coded = max(map(abs, generators)).bit_length() - 1, 0, []
    for bit in [*message, *[0] * (memory if tail == "zero" else 0)]:
        register = register >> 1 | bit << memory
        coded += [(register & abs(g)).bit_count() % 2 ^ (g < 0) for g in generators]
    return [bit for bit, keep in zip(coded, cycle(pattern)) if keep == "1"]


def codebook(code, length):
    messages = list(product((0, 1), repeat=length))
    words = [by_hand(code.generators, m, code.puncture or "1", code.tail) for m in messages]
    return np.array(messages, np.uint8), np.array(words, np.uint8)


@pytest.mark.parametrize(
    ("spec", "rate", "distance"),
    [
        ("conv:133,171,puncture=1110", 2 / 3, 6),  # IEEE 802.11
        ("conv:133,171,puncture=111001", 3 / 4, 5),
        ("conv:133,171,puncture=1110011001", 5 / 6, 4),
        ("conv:171,133,puncture=1101", 2 / 3, 6),  # DVB-S
        ("conv:171,133,puncture=110110", 3 / 4, 5),
        ("conv:171,133,puncture=11010101100110", 7 / 8, 3),
        ("conv:171,-133", 1 / 2, 10),  # CCSDS
        ("conv:247,371", 1 / 2, 10),  # the best codes of constraint length 8 and 9
        ("conv:561,753", 1 / 2, 12),
        ("conv:557,663,711", 1 / 3, 18),
    ],
)
def test_published_distances(spec, rate, distance):
    found = analyse(spec)
    assert (found.rate, found.distance, found.corrects) == (rate, distance, (distance - 1) // 2)


@pytest.mark.parametrize("spec", SMALL)
def test_it_decodes_to_a_nearest_codeword(spec):
    code, rng = picofec.code(spec), np.random.default_rng(1)
    messages, words = codebook(code, 7)
    assert np.array_equal(code.encode_frames(messages), words)
    clean = code.decode_frames(Frames(words), 7)
    assert np.array_equal(clean.messages.bits, messages)
    assert (clean.status == CLEAN).all()

    received = rng.integers(0, 2, (200, words.shape[1]), np.uint8)
    decoded = code.decode_frames(Frames(received), 7)
    nearest = (received[:, None] != words).sum(axis=2).min(axis=1)
    assert np.array_equal((code.encode_frames(decoded.messages.bits) != received).sum(1), nearest)
    assert np.array_equal(decoded.status, nearest > 0)
    for levels in rng.normal(size=(5, words.shape[1])):
        assert np.array_equal(code.decode_soft(levels).array(), messages[(words @ levels).argmin()])


@pytest.mark.parametrize("spec", SMALL)
@pytest.mark.parametrize("length", [1, 2, 9, 10, 11])
def test_distances_by_brute_force(spec, length):
    code = picofec.code(spec)
    messages, words = codebook(code, length)
    weights = (words != words[0]).sum(axis=1)
    found, least = analyse_length(code, length), weights[1:].min()
    assert found.distance == least if length > 2 else found.distance <= least
    assert found.corrects == (found.distance - 1) // 2
    assert found.affine == words[0].any()
    weak = messages[weights < code.free_distance].any(axis=0)
    assert len(code.weak_end(length)) == (length - weak.argmax() if weak.any() else 0)


def test_what_info_says_of_the_weak_end():
    code = picofec.code("conv:7,5,tail=none")
    note = analyse(code, 2).notes[1]
    assert "2 wrong bits can change the message unnoticed" in note
    assert "All but the last 5 bits" in note
    assert "up to 2 wrong bits" in note
    errors = error_patterns(32, 2, 500)
    messages = random_bits(1, len(errors), 16)
    decoded = code.decode_frames(Frames(code.encode_frames(messages) ^ errors), 16)
    wrong = (decoded.messages.bits != messages).any(axis=0)
    assert not wrong[:-5].any()
    assert wrong[-1]


def rank(rows):
    basis = []
    for row in rows:
        for known in basis:
            row = min(row, row ^ known)
        basis += [row] if row else []
    return len(basis)


def lost_bits(generators, pattern, length, steps):
    """The dimensions of messages of `length` bits that the first `steps` do not tell apart."""
    units = np.eye(length, steps, dtype=int).tolist()
    words = (by_hand(generators, unit, pattern, "none") for unit in units)
    return length - rank(int("0" + "".join(map(str, word)), 2) for word in words)


def test_a_pattern_is_refused_if_and_only_if_it_must_be():
    """If a message of zeros can turn into another for long without a sign, the pattern is bad."""
    draw, seen = random.Random(1), set()
    for _ in range(60):
        generators = draw.choice([[7, 5], [3, 1], [0o15, 0o17], [0o13, 4], [7, 7, 5]])
        pattern = "".join(draw.choices("011", k=draw.randint(2, 6)))
        try:
            Convolutional(generators, puncture=pattern)
            verdict = "good"
        except InputError as error:
            verdict = "catastrophic" if "catastrophic" in str(error) else "loses"
        seen.add(verdict)
        assert (verdict == "loses") == (lost_bits(generators, pattern, 60, 63) > 0), pattern
        if verdict != "loses":
            assert (verdict == "catastrophic") == hides_for_long(generators, pattern), pattern
    assert seen == {"good", "catastrophic", "loses"}


def hides_for_long(generators, pattern):
    """Whether steps 3 to 59 can be silent although a bit from 25 to 34 is 1."""
    start = len(by_hand(generators, [0] * 3, pattern, "none"))
    words = [by_hand(generators, unit, pattern, "none") for unit in np.eye(60, dtype=int).tolist()]
    rows = [int("".join(map(str, word[start:])), 2) for word in words]
    return rank(rows) < rank(rows[:25] + rows[35:]) + 10


@pytest.mark.parametrize(
    ("spec", "reason"),
    [
        ("conv:7,5,puncture=0", "rate would be above 1"),
        ("conv:7,5,puncture=100", "rate would be above 1"),
        ("conv:2,3,puncture=1100,tail=none", "last bit"),
        ("conv:2,1,puncture=1001", "dropped bits alone"),
        ("conv:7,5,puncture=10", "catastrophic"),
        ("conv:7,5,puncture=3/4", "a 1 for each coded bit"),
        ("conv:7,5,puncture=11/10", "column by column"),
        ("conv:7,5,puncture=0" + "1" * 128, "at most 128"),
        ("conv:7,5,puncture", "puncture=1110"),
        ("conv:7,5,tail=biting", "zero"),
        ("conv:7,--5", "octal"),
        ("conv:1561,1753", "2 to 9"),
    ],
)
def test_refusals(spec, reason):
    with pytest.raises(InputError, match=reason):
        picofec.code(spec)


def test_spelling_and_what_the_board_is_sent():
    code = picofec.code("conv:7,-5,soft,tail=none,puncture=11101110")
    assert code.spec == "conv:7,-5,puncture=1110,tail=none,soft"
    plain = picofec.code("conv:171,133,puncture=11,tail=zero")
    assert (plain.spec, plain.since) == ("conv:171,133", "")
    assert plain.parameters() == {"generators": [0o171, 0o133]}
    assert {picofec.code(spec).since for spec in (*SMALL, "conv:247,371")} == {"0.2.0"}
    with pytest.raises(TypeError, match="1110"):
        Convolutional([7, 5], puncture=1110)


@pytest.mark.parametrize("spec", SMALL[:-1])
def test_the_length_follows_from_the_codeword(spec):
    code = picofec.code(spec)
    assert [code.message_length(code.encoded_length(bits)) for bits in range(20)] == [*range(20)]


def test_a_step_that_sends_nothing_makes_the_length_ambiguous():
    code = picofec.code("conv:13,15,17,puncture=111111000")
    word = code.encode("10")
    with pytest.raises(InputError, match=r"2 or of 3 bits.*length="):
        code.decode(word)
    assert code.decode(word, 2).message == Bits("10")
    assert code.decode(code.encode("1")).message == Bits("1")


def test_explain_shows_dropped_and_inverted_bits():
    page = str(explain(picofec.code("conv:7,-5,puncture=1110,tail=none"), Bits("1011")))
    rows = [line.split() for line in page.splitlines()]
    assert ["step", "in", "register", "XORs", "inverted", "keep", "sends"] in rows
    assert ["2", "0", "010", "10", "11", "10", "1-"] in rows
    assert "There is no tail" in " ".join(page.split())
