"""The sending half of a session: selective repeat on a stream of bytes.

Packets are numbered apart from the bytes that they carry, and no number is sent twice. The line
keeps its order, so an ACK settles every packet up to the one that it names. What was lost is then
cut anew, to the size and the code that suit the line by then.
"""

import struct
from builtins import int, len, max, min

from . import ranges
from .layout import ACK_FIELDS, BITMAP, NUMBER, OFFSET, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .tuner import Tuner

_ACK_SIZE = struct.calcsize(ACK_FIELDS)
_MAX_FLIGHT = const(500)  # packets, which leaves half of the numbers for probes
_FIRST_ROUND_TRIP = const(300)  # until one has been measured
_JITTER = const(20)  # the least by which an answer may be late
POLL_MS = const(200)  # between two requests for an ACK, at most


class Sender:
    def __init__(self, window: int, tuner: "Tuner") -> None:
        """`window` is the peer's."""
        self.tuner = tuner
        self.buffer, self._base = bytearray(), 0  # what is not acknowledged, and its offset
        self.offset = 0  # of the first byte that has never been sent
        self._edge = window  # the offset up to which the peer has room
        self._lost: list[tuple[int, int]] = []
        self._reported = 0, 0, 0  # the peer's running counts

        # For each packet under way: its start and end in the stream, its size on the line, its
        # check bytes, when its transmission ended, and the bytes that were then in flight.
        self.flight: list[tuple[int, int, int, int, float, int]] = []
        self._first = 0  # the number of the first of them
        self._in_flight = 0  # bytes on the line
        self.round_trip: float | None = None  # smoothed. It starts as the last byte is sent
        self._deviation: float = 0
        self._least: float = _FIRST_ROUND_TRIP  # the round trip without any queue
        self._delivery_rate = 0  # bytes a second

    def add(self, message: bytes) -> None:
        size = len(message)
        while size >= 0x80:
            self.buffer.append(size & 0x7F | 0x80)
            size >>= 7
        self.buffer.append(size)
        self.buffer.extend(message)

    def is_in_doubt(self) -> bool:
        return self.offset > self._base

    def timeout(self) -> int:
        """How long an answer may take."""
        if self.round_trip is None:
            return 2 * _FIRST_ROUND_TRIP
        return int(self.round_trip + 4 * self._deviation) + _JITTER

    def is_ready(self, rate: int | None) -> bool:
        """Whether it has data to send, and the peer and the line have room for that.

        `rate` is the line's, or 0 if that is not known. With None the line has no limit.
        """
        if not self._lost:
            waiting, room = self._base + len(self.buffer) - self.offset, self._edge - self.offset
            if waiting <= 0 or room <= 0:
                return False
            if self._in_flight and room < min(waiting, self.tuner.size):
                return False  # an ACK will make room for more than a sliver
        if len(self.flight) >= _MAX_FLIGHT:
            return False
        return rate is None or self._in_flight < self._window(rate)

    def cut(self) -> tuple[int, int, int, bool]:
        """The start and the end of the next data, its check bytes, and whether it is repeated."""
        is_repeated = bool(self._lost)
        if is_repeated:
            start, end = self._lost[0]
        else:
            start, end = self.offset, min(self._base + len(self.buffer), self._edge)
        size, checks = self.tuner.choose(end - start)
        ranges.drop_below(self._lost, start + size)
        self.offset = max(self.offset, start + size)
        return start, start + size, checks, is_repeated

    def fields(self, start: int, end: int) -> bytes:
        piece = self.buffer[start - self._base : end - self._base]
        return struct.pack("<H", start & OFFSET) + piece

    def next_number(self) -> int:
        return (self._first + len(self.flight)) & NUMBER

    def sent(self, start: int, end: int, size: int, checks: int, ends_at: float) -> None:
        self._in_flight += size
        self.flight.append((start, end, size, checks, ends_at, self._in_flight))

    def drop_probe(self) -> None:
        """If the numbers are running out, the next probe takes that of the last."""
        if len(self.flight) > _MAX_FLIGHT + 1:
            self._in_flight -= self.flight.pop()[2]

    def handle(self, number: int, fields: bytes, now: float) -> bool:
        """Take in an ACK. Whether it answers a packet that was still in flight."""
        if len(fields) < _ACK_SIZE:
            return False
        offset, room, errors, slips, failures, worst = struct.unpack_from(ACK_FIELDS, fields)
        advance = (offset - self._base) & OFFSET
        if advance > self.offset - self._base:
            return False
        if advance:
            self.buffer[:advance] = b""  # in place, so that a board keeps the room for new data
            self._base += advance
        self._edge = max(self._edge, self._base + room)
        count = (number + 1 - self._first) & NUMBER
        is_answer = 0 < count <= len(self.flight)
        if is_answer:
            self._measure(self.flight[count - 1], now)
            self._settle(count, int.from_bytes(fields[_ACK_SIZE:], "little"))
            before, self._reported = self._reported, (errors, slips, failures)
            errors, slips = (errors - before[0]) & 0xFFFF, (slips - before[1]) & 0xFF
            self.tuner.report(errors, slips, (failures - before[2]) & 0xFF, worst, now)
        ranges.drop_below(self._lost, self._base)
        if not (self.flight or self._lost) and self.is_in_doubt():  # the peer has not kept it all
            self._lost.append((self._base, self.offset))
        return is_answer

    def _settle(self, count: int, missing: int) -> None:
        for start, end, size, checks, _, _ in self.flight[:count]:
            count -= 1
            self._in_flight -= size
            if end > start:
                is_lost = bool(missing >> count & 1) if count < BITMAP else end > self._base
                self.tuner.count(size, checks, is_lost)
                if is_lost:
                    ranges.add(self._lost, start, end)
            self.flight.pop(0)
            self._first = (self._first + 1) & NUMBER

    def _measure(self, packet: tuple[int, int, int, int, float, int], now: float) -> None:
        _, _, size, _, ended_at, in_flight = packet
        sample = max(1, now - ended_at)
        if self.round_trip is None:
            self.round_trip, self._deviation, self._least = sample, sample / 4, sample
        self._deviation += (abs(sample - self.round_trip) - self._deviation) / 4
        self.round_trip += (sample - self.round_trip) / 8
        if sample < self._least or in_flight == size:
            self._least = sample
        self._delivery_rate = max(int(1000 * in_flight / sample), self._delivery_rate * 7 // 8)

    def _window(self, rate: int) -> int:
        """The bytes that keep the line busy until an ACK is back, even if one ACK is lost."""
        busy = (rate or self._delivery_rate) // 10 * (int(self._least) + POLL_MS) // 50
        return busy + 3 * (self.tuner.size + self.tuner.checks)
