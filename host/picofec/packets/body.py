"""What follows a header: the payload and its CRC, under the user's code, and whitened."""

import zlib
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from picofec.codes.base import CORRECTED, DETECTED, Code, Frames

CRC_BYTES = 4
MAX_SIZE = 32_000  # bytes of a body
_NUMBERED = 0x5A5A5A5A  # XORed into the CRC of a packet that belongs to acknowledged delivery
_SEED = 0xE000  # plus the length of the payload


class Content(NamedTuple):
    payload: bytes
    numbered: bool
    corrected: bool


def size(code: Code, length: int) -> int:
    """The bytes in the body of a payload of `length` bytes."""
    return -(-code.encoded_length(8 * (length + CRC_BYTES)) // 8)


def encode(code: Code, payloads: Sequence[bytes], numbered: bool) -> list[bytes]:
    """The bodies of payloads of one length."""
    mark = _NUMBERED if numbered else 0
    messages = [each + (zlib.crc32(each) ^ mark).to_bytes(CRC_BYTES, "little") for each in payloads]
    words = np.packbits(code.encode_frames(np.unpackbits(_rows(messages), axis=1)), axis=1)
    return [row.tobytes() for row in words ^ whitening(len(payloads[0]), words.shape[1])]


def decode(code: Code, bodies: Sequence[bytes], length: int) -> list[Content | None]:
    """What each body of a payload of `length` bytes holds, or None if it is beyond repair."""
    bits = 8 * (length + CRC_BYTES)
    words = _rows(bodies) ^ whitening(length, len(bodies[0]))
    received = Frames(np.unpackbits(words, axis=1, count=code.encoded_length(bits)))
    decoded = code.decode_frames(received, bits)
    messages = np.packbits(decoded.messages.bits, axis=1)
    return [
        None if status == DETECTED else _checked(message.tobytes(), status == CORRECTED)
        for message, status in zip(messages, decoded.status.tolist(), strict=True)
    ]


def whitening(length: int, count: int) -> NDArray[np.uint8]:
    """The first `count` bytes that are XORed into the body of a payload of `length` bytes.

    >>> whitening(0, 4).tobytes().hex()
    '70246bcb'
    """
    outputs, after = _xorshift_cycle()
    first = int(after[_SEED + length])
    return outputs[first : first + count]


@cache
def _xorshift_cycle() -> tuple[NDArray[np.uint8], NDArray[np.uint16]]:
    """The low byte of each state in turn, twice over, and where each state's successor stands."""
    successors = np.arange(1 << 16, dtype=np.uint16)
    successors ^= successors << 7
    successors ^= successors >> 9
    successors ^= successors << 8
    step, cycle = successors.tolist(), [1]
    while step[cycle[-1]] != 1:
        cycle.append(step[cycle[-1]])
    after = np.zeros(1 << 16, np.uint16)
    after[cycle] = np.arange(1, len(cycle) + 1)
    return np.tile(np.array(cycle).astype(np.uint8), 2), after


def _checked(message: bytes, corrected: bool) -> Content | None:
    payload = message[:-CRC_BYTES]
    mark = zlib.crc32(payload) ^ int.from_bytes(message[-CRC_BYTES:], "little")
    return Content(payload, mark == _NUMBERED, corrected) if mark in (0, _NUMBERED) else None


def _rows(parts: Sequence[bytes]) -> NDArray[np.uint8]:
    return np.frombuffer(b"".join(parts), np.uint8).reshape(len(parts), -1)
