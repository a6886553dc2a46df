"""The packets of format 2, and finding them in a damaged stream."""

import random
import re
import struct
import zlib

import pytest
import reedsolo
from hypothesis import given, settings
from hypothesis import strategies as st

from picofec.packets import _format2
from picofec.packets._shared import deframer, layout
from stations import pair, run_until
from support import ROOT

TAG = 0x1234
NEXT = _format2.encode(b"next", 4, TAG)


def found(stream, chunk=1 << 20):
    finder = deframer.Deframer(_format2)
    pieces = (bytes(stream[at : at + chunk]) for at in range(0, len(stream), chunk))
    return [packet for piece in pieces for packet in finder.feed(piece)] + finder.finish()


def contents(stream):
    return [packet.content for packet in found(stream) if packet.content]


def whitened(body):
    """As the format's page has it."""
    x, out = 0xACE1, bytearray()
    for byte in body:
        x = (x ^ x << 7) % 65536
        x ^= x >> 9
        x = (x ^ x << 8) % 65536
        out.append(byte ^ x % 256)
    return bytes(out)


@pytest.mark.parametrize("checks", layout.CHECKS)
def test_a_body_is_what_reedsolo_and_zlib_make(checks):
    content = random.Random(checks).randbytes(100)
    word = content + struct.pack("<I", zlib.crc32(content) ^ TAG)
    word = reedsolo.RSCodec(checks).encode(word) if checks else word
    assert _format2.encode(content, checks, TAG)[5:] == whitened(word)


def test_the_headers_form_the_extended_golay_code():
    words = [field << 12 | _format2._check(field) for field in range(4096)]
    weights = [word.bit_count() for word in words]
    assert [weights.count(n) for n in (0, 8, 12, 16, 24)] == [1, 759, 2576, 759, 1]


def test_a_header_survives_any_three_wrong_bits():
    rng = random.Random(1)
    for _ in range(300):
        error = sum(1 << bit for bit in rng.sample(range(40), 3))
        assert contents((int.from_bytes(NEXT[:5]) ^ error).to_bytes(5) + NEXT[5:]) == [b"next"]


@pytest.mark.parametrize("checks", [2, 8, 60, 136])
def test_a_code_corrects_half_its_check_bytes_and_no_more(checks):
    rng, content = random.Random(checks), bytes(251 - checks)
    for errors, expected in (checks // 2, [content]), (checks // 2 + 1, []):
        packet = bytearray(_format2.encode(content, checks, TAG))
        for at in rng.sample(range(5, 255 - checks), errors):
            packet[at] ^= rng.randrange(1, 256)
        assert contents(packet) == expected


@pytest.mark.parametrize("slip", [-1, 1])
def test_a_lost_or_inserted_byte_is_repaired_anywhere_in_the_body(slip):
    content = random.Random(2).randbytes(40)
    packet = _format2.encode(content, 8, TAG)
    for at in range(5, len(packet)):
        damaged = bytearray(packet)
        damaged[20] ^= 0xFF
        damaged[at : at + 1] = b"" if slip < 0 else bytes([7, damaged[at]])
        assert contents(damaged + NEXT) == [content, b"next"], at


def test_a_truncated_packet_delays_no_other():
    finder = deframer.Deframer(_format2)
    packets = finder.feed(_format2.encode(bytes(1000), 0, TAG)[:100] + NEXT)
    assert [packet.content for packet in packets] == [None, b"next"]


def test_a_packet_inside_another_is_only_data():
    assert contents(_format2.encode(NEXT * 20, 0, TAG)) == [NEXT * 20]


PIECES = st.one_of(
    st.binary(max_size=30),
    st.builds(
        lambda content, checks, cut, size: (
            (p := _format2.encode(content, checks, TAG))[:cut] + p[cut + size :]
        ),
        st.binary(min_size=2, max_size=40),
        st.sampled_from(layout.CHECKS[:6]),
        st.integers(0, 60),
        st.sampled_from([0, 0, 1, 2, 30]),
    ),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(PIECES, max_size=8), st.integers(1, 9))
def test_chunks_make_no_difference(pieces, chunk):
    stream = b"".join(pieces)
    assert list(map(vars, found(stream, chunk))) == list(map(vars, found(stream)))


def test_junk_yields_nothing_and_is_not_kept():
    finder, rng = deframer.Deframer(_format2), random.Random(3)
    for _ in range(200):
        assert not any(packet.content for packet in finder.feed(rng.randbytes(1000)))
        assert len(finder._data) < 1100


@pytest.mark.parametrize("seed", range(6))
def test_packets_with_a_good_crc_and_any_fields_leave_an_end_able_to_go_on(seed):
    """The parser beyond the CRC, which noise never reaches."""
    rng, half = random.Random(seed), {"half_duplex": seed % 2}
    near, far = pair(baud=1_000_000, seed=seed, near=half, far={"window": 512, "message": 300})
    for _ in range(400):
        if not far.outbox:
            far.send(rng.randbytes(200))
        near.line.run(rng.choice([1, 1, 20]))
        tag = rng.choice([0, far.session.handshake.peer_tag % 65536])
        fields = bytes(rng.choice([0, 0, 1, 255, rng.randrange(256)]) for _ in range(30))
        content = rng.randbytes(2) + fields[: rng.randrange(31)]
        far.station.input(_format2.encode(content, 0, tag), near.line.now)
        assert len(far.session.receiver._data) <= 512 + 303
    near.restart()
    near.send(b"")
    run_until(near.line, lambda: near.is_flushed() and far.is_flushed())
    messages = [rng.randbytes(100) for _ in range(20)]
    near.send(*messages)
    run_until(near.line, near.is_flushed, 20_000)
    assert far.messages()[-20:] == messages


def test_the_vectors_of_the_formats_page():
    page = (ROOT / "docs/formats/connection.md").read_text()
    vectors = re.findall(r"^(\d+) check bytes: (.*)$", page, re.MULTILINE)
    assert [contents(bytes.fromhex(packet)) for _, packet in vectors] == [[b"hi"]] * 3
