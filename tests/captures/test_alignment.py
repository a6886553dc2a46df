import random

import numpy as np
import pytest

from picofec.captures.alignment import align

SENT = random.Random(1).randbytes(60_000)
JUNK = random.Random(2).randbytes(5000)


def counts(found):
    return int(np.bitwise_count(found.mask).sum()), found.lost.tolist(), found.inserted.tolist()


def noisy(data, p, seed=1):
    flips = np.packbits(np.random.default_rng(seed).random(8 * len(data)) < p)
    return (np.frombuffer(data, np.uint8) ^ flips).tobytes(), int(np.bitwise_count(flips).sum())


def slipped(data, apart, lengths, seed=6):
    """The data with a slip after each `apart` bytes, and the runs that were lost and inserted."""
    rng, at, pieces, lost, inserted = random.Random(seed), 0, [], [], []
    while at + 2 * apart + max(lengths) < len(data):
        pieces.append(data[at : at + apart])
        at, length = at + apart, rng.choice(lengths)
        if rng.random() < 0.5:
            lost.append(length)
            at += length
        else:
            inserted.append(length)
            pieces.append(rng.randbytes(length))
    return b"".join(pieces) + data[at:], lost, inserted


@pytest.mark.parametrize(
    ("apart", "lengths", "p"),
    [
        (50, [1], 0),
        (50, [1, 2, 3], 1e-3),
        (90, [1, 7, 40, 300], 1e-3),
        (2000, [1, 1500, 5000], 1e-3),
        (400, [1, 2], 0.05),
        (2000, [1, 100, 3000], 0.05),
        (2000, [1], 0.15),
    ],
)
def test_slips_that_are_apart_are_counted_exactly(apart, lengths, p):
    received, lost, inserted = slipped(SENT, apart, lengths)
    errors, *slips = counts(align(SENT, noisy(received, p)[0]))
    assert slips == [lost, inserted]
    assert errors == pytest.approx(8 * p * (len(SENT) - sum(lost)), rel=0.03, abs=50 * bool(p))


@pytest.mark.parametrize(
    "sent",
    [bytes(range(256)) * 100, b"The quick brown fox jumps over the lazy dog\r\n" * 500],
    ids=["a count", "a sentence"],
)
def test_slips_in_a_pattern(sent):
    received, lost, inserted = slipped(sent, 200, [1, 2, 9])
    found = align(sent, received)
    assert counts(found) == (0, lost, inserted) and found.repeats


def test_long_runs_lost_from_text_whose_phrases_come_again():
    rng = random.Random(7)
    phrases = [b"        return self.value\n", b"    if value is None:\n", b"        raise Error\n"]
    sent = b"".join(rng.choice(phrases) + b"    x = %d\n" % rng.getrandbits(40) for _ in range(900))
    for at in range(1000, 30_000, 2999):
        assert counts(align(sent, sent[:at] + sent[at + 3000 :])) == (0, [3000], [])
        assert align(sent, sent[at:]).before == (at, 0)


def edit_distance(one, other):
    row = range(len(other) + 1)
    for i, a in enumerate(one, 1):
        above, row = row, [i]
        for j, b in enumerate(other):
            row.append(min(above[j] + (a != b), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def test_the_edits_are_as_few_as_can_be():
    rng = random.Random(3)
    for _ in range(100):
        sent = rng.randbytes(rng.randrange(8, 100))
        received = bytearray(sent)
        for at in reversed(range(rng.randrange(8), len(sent), rng.randrange(20, 40))):
            flipped = bytes([sent[at] ^ 1 << rng.randrange(8)])
            received[at : at + 1] = rng.choice([b"", flipped, rng.randbytes(1) + sent[at : at + 1]])
        found = align(sent, bytes(received))
        edits = np.count_nonzero(found.mask) + found.slips[:, 2:].sum()
        assert edits == edit_distance(sent, received)


def test_every_byte_is_accounted_for_whatever_the_input():
    rng = random.Random(4)
    for _ in range(80):
        pieces = [
            SENT[: rng.randrange(700)],
            JUNK[: rng.randrange(40)],
            bytes(40),
            b"ab" * 30,
            b"x",
        ]
        sent, received = (b"".join(rng.choices(pieces, k=rng.randrange(1, 5))) + b"." for _ in "ab")
        found = align(sent, received)
        for side, data in enumerate((sent, received)):
            skipped = found.slips[:, 2 + side].sum() + found.before[side] + found.after[side]
            assert found.mask.size + skipped == len(data)


@pytest.mark.parametrize(
    ("received", "lost", "inserted"),
    [
        (SENT[1:], [1], []),
        (SENT[:-1], [1], []),
        (SENT[:1] + SENT[2:-2] + SENT[-1:], [1, 1], []),
        (b"\0" + SENT + b"\r\n", [], [1, 2]),
        (SENT[:9] + SENT[5000:], [4991], []),
        (SENT[:50_000] + SENT[-9:], [9991], []),
        (SENT[:900] + SENT[901:906] + b"x" + SENT[906:], [1], [1]),
        (SENT[:900] + b"xy" + SENT[900:910] + SENT[912:], [2], [2]),
        (SENT[:900] + SENT[920:960] + JUNK[:20] + SENT[960:], [20], [20]),
        (SENT[:900] + SENT[800:], [], [100]),
    ],
    ids=range(10),
)
def test_slips_at_the_ends_and_close_together(received, lost, inserted):
    found = align(SENT, received)
    assert counts(found) == (0, lost, inserted) and found.before == found.after == (0, 0)


@pytest.mark.parametrize(
    ("received", "before", "after"),
    [
        (SENT[40_000:], (40_000, 0), (0, 0)),
        (SENT[:500], (0, 0), (59_500, 0)),
        (SENT[30_000:30_100], (30_000, 0), (29_900, 0)),
        (JUNK + SENT + JUNK[:50], (0, 5000), (0, 50)),
        (JUNK[:30] + SENT[700:], (700, 30), (0, 0)),
    ],
    ids=range(5),
)
def test_what_only_one_side_covers_is_no_slip(received, before, after):
    found = align(SENT, received)
    assert counts(found) == (0, [], []) and (found.before, found.after) == (before, after)


@pytest.mark.parametrize("sent", [SENT, bytes(range(256)) * 200, bytes(50_000)], ids=range(3))
def test_bursts_are_no_slips(sent):
    rng, received = random.Random(5), bytearray(sent)
    for at in range(100, len(sent) - 1000, 900):
        length = rng.choice([2, 5, 20, 100, 400, 700])
        received[at : at + length] = rng.choice([rng.randbytes(length), bytes(length)])
    found = align(sent, bytes(received))
    assert found.mask.tobytes() == bytes(a ^ b for a, b in zip(sent, received, strict=True))


def test_slips_that_fall_close_together_by_chance_are_no_bit_errors():
    rng = random.Random(8)
    received = bytes(byte for byte in SENT[:20_000] if rng.random() > 0.02)
    errors, lost, inserted = counts(align(SENT[:20_000], received))
    assert (errors, sum(lost), inserted) == (0, 20_000 - len(received), [])


def test_a_slip_inside_a_burst():
    for length in (30, 3000):
        found = align(SENT, SENT[:900] + JUNK[:length] + SENT[905 + length :])
        assert counts(found)[1:] == ([5], [])
