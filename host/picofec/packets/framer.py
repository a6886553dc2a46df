"""From payloads to a stream of bytes, and back from what a link has left of it."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from picofec import codes
from picofec.errors import InputError, LimitError, whole_argument
from picofec.packets import body, header
from picofec.packets.body import Content
from picofec.packets.header import Header

Bytes = bytes | bytearray | memoryview

OVERHEAD = header.SIZE + body.CRC_BYTES  # bytes of a packet, beside the payload and check bytes
_ALL = -1  # as a size
_PIECE = 1 << 17  # bytes that are searched, encoded or decoded at a time


class Packet(NamedTuple):
    """A packet that has arrived.

    >>> framer = Framer("none")
    >>> framer.unpack(framer.encode(b"hi"))
    [Packet(payload=b'hi', numbered=False, corrected=False, start=0)]
    """

    payload: bytes
    numbered: bool  # it is one of those that two ports exchange for acknowledged delivery
    corrected: bool  # the code has corrected it
    start: int  # the bytes that had been fed before it


class _Span(NamedTuple):
    """Where a packet may be."""

    start: int
    length: int  # of its payload
    guessed: bool = False


class Framer:
    """Packs payloads into packets, and finds them again in a damaged stream. It does no I/O.

    Args:
        code: What protects each payload and its CRC. Both ends need the same.
        max_payload: The bytes of the longest payload. Longer packets are not received.

    Attributes:
        received: The packets that have arrived.
        corrected: Those of them that the code has corrected.
        damaged: The headers that no good packet followed.
        too_long: The error-free headers of packets beyond `max_payload`.

    >>> framer = Framer("rs:255,247")
    >>> sent = bytearray(framer.encode(b"hello"))
    >>> sent[1] ^= 0x11; sent[10] ^= 0xFF
    >>> framer.feed(b"junk" + sent[:12]), framer.feed(sent[12:]), framer.corrected
    ([], [b'hello'], 1)
    """

    def __init__(self, code: codes.CodeLike, max_payload: int = 255) -> None:
        self.code = codes.code(code)
        self.max_payload = whole_argument("max_payload", max_payload, least=0)
        _require_fit(self.code, self.max_payload)
        self.received = self.corrected = self.damaged = self.too_long = 0
        self.on_numbered: Callable[[bytes, int], object] | None = None  # a Port's own handler
        self._headers = header.Headers(self.max_payload)
        self._sizes = [header.SIZE + body.size(self.code, n) for n in range(self.max_payload + 1)]
        self._lengths = {size: length for length, size in enumerate(self._sizes)}

        # Positions in the stream count from its first byte.
        self._recent = bytes(header.SIZE)  # the last bytes; zeros stand before the first
        self._offset = -header.SIZE  # the position of the oldest of them
        self._due: dict[int, _Span] = {}  # what to try, by the position where it ends
        self._boundary = 0  # where the current packet starts, or the next one should
        self._locked = False  # the sync word and the length there each have at most two bit errors
        self._last_length: int | None = None
        self._decoded: dict[_Span, Content | None] = {}  # ahead of its turn, in batches

    def wire_size(self, length: int) -> int:
        """The bytes in the packet of a payload of `length` bytes."""
        require_within(whole_argument("length", length, least=0), self.max_payload)
        return self._sizes[int(length)]

    def encode(self, payload: Bytes, numbered: bool = False) -> bytes:
        """The packet for a payload. Only a `Port` has a use for `numbered` ones."""
        return self.encode_all([payload], numbered)[0]

    def encode_all(self, payloads: Iterable[Bytes], numbered: bool = False) -> list[bytes]:
        """The packet for each payload, much faster than one by one."""
        given = [as_bytes(payload, "a payload") for payload in payloads]
        packets = [b""] * len(given)
        for length, batch in self._batches([len(payload) for payload in given]):
            bodies = body.encode(self.code, [given[i] for i in batch], numbered)
            start = self._headers.write(length)
            for i, rest in zip(batch, bodies, strict=True):
                packets[i] = start + rest
        return packets

    def encode_into(
        self, out: bytearray | memoryview, payload: Bytes, size: int | None = None
    ) -> int:
        """Write the packet for a payload, or its first `size` bytes, and return the packet's size.

        This and `feed_to` allocate nothing on a board. Here they let the same program run.
        """
        packet, room = self.encode(_first(payload, size, "a payload")), memoryview(out).cast("B")
        if len(room) < len(packet):
            raise InputError(f"a buffer is too short: it has {len(room)} bytes of {len(packet)}")
        room[: len(packet)] = packet
        return len(packet)

    def feed(self, chunk: Bytes | None) -> list[bytes]:
        """The payloads that these bytes complete. None, as from a silent UART, is no bytes."""
        return [packet.payload for packet in self.unpack(chunk) if not packet.numbered]

    def feed_to(
        self, handler: Callable[[bytes, int], object], chunk: Bytes | None, size: int | None = _ALL
    ) -> None:
        """Feed a chunk, or its first `size` bytes, and call `handler(buffer, length)` for each.

        None for either, as from a silent UART's `read` or `readinto`, is no bytes.
        """
        if chunk is None or size is None:
            return
        for packet in self.unpack(chunk if size == _ALL else _first(chunk, size, "a chunk")):
            if handle := self.on_numbered if packet.numbered else handler:
                handle(packet.payload, len(packet.payload))

    def unpack(self, chunk: Bytes | None) -> list[Packet]:
        """Like `feed`, with all that is known about each packet."""
        data = b"" if chunk is None else as_bytes(chunk, "a chunk")
        pieces = (data[at : at + _PIECE] for at in range(0, len(data), _PIECE))
        return [packet for piece in pieces for packet in self._search(piece) if packet]

    def _search(self, piece: bytes) -> Iterator[Packet | None]:
        """Follow the packet format's receiver, skipping the bytes at which it would do nothing."""
        now = self._offset + len(self._recent)
        end = now + len(piece)
        kept = self._recent[-(self._sizes[-1] + header.SIZE) :]
        self._recent, self._offset = kept + piece, now - len(kept)
        unsearched = kept[1 - header.SIZE :] + piece
        headers = deque(self._headers.find(unsearched, end - len(unsearched)))
        self.too_long += self._headers.count_too_long(unsearched)
        self._decode_ahead((_Span(found.start, found.length) for found in headers), end)
        while True:
            header_end = headers[0].start + header.SIZE if headers else end + 1
            expected_end = self._boundary + header.SIZE
            now = min(header_end, expected_end if expected_end > now else end + 1, *self._due)
            if now > end:
                return
            if now in self._due:
                yield self._try(self._due.pop(now))
            if now == header_end:
                yield self._follow(headers.popleft())
            if now == self._boundary + header.SIZE and not self._locked:
                self._guess()

    def _follow(self, found: Header) -> Packet | None:
        """Go by a header. What lies before it may be a packet that has lost its own."""
        if self._locked and not found.locks:  # most likely it is part of the packet under way
            return None
        length = None if self._locked else self._lengths.get(found.start - self._boundary)
        before = None if length is None else self._try(_Span(self._boundary, length, True))
        self._due[found.start + self._sizes[found.length]] = _Span(found.start, found.length)
        self._boundary, self._locked = found.start, found.locks
        return before

    def _guess(self) -> None:
        """A packet should start at the boundary, but its header is damaged or missing."""
        start = self._boundary
        nearest = self._headers.read(self._recent, start - self._offset, self._offset).length
        for length in (nearest, self._last_length):
            if length is not None:
                self._due.setdefault(start + self._sizes[length], _Span(start, length, True))

    def _try(self, span: _Span) -> Packet | None:
        if span in self._decoded:
            content = self._decoded.pop(span)
        else:
            [content] = body.decode(self.code, [self._body(span)], span.length)
        if content is None:
            self.damaged += not span.guessed
            if self._locked and span.start == self._boundary:  # its end is known all the same
                self._boundary, self._locked = span.start + self._sizes[span.length], False
            return None
        self.received += 1
        self.corrected += content.corrected
        self._boundary, self._locked = span.start + self._sizes[span.length], False
        self._last_length = span.length
        return Packet(*content, span.start)

    def _decode_ahead(self, wanted: Iterable[_Span], end: int) -> None:
        """The reference decodes a thousand words in little more time than one."""
        spans = [
            span
            for span in chain(self._due.values(), wanted)
            if span.start + self._sizes[span.length] <= end
        ]
        self._decoded = {}
        for length, batch in self._batches([span.length for span in spans]):
            contents = body.decode(self.code, [self._body(spans[i]) for i in batch], length)
            self._decoded.update(zip((spans[i] for i in batch), contents, strict=True))

    def _body(self, span: _Span) -> bytes:
        start = span.start - self._offset
        return self._recent[start + header.SIZE : start + self._sizes[span.length]]

    def _batches(self, lengths: list[int]) -> Iterator[tuple[int, list[int]]]:
        """Each length, with the indices at which it stands, a piece's worth at a time."""
        indices = defaultdict(list)
        for i, length in enumerate(lengths):
            indices[length].append(i)
        for length, alike in indices.items():
            count = _PIECE // self.wire_size(length)
            for at in range(0, len(alike), count):
                yield length, alike[at : at + count]


