"""The framer of `fec.packets`."""

from array import array

from fec import CLEAN, const, kernels
from fec.code import PORTABLE, Code, guard, require, size_of

if PORTABLE:
    from fec._parts.views import indexable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fec.types import Buffer, Readable

    Handler = Callable[[bytearray, int], object]

MAX_PAYLOAD = const(8191)
_MAX_BODY = const(32_000)
_HEADER = const(8)
_CRC = const(4)
_ALL = const(-1)  # as a size

_kernels = kernels.load("packets")
_receive, _send = _kernels.receive, _kernels.send


class Framer:
    """Packs payloads into packets, and finds them again in a damaged stream. It does no I/O.

    It takes all its memory here. `encode_into` and `feed_to` allocate nothing.

    `received` counts the packets that have arrived, `corrected` those of them that the code has
    corrected, `damaged` the headers that no good packet followed, and `too_long` the faultless
    headers of packets beyond `max_payload`.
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
        self.received = self.corrected = self.damaged = self.too_long = 0
        self.on_numbered: Handler | None = None  # a Port's handler for its own packets
        self._sizes = array(  # of the body, for each length
            "H", ((code.encoded_length(n) + 7) >> 3 for n in range(8 * _CRC, bits + 1, 8))
        )
        self._message, self._word = bytearray(max_payload + _CRC), bytearray(longest)
        self._arrived = bytearray(max_payload + _CRC)  # apart, so that a handler can encode
        code.encode_into(self._word, self._message, bits)  # a code's own buffers grow to fit
        code.decode_into(self._message, self._word, bits)

        size = 32
        while size <= longest + 2 * _HEADER:  # a packet, and the header after it
            size *= 2
        self._ring = bytearray(size)
        self._due = array("H", bytearray(2 * size))
        self._state = _kernels.new_state(size, max_payload)
        self._stream = self._state, self._ring, self._due  # one attribute costs less than three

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
        _send(self, out, indexable(payload) if PORTABLE else payload, length, numbered)
        return out

    def encode_into(self, out: "Buffer", payload: "Readable", size: int | None = None) -> int:
        """Write the packet for a payload, or its first `size` bytes, and return its size."""
        length = size_of(payload) if size is None else size
        written = self.wire_size(length)
        guard(out, written, payload, length)
        if PORTABLE:
            out, payload = indexable(out), indexable(payload)
        _send(self, out, payload, length, False)
        return written

    def feed(self, chunk: "Readable | None") -> list[bytes]:
        """The payloads that these bytes complete. None, as from a silent UART, is no bytes."""
        payloads: list[bytes] = []
        self.feed_to(lambda buf, size: payloads.append(bytes(memoryview(buf)[:size])), chunk)
        return payloads

    def feed_to(
        self, handler: "Handler", chunk: "Readable | None", size: int | None = _ALL
    ) -> None:
        """Feed a chunk, or its first `size` bytes, and call `handler(buffer, length)` for each
        payload. The buffer is used again for the next. A handler may encode, but not feed.

        None for either, as from a silent UART's `read` or `readinto`, is no bytes.
        """
        if chunk is None or size is None:
            return
        if size == _ALL:
            size = size_of(chunk)
        else:
            require(chunk, 8 * size)
        _receive(self, handler, indexable(chunk) if PORTABLE else chunk, size)

    def _deliver(self, handler: "Handler | None", length: int, status: int) -> None:
        self.received += 1
        self.corrected += status != CLEAN
        if handler:
            handler(self._arrived, length)

    def _lose(self) -> None:
        self.damaged += 1

    def _pass_over(self) -> None:
        self.too_long += 1
