"""The reference's framer: the format, and what each fault of a link costs."""

import random
import tracemalloc
import zlib
from array import array
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import picofec
import stranger
from framing import losses, soak
from picofec import Framer, InputError, LimitError
from picofec.packets import body
from rough_link import is_subsequence, stream

CODES = ["none", "hamming:7,4", "rs:255,247", "crc:modbus+golay:24+interleave:5", "conv:7,5"]


@pytest.mark.parametrize("length", [0, 1, 32, 247, 248, 255, 2047, 2048, 8191])
def test_a_packet_is_what_the_page_says(length):
    payload, framer = random.Random(length).randbytes(length), Framer(stranger.SPEC, 8191)
    assert framer.encode(payload) == stranger.encode(payload)
    assert framer.encode(payload, numbered=True) == stranger.encode(payload, 0x5A)
    assert framer.feed(stranger.encode(payload, 0x5A) + stranger.encode(payload)) == [payload]


def test_the_length_fields_are_as_far_apart_as_the_page_says():
    apart = [(stranger.field(n) ^ stranger.field(0)).bit_count() for n in range(1, 8192)]
    assert (min(apart[:2047]), min(apart)) == (12, 8)


@pytest.mark.parametrize("seed", range(3))
def test_it_receives_what_the_page_says_and_at_the_same_byte(seed):
    framer = Framer(stranger.SPEC, 40)
    wire = stream(framer, seed, 120).wire
    ours = [(got, at + 1) for at in range(len(wire)) for got in framer.feed(wire[at : at + 1])]
    assert ours == stranger.receive(wire, 40)


@pytest.mark.parametrize("spec", CODES)
def test_framing_takes_twelve_bytes(spec):
    framer, code = Framer(spec), picofec.code(spec)
    for length in (0, 1, 32, 255):
        checks = len(code.encode(bytes(length + 4)).data) - (length + 4)
        assert len(framer.encode(bytes(length))) == framer.wire_size(length) == length + checks + 12


@pytest.mark.parametrize("spec", CODES)
def test_a_fault_costs_at_most_the_packet_that_it_hits(spec):
    framer = Framer(spec, 60)
    wire, sent, spared = stream(framer, 1, 150)
    got = framer.feed(wire)
    assert is_subsequence(got, sent) and is_subsequence(spared, got)


@pytest.mark.parametrize("spec", ["none", "rs:255,239"])
def test_a_slip_at_any_place_spares_both_neighbours(spec):
    framer = Framer(spec, 20)
    before, hit, after = framer.encode_all([b"before", b"hit", b"after"])
    for at in range(len(hit)):
        for damaged in (hit[:at] + hit[at + 1 :], hit[:at] + b"\x8d" + hit[at:], hit[:at]):
            got = framer.feed(before + damaged + after)
            assert got in ([b"before", b"after"], [b"before", b"hit", b"after"])


def test_a_packet_that_is_cut_short_holds_up_nothing():
    framer = Framer("none")
    assert framer.feed(framer.encode(bytes(255))[:20] + framer.encode(b"next")) == [b"next"]


def test_a_packet_inside_a_payload_is_not_delivered_even_if_the_outer_one_is_lost():
    framer = Framer("none")
    inner = framer.encode(b"inner")
    outer = framer.encode(inner)
    assert framer.feed(outer + outer[8:] + outer[:-1] + b"?") == [inner]


def test_a_likeness_of_a_header_inside_a_packet_does_not_displace_it():
    framer = Framer("none")
    likeness = (int.from_bytes(framer.encode(bytes(10))[:8]) ^ 0x07_0000_0000).to_bytes(8)
    payload = stranger.whitened(bytes(2) + likeness + bytes(10), 20)  # both would end together
    assert likeness in framer.encode(payload) and framer.feed(framer.encode(payload)) == [payload]


def test_a_payload_that_ends_in_its_own_crc_is_not_taken_for_a_shorter_one():
    framer, own = Framer("none"), b"data" + zlib.crc32(b"data").to_bytes(4, "little")
    short, long = framer.encode_all([b"data", own])
    assert framer.feed(short + bytes(8) + long[8:] + short) == [b"data", own, b"data"]


