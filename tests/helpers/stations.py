"""The state machines of packet format 2 on a line in simulated time, with no driver between."""

import random

import picofec
from picofec.packets import _format2
from picofec.packets._shared import handshake, layout, session, station


class End:
    """A program at one end: it sends what is in `outbox`, and keeps what arrives in `arrived`.

    A failure stands in `arrived` too. `limits` are those of `handshake.Limits`.
    """

    def __init__(self, line, index, seed=0, address=None, timeout_ms=25_000, **limits):
        self.line, self.port, self._address = line, line.ports[index], address
        self._random, self._timeout_ms = random.Random(f"{seed} {index}"), timeout_ms
        self._limits = {"message": layout.MAX_MESSAGE, "window": layout.MAX_WINDOW, **limits}
        self.outbox, self.arrived, self.arrived_at = [], [], []
        self.is_reading = self.is_running = True
        self.restart()
        line.add(self.poll, lambda: self.station.deadline if self.is_running else None)

    def restart(self):
        limits, rate = handshake.Limits(**self._limits), self.port.baudrate // 10
        draw = lambda: self._random.getrandbits(30)  # noqa: E731
        self.station = station.Station(
            _format2, limits, rate, self._address, self._timeout_ms, draw
        )

    @property
    def session(self):
        return self.station.sessions[0]

    def send(self, *messages, to=0):
        self.outbox += [(to, message) for message in messages]

    def is_flushed(self):
        return not self.outbox and not any(each.sender.buffer for each in self.station.sessions)

    def messages(self):
        return [each for _, each in self.arrived if not isinstance(each, session.Failure)]

    def failures(self):
        return [each.reason for _, each in self.arrived if isinstance(each, session.Failure)]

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


def pair(channel="clean", *, baud=38_400, seed=1, near=(), far=(), **line):
    """Two ends. `near` and `far` have the arguments of each, and the rest are the line's."""
    line = picofec.line(baud=baud, channel=channel, seed=seed, simulated=True, **line)
    return End(line, 0, seed, **dict(near)), End(line, 1, seed, **dict(far))


def run_until(line, done, limit_ms=600_000, step_ms=100):
    end = line.now + limit_ms
    while not done():
        assert line.now < end, "it has not happened in time"
        line.run(step_ms)


def goodput(sender, receiver, size=40_000, message_size=1000):
    """Carry so many bytes, and return the percent of the line's byte rate that they took."""
    data, line, before = random.Random(size).randbytes(size), sender.line, len(receiver.arrived)
    messages = [data[at : at + message_size] for at in range(0, size, message_size)]
    start, byte_ms = line.now, 10_000 / sender.port.baudrate
    sender.send(*messages)
    run_until(line, lambda: len(receiver.arrived) >= before + len(messages), 50 * size * byte_ms)
    assert [message for _, message in receiver.arrived[before:]] == messages
    return 100 * size * byte_ms / (receiver.arrived_at[-1] - start)
