"""The receiving half of a session: puts the stream in order, cuts it into messages, and reports."""

import struct
from builtins import bytes, len, max, memoryview, min

from . import ranges
from .layout import ACK_FIELDS, BITMAP, NUMBER, OFFSET, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .deframer import Packet

_LONGEST_PREFIX = const(3)  # bytes of a message's length
_ALL_MISSING = (1 << BITMAP) - 1


class Receiver:
    """It has room for a window beyond the longest message, so any message can be completed."""

    def __init__(self, window: int, longest: int) -> None:
        self._window, self._longest = window, longest
        self._capacity = window + longest + _LONGEST_PREFIX
        self._data, self._base = bytearray(), 0  # what has not been read, and its offset
        self.offset = 0  # up to which nothing is missing
        self._held: list[tuple[int, int]] = []  # what has arrived beyond that
        self._offered = window  # the offset up to which the peer knows that there is room

        self.number = NUMBER  # of the last packet
        self.checks = 0  # of the last packet
        self._missing = 0  # bit i is set if the packet i before that one is missing
        self._errors = self._slips = self._failures = self._worst = 0

    def handle(self, packet: "Packet", number: int, fields: bytes) -> int:
        """Take in a DATA packet, and return how many were missed before it."""
        missed = (number - self.number - 1) & NUMBER
        self.number, self.checks = number, packet.checks
        if missed or self._missing:
            gap = min(missed, BITMAP)
            self._missing = (((self._missing + 1) << gap) - 1 << 1) & _ALL_MISSING
        size = len(fields) - 2
        if size > 0:
            self._errors += packet.corrected
            self._worst = max(self._worst, packet.corrected)
            self._slips += 1 if packet.slip else 0
            ahead = ((fields[0] | fields[1] << 8) - self.offset) & OFFSET
            if ahead >= self._window:  # it starts among the bytes that have arrived already
                ahead -= OFFSET + 1
            if ahead + size > self._room():
                self._missing |= 1
            elif ahead + size > 0:
                self._store(self.offset + max(0, ahead), fields[2 - min(0, ahead) :])
        return missed

    def explain(self, missed: int, failures: int, slips: int) -> None:
        """Say why packets were missed. Damage beyond their number was to someone else's."""
        self._failures += min(failures, missed)
        self._slips += min(slips, missed)

    def take(self, most: int) -> list[bytes]:
        """Up to so many complete messages.

        Raises:
            ValueError: The next one is longer than this end has allowed.
        """
        data, complete, at = self._data, self.offset - self._base, 0
        messages: list[bytes] = []
        while at < complete and len(messages) < most:
            size, start = _length(data, at, complete)
            if size > self._longest and not messages:
                raise ValueError(size)
            if size > self._longest or start + size > complete:
                break
            at = start + size
            messages.append(bytes(memoryview(data)[start:at]))
        if at:
            data[:at], self._base = b"", self._base + at
        return messages

    def has_made_room(self) -> bool:
        """Whether the peer may be waiting for room that there now is."""
        known = self._offered - self.offset
        return known < self._window // 4 and self._room() - known >= self._window // 2

    def ack(self) -> bytes:
        room, missing = self._room(), self._missing
        self._offered = self.offset + room
        counts = self._errors & 0xFFFF, self._slips & 0xFF, self._failures & 0xFF, self._worst
        self._worst = 0
        fields = struct.pack(ACK_FIELDS, self.offset & OFFSET, room, *counts)
        return fields + missing.to_bytes(BITMAP // 8, "little").rstrip(b"\0") if missing else fields

    def _room(self) -> int:
        return min(self._window, self._capacity - (self.offset - self._base))

    def _store(self, start: int, piece: bytes) -> None:
        data, held, at = self._data, self._held, start - self._base
        if at > len(data):
            data.extend(bytes(at - len(data)))
        data[at : at + len(piece)] = piece
        ranges.add(held, start, start + len(piece))
        if held[0][0] <= self.offset:
            self.offset = held.pop(0)[1]


def _length(data: bytearray, at: int, end: int) -> tuple[int, int]:
    """A message's length, and where the message starts: beyond `end` if that is not known yet."""
    size = shift = 0
    while at < end:
        byte = data[at]
        at += 1
        if byte < 0x80 or shift == 7 * (_LONGEST_PREFIX - 1):
            return size | byte << shift, at
        size |= (byte & 0x7F) << shift
        shift += 7
    return 0, end + 1
