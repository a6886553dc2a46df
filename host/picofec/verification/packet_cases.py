"""Streams that are damaged on purpose, so that a board's framer needs all its ways to recover."""

from collections.abc import Iterable, Iterator

import numpy as np

from picofec.codes.base import Code
from picofec.packets import Framer, header
from picofec.verification import packet_checks
from picofec.verification.packet_checks import framer_for
from picofec.verification.verdict import Check

_LONGEST = 21  # bytes of payload: short, for an emulated board, and with 5 bits to the length
_SYNC, _FIELD, _BODY = 0, 32, 64  # the bits at which the parts of a packet start
_WRONG_BITS = 2, 3, 4, header.TOLERANCE, header.TOLERANCE + 1  # on both sides of each threshold


def of_framer(code: Code, rng: np.random.Generator, longest: int = _LONGEST) -> Iterator[Check]:
    """Checks in both directions, on payloads of up to `longest` bytes, and at most 21."""
    longest = min(longest, _LONGEST)
    framer_for(code, longest)  # for its refusal
    framer = Framer(code, longest)
    for length in sorted({0, longest // 2, longest}):
        payloads = [rng.bytes(length), rng.bytes(length)]
        yield from packet_checks.of_packing(framer, payloads, framer.encode_all(payloads))
    for parts in _streams(framer, rng):
        yield from packet_checks.of_unpacking(framer, [b"".join(parts)])


def of_long_packets(code: Code, rng: np.random.Generator) -> Iterator[Check]:
    """Checks on long packets, one for each high bit of the length field."""
    for bit in range(_LONGEST.bit_length(), header.MAX_LENGTH.bit_length()):
        framer, payload = Framer(code, 1 << bit), rng.bytes(1 << bit)
        packet = framer.encode(payload)
        yield from packet_checks.of_packing(framer, [payload], [packet])
        yield from packet_checks.of_unpacking(framer, [packet])


def _streams(framer: Framer, rng: np.random.Generator) -> Iterator[list[bytes]]:
    """Junk before a packet keeps the framer from guessing it, and junk after it from the gap."""
    half, other = framer.max_payload // 2, framer.max_payload

    def packet(length: int = half, wrong: Iterable[int] = ()) -> bytes:
        bits = np.unpackbits(np.frombuffer(framer.encode(rng.bytes(length)), np.uint8))
        bits[list(wrong)] ^= 1
        return np.packbits(bits).tobytes()

    def scattered(start: int, count: int) -> list[int]:
        """So many bits of a half of the header, as evenly as can be among its bytes."""
        return [start + i % 4 * 8 + int(bit) for i, bit in enumerate(rng.permutation(8)[:count])]

    def headless(length: int) -> bytes:
        return bytes(header.SIZE) + packet(length)[header.SIZE :]

    junk, whole = rng.bytes(3), packet()
    middle, last_bit = len(whole) // 2, 8 * len(whole) - 1
    yield [packet(), packet(0), framer.encode(rng.bytes(half), numbered=True), packet(other)]

    # Headers with wrong bits, up to the limits and beyond.
    for start in (_SYNC, _FIELD):
        yield [junk + packet(other, scattered(start, count)) for count in _WRONG_BITS]
    yield [junk + packet(wrong=range(_SYNC, count)) for count in _WRONG_BITS[-2:]]

    # Destroyed headers: found by the nearest length, the last length and the gap, or not at all.
    yield [packet(), packet(other, range(_SYNC, _FIELD)), junk]
    yield [packet(), headless(half), headless(half), junk]
    yield [headless(other), packet(), headless(0), packet(), headless(other), packet()]
    yield [packet(), headless(other), junk, packet(), headless(0), b"\0", packet()]

    # Headers that tell a wrong length, which is believed only if they have few bit errors.
    for count in (0, *_WRONG_BITS[:2]):
        misleading = packet(other, scattered(_FIELD, count))[: header.SIZE]
        yield [packet(), misleading + packet(0)[header.SIZE :], packet()]

    # Damaged bodies, slips, a start in mid-packet, and lines that are stuck.
    yield [packet(wrong=[bit]) for bit in (_BODY, last_bit - 8, last_bit)]
    yield [packet(wrong=range(_BODY, last_bit, 3)), packet()]
    yield [whole[:middle], whole[middle + 1 :], packet(), whole[:-1], packet(), whole[1:]]
    yield [whole[middle:], packet(), whole[:middle], junk, whole[middle:], packet()]
    stuck = min(2 * framer.wire_size(other), packet_checks.MAX_PACKET // 8) + 4 * header.SIZE
    yield [bytes(stuck), packet(), b"\xff" * stuck, packet()]
