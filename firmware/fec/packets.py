"""Packets over a stream of bytes that flips, loses and inserts. docs/wire.md has the format.

`Port` is here too, and takes RAM only once it is imported.
"""

from array import array

from fec import CLEAN, DETECTED, const, kernels
from fec.code import PORTABLE, Code, guard, require, size_of
from fec.crc import Crc

if PORTABLE:
    from fec.views import indexable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fec.types import Buffer, Readable

    Handler = Callable[[bytearray, int], object]

MAX_PAYLOAD = const(8191)
_MAX_BODY = const(32_000)
_HEADER = const(8)
_CRC = const(4)
_SURE = const(2)  # wrong bits in a length field that leave no doubt about it
_NO_WRAP = const(0xFFFF)
# An entry of `_due` is a length, with one of these.
_ANNOUNCED = const(0x4000)
_GUESSED = const(0x8000)
# The state that the kernels keep, and explain.
_NOW = const(0)
_AGE = const(1)
_MASK = const(2)
_DUE = const(4)
_FOUND = const(5)
_LENGTH = const(6)
_ERRORS = const(7)

_kernels = kernels.load("packets")
_hunt, _read_length, _whiten = _kernels.hunt, _kernels.read_length, _kernels.whiten


class Framer:
    """Packs payloads into packets, and finds them again in a damaged stream. It does no I/O.

    It takes all its memory here. `encode_into` and `feed_to` allocate nothing.

    `received` counts the packets that have arrived, `corrected` those of them that the code has
    repaired, and `damaged` the headers that no good packet followed.
    """

    def __init__(self, code: Code, max_payload: int = 255) -> None:
        if not isinstance(code, Code):
            raise TypeError("on a board, a code is an object such as ReedSolomon(255, 247)")
        if not 0 <= max_payload <= MAX_PAYLOAD:
            raise ValueError("max_payload must be from 0 to %d" % MAX_PAYLOAD)
        bits = 8 * (max_payload + _CRC)
        longest = (code.encoded_length(bits) + 7) >> 3
        if longest > _MAX_BODY:
            raise ValueError("a codeword has up to %d bytes: lower max_payload" % _MAX_BODY)
        self.code, self.max_payload = code, max_payload
        self.received = self.corrected = self.damaged = 0
        self.on_numbered: Handler | None = None  # a Port's handler for its own packets
        self._crc = Crc(
            width=32, poly=0x04C11DB7, init=0xFFFFFFFF, refin=True, refout=True, xorout=0xFFFFFFFF
        )
        self._sizes = array(  # of the body, for each length
            "H", ((code.encoded_length(n) + 7) >> 3 for n in range(8 * _CRC, bits + 1, 8))
        )
        self._message, self._word = bytearray(max_payload + _CRC), bytearray(longest)
        self._payload = bytearray(max_payload)
        code.encode_into(self._word, self._message, bits)  # a code's own buffers grow to fit
        code.decode_into(self._message, self._word, bits)

        size = 32
        while size <= longest + 2 * _HEADER:  # a packet, and the header after it
            size *= 2
        self._ring = bytearray(size)
        self._due = array("H", bytearray(2 * size))  # what to try, by the place where it ends
        self._state = array("H", (0, 0, size - 1, max_payload, 0, 0, 0, 0))
        self._sure = False  # whether a length that leaves no doubt was read at the boundary
        self._usual = -1  # the length of the last payload

    def wire_size(self, length: int) -> int:
        """The bytes in the packet of a payload of `length` bytes."""
        if not 0 <= length <= self.max_payload:
            raise ValueError(
                "a payload of %d bytes is not within max_payload=%d" % (length, self.max_payload)
            )
        return _HEADER + self._sizes[length]

    def encode(self, payload: "Readable", numbered: bool = False) -> bytearray:
        """The packet for a payload. Only a `Port` has a use for `numbered` ones."""
        length = size_of(payload)
        out = bytearray(self.wire_size(length))
        self._write(out, payload, length, numbered)
        return out

    def encode_into(self, out: "Buffer", payload: "Readable", size: int | None = None) -> int:
        """Write the packet for a payload, or its first `size` bytes, and return its size."""
        length = size_of(payload) if size is None else size
        written = self.wire_size(length)
        guard(out, written, b"", 0)
        self._write(indexable(out) if PORTABLE else out, payload, length, False)
        return written

    def feed(self, chunk: "Readable | None") -> list[bytes]:
        """The payloads that these bytes complete. None, as from a silent UART, is no bytes."""
        payloads: list[bytes] = []
        if chunk is not None:
            self.feed_to(lambda buf, size: payloads.append(bytes(memoryview(buf)[:size])), chunk)
        return payloads

    def feed_to(self, handler: "Handler", chunk: "Readable", size: int | None = None) -> None:
        """Feed a chunk, or its first `size` bytes, and call `handler(buffer, length)` for each
        payload. The buffer is used again for the next. A handler may encode, but not feed.
        """
        if size is None:
            size = size_of(chunk)
        else:
            require(chunk, 8 * size)
        if PORTABLE:
            chunk = indexable(chunk)
        state, ring, at = self._state, self._ring, 0
        while at < size:
            at = _hunt(state, ring, self._due, chunk, at, size)
            due = state[_DUE]
            if due and not self._try(handler, due & MAX_PAYLOAD, 0) and due & _ANNOUNCED:
                self.damaged += 1
            if state[_FOUND] and _read_length(state, ring):
                if state[_AGE] > _HEADER and not self._sure:
                    self._try_gap(handler)
                length = state[_LENGTH]
                self._due[(state[_NOW] + self._sizes[length]) & state[_MASK]] = length | _ANNOUNCED
                state[_AGE], self._sure = _HEADER, state[_ERRORS] <= _SURE
            if state[_AGE] == _HEADER and not self._sure:
                _read_length(state, ring)
                self._guess(state[_LENGTH])
                self._guess(self._usual)

    def _write(self, out: "Buffer", payload: "Readable", length: int, numbered: bool) -> None:
        bits = self._crc.encode_into(self._message, payload, 8 * length)
        if numbered:
            _kernels.mark(self._message, length)
        self.code.encode_into(self._word, self._message, bits)
        _kernels.write_header(out, length)
        _whiten(out, self._word, _HEADER, 0, _NO_WRAP, self._sizes[length], length)

    def _guess(self, length: int) -> None:
        """A packet should start at the boundary, but its header is damaged or missing."""
        if length >= 0:
            end = (self._state[_NOW] + self._sizes[length]) & self._state[_MASK]
            self._due[end] = self._due[end] or length | _GUESSED

    def _try_gap(self, handler: "Handler") -> None:
        """What lies between the boundary and a header may be a packet that has lost its own."""
        size, sizes = self._state[_AGE] - 2 * _HEADER, self._sizes
        low, high = 0, self.max_payload
        while low < high:
            middle = (low + high + 1) >> 1
            if sizes[middle] <= size:
                low = middle
            else:
                high = middle - 1
        if sizes[low] == size:
            self._try(handler, low, _HEADER)

    def _try(self, handler: "Handler", length: int, ago: int) -> bool:
        """Deliver the packet that ended `ago` bytes ago, if it is good."""
        state, message, payload = self._state, self._message, self._payload
        size, mask, bits = self._sizes[length], state[_MASK], 8 * length
        _whiten(self._word, self._ring, 0, (state[_NOW] - ago - size) & mask, mask, size, length)
        status = self.code.decode_into(message, self._word, bits + 8 * _CRC)
        if status == DETECTED:
            return False
        receiver: Handler | None = handler
        if self._crc.decode_into(payload, message, bits) != CLEAN:
            _kernels.mark(message, length)
            if self._crc.decode_into(payload, message, bits) != CLEAN:
                return False
            receiver = self.on_numbered
        self.received += 1
        self.corrected += status != CLEAN
        state[_AGE], self._sure, self._usual = ago, False, length
        if receiver:
            receiver(payload, length)
        return True


def __getattr__(name: str) -> object:
    if name not in ("Port", "DeliveryError"):
        raise AttributeError(name)
    from fec import port

    return getattr(port, name)
