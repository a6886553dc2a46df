"""The packets of format 1 in one direction's bytes. docs/formats/packets.md has the format."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from picofec.codes import Code
from picofec.packets import Framer, Packet, body, header
from picofec.packets._shared import stop_and_wait
from picofec.serial_tools.inspection._result import DAMAGED, STRAY, TRUNCATED, Entry

DEFAULT_PAYLOAD = 255
_PLAIN = "plain"
_KINDS = (  # of numbered packets, by their first byte
    *("HELLO", "SEQ_REQUEST", "DATA", "RETRANSMIT", "ACK", "SEQ_OFFER", "RESTARTED"),
    *("START", "SUMMARY", "RECEIPT", "RECEIPT_FROM_SENDER", "LISTENING"),
)
_HEADERS = header.Headers(header.MAX_LENGTH)
_PIECE = 1 << 20  # bytes that are searched at a time


class Sample(NamedTuple):
    """A header that cannot be chance, and how far it is from the next one or from the end."""

    start: int
    length: int
    room: int


def survey(data: bytes) -> list[Sample]:
    """The headers, which need no code."""
    found = [
        each
        for at in range(0, len(data), _PIECE)
        for each in _HEADERS.find(data[at : at + _PIECE + header.SIZE - 1], at)
        if each.locks
    ]
    ends = [each.start for each in found[1:]] + [len(data)]
    return [
        Sample(each.start, each.length, end - each.start)
        for each, end in zip(found, ends, strict=False)
    ]


def packet_size(code: Code, length: int) -> int | None:
    """None if no packet under this code has such a payload."""
    if not code.takes(8 * (length + body.CRC_BYTES)):
        return None
    size = body.size(code, length)
    return header.SIZE + size if size <= body.MAX_SIZE else None


def entries(data: bytes, samples: list[Sample], code: Code | None) -> Iterator[Entry]:
    """Every byte, in order, as part of a packet or of a damaged stretch."""
    headers, done = deque(samples), 0
    for packet in _packets(data, samples, code) if code else ():
        yield from _damage(data, done, packet.offset, headers, code)
        yield packet
        done = max(done, packet.offset + packet.size)
    yield from _damage(data, done, len(data), headers, code)


def needed_payload(entry: Entry) -> int:
    """The least `max_payload` of a Port that takes it. A damaged one may have ARQ's bytes."""
    if entry.code:  # format 2
        return 0
    if entry.kind in (DAMAGED, TRUNCATED):
        return max(0, (entry.length or 0) - stop_and_wait.HEAD)
    return len(entry.data) if entry.kind in (_PLAIN, "DATA", "RETRANSMIT") else 0


def _packets(data: bytes, samples: list[Sample], code: Code) -> Iterator[Entry]:
    """What the real receiver delivers, if its limit is high enough for all."""
    lengths = {stop_and_wait.framer_limit(DEFAULT_PAYLOAD), *(each.length for each in samples)}
    framer = Framer(code, max((n for n in lengths if packet_size(code, n)), default=0))
    packets = sorted(framer.unpack(data), key=lambda packet: packet.start)
    as_sent: dict[Packet, bytes] = {}
    for numbered in (False, True):
        alike = [each for each in packets if each.corrected and each.numbered == numbered]
        encoded = framer.encode_all((each.payload for each in alike), numbered)
        as_sent.update(zip(alike, encoded, strict=True))
    for packet in packets:
        length, offset = len(packet.payload), max(0, packet.start)  # it may begin before the data
        size = framer.wire_size(length)
        received = data[offset : packet.start + size]
        aligned = received.rjust(size, b"\0")
        in_header = _errors(_HEADERS.write(length), aligned)
        in_body = _errors(as_sent.get(packet, b""), aligned)[header.SIZE :]
        yield Entry(
            offset,
            len(received),
            length=length,
            header_bits=int.from_bytes(in_header).bit_count(),
            body_bits=int.from_bytes(in_body).bit_count(),
            body_bytes=len(in_body) - in_body.count(0),
            **_message(packet),
        )


def _errors(sent: bytes, received: bytes) -> bytes:
    return (int.from_bytes(sent) ^ int.from_bytes(received[: len(sent)])).to_bytes(len(sent))


def _message(packet: Packet) -> dict[str, Any]:
    """The fields of an Entry that the payload gives."""
    payload = packet.payload
    if not packet.numbered:
        return {"kind": _PLAIN, "data": payload}
    if len(payload) < stop_and_wait.HEAD or payload[0] >= len(_KINDS):
        return {"kind": "unknown", "data": payload}
    kind, rest = _KINDS[payload[0]], payload[stop_and_wait.HEAD :]
    number = int.from_bytes(payload[1 : stop_and_wait.HEAD], "little")
    match kind:
        case "HELLO" | "START" | "LISTENING":
            return {"kind": kind}
        case "SEQ_REQUEST" if number == 0:
            return {"kind": "BUSY"}
        case "SUMMARY" | "RECEIPT" | "RECEIPT_FROM_SENDER":
            return {"kind": kind, "detail": f"size {number}, hash {rest[:4].hex()}"}
        case "SEQ_OFFER":
            offered = int.from_bytes(rest[:4], "little")
            return {"kind": kind, "sequence": number, "detail": f"offers {offered}"}
    return {"kind": kind, "sequence": number, "data": rest}


def _damage(
    data: bytes, start: int, stop: int, headers: deque[Sample], code: Code | None
) -> Iterator[Entry]:
    """What lies between two good packets. It takes from `headers` those before `stop`."""
    while headers and headers[0].start < stop:
        found = headers.popleft()
        if found.start + header.SIZE <= start:  # a good packet's own, or inside one
            continue
        if start < found.start:
            yield Entry(start, found.start - start, STRAY, data=data[start : found.start])
        size = (packet_size(code, found.length) if code else None) or found.room
        is_truncated = size > found.room and found.start + found.room == stop == len(data)
        start = min(found.start + min(size, found.room), stop)
        wrong = _errors(_HEADERS.write(found.length), data[found.start : found.start + header.SIZE])
        kind, bits = TRUNCATED if is_truncated else DAMAGED, int.from_bytes(wrong).bit_count()
        yield Entry(found.start, start - found.start, kind, found.length, header_bits=bits)
    if start < stop:
        yield Entry(start, stop - start, STRAY, data=data[start:stop])