def as_bytes(data: Bytes, what: str) -> bytes:
    """The bytes in any buffer. `bytes` alone would also take a number, and give zeros."""
    try:
        return data if type(data) is bytes else memoryview(data).tobytes()
    except TypeError:
        hint = ": encode text first" if isinstance(data, str) else ""
        raise TypeError(f"{what} is bytes, not {type(data).__name__}{hint}") from None


def require_within(length: int, max_payload: int) -> None:
    if length > max_payload:
        raise LimitError(
            f"a payload of {length:,} bytes is longer than the {max_payload:,} of "
            "`max_payload=`. Split it, or raise that at both ends"
        )


def _first(data: Bytes, size: int | None, what: str) -> bytes:
    whole = as_bytes(data, what)
    if size is not None and whole_argument("size", size, least=0) > len(whole):
        raise InputError(f"a buffer is too short: it has {len(whole)} bytes of {size}")
    return whole[:size]


def _require_fit(code: codes.Code, length: int) -> None:
    if length > header.MAX_LENGTH:
        raise LimitError(f"a packet holds up to {header.MAX_LENGTH:,} bytes, not {length:,}")
    if not code.takes(8 * (length + body.CRC_BYTES)):
        raise LimitError(
            f"{code} cannot take a payload of {length:,} bytes and its CRC. Lower `max_payload=`"
        )
    if (size := body.size(code, length)) > body.MAX_SIZE:
        raise LimitError(
            f"{code} makes {size:,} bytes of a payload of {length:,}, and a packet's codeword has "
            f"up to {body.MAX_SIZE:,}. Lower `max_payload=`"
        )
