"""Pipes and ports on a line, in simulated milliseconds. An end wakes for a byte or a deadline."""

import io
from collections import deque
from functools import partial

import picofec
from picofec.packets import Framer
from picofec.packets._shared import driver, stop_and_wait
from picofec.serial_tools.pipe._gaps import GapCounter
from picofec.serial_tools.pipe._stream import Stream

BAUD = 115200


class Uart:
    """A port of the line that can be unplugged. `fate` decides what becomes of each packet."""

    def __init__(self, line, port):
        self.line, self.port, self.read = line, port, port.read
        self.end, self.fate, self.is_unplugged = None, bytes, False
        port.timeout = 0

    def any(self):
        self._require_plugged()
        return self.port.in_waiting

    def write(self, packet):
        self._require_plugged()
        return self.port.write(packet)

    def _require_plugged(self):
        if self.is_unplugged:
            raise OSError(5, "unplugged")


class End(driver.Driver):
    """A program, whose sink takes `sink_ms` for each payload."""

    def __init__(self, uart, machine, sink_ms):
        super().__init__(uart, machine, 4096)
        uart.port.reset_input_buffer()
        uart.end, uart.is_unplugged = self, False
        self.output, self._sink_ms, self._written_at = b"", sink_ms, None

    def now(self):
        return self.uart.line.now

    def _read_some(self, most):
        return self.uart.any() and self.uart.read(most)

    def turn(self):
        """Do all that can be done now."""
        while True:
            self._poll(self.now(), True)
            if not (self.feed() or self._drain() or (self._is_reading() and self.uart.any())):
                break

    def deadline(self):
        times = self._written_at, None if self.is_over() else self.machine.deadline
        return min((each for each in times if each is not None), default=None)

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

    def __init__(self, rng, delay=2, echo=False):
        fates = [lambda packet: self.near.fate(packet), lambda packet: self.far.fate(packet)]
        self._line = picofec.line(
            baud=BAUD, channel=fates, latency_ms=delay, echo=echo, keep=0, simulated=True
        )
        self.random, self._turns = lambda: rng.getrandbits(30), 0
        self.near, self.far = (Uart(self, port) for port in self._line.ports)
        self.near.other, self.far.other = self.far, self.near
        for uart in self.near, self.far:
            self._line.add(partial(self._turn, uart), partial(self._deadline, uart))
        self.run = self._line.run

    @property
    def now(self):
        return self._line.now

    def machine(self, framer, retries=0, max_payload=32, backlog=1024):
        framing = framer("none", stop_and_wait.framer_limit(max_payload))
        arq = stop_and_wait.StopAndWait(framing, retries, max_payload, 200, backlog, self.random)
        arq.baud = BAUD
        return arq

    def _turn(self, uart):
        self._turns += 1
        assert self._turns < 200_000, "it does not come to rest"
        if uart.end:
            uart.end.turn()

    def _deadline(self, uart):
        return uart.end.deadline() if uart.end else None
