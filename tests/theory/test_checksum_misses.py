"""Each claim that `info` makes of a checksum and of the CRC beside it, held by trying it."""

from itertools import combinations
from math import comb

import numpy as np
import pytest

import picofec
from picofec import Bits
from picofec.algebra.bits import binary, numbers
from picofec.algebra.matrix import reduce
from picofec.codes.checksum import NAMES
from picofec.theory.analysis import analyse_length
from picofec.theory.checksum import missed_error, of_checksum
from picofec.theory.rates import closed_form
from support import picofec as run
from support import random_bits

every_checksum = pytest.mark.parametrize("name", NAMES)


def claims(name, bits):
    """The checksum and then the CRC, each with its stated properties."""
    found = analyse_length(picofec.code(f"checksum:{name}"), bits).checksum
    return [(picofec.code(each.code), each) for each in (found.misses, found.crc_misses)]


def claim(name, bits):
    """The checksum alone, which spares the search for the CRC's distance."""
    code = picofec.code(f"checksum:{name}")
    return code, of_checksum(code, bits)


def passes(code, sent, arrived):
    """Whether each message that arrived has the check of the one that was sent."""
    return (code.trailers(sent) == code.trailers(arrived)).all(axis=1)


def missed_share(code, messages, weight):
    """Of all errors of this weight, on each of the messages."""
    words = code.encode_frames(messages)
    places = np.array(list(combinations(range(words.shape[1]), weight)))
    errors = np.zeros((len(places), words.shape[1]), np.uint8)
    np.put_along_axis(errors, places, 1, axis=1)
    received = (words[:, None] ^ errors).reshape(-1, words.shape[1])
    data, checks = np.hsplit(received, [messages.shape[1]])
    return (code.trailers(data) == checks).all(axis=1).mean()


def verdict_holds(verdict, missed):
    return {"missed": missed.all(), "caught": not missed.any()}.get(verdict, missed.mean() < 0.01)


@every_checksum
@pytest.mark.parametrize("bits", [8, 21, 40])
@pytest.mark.thorough(but_one_in=3)
def test_the_distance_and_the_share_of_two_bit_errors(name, bits):
    messages = random_bits(bits, 100, bits)
    code, stated = claim(name, bits)
    assert missed_share(code, messages, 1) == 0
    share = missed_share(code, messages, 2)
    assert share == pytest.approx(stated.two_bit_errors, rel=0.08)
    assert stated.distance == (2 if share else 3)
    assert share or missed_share(code, messages[:1], 3)


@pytest.mark.parametrize("name", ["sum8", "sum16", "adler32"])
def test_the_crc_of_each_width(name):
    """A CRC is linear: a burst can pass only if the changes that its bits make are dependent."""
    _, (crc, stated) = claims(name, 128)
    message = random_bits(0, 1, 128)
    share = missed_share(crc, message, 2)
    assert (share, share > 0) == (pytest.approx(stated.two_bit_errors), stated.distance == 2)
    changes = crc.trailers(message ^ np.eye(128, dtype=np.uint8)) ^ crc.trailers(message)
    windows = (changes[at : at + stated.burst] for at in range(129 - stated.burst))
    assert all(len(reduce(window)[1]) == stated.burst for window in windows)


@pytest.mark.parametrize("name", ["sum8", "sum16", "lrc", "xor", "sum8-inverted", "ubx"])
def test_the_share_is_exact_where_the_modulus_is_a_power_of_two(name):
    """On every message of two bytes. A flip of the data is a step to another message."""
    code, stated = claim(name, 16)
    messages = np.arange(1 << 16)
    values, missed = numbers(code.trailers(binary(messages, 16))), 0
    for one in (1 << place for place in range(16)):
        change = values ^ values[messages ^ one]
        missed += np.mean(change & (change - 1) == 0)
    for one, other in combinations(range(16), 2):
        missed += np.mean(values == values[messages ^ 1 << one ^ 1 << other])
    assert stated.two_bit_errors == pytest.approx(missed / comb(16 + code.width, 2))