def test_a_destroyed_header_is_recovered_from_its_neighbours():
    framer = Framer("rs:255,247")
    a, b, c = framer.encode_all([b"one", b"two", b"three"])
    assert framer.feed(bytes(4) + a[4:]) == [b"one"]  # by its length field
    assert framer.feed(bytes(8) + b[8:]) == [b"two"]  # by the length before
    assert framer.feed(bytes(8) + c[8:]) == []
    assert framer.feed(a[:8]) == [b"three"]  # by the header after
    assert framer.feed(bytes(len(a))[8:] + bytes(8) + c[8:]) == [b"three"]  # also after a loss


@given(st.integers(0, 9), st.lists(st.integers(0, 900), max_size=30))
def test_any_chunking_gives_the_same_result(seed, cuts):
    whole, pieces = Framer("hamming:7,4", 16), Framer("hamming:7,4", 16)
    wire = stream(whole, seed, 20).wire
    chunks = [wire[a:b] for a, b in pairwise([0, *sorted(cuts), None])]
    assert [got for chunk in chunks for got in pieces.unpack(chunk)] == whole.unpack(wire)
    assert (pieces.received, pieces.damaged) == (whole.received, whole.damaged)


@given(st.lists(st.one_of(st.binary(max_size=40), st.integers(0, 20)), max_size=30))
def test_no_mix_of_junk_and_headers_gives_a_payload_or_hides_one(parts):
    framer = Framer("secded:8,4", 20)
    junk = b"".join(p if isinstance(p, bytes) else framer.encode(bytes(p))[:8] for p in parts)
    assert framer.feed(junk + framer.encode(b"real")) == [b"real"]


def test_junk_takes_little_work_and_no_memory(monkeypatch):
    framer, junk, tried = Framer("rs:255,247"), random.Random(1).randbytes(200_000), []
    decode = body.decode
    monkeypatch.setattr(body, "decode", lambda *given: tried.extend(given[1]) or decode(*given))
    assert framer.feed(junk + b"\x00" * 100_000 + b"\xff" * 100_000) == []
    assert len(tried) < 20

    monkeypatch.undo()
    framer, headers = Framer("rs:255,247"), framer.encode(bytes(255))[:8] * 500
    framer.feed(headers)
    tracemalloc.start()
    for _ in range(5):
        framer.feed(headers)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 100_000 and framer.damaged == 6 * 500 - 35


@pytest.mark.parametrize(
    ("code", "channel"),
    [
        ("rs:255,247", "bsc:5e-3"),
        ("repeat:9", "bsc:0.09"),
        ("rs:255,223", "gilbert:2e-3,recover=0.03"),
    ],
)
def test_framing_loses_little_more_than_the_bare_code(code, channel):
    lost, bare = losses(code, channel, random.Random(1).choices([8, 20, 32, 64], k=1500))
    assert 30 < bare <= lost <= 1.5 * bare


def test_the_short_soak():
    delivered, wrong, missed = soak("none", 5000)
    assert (wrong, missed) == (0, 0) and 4500 < delivered < 5000


def test_it_counts_and_takes_any_buffer():
    framer, out, got = Framer("hamming:7,4"), bytearray(40), []
    size = framer.encode_into(out, array("H", [0x6161, 0x6262]), 3)
    out[9] ^= 1
    for count in (size, None):  # a silent UART's `readinto` leaves the old bytes
        framer.feed_to(lambda buffer, length: got.append(buffer[:length]), out, count)
    framer.feed_to(print, None)
    assert framer.feed(None) == framer.feed(out[:9] + bytes(size - 9)) == []
    assert (got, framer.received, framer.corrected, framer.damaged) == ([b"aab"], 1, 1, 1)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Framer("none", 4).encode(b"12345"), LimitError, "5 bytes is longer than the 4"),
        (lambda: Framer("none", 8192), LimitError, "up to 8,191"),
        (lambda: Framer("repeat:9", 8000), LimitError, "Lower `max_payload=`"),
        (lambda: Framer("crc:CRC-8/SMBUS,correct"), LimitError, "cannot take"),
        (lambda: Framer("none", -1), InputError, "at least 0"),
        (lambda: Framer("none").encode("text"), TypeError, "encode text first"),
        (lambda: Framer("none").encode(5), TypeError, "is bytes, not int"),
        (lambda: Framer("none").feed([1]), TypeError, "is bytes, not list"),
        (lambda: Framer("none").encode_into(bytearray(12), b"a"), InputError, "12 bytes of 13"),
        (lambda: Framer("none").feed_to(print, b"a", 2), InputError, "1 bytes of 2"),
    ],
)
def test_a_bad_argument_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
