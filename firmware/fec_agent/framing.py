"""The frames of the agent protocol, as docs/formats/agent-protocol.md describes them."""

import struct
from array import array
from binascii import crc32
from builtins import min

from micropython import const

from fec import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

MAX_WORD = 8192  # bytes in the codewords of one request
MAX_REQUEST = 2 * MAX_WORD + 32  # with their erasure masks, a header and the check
CHUNK = 256  # the most that one read asks for

_DIGITS = const(0)  # indexes into the state of `stuffing.scan`
_LEFT = const(1)
_SIZE = const(2)
_COMPLETE = const(5)
_HEADER = const(4)
_PIECE = const(1024)  # bytes stuffed and written at a time

_stuffing = kernels.load_module("fec_agent.stuffing")


class Decoder:
    """Finds intact requests in a stream of bytes. It does no I/O."""

    def __init__(self) -> None:
        self._frame = memoryview(bytearray(MAX_REQUEST))
        self._state = array("I", (0, 0, 0, 0, MAX_REQUEST, 0))

    def wanted(self) -> int:
        """How many bytes to read next.

        A read blocks until it has them all, so this never reaches beyond the frame in hand. If
        that frame was truncated, any CHUNK further bytes reveal the next one. Between
        frames it is one byte: a read goes on after Ctrl-C, and would swallow mpremote's Ctrl-A.
        """
        state = self._state
        return state[_DIGITS] or min(state[_LEFT], CHUNK) or 1

    def feed(self, chunk: memoryview, size: int) -> "Iterable[memoryview]":
        """The requests that these bytes complete. Each is valid until the next is asked for.

        If they complete no frame, the result is false, and has cost no generator.
        """
        at = _stuffing.scan(chunk, self._frame, self._state, size)
        return self._requests(chunk, at, size) if self._state[_COMPLETE] else ()

    def stream(
        self, read: "Callable[[memoryview], int]", chunk: memoryview
    ) -> "Iterable[memoryview]":
        """Read and `feed` through junk and through whole chunks, at a fraction of the cost."""
        frame, state, scan, byte = self._frame, self._state, _stuffing.scan, chunk[:1]
        while not (state[_LEFT] or state[_DIGITS]) and read(byte):
            scan(byte, frame, state, 1)
        while state[_LEFT] >= CHUNK and not state[_DIGITS]:
            size = read(chunk)
            at = scan(chunk, frame, state, size)
            if state[_COMPLETE] or not size:
                return self._requests(chunk, at, size)
        return ()

    def _requests(self, chunk: memoryview, at: int, size: int) -> "Iterator[memoryview]":
        frame, state = self._frame, self._state
        while state[_COMPLETE]:
            end = state[_SIZE] - 4
            if end >= 3 and struct.unpack_from("<I", frame, end)[0] == crc32(frame[:end]):
                yield frame[:end]
            at += _stuffing.scan(chunk[at:], frame, state, size - at)


class Sender:
    """Writes replies."""

    def __init__(self, write: "Callable[[memoryview], int | None]") -> None:
        self._write = write
        self._stuffed = memoryview(bytearray(_HEADER + 2 * _PIECE))

    def send(self, reply: memoryview, size: int) -> None:
        """Send the first `size` bytes of `reply`, which has room for four more."""
        struct.pack_into("<I", reply, size, crc32(reply[:size]))
        size += 4
        stuffed, reserved = self._stuffed, _stuffing.RESERVED
        total = _stuffing.stuffed_size(reply, reserved, size)
        digits = 64 | total >> 12, 64 | total >> 6 & 63, 64 | total & 63
        struct.pack_into("4B", stuffed, 0, 0xF6, *digits)
        start = _HEADER
        for at in range(0, size, _PIECE):
            end = start + _stuffing.stuff(
                stuffed[start:], reply[at:], reserved, min(size - at, _PIECE)
            )
            if self._write(stuffed[:end]) != end:
                return  # nobody has read for 500 ms; a host that still waits will ask again
            start = 0
