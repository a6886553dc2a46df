"""The ends of packet format 2, in Python and in C, on a line in simulated time with no driver."""

import math
import random

import picofec
from c_end import BUILDS, FOREVER, Calls
from picofec.packets import _format2
from picofec.packets._shared import handshake, layout, session, station

PYTHON = "python", "python"
TOO_LONG_TO_SEND, TOO_LONG_FOR_PEER, TAKES_TURNS = "to send", "for peer", "takes turns"
REASONS = (  # for each `name_error`
    *(None, session.RESTARTED, session.SILENT, session.STUCK, TOO_LONG_TO_SEND),
    *(TOO_LONG_FOR_PEER, session.TOO_LONG, TAKES_TURNS, session.FORMAT_1),
)


class _Program:
    """A program at one end: it sends what is in `outbox`, and keeps what arrives in `arrived`.

    A failure stands in `arrived` too.
    """

    def __init__(self, line, index):
        self.line, self.port = line, line.ports[index]
        self.baud = self.port.baudrate  # as the program knows it when it starts
        self.outbox, self.arrived, self.arrived_at = [], [], []
        self.is_reading = self.is_running = True
        self.restart()
        line.add(self.poll, lambda: self._deadline() if self.is_running else None)

    def send(self, *messages, to=0):
        self.outbox += [(to, message) for message in messages]

    def messages(self):
        return [each for _, each in self.arrived if not isinstance(each, session.Failure)]

    def failures(self):
        return [each.reason for _, each in self.arrived if isinstance(each, session.Failure)]


class End(_Program):
    """The Python core. `limits` are those of `handshake.Limits`. It needs no list of `peers`."""

    def __init__(self, line, index, seed=0, address=None, peers=(), timeout_ms=25_000, **limits):
        self._random, self._timeout_ms = random.Random(f"{seed} {index}"), timeout_ms
        most = {"message": layout.MAX_MESSAGE, "window": layout.MAX_WINDOW}
        self.limits, self._address = handshake.Limits(**most | limits), address
        super().__init__(line, index)

    def restart(self):
        draw = lambda: self._random.getrandbits(30)  # noqa: E731
        self.station = station.Station(
            _format2, self.limits, self.baud // 10, self._address, self._timeout_ms, draw
        )

    def stop(self):
        """Read all that is left, and note the end of the session."""
        self.session.fail(session.PORT)
        self.arrived += self.station.inbox

    def keep_alive(self):
        self.station.keep_alive = True

    def repeated(self):
        return self.session.repeated

    @property
    def session(self):
        return self.station.sessions[0]

    def is_flushed(self):
        has_failed = any(isinstance(each, session.Failure) for _, each in self.station.inbox)
        is_sending = any(each.sender.buffer for each in self.station.sessions)
        return not (self.outbox or is_sending or has_failed)

    def _deadline(self):
        return self.station.deadline

    def poll(self):
        machine, now, chunk = self.station, self.line.now, self.port.read(self.port.in_waiting)
        if not self.is_running:
            return
        machine.input(chunk, now)
        while self.is_reading and machine.inbox:
            self.arrived += machine.inbox
            self.arrived_at += [now] * len(machine.inbox)
            for _, each in machine.inbox:
                if isinstance(each, session.Failure):
                    each.is_reported = True
            machine.inbox.clear()
            machine.input(b"", now)
        while self.outbox:
            peer = machine.session(self.outbox[0][0])
            peer.callers = not peer.handshake.is_open
            if peer.callers or len(peer.sender.buffer) >= machine.limits.window:
                break
            peer.sender.add(self.outbox.pop(0)[1])
        while packets := machine.output(now):
            self.port.write(packets)


