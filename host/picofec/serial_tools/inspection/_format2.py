"""The packets of format 2 in one direction's bytes. docs/formats/connection.md has the format."""

import struct
from collections.abc import Iterator
from typing import Any

from picofec.packets import _format2 as codec
from picofec.packets._one_way_format import Block
from picofec.packets._shared import deframer, handshake, layout
from picofec.packets.one_way import MANIFEST
from picofec.serial_tools.inspection._result import DAMAGED, STRAY, TRUNCATED, Entry

_PIECE = 4096  # bytes that are fed at a time
_FLAGS = {"POLL": layout.POLL, "MORE": layout.MORE, "MISSED": layout.MISSED}
_ACK_SIZE = struct.calcsize(layout.ACK_FIELDS)


def survey(data: bytes) -> list[deframer.Packet]:
    """What a receiver finds, good and damaged, in order."""
    reader, found = deframer.Deframer(codec), []
    for at in range(0, len(data), _PIECE):
        found += reader.feed(data[at : at + _PIECE])
    return sorted(found + reader.finish(), key=lambda packet: packet.start)


def entries(data: bytes, packets: list[deframer.Packet]) -> Iterator[Entry]:
    """Every byte, in order, as part of a packet or of a damaged stretch."""
    done = 0
    followers = [each.start for each in packets[1:]] + [len(data)]
    for packet, follower in zip(packets, followers, strict=False):
        start, end = packet.start, min(packet.end, len(data))
        if done < start:
            yield Entry(done, start - done, STRAY, data=data[done:start])
        if packet.content is not None:
            block = Block.decode(packet.content, packet.tag)
            fields = _block(block) if block else _message(packet.content)
            fields |= _repairs(packet, packet.content, data[start:end])
        else:
            fields = {"kind": TRUNCATED if follower == len(data) < packet.end else DAMAGED}
        end = min(end, follower)  # one that has lost bytes reaches into the next
        coded = f"rs:{layout.MAX_CODED},{layout.MAX_CODED - packet.checks}"
        code, slip = coded if packet.checks else "none", packet.slip or 0
        yield Entry(
            start, end - start, header_bits=packet.header_errors, code=code, slip=slip, **fields
        )
        done = max(done, end)
    if done < len(data):
        yield Entry(done, len(data) - done, STRAY, data=data[done:])


def _repairs(packet: deframer.Packet, content: bytes, received: bytes) -> dict[str, Any]:
    if not packet.corrected:
        return {}
    sent = codec.encode(content, packet.checks, packet.tag)
    errors = int.from_bytes(sent[layout.HEADER :]) ^ int.from_bytes(received[layout.HEADER :])
    return {"body_bits": errors.bit_count(), "body_bytes": packet.corrected}


def _block(block: Block) -> dict[str, Any]:
    """The fields of an Entry for a packet of a one-way transfer."""
    fields = {"sequence": block.number, "length": len(block.data), "data": block.data}
    if block.group == MANIFEST:
        return fields | {"kind": "MANIFEST", "detail": f"file {block.tag:04x}"}
    return fields | {"kind": "BLOCK", "detail": f"file {block.tag:04x}, group {block.group}"}


def _message(content: bytes) -> dict[str, Any]:
    """The fields of an Entry that the content gives."""
    control, fields = int.from_bytes(content[: layout.CONTROL], "little"), content[layout.CONTROL :]
    kind, number = control & layout.KIND, control & layout.NUMBER
    facts = [name for name, bit in _FLAGS.items() if control & bit]
    if control & layout.ADDRESSED and len(fields) >= 2:
        facts.insert(0, f"node {fields[1]} to {fields[0]}")
        fields = fields[2:]
    found: dict[str, Any] = {"kind": "unknown", "data": content}
    if kind == layout.HELLO and (hello := handshake.parse(fields)):
        found = {"kind": "HELLO"}
        facts += _hello(hello)
    elif kind == layout.DATA and len(fields) >= 2:
        found = {"kind": "DATA", "sequence": number, "length": len(fields) - 2, "data": fields[2:]}
        facts.append(f"offset {int.from_bytes(fields[:2], 'little')}")
    elif kind == layout.ACK and len(fields) >= _ACK_SIZE:
        found = {"kind": "ACK", "sequence": number}
        facts += _ack(number, fields)
    return found | {"detail": ", ".join(facts)}


def _hello(hello: tuple[int, ...]) -> Iterator[str]:
    identity, peer, *stated = hello
    limits = handshake.Limits(*stated)
    yield f"id {identity:08x}"
    if peer:
        yield f"peer {peer:08x}"
    for name in "message", "window", "body", "checks":
        yield f"{name} {getattr(limits, name)}"
    if limits.rate:
        yield f"rate {limits.rate}"
    if limits.half_duplex:
        yield "half duplex"


def _ack(number: int, fields: bytes) -> Iterator[str]:
    offset, room, *_ = struct.unpack_from(layout.ACK_FIELDS, fields)
    yield f"offset {offset}, room {room}"
    bitmap = int.from_bytes(fields[_ACK_SIZE:], "little")
    ages = [age for age in reversed(range(layout.BITMAP)) if bitmap >> age & 1]
    if ages:
        yield "missing " + " ".join(str((number - age) & layout.NUMBER) for age in ages)
