"""The model of a serial line. It has no I/O and no clock, and counts in milliseconds.

A byte occupies the line for `byte_ms`, after the sender's earlier ones, and arrives `latency_ms`
after its end. The noise is drawn for every byte, even one that a collision then destroys, so timing
never changes which bytes it hits.
"""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from picofec.channels.traffic import Traffic
from picofec.serial_tools.line._noise import Noise
from picofec.serial_tools.line._record import Record, Transmission

MAX_FRAME = 4096  # bytes. A longer run without a gap counts as several frames
_INSTANT = 1e-6  # ms. Times that differ by less are equal, whatever rounding has done to them


class Timing(NamedTuple):
    byte_ms: float
    latency_ms: float
    gap_ms: float | None  # the pause that ends a frame. A frame arrives at once, after that pause
    shared: bool  # bytes that overlap in time are destroyed
    turnaround_ms: float  # for which a sender still holds a shared line after its last byte
    echo: bool


@dataclass
class _Flight:
    """Bytes that a sender has written, until the last of them has arrived."""

    start: float
    end: float
    sent: bytes
    writes: list[tuple[int, float, float]] = field(default_factory=list)  # offset, start and end
    traffic: Traffic | None = None  # what the noise made of them
    settled: int = 0  # those of them whose fate is known
    delivered: bytearray = field(default_factory=bytearray)
    flipped: int = 0
    lost: int = 0
    inserted: int = 0
    collided: int = 0

    def needed(self, more: int) -> int:
        """How many of its bytes must at least be settled to deliver `more`, or to finish it."""
        if self.traffic is None:
            return self.settled + 1
        origin = self.traffic.origin
        last = origin.searchsorted(self.settled) + more - 1
        return int(origin[last]) + 1 if last < len(origin) else len(self.sent)


@dataclass
class _Sender:
    noise: Noise
    free_at: float = 0  # when it will have transmitted all that was written
    flights: deque[_Flight] = field(default_factory=deque)
    busy: deque[tuple[float, float]] = field(default_factory=deque)  # when it holds a shared line

    def hold(self, start: float, stop: float) -> None:
        if self.busy and start <= self.busy[-1][1]:
            start = self.busy.pop()[0]
        self.busy.append((start, stop))

    def held(self, start: float, stop: float) -> Iterator[tuple[float, float]]:
        """The times at which it holds the line that overlap these."""
        first = bisect_right(self.busy, start + _INSTANT, key=itemgetter(1))
        last = bisect_right(self.busy, stop - _INSTANT, key=itemgetter(0))
        return (self.busy[index] for index in range(first, last))