@pytest.mark.parametrize(
    ("name", "size", "side"), [("fletcher16", 254, 0), ("fletcher16", 600, 0), ("sum8", 40, 1)]
)
def test_the_share_in_frames_near_and_beyond_the_period(name, size, side):
    """Two flips in the data pass if the changes that each makes alone cancel."""
    code, stated = claims(name, 8 * size)[side]
    message = random_bits(size, 1, 8 * size)
    due, alone = code.trailers(message), code.trailers(message ^ np.eye(8 * size, dtype=np.uint8))
    if side:
        changes = undoing = numbers(alone ^ due)
    else:
        steps = np.packbits(alone, axis=1).astype(int) - np.packbits(due)
        changes, undoing = (steps % 255) @ (256, 1), (-steps % 255) @ (256, 1)
    within_data = np.triu(changes[:, None] == undoing, 1).sum()
    with_check = ((alone ^ due).sum(axis=1) == 1).sum()
    share = (within_data + with_check) / comb(code.encoded_length(8 * size), 2)
    assert stated.two_bit_errors == pytest.approx(share, rel=1e-9 if side else 0.05)
    assert (stated.distance == 2) == (share > 0)


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize(
    ("name", "shortest"),  # the first frame, in bytes, in which two wrong bits can pass
    [(name, 1) for name in ("sum8", "sum16", "lrc", "xor", "internet", "sum8-inverted")]
    + [("ubx", 2), ("fletcher16", 255), ("adler32", 65521), ("fletcher32", 131069)],
)
def test_the_example_is_missed(name, shortest, order):
    code = picofec.code(f"checksum:{name},order={order}")
    assert shortest == 1 or missed_error(code, 8 * shortest - 8) is None
    for size in (shortest, shortest + 2):
        example = missed_error(code, 8 * size)
        message = Bits(bytes(size)).flip(*example.ones)
        decoded = code.decode(code.encode(message).flip(*example.flipped))
        assert decoded.status == "clean"
        assert decoded.message != message


@every_checksum
def test_bursts(name):
    """All values of a window give different checks, and in a wider window two give the same."""
    code, stated = claim(name, 48)
    background = random_bits(0, 1, 48)

    def collides(start, size):
        messages = background.repeat(1 << size, axis=0)
        messages[:, start : start + size] = binary(np.arange(1 << size), size)
        return not np.diff(np.sort(code.model.values(messages))).all()

    starts = range(code.model.word_bits)
    assert not any(collides(start, stated.burst) for start in starts)
    assert any(collides(start, stated.burst + 1) for start in starts)


@every_checksum
def test_swaps_and_zeros(name):
    words = 16
    size = picofec.code(f"checksum:{name}").model.word_bits
    sent = random_bits(words, 3000, words * size)
    first, second, rest = np.hsplit(sent, [size, 2 * size])
    zeros = np.zeros_like(first)
    for code, stated in claims(name, words * size):
        swapped = passes(code, sent, np.hstack([second, first, rest]))
        assert verdict_holds(stated.swapped, swapped[(first != second).any(axis=1)])
        assert verdict_holds(stated.zero_before, passes(code, sent, np.hstack([zeros, sent])))
        assert verdict_holds(stated.zero_after, passes(code, sent, np.hstack([sent, zeros])))
        low, high = (np.hstack([first, fill, rest]) for fill in (zeros, zeros ^ 1))
        assert verdict_holds(stated.zeros_to_ones, passes(code, low, high))
        blank = code.decode(Bits.from_int(0, code.encoded_length(words * size)))
        assert stated.all_zeros == ("missed" if blank.status == "clean" else "caught")


def test_the_exceptions():
    internet, fletcher = picofec.code("checksum:internet"), picofec.code("checksum:fletcher16")
    assert internet.compute(bytes(4)) != internet.compute(b"\0\0\xff\xff")
    assert fletcher.compute(b"a\x00\xff") == fletcher.compute(b"a\xff\x00")
    _, (rival, stated) = claims("sum8", 8 * 127)  # its register comes round to where it started
    assert (stated.all_zeros, rival.decode(bytes(128)).status) == ("missed", "clean")


def test_info_sets_them_side_by_side():
    rows = [
        line.split() for line in run("info", "checksum:xor", "--frame-bytes", 8).out.split("\n")
    ]
    assert ["distance", "2", "4"] in rows
    # 8 columns of 9 bits have 288 pairs, among 2,556.
    assert ["two", "wrong", "bits", "1", "in", "8.9", "missed", "caught"] in rows
    facts = run("info", "checksum:xor", "--frame-bytes", 8, "--json").json["checksum"]
    assert facts["misses"]["two_bit_errors"] == pytest.approx(288 / 2556)


@pytest.mark.parametrize("method", ["monte-carlo", "stratified"])
def test_a_sweep_takes_the_mean_over_messages(method):
    """Against every message of a byte under every error."""
    code, p = picofec.code("checksum:lrc"), 0.1
    words = numbers(code.encode_frames(binary(np.arange(256), 8)))
    apart = binary((words[:, None] ^ words).ravel(), 16).sum(axis=1).astype(int)
    due = (p**apart * (1 - p) ** (16 - apart))[apart > 0].sum() / 256
    command = "sweep", "--code", code.spec, "--channel", f"bsc:{p}", "--frame-bytes", 1
    (point,) = run(*command, "--method", method, "--seed", 1, "--json").json["points"]
    assert point["undetected_low"] <= due <= point["undetected_high"]


def test_the_theory_curve_counts_every_flip_and_leaves_open_which_show():
    rates = closed_form("checksum:fletcher16", "bsc:0.01", 64)
    assert (rates.fer, rates.ber) == pytest.approx((1 - 0.99**80, 0.01))
    assert rates.undetected is None
    outer = closed_form("checksum:sum8+repeat:3", "bsc:0.1", 8)
    assert (outer.fer, outer.undetected) == (pytest.approx(1 - (1 - 0.028) ** 16), None)
