"""What a sender may do to a frame after it has added the check: stuffing, hex digits, padding.

The functions that undo it are printed as a part of `is_intact`, so they must run on MicroPython,
and need nothing from this module. Their twins in C are in wrappings.c.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple


def undo_hdlc(line: bytes) -> bytes:
    first, *rest = line.split(b"\x7d")
    return first + b"".join(bytes([part[0] ^ 0x20]) + part[1:] for part in rest if part)


def undo_slip(line: bytes) -> bytes:
    return line.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")


def undo_dle(line: bytes) -> bytes:
    frame, is_escaped = bytearray(), False
    for at, byte in enumerate(line):
        if is_escaped and byte == 0x03:  # nothing is stuffed after DLE ETX
            return bytes(frame) + line[at:]
        is_escaped = byte == 0x10 and not is_escaped
        if not is_escaped:
            frame.append(byte)
    return bytes(frame)


def undo_cobs(line: bytes) -> bytes:
    frame, rest = b"", line.strip(b"\0")
    while rest:
        code = rest[0]
        if not 0 < code <= len(rest):
            return b""
        frame, rest = frame + rest[1:code], rest[code:]
        if rest and code < 0xFF:
            frame += b"\0"
    return frame


def undo_hex(line: bytes) -> bytes:
    digits = line.strip(b"\x02\x03\r\n #$*:;~")
    if len(digits) % 2 or digits.strip(b"0123456789ABCDEFabcdef"):
        return line  # it is in bytes already
    return bytes.fromhex(digits.decode())


def undo_padding(line: bytes, bits: int) -> bytes:
    return (int.from_bytes(line, "big") >> bits).to_bytes(len(line), "big")


def undo_line_end(line: bytes) -> bytes:
    return line.rstrip(b"\r\n")


class Wrapping(NamedTuple):
    name: str
    summary: str = ""  # what undoing it does
    function: Callable[..., bytes] | None = None
    arguments: tuple[int, ...] = ()
    telltale: str = ""  # the frame that shows whether it is used

    def undo(self, line: bytes) -> bytes:
        return self.function(line, *self.arguments) if self.function else line


NONE = Wrapping("")
HDLC = Wrapping("hdlc", "7d xx is xx XOR 20", undo_hdlc, (), "whose data has 7d or 7e")
SLIP = Wrapping("slip", "db dc is c0, and db dd is db", undo_slip, (), "whose data has c0 or db")
DLE = Wrapping("dle", "10 xx is xx, up to 10 03", undo_dle, (), "whose data has 10")
COBS = Wrapping("cobs", "each block's length stands for a 00", undo_cobs, (), "whose data has 00")
HEX = Wrapping("hex", "the digits between the marks stand for bytes", undo_hex)
LINE_END = Wrapping("line end", "any CR and LF at the end are left out", undo_line_end)


class Way(NamedTuple):
    """A wrapping that frames may have, and what it costs in bits, as `cuts` counts."""

    wrapping: Wrapping
    cost: float = 0


_IF_FLAGGED, _IF_NOT = -1, 2

# What a wrapped frame looks like, and the flags that would make the wrapping likely.
_FORMS = (
    (HDLC, rb"(?:[^\x7d]|\x7d[\x5d\x5e\x20-\x3f])*+", rb"\x7e[^\x7e]+\x7e"),
    (SLIP, rb"(?:[^\xdb]|\xdb[\xdc\xdd])*+", rb"\xc0?[^\xc0]+\xc0"),
    (DLE, rb"(?:\x10[^\x10])?(?:[^\x10]|\x10\x10)*+(?:\x10\x03.*)?", rb"\x10.+\x10\x03.{0,4}"),
    (COBS, rb"\0?[^\0]+\0?", rb".+\0"),
    (HEX, rb"\W*+(?:[0-9A-Fa-f]{2})++\W*", rb"\W.+"),
)


def ways(frames: Sequence[bytes], needed: int, padding: int = 0) -> Iterator[Way]:
    """No wrapping, and those that the `needed` number of frames can have."""
    yield Way(NONE)
    for wrapping, form, flags in _FORMS:
        valid = [it for it in frames if re.fullmatch(form, it, re.DOTALL) and wrapping.undo(it)]
        if sum(bool(re.fullmatch(flags, frame, re.DOTALL)) for frame in valid) >= needed:
            yield Way(wrapping, _IF_FLAGGED if wrapping.telltale else 0)
        elif len(valid) >= needed and any(wrapping.undo(frame) != frame for frame in valid):
            yield Way(wrapping, _IF_NOT)
    if padding:
        summary = f"the last {padding} bits are padding, and go to the front"
        yield Way(Wrapping("padding", summary, undo_padding, (padding,)), _IF_NOT)
