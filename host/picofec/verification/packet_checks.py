"""Having a board's framer repeat what the reference's does, in both directions.

A request may be sent twice, or to another board, so it cannot go on from an earlier one. A stream
is therefore checked in stretches, each of which goes through a fresh framer on both sides.
"""

import shlex
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from picofec.algebra.bits import Bits
from picofec.boards.board import MAX_WORD, Board
from picofec.codes.base import Code
from picofec.errors import LimitError
from picofec.packets import Framer, body, header
from picofec.verification.verdict import Check, Mismatch, Unchecked

MAX_PACKET = MAX_WORD - header.SIZE  # bytes, so that the next header fits into its request
_DEFAULT_MAX_PAYLOAD = 255  # that of a `Framer`
_STRETCH = 2048  # bytes of packets in one check, so that even an emulated board is quick
_CORRECTED, _NUMBERED = 1, 2  # the flags of a payload in the reply to UNPACK
_SWOLLEN = Unchecked(f"with its inserted bytes, a packet had over {MAX_PACKET:,} bytes")


def framer_for(code: Code, length: int) -> Framer:
    """A framer for frames of `length` bytes, with the default limit if that is possible."""
    with suppress(LimitError):
        roomy = Framer(code, max(length, _DEFAULT_MAX_PAYLOAD))
        if roomy.wire_size(roomy.max_payload) <= MAX_PACKET:
            return roomy
    try:
        return Framer(code, length)
    except LimitError:
        raise LimitError(
            f"{code} cannot make a packet of a {length:,}-byte frame and its CRC. A payload has "
            f"up to {header.MAX_LENGTH:,} bytes, and its codeword {body.MAX_SIZE:,} or what the "
            "code allows. Use shorter frames (`frame_bytes=`)"
        ) from None


def of_packing(
    framer: Framer, payloads: Sequence[bytes], packets: Sequence[bytes]
) -> Iterator[Check]:
    """Checks that payloads of one length become these packets."""
    if (size := len(packets[0])) > MAX_PACKET:
        raise LimitError(
            f"with {framer.code} a packet has {size:,} bytes, and a board takes up to "
            f'{MAX_PACKET:,}. Use shorter frames (`frame_bytes=`), or `board="none"`'
        )
    step = max(1, _STRETCH // size)
    for first in range(0, len(payloads), step):
        rows = slice(first, first + step)
        yield partial(_pack, framer, first, payloads[rows], packets[rows])


def of_unpacking(
    framer: Framer, received: Sequence[bytes], before: bytes = b"", after: bytes = b""
) -> Iterator[Check]:
    """Checks of what a framer like this one finds in what was `received` of each packet.

    A framer recovers a destroyed header from its neighbours. So each stretch starts with the packet
    before it, which for the first is `before`, and ends with the header `after`.
    """
    preceding = [before, *received]
    longest = max(map(len, received))
    step = max(1, _STRETCH // max(1, longest))
    if longest > MAX_PACKET:
        yield _SWOLLEN
    for first in range(0, len(received), step):
        if len(received[first]) <= MAX_PACKET:
            yield partial(_unpack, framer, first, preceding[first : first + step + 1], after)


def _pack(
    framer: Framer,
    first: int,
    payloads: Sequence[bytes],
    packets: Sequence[bytes],
    board: Board,
    engine: str,
) -> dict[int, Mismatch]:
    made, size = board.pack(framer.code, engine, payloads, framer.max_payload), len(packets[0])
    got = [made[row * size : (row + 1) * size] for row in range(len(packets) - 1)]
    got.append(made[len(got) * size :])
    return {
        first + row: _mismatch("pack", framer, payloads[row], got[row], packet)
        for row, packet in enumerate(packets)
        if got[row] != packet
    }


def _unpack(
    framer: Framer, first: int, parts: Sequence[bytes], after: bytes, board: Board, engine: str
) -> dict[int, Mismatch]:
    """`parts` are the packet before the stretch, and then its own."""

    def compare(before: bytes, *own: bytes) -> Mismatch | None:
        stream = b"".join(own) + after
        if len(before) + len(stream) <= MAX_WORD:
            stream = before + stream
        got = board.unpack(framer.code, engine, stream, framer.max_payload)
        expected = _report(Framer(framer.code, framer.max_payload), stream)
        return None if got == expected else _mismatch("unpack", framer, stream, got, expected)

    if not (of_all := compare(*parts)):
        return {}
    rows = range(len(parts) - 1)
    singly = {first + row: found for row in rows if (found := compare(*parts[row : row + 2]))}
    return singly or {first + row: of_all for row in rows}


def _report(framer: Framer, stream: bytes) -> bytes:
    """The reply to UNPACK that a board should give."""
    report = bytearray()
    for packet in framer.unpack(stream):
        flags = (_CORRECTED if packet.corrected else 0) | (_NUMBERED if packet.numbered else 0)
        report += struct.pack("<HB", len(packet.payload), flags) + packet.payload
    return bytes(report) + struct.pack("<HHH", framer.received, framer.corrected, framer.damaged)


def _mismatch(operation: str, framer: Framer, given: bytes, got: bytes, due: bytes) -> Mismatch:
    show = _in_words if operation == "unpack" else _in_hex
    proof = ["picofec", "selftest", "--packets", "--code", framer.code.spec]
    lines = [
        f"  framer     {operation}, with max_payload={framer.max_payload}",
        f"  input      {_in_hex(given)}",
        f"  board      {show(got)}",
        f"  reference  {show(due)}",
        f"  prove      {shlex.join(proof)}",
    ]
    return Mismatch(
        operation, framer.code.spec, Bits(given), Bits(got), Bits(due), "\n".join(lines)
    )


def _in_hex(data: bytes) -> str:
    return f"0x{data.hex()}" if data else "(no bytes)"


def _in_words(report: bytes) -> str:
    """A reply to UNPACK, for a person."""
    rest, payloads = report, []
    try:
        while len(rest) > struct.calcsize("<HHH"):
            length, flags = struct.unpack_from("<HB", rest)
            rest = rest[struct.calcsize("<HB") :]
            marks = {_CORRECTED: " (corrected)", _NUMBERED: " (numbered)"}
            notes = "".join(note for flag, note in marks.items() if flags & flag)
            payloads.append(_in_hex(rest[:length]) + notes)
            rest = rest[length:]
        counts = "received {}, corrected {}, damaged {}".format(*struct.unpack("<HHH", rest))
    except struct.error:
        return _in_hex(report)
    return f"{counts}: {', '.join(payloads) or 'no payload'}"