class CEnd(_Program):
    """One of the `BUILDS`, whose own limits hold. It holds the C to what `name_wait_ms` says.

    Its seed is the same after a restart, as a serial number is. Its clock wraps at `wrap_ms`.
    With a `fifo`, it takes so many bytes of output at a time, and waits until they are sent.
    """

    wrap_ms, fifo, has_echo = 4000, 0, True

    def __init__(self, build, line, index, seed=0, address=None, peers=(0,), **limits):
        self._build, self._seed = build, random.Random(f"{seed} {index}").getrandbits(32)
        self._address, self._peers = address, peers
        own = {"message": BUILDS[build]["max_bytes"], "window": BUILDS[build]["window"]}
        limits.pop("timeout_ms", None)
        self.limits = handshake.Limits(**limits | own)
        super().__init__(line, index)

    def restart(self):
        self._links = {n: Calls(self._build, self.baud, self._seed) for n in self._peers}
        self.calls = self._links[self._peers[0]]
        self._quiet_until = self._free_at = 0
        for peer, link in self._links.items():
            if self._address is not None:
                link.join_bus(self._address, peer)
            elif self.limits.half_duplex:
                link.set_half_duplex()
            if self.limits.rate:
                link.set_rate(self.limits.rate)

    def stop(self):
        self.is_reading = True
        self._read()
        self.arrived.append((0, session.Failure(session.PORT, True, None)))

    def keep_alive(self):
        self.calls.keep_alive(True)
        self._quiet_until = 0

    def repeated(self):
        return self.calls.get_stats().repeated

    def is_flushed(self):
        return not self.outbox and all(link.is_flushed() for link in self._links.values())

    def _now(self):
        return (int(self.line.now) - self.wrap_ms) % 2**32

    def _due_at(self):
        wait = min(link.wait_ms(self._now()) for link in self._links.values())
        return math.inf if wait == FOREVER else int(self.line.now) + wait

    def _deadline(self):
        due_at = self._due_at()
        return None if due_at == math.inf else max(due_at, self._free_at)

    def poll(self):
        chunk, counts = self.port.read(self.port.in_waiting), (len(self.arrived), len(self.outbox))
        if not self.is_running:
            return
        for link in self._links.values():
            link.feed(chunk, self._now())
        self._read()
        while self.outbox and self._links[self.outbox[0][0]].queue(self.outbox[0][1]):
            self.outbox.pop(0)
        if chunk or counts != (len(self.arrived), len(self.outbox)):
            self._quiet_until = 0
        if self.line.now >= self._free_at:
            self._write()

    def _read(self):
        for peer, link in self._links.items():
            news = link.read() if self.is_reading else []
            if error := link.take_error():
                news.append(session.Failure(REASONS[error], True, None))
            self.arrived += [(peer, each) for each in news]
            self.arrived_at += [self.line.now] * len(news)

    def _write(self):
        now, is_due = self.line.now, self.line.now >= self._quiet_until
        for link in self._links.values():
            while packets := link.written(self._now(), self.fifo or 4096):
                assert is_due, "name_wait_ms() was late"
                self.port.write(packets)
                if self.fifo:
                    self._free_at = now + len(packets) * 10_000 / self.port.baudrate
                    return
                if not self.has_echo:
                    for other in set(self._links.values()) - {link}:
                        other.feed(packets, self._now())
        self._quiet_until = self._due_at()
        assert self._quiet_until > now or len(self._links) > 1, "name_wait_ms() spins"


def end_of(kind, *arguments, **keywords):
    """`kind` is "python", or one of the `BUILDS`."""
    return End(*arguments, **keywords) if kind == "python" else CEnd(kind, *arguments, **keywords)


def pair(channel="clean", *, kinds=PYTHON, baud=38_400, seed=1, near=(), far=(), **line):
    """Two ends. `near` and `far` have the arguments of each, and the rest are the line's."""
    line = picofec.line(baud=baud, channel=channel, seed=seed, simulated=True, **line)
    return tuple(end_of(kinds[n], line, n, seed, **dict(own)) for n, own in enumerate([near, far]))


def opened(*arguments, **keywords):
    near, far = pair(*arguments, **keywords)
    near.send(b"first")
    run_until(near.line, near.is_flushed)
    near.line.run(3000)
    far.arrived.clear()
    return near, far


def longest(*ends):
    """The longest message that they all take."""
    return min(end.limits.message for end in ends)


def run_until(line, done, limit_ms=600_000, step_ms=100):
    end = line.now + limit_ms
    while not done():
        assert line.now < end, "it has not happened in time"
        line.run(step_ms)


def goodput(sender, receiver, size=40_000, message_size=1000):
    """Carry so many bytes, and return the percent of the line's byte rate that they took."""
    message_size = min(message_size, longest(sender, receiver))
    data, line, before = random.Random(size).randbytes(size), sender.line, len(receiver.arrived)
    messages = [data[at : at + message_size] for at in range(0, size, message_size)]
    start, byte_ms = line.now, 10_000 / sender.port.baudrate
    sender.send(*messages)
    run_until(line, lambda: len(receiver.arrived) >= before + len(messages), 50 * size * byte_ms)
    assert [message for _, message in receiver.arrived[before:]] == messages
    return 100 * size * byte_ms / (receiver.arrived_at[-1] - start)
