"""The reference codec of packet format 2: its header, CRC, Reed-Solomon codes and whitening."""

import zlib
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import poly
from picofec.codes.reed_solomon import ReedSolomon
from picofec.packets._shared import layout

SYNC = 0x936C
_GOLAY = 0xC75  # the generator polynomial of the (23,12) code
_HALF = 12  # bits of the field, and of its check
_PART_TOLERANCE = 3  # wrong bits in the sync word, and in the field with its check
_TOLERANCE = 4  # in both together
_SEED = 0xACE1
_FIRST_CODES = 36, 60, 12  # the check bytes of a HELLO, of the first data, and of an ACK


def prepare() -> None:
    """Build the tables that every session starts with, so that no answer has to wait for them."""
    _patterns()
    for checks in _FIRST_CODES:
        _code(checks)


def encode(content: bytes, checks: int, tag: int) -> bytes:
    """A whole packet.

    >>> encode(b"hi", 2, 0).hex(" ")
    '93 6c 40 8b fd 67 cc 98 58 c2 56 9d ad'
    """
    body = content + (zlib.crc32(content) ^ tag).to_bytes(layout.CRC, "little")
    if checks:
        bits = np.unpackbits(_padded(body, layout.MAX_CODED - checks), axis=1)
        body += np.packbits(_code(checks).encode_blocks(bits))[-checks:].tobytes()
    field = layout.to_field(len(body), checks)
    header = (SYNC << _HALF | field) << _HALF | _check(field)
    return header.to_bytes(layout.HEADER) + _whiten(body)


def headers(data: bytearray, start: int) -> list[tuple[int, int, int]]:
    """Each header from `start` on: its position, its field, and its bit errors."""
    stretch = bytes(data[start:])
    count = len(stretch) - layout.HEADER + 1
    if count <= 0:
        return []
    words: NDArray[np.uint16] = np.ndarray((count,), ">u2", stretch, strides=(1,))
    in_sync = np.bitwise_count(words ^ np.uint16(SYNC))
    found = []
    for at in np.flatnonzero(in_sync <= _PART_TOLERANCE).tolist():
        field, check = divmod(int.from_bytes(stretch[at + 2 : at + layout.HEADER]), 1 << _HALF)
        error = _patterns().get(_check(field) ^ check)
        if error is not None and (errors := error.bit_count() + int(in_sync[at])) <= _TOLERANCE:
            found.append((start + at, field ^ error >> _HALF, errors))
    return found


def decode(body: bytearray, checks: int) -> tuple[bytes, int, int] | None:
    """The content, the tag and the bytes corrected. None if it is beyond correction."""
    word, corrected = _whiten(body), 0
    if checks:
        received, padding = _padded(word, layout.MAX_CODED), layout.MAX_CODED - len(word)
        repaired, failed = _code(checks).correct_symbols(received, np.zeros(received.shape, bool))
        if failed[0] or repaired[0, :padding].any():
            return None
        corrected = int(np.count_nonzero(repaired != received))
        word = repaired[0, padding:-checks].tobytes()
    content = word[: -layout.CRC]
    tag = zlib.crc32(content) ^ int.from_bytes(word[-layout.CRC :], "little")
    return None if tag >> 16 else (content, tag, corrected)


@cache
def _code(checks: int) -> ReedSolomon:
    return ReedSolomon(layout.MAX_CODED, layout.MAX_CODED - checks)


def _padded(data: bytes, size: int) -> NDArray[np.uint8]:
    """A shortened word is a whole one that starts with zeros."""
    return np.frombuffer(data.rjust(size, b"\0"), np.uint8)[None]


@cache
def _check(field: int) -> int:
    """The check bits of the extended Golay code: a remainder, and then the parity of it all."""
    remainder = poly.remainder(field << _HALF - 1, _GOLAY)
    return remainder << 1 | (field.bit_count() + remainder.bit_count()) & 1


@cache
def _patterns() -> dict[int, int]:
    """The errors that the Golay code corrects, by their syndrome."""
    bits = [1 << bit for bit in range(2 * _HALF)]
    errors = (sum(each) for n in range(_PART_TOLERANCE + 1) for each in combinations(bits, n))
    return {_check(error >> _HALF) ^ error % (1 << _HALF): error for error in errors}


def _whiten(body: bytes | bytearray) -> bytes:
    return (np.frombuffer(body, np.uint8) ^ _whitening()[: len(body)]).tobytes()


@cache
def _whitening() -> NDArray[np.uint8]:
    x, sequence = _SEED, bytearray()
    for _ in range(layout.MAX_UNCODED):
        x ^= x << 7 & 0xFFFF
        x ^= x >> 9
        x ^= x << 8 & 0xFFFF
        sequence.append(x & 0xFF)
    return np.frombuffer(sequence, np.uint8)
