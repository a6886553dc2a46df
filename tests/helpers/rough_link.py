"""Streams of packets with every fault of a real link, for each implementation of the framer."""

import random
from typing import NamedTuple

from picofec import Framer


class Stream(NamedTuple):
    wire: bytes
    sent: list[bytes]
    spared: list[bytes]  # those whose own bytes no fault has touched


def stream(framer: Framer, seed: int, count: int, faulty: float = 0.5, first: int = 0) -> Stream:
    """`count` payloads, of which a share meets a fault. Those of four bytes or more start with
    their number, from `first` on. Some carry a header, or a whole packet, of their own.
    """
    rng = random.Random(seed)
    longest = framer.max_payload
    decoy = framer.encode(b"fake"[:longest])
    lengths = [0, longest, *(rng.randint(0, longest) for _ in range(6))]
    sent, length = [], longest
    for number in range(first, first + count):
        length = rng.choice(lengths) if rng.random() < 0.5 else length
        inside = decoy if rng.random() < 0.1 else b""
        sent.append((number.to_bytes(4, "little") + inside + rng.randbytes(length))[:length])

    parts, spared = [decoy[rng.randrange(4, len(decoy)) :]], []
    for payload, packet in zip(sent, framer.encode_all(sent), strict=True):
        fault = rng.choice(_WITHIN + _BETWEEN) if rng.random() < faulty else None
        if fault in _WITHIN:
            parts.append(fault(rng, packet, rng.randrange(len(packet))))
        else:
            parts.append((fault(rng, packet) if fault else b"") + packet)
            spared.append(payload)
    return Stream(b"".join(parts), sent, spared)


def is_subsequence(part, whole) -> bool:
    rest = iter(whole)
    return all(item in rest for item in part)


def _flip(rng, packet, at):
    return packet[:at] + bytes([packet[at] ^ 1 << rng.randrange(8)]) + packet[at + 1 :]


def _burst(rng, packet, at):
    size = min(rng.randint(1, 8), len(packet) - at)
    return packet[:at] + rng.randbytes(size) + packet[at + size :]


def _burst_in_header(rng, packet, at):
    return _burst(rng, packet, at % 8)


def _drop(rng, packet, at):
    return packet[:at] + packet[at + 1 :]


def _insert(rng, packet, at):
    return packet[:at] + rng.randbytes(1) + packet[at:]


def _cut(rng, packet, at):
    return packet[:at]


def _junk(rng, packet):
    return rng.randbytes(rng.randint(1, 2 * len(packet)))


def _stuck(rng, packet):
    return rng.choice([b"\x00", b"\xff"]) * rng.randint(1, 2 * len(packet))


def _false_start(rng, packet):
    return packet[: rng.choice([4, 8])]


_WITHIN = (_flip, _burst, _burst_in_header, _drop, _insert, _cut)
_BETWEEN = (_junk, _stuck, _false_start)