class Medium:
    """`write` takes an end's bytes, and `advance` moves those that are due to `arrived`."""

    def __init__(self, timing: Timing, noises: Sequence[Noise], record: Record) -> None:
        self.timing, self._record = timing, record
        self.arrived = [bytearray() for _ in noises]
        self._senders = [_Sender(noise) for noise in noises]

    def write(self, end: int, data: bytes, now: float) -> None:
        sender, timing, rest = self._senders[end], self.timing, memoryview(data)
        while rest:
            start, flight = max(now, sender.free_at), self._open_frame(sender, now)
            if flight is None:
                sender.flights.append(flight := _Flight(start, start, b""))
            offset = len(flight.sent)
            part, rest = rest[: MAX_FRAME - offset], rest[MAX_FRAME - offset :]
            flight.sent += part
            flight.end = sender.free_at = start + len(part) * timing.byte_ms
            if timing.shared:
                flight.writes.append((offset, start, flight.end))
                sender.hold(start, flight.end + timing.turnaround_ms)

    def unsent(self, end: int, now: float) -> int:
        """The bytes that wait in an end's transmitter."""
        return max(
            0, math.ceil((self._senders[end].free_at - now - _INSTANT) / self.timing.byte_ms)
        )

    def free_at(self, end: int) -> float:
        return self._senders[end].free_at

    def next_byte(self) -> float:
        """When `advance` has something to do. Infinite on an idle line."""
        return min((self._due(each, each.settled + 1) for each in self._first()), default=math.inf)

    def next_bytes(self, count: int) -> float:
        """A time before which no end gets `count` more bytes, nor does a transmission end."""
        flights = self._first()
        share = math.ceil(count / max(1, len(flights)))
        return min((self._due(each, each.needed(share)) for each in flights), default=math.inf)

    def next_transmission(self) -> float:
        """When the next write, or frame, will have arrived in full."""
        return min((self._due(each, len(each.sent)) for each in self._first()), default=math.inf)

    def advance(self, now: float) -> None:
        """Transmissions are settled in the order in which they end, as the record shows them."""
        while (soonest := self.next_transmission()) <= now + _INSTANT:
            self._settle_all(soonest)
        self._settle_all(now)
        oldest = min((flight.start for flight in self._first()), default=now)
        for sender in self._senders:
            while sender.busy and sender.busy[0][1] < min(oldest, now):
                sender.busy.popleft()

    def stop(self) -> None:
        """Record what has arrived of the transmissions under way. The rest never will."""
        for end, sender in enumerate(self._senders):
            if sender.flights and sender.flights[0].settled:
                self._finish(end, sender.flights[0])
            sender.flights.clear()

    def _first(self) -> list[_Flight]:
        return [sender.flights[0] for sender in self._senders if sender.flights]

    def _open_frame(self, sender: _Sender, now: float) -> _Flight | None:
        if self.timing.gap_ms is None or not sender.flights:
            return None
        last = sender.flights[-1]
        is_open = now + _INSTANT < last.end + self.timing.gap_ms and len(last.sent) < MAX_FRAME
        return last if is_open else None

    def _due(self, flight: _Flight, count: int) -> float:
        """When the first `count` bytes will have arrived."""
        timing = self.timing
        if timing.gap_ms is not None:
            return flight.end + timing.gap_ms + timing.latency_ms
        return flight.start + count * timing.byte_ms + timing.latency_ms

    def _settle_all(self, now: float) -> None:
        timing = self.timing
        for end, sender in enumerate(self._senders):
            if not sender.flights:
                continue
            flight = sender.flights[0]
            if self._due(flight, len(flight.sent)) <= now + _INSTANT:
                self._settle(end, flight, len(flight.sent))
                self._finish(end, sender.flights.popleft())
            elif self._due(flight, flight.settled + 1) <= now + _INSTANT:
                elapsed = now + _INSTANT - timing.latency_ms - flight.start
                count = max(int(elapsed / timing.byte_ms), flight.settled + 1)
                self._settle(end, flight, min(count, len(flight.sent)))

    def _settle(self, end: int, flight: _Flight, count: int) -> None:
        """Deliver what the noise and the collisions leave of the bytes up to `count`."""
        traffic = flight.traffic = flight.traffic or self._senders[end].noise(flight.sent)
        part = slice(*traffic.origin.searchsorted([flight.settled, count]))
        data, origin, stray = traffic.data[part], traffic.origin[part], traffic.stray[part]
        flight.lost += count - flight.settled - int(np.count_nonzero(~stray))
        for first, last in self._collisions(end, flight, count):
            spared = (origin < first) | (origin >= last)
            flight.collided += int(np.count_nonzero(~spared & ~stray))
            data, origin, stray = data[spared], origin[spared], stray[spared]
        flight.inserted += int(np.count_nonzero(stray))
        flight.flipped += int(np.bitwise_count(data ^ traffic.sent[0, origin])[~stray].sum())
        flight.settled = count
        flight.delivered += (delivered := data.tobytes())
        for receiver, arrived in enumerate(self.arrived):
            if receiver != end or self.timing.echo:
                arrived += delivered

    def _collisions(self, end: int, flight: _Flight, count: int) -> Iterator[tuple[int, int]]:
        """The ranges of its unsettled bytes up to `count` that overlap another end's."""
        byte_ms, others = self.timing.byte_ms, self._senders[:end] + self._senders[end + 1 :]
        for offset, start, stop in flight.writes:
            since = start + max(0, flight.settled - offset) * byte_ms
            until = min(stop, start + (count - offset) * byte_ms)
            for other in others:
                for taken, freed in other.held(since, until):
                    first = int((max(taken, since) + _INSTANT - start) / byte_ms)
                    last = math.ceil((min(freed, until) - _INSTANT - start) / byte_ms)
                    yield offset + first, offset + last

    def _finish(self, end: int, flight: _Flight) -> None:
        done = Transmission(
            round(flight.start / 1000, 6),
            self._record.totals[end].end,
            flight.sent[: flight.settled],
            bytes(flight.delivered),
            flight.flipped,
            flight.lost,
            flight.inserted,
            flight.collided,
        )
        self._record.add(end, done)
