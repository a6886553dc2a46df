"""Checks that a board makes, finds, corrects and repairs format 2 packets as the reference does."""

import struct
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from picofec.algebra.bits import Bits
from picofec.boards.board import Board
from picofec.packets import _format2
from picofec.packets._shared import deframer, layout
from picofec.verification.verdict import Check, Mismatch

_CONTENT = 11  # bytes: short, for an emulated board
_SYNC_BITS, _HEADER_BITS = 16, 8 * layout.HEADER
# Wrong bits in the sync word, the field and its check: on both sides of each limit.
_WRONG_BITS = (3, 0, 0), (4, 0, 0), (1, 3, 0), (2, 3, 0), (0, 0, 3), (0, 1, 2), (0, 2, 1), (0, 2, 2)


def checks(seed: int) -> Iterator[Check]:
    rng = np.random.default_rng(seed)
    shapes = [(_CONTENT, each) for each in layout.CHECKS]
    shapes += [(layout.MAX_CODED - layout.CRC - 8, 8), (layout.MAX_UNCODED - layout.CRC, 0)]
    contents = [(rng.bytes(size), each, int(rng.integers(1 << 16))) for size, each in shapes]
    yield partial(_pack, contents, seed)
    yield partial(_unpack, b"".join(_format2.encode(*each) for each in contents), seed)
    for parts in _streams(rng):
        yield partial(_unpack, b"".join(parts), seed)


def _streams(rng: np.random.Generator) -> Iterator[list[bytes]]:
    def packet(checks: int = 0, errors: int = 0, size: int = _CONTENT) -> bytes:
        """With so many wrong bytes in its body."""
        data = bytearray(_format2.encode(rng.bytes(size), checks, int(rng.integers(1 << 16))))
        for at in rng.choice(range(layout.HEADER, len(data)), errors, replace=False):
            data[at] ^= int(rng.integers(1, 256))
        return bytes(data)

    def with_wrong_header(counts: Iterable[int]) -> bytes:
        bits = np.unpackbits(np.frombuffer(packet(), np.uint8))
        parts = np.split(np.arange(_HEADER_BITS), [_SYNC_BITS, (_SYNC_BITS + _HEADER_BITS) // 2])
        for part, count in zip(parts, counts, strict=True):
            bits[rng.choice(part, count, replace=False)] ^= 1
        return np.packbits(bits).tobytes()

    yield [with_wrong_header(counts) for counts in _WRONG_BITS]

    # As many wrong bytes as each code corrects, and one more.
    yield [packet(each, each // 2) for each in layout.CHECKS]
    yield [packet(each, each // 2 + 1) for each in layout.CHECKS[:6]]
    yield [packet(8, 4, layout.MAX_CODED - layout.CRC - 8)]

    # A lost or an inserted byte: repaired, or not if the code is too weak or has too much to do.
    for each, errors in (8, 0), (24, 2), (4, 0), (8, 5):
        whole = packet(each, errors)
        at = int(rng.integers(layout.HEADER, len(whole)))
        yield [whole[:at], whole[at + 1 :], whole[:at], b"?", whole[at:], packet()]

    # Junk, a start in mid-packet, lines that are stuck, and truncated packets.
    whole = packet(4)
    yield [
        whole[3:],
        rng.bytes(200),
        packet(),
        bytes(20),
        b"\xff" * 20,
        whole[:9],
        whole,
        whole[:9],
    ]


def _pack(
    contents: list[tuple[bytes, int, int]], seed: int, board: Board, engine: str
) -> dict[int, Mismatch]:
    given = b"".join(
        struct.pack("<BHH", checks, tag, len(content)) + content
        for content, checks, tag in contents
    )
    expected = b"".join(_format2.encode(*each) for each in contents)
    return compare("format 2", "pack", given, board._format2(given, unpack=False), expected, seed)


def _unpack(stream: bytes, seed: int, board: Board, engine: str) -> dict[int, Mismatch]:
    reference, expected = deframer.Deframer(_format2), b""
    for each in reference.feed(stream) + reference.finish():
        header = each.start, each.end, each.checks, each.header_errors
        content = each.content or b""
        expected += (
            struct.pack("<HHBBBHH", *header, each.corrected, each.tag, len(content)) + content
        )
    return compare(
        "format 2", "unpack", stream, board._format2(stream, unpack=True), expected, seed
    )


def compare(
    subject: str, operation: str, given: bytes, got: bytes, due: bytes, seed: int
) -> dict[int, Mismatch]:
    lines = [
        f"  {subject:10} {operation}",
        f"  input      0x{given.hex()}",
        f"  board      0x{got.hex()}",
        f"  reference  0x{due.hex()}",
        f"  replay     picofec selftest --packets --seed {seed}",
    ]
    mismatch = Mismatch(operation, "none", Bits(given), Bits(got), Bits(due), "\n".join(lines))
    return {} if got == due else {0: mismatch}
