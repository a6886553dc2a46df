"""Finds the packets in a damaged stream of bytes, and repairs a lost or inserted byte."""

from builtins import len, max

from .layout import CONTROL, CRC, HEADER, REPAIR_CHECKS, const, from_field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .layout import Codec

_CREDIBLE = const(2)  # bit errors in a header, with which it is hardly ever a chance pattern


class Packet:
    """A header, and what became of its body. Positions count from the start of the stream."""

    content: bytes | None = None  # None if it is damaged
    tag = 0
    corrected = 0  # bytes. Not known for a packet that has slipped
    slip: int | None = None  # the bytes that it gained, if the next header shows -1, 0 or 1
    is_tried = False

    def __init__(self, start: int, size: int, checks: int, header_errors: int) -> None:
        self.start, self.end = start, start + HEADER + size
        self.checks, self.header_errors = checks, header_errors


class Deframer:
    """It follows every header at once, so a false or a truncated packet delays no other.

    How the stream is cut into chunks makes no difference to what it finds.
    """

    def __init__(self, codec: "Codec") -> None:
        self._codec = codec
        self.position = 0  # the bytes that it has been fed
        self._data, self._base = bytearray(), 0  # the latest bytes, and where they start
        self._pending: list[Packet] = []

    def feed(self, chunk: bytes) -> list[Packet]:
        """The packets that these bytes complete, and those that they show to be damaged."""
        data, base = self._data, self._base
        found: list[Packet] = []
        unsearched = max(0, len(data) - HEADER + 1)
        data.extend(chunk)
        self.position += len(chunk)
        for at, field, errors in self._codec.headers(data, unsearched):
            size, checks = from_field(field)
            if size >= CONTROL + CRC + checks:
                self._advance(base + at + HEADER - 1, found)
                self._end_at(base + at, found)
                self._pending.append(Packet(base + at, size, checks, errors))
        self._advance(self.position, found)
        keep = self._pending[0].start if self._pending else self.position - HEADER + 1
        if keep > base:
            data[: keep - base], self._base = b"", keep
        return found

    def awaited(self) -> int:
        """The bytes that are still to come of the packet under way."""
        pending = self._pending
        is_credible = pending and pending[-1].header_errors <= _CREDIBLE
        return max(0, pending[-1].end - self.position) if is_credible else 0

    def finish(self) -> list[Packet]:
        """The damaged packets that are left at the end of a stream."""
        found: list[Packet] = []
        for packet in self._pending[:]:
            self._give_up(packet, found)
        return found

    def _advance(self, position: int, found: list[Packet]) -> None:
        """Try the packets that are complete by then, in the order in which they end."""
        due = [packet for packet in self._pending if packet.end <= position]
        if len(due) > 1:
            due.sort(key=lambda packet: packet.end)
        for packet in due:
            if packet in self._pending and not packet.is_tried:
                packet.is_tried = True
                if self._decode(packet, self._body(packet)):
                    self._deliver(packet, found)
        for packet in due:
            if packet in self._pending and position > packet.end + HEADER:
                self._give_up(packet, found)  # no header has come where it should end

    def _end_at(self, position: int, found: list[Packet]) -> None:
        """A header starts here. That tells what happened to a damaged packet before it."""
        for packet in self._pending:
            if -1 <= position - packet.end <= 1 and packet.header_errors <= _CREDIBLE:
                packet.slip, packet.end = position - packet.end, position
                if packet.slip and packet.checks >= REPAIR_CHECKS and self._repair(packet):
                    self._deliver(packet, found)
                else:
                    self._give_up(packet, found)
                return

    def _repair(self, packet: Packet) -> bool:
        """Guess where the byte was lost or inserted. A guess that is off by d leaves d errors."""
        body, step = self._body(packet), packet.checks // 2 - 1
        for first in (step // 2, 0):
            for at in range(first, len(body), step):
                rest = b"\0" + body[at:] if packet.slip == -1 else body[at + 1 :]
                if self._decode(packet, body[:at] + rest):
                    packet.corrected = 0
                    return True
        return False

    def _body(self, packet: Packet) -> bytearray:
        return self._data[packet.start + HEADER - self._base : packet.end - self._base]

    def _decode(self, packet: Packet, body: bytearray) -> bool:
        decoded = self._codec.decode(body, packet.checks)
        if decoded:
            packet.content, packet.tag, packet.corrected = decoded
        return decoded is not None

    def _deliver(self, packet: Packet, found: list[Packet]) -> None:
        """The headers before it began truncated packets, and those inside it were false."""
        pending = self._pending
        while pending[0] is not packet:
            self._give_up(pending[0], found)
        self._pending = [other for other in pending if other.start >= packet.end - HEADER]
        found.append(packet)

    def _give_up(self, packet: Packet, found: list[Packet]) -> None:
        self._pending.remove(packet)
        if packet.header_errors <= _CREDIBLE:
            found.append(packet)
