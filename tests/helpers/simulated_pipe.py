"""Pipes and ports on a line, in simulated milliseconds. An end wakes for a byte or a deadline."""

import io
import math
from collections import deque

from picofec.packets import Framer
from picofec.packets._shared import driver, stop_and_wait
from picofec.serial_tools.pipe._gaps import GapCounter
from picofec.serial_tools.pipe._stream import Stream

BAUD = 115200


class Uart:
    """`fate` is asked what becomes of each packet that it sends."""

    def __init__(self, line):
        self.line, self.fate, self.is_unplugged = line, bytes, False
        self.coming, self.arrived, self.free_at = deque(), b"", 0

    def any(self):
        while self.coming and self.coming[0][0] <= self.line.now:
            self.arrived += self.coming.popleft()[1]
        if self.is_unplugged:
            raise OSError(5, "unplugged")
        return len(self.arrived)

    def read(self, size):
        chunk, self.arrived = self.arrived[:size], self.arrived[size:]
        return chunk

    def write(self, packet):
        if self.is_unplugged:
            raise OSError(5, "unplugged")
        self.free_at = max(self.free_at, self.line.now) + len(packet) * 10_000 / BAUD
        self.other.coming.append((self.free_at + self.line.delay, self.fate(packet)))
        return len(packet)


class End(driver.Driver):
    """A program, whose sink takes `sink_ms` for each payload."""

    def __init__(self, uart, machine, sink_ms):
        super().__init__(uart, machine, 4096)
        uart.arrived, uart.coming = b"", deque(x for x in uart.coming if x[0] > uart.line.now)
        uart.end, uart.is_unplugged = self, False
        self.output, self._sink_ms, self._written_at = b"", sink_ms, None

    def now(self):
        return self.uart.line.now

    def _read_some(self, most):
        return self.uart.any() and self.uart.read(most)

    def turn(self):
        """Do all that can be done now, and say when there is more."""
        while True:
            self._poll(self.now(), True)
            if not (self.feed() or self._drain() or (self._is_reading() and self.uart.any())):
                break
        coming = self.uart.coming[0][0] if self.uart.coming and self._is_reading() else None
        times = coming, self._written_at, None if self.is_over() else self.machine.deadline
        return min((each for each in times if each is not None), default=math.inf)

    def _is_reading(self):
        return self.machine.wants_input() and not self.uart.is_unplugged

    def _drain(self):
        if self.machine.inbox and self._written_at is None:
            self._written_at = self.now() + self._sink_ms
        if self._written_at is None or self.now() < self._written_at:
            return False
        self.output, self._written_at = self.output + self.machine.inbox[0], None
        self.written()
        return True


class Pipe(End):
    """With no `data` it listens. Unless it `closes`, its input stays open after that."""

    def __init__(self, uart, data=None, *, closes=True, sink_ms=0, wait=None, **settings):
        self.arq = arq = uart.line.machine(GapCounter, **settings)
        super().__init__(uart, Stream(arq, wait, data == b"", uart.line.random()), sink_ms)
        self.source, self.closes, self.written = io.BytesIO(data), closes, self.machine.written

    def feed(self):
        if self.is_over() or not self.machine.is_ready() or self.source is None:
            return False
        if data := self.source.read(self.arq.max_payload):
            self.machine.write(data)
        elif self.closes:
            self.source = self.machine.close()
        return bool(data) or self.closes

    def is_over(self):
        return self.machine.over

    def outcome(self):
        """The exit status, and all that it says."""
        assert self.is_over() and not self.machine.inbox
        error = self.machine.failure or self.machine.result().fault
        return int(bool(error)), "\n".join([*self.machine.warnings, str(error)]).strip()


class PlainPort(End):
    """It sends each of `payloads`, and notes those that were acknowledged."""

    def __init__(self, uart, payloads=(), *, sink_ms=0, **settings):
        super().__init__(uart, uart.line.machine(Framer, **settings), sink_ms)
        self.payloads, self.acknowledged, self._last = deque(payloads), [], None

    def feed(self):
        if self.machine.sending:
            return False
        if self._last is not None and not self._outcome.failure:
            self.acknowledged.append(self._last)
        self._last = self.payloads.popleft() if self.payloads else None
        if self._last is not None:
            self._outcome = self.machine.send(self._last, self.now())
        return self._last is not None

    def written(self):
        self.machine.inbox.pop(0)

    def is_over(self):
        return False


class Line:
    """A program that is started on `near` or `far` takes the place of the one before."""

    def __init__(self, rng, delay=2):
        self.now, self.delay, self.random = 0, delay, lambda: rng.getrandbits(30)
        self.near, self.far = Uart(self), Uart(self)
        self.near.other, self.far.other = self.far, self.near
        self.near.end = self.far.end = None

    def machine(self, framer, retries=0, max_payload=32, backlog=1024):
        framing = framer("none", stop_and_wait.framer_limit(max_payload))
        arq = stop_and_wait.StopAndWait(framing, retries, max_payload, 200, backlog, self.random)
        arq.baud = BAUD
        return arq

    def run(self, duration=math.inf):
        """For so long, or until nothing more can happen."""
        end = self.now + duration
        for _ in range(100_000):
            ends = [uart.end for uart in (self.near, self.far) if uart.end]
            for each in ends:
                each.turn()
            soonest = min(end, *(each.turn() for each in ends))
            if soonest == math.inf:
                return
            self.now = max(self.now, soonest)
            if self.now == end:
                return
        raise AssertionError("it does not come to rest")
