"""Frames of the agent protocol, as docs/formats/agent-protocol.md describes them."""

import struct
import zlib
from typing import NamedTuple

REQUEST_START, REPLY_START, ESCAPE = b"\xf5", b"\xf6", b"\xf7"
MAX_WIRE = 40_000  # bytes after a header: the longest reply, every byte of it escaped, fits

# A request may reach MicroPython's prompt, from any of its bytes on, and Enter may follow later.
_ACTING = b"\x01\x02\x03\x04\x05\r\n"  # Ctrl-A to Ctrl-E, and Enter: since 1.28 also a line feed
_RECALLING = b"\t\x10\x1b"  # Tab completes a name; Ctrl-P and the arrows bring back an old line
_SYNTAX = b"(= "  # a line without these cannot call, assign or import
RESERVED = ESCAPE + REQUEST_START + REPLY_START + _ACTING + _RECALLING + _SYNTAX  # escape first
_ESCAPES = [(bytes([byte]), ESCAPE + bytes([byte ^ 0x40])) for byte in RESERVED]
_HEADER = 4
_JUNK_KEPT = 400


class Frame(NamedTuple):
    kind: int
    sequence: int
    payload: bytes


def encode(frame: Frame, start: bytes = REQUEST_START) -> bytes:
    body = struct.pack("<BH", frame.kind, frame.sequence) + frame.payload
    body += struct.pack("<I", zlib.crc32(body))
    for plain, escaped in _ESCAPES:
        body = body.replace(plain, escaped)
    return start + bytes(0x40 | len(body) >> shift & 63 for shift in (12, 6, 0)) + body


class Decoder:
    """Finds intact replies in a stream of bytes. It does no I/O, and its memory is bounded."""

    def __init__(self) -> None:
        self.damaged = 0  # frames that began, and were truncated or failed their check
        self.junk = b""  # the last bytes that belonged to no intact frame
        self._pending = b""  # from the start byte of an unfinished frame on

    def wanted(self) -> int:
        """How many more bytes it takes, at least, to complete a frame."""
        return (self._size() or _HEADER) - len(self._pending)

    def feed(self, data: bytes) -> list[Frame]:
        frames = []
        first, *rest = data.split(REPLY_START)
        for piece in (first, *(REPLY_START + piece for piece in rest)):
            if piece.startswith(REPLY_START):
                if self._pending:
                    self._drop(damaged=True)
            elif not self._pending:
                self._keep(piece)
                continue
            self._pending += piece
            size = self._size()
            if size is None:
                if len(self._pending) >= _HEADER:
                    self._drop(damaged=True)
            elif len(self._pending) >= size:
                frame = _unpack(self._pending[_HEADER:size])
                if frame:
                    frames.append(frame)
                    self._pending = self._pending[size:]
                self._drop(damaged=frame is None)
        return frames

    def _size(self) -> int | None:
        """The size of the pending frame, if its header is there and makes sense."""
        digits = self._pending[1:_HEADER]
        if len(digits) < 3 or any(digit >> 6 != 1 for digit in digits):
            return None
        size = (digits[0] & 63) << 12 | (digits[1] & 63) << 6 | digits[2] & 63
        return _HEADER + size if size <= MAX_WIRE else None

    def _drop(self, damaged: bool) -> None:
        self.damaged += damaged
        self._keep(self._pending)
        self._pending = b""

    def _keep(self, junk: bytes) -> None:
        self.junk = (self.junk + junk)[-_JUNK_KEPT:]


def _unpack(body: bytes) -> Frame | None:
    for plain, escaped in reversed(_ESCAPES):
        body = body.replace(escaped, plain)
    if len(body) < 7 or zlib.crc32(body[:-4]) != int.from_bytes(body[-4:], "little"):
        return None
    return Frame(body[0], int.from_bytes(body[1:3], "little"), body[3:-4])
