"""The two ends of a line with no way back, as protocols for a `Driver`."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

from picofec.packets import _format2
from picofec.packets._driver import Driver
from picofec.packets._one_way_format import Block
from picofec.packets._shared import calls, deframer
from picofec.packets.one_way import PACKET_SIZES

_BACKLOG = 65536  # blocks that are read ahead while a large file is hashed or restored
_CATCH_UP_MS = 20  # of a delay that is made up for. More would overrun a radio's buffer


class _Idle:
    """It neither reads nor writes. Each end adds one of the two."""

    longest_packet = max(PACKET_SIZES.values())
    inbox: list[Any]
    deadline: float | None = None
    failure: OSError | None = None

    def wants_input(self) -> bool:
        return False

    def input(self, chunk: bytes, now: float) -> None:
        pass

    def output(self, now: float) -> bytes:
        return b""

    def timeout(self) -> int:
        return calls.TIMEOUT_MS

    def abort(self, cause: OSError) -> None:
        self.failure = cause


class Tap(deframer.Deframer, _Idle):
    """Takes the one-way packets out of what a connection receives, and can then take its place."""

    def __init__(self) -> None:
        super().__init__(_format2)
        self.blocks: deque[Block] = deque()

    def feed(self, chunk: bytes) -> list[deframer.Packet]:
        others = []
        for packet in super().feed(chunk):
            if block := Block.decode(packet.content, packet.tag):
                self.blocks.append(block)
            else:
                others.append(packet)
        return others

    def wants_input(self) -> bool:
        return len(self.blocks) < _BACKLOG

    def input(self, chunk: bytes, now: float) -> None:
        self.feed(chunk)


class Pacer(_Idle):
    """Writes packets no faster than `rate` bytes a second, which is 0 if it is not known."""

    deadline: float  # when the line is free

    def __init__(self, packets: Iterator[bytes], rate: int) -> None:
        self._packets, self._rate, self._is_done = packets, rate or math.inf, False

    def send(self, port: object) -> None:
        """It returns when the last packet has had the time to leave."""
        driver = Driver(port, self)
        self.deadline = driver.now()
        driver.run(driver.until(lambda: self._is_done or self.failure))
        if self.failure:
            raise self.failure

    def output(self, now: float) -> bytes:
        if now < self.deadline:
            return b""
        packet = next(self._packets, b"")
        self._is_done = not packet
        self.deadline = max(self.deadline, now - _CATCH_UP_MS) + 1000 * len(packet) / self._rate
        return packet
