"""Messages both ways under every fault, in simulated time. Run it for the million."""

import random
import sys
from collections import Counter

import numpy as np

import picofec
from picofec.packets._shared import session
from picofec.serial_tools.line._noise import open_noise
from stations import PYTHON, end_of, longest, run_until

LINES = (
    *("clean", "bsc:1e-4", "bsc:1e-3", "bsc:1e-2", "bsc:3e-2", "slip:1e-3,insert=1e-3"),
    *("bsc:1e-3+slip:3e-3", "drop:0.1,size=32", "gilbert:2e-4,recover=0.02,bad=0.5", "slip:1"),
)


class Weather:
    """A channel that can be exchanged for another."""

    def __init__(self, seed):
        self._rng = np.random.default_rng(seed)
        self.change("clean")

    def change(self, spec):
        self._noise = open_noise(picofec.channel(spec), self._rng, False)

    def __call__(self, data):
        return self._noise(data).data.tobytes()


def message(serial, most):
    """Mostly short, and now and then of several packets."""
    size = min(3000, most - 4) if serial % 1009 == 0 else serial * 7919 % 23
    return serial.to_bytes(4) + (serial * 2654435761 % 2**32).to_bytes(4) * (size // 4)


class Program:
    """Sends numbered messages, and checks those of its peer. Its books survive a restart."""

    def __init__(self, end, most, counts):
        self.end, self._most, self._counts = end, most, counts
        self.next = 0  # the serial number of the next message
        self._unconfirmed = 0  # the first that is neither acknowledged nor reported as in doubt
        self.confirmed, self.got = set(), set()
        self._last, self._may_skip = -1, True

    def send(self, count):
        if len(self.end.outbox) < count:
            self.end.send(*(message(self.next + n, self._most) for n in range(count)))
            self.next += count

    def check(self):
        end = self.end
        for _, each in end.arrived:
            if isinstance(each, session.Failure):
                self._counts["failures reported"] += 1
                self._break()
                continue
            serial = int.from_bytes(each[:4])
            assert each == message(serial, self._most), "wrong"
            assert serial > self._last, "duplicated or reordered"
            assert self._may_skip or serial == self._last + 1, "lost in silence"
            self._last, self._may_skip = serial, False
            self.got.add(serial)
        end.arrived.clear()
        end.arrived_at.clear()
        if end.is_flushed():
            self.confirmed.update(range(self._unconfirmed, self.next))
            self._unconfirmed = self.next

    def restart(self):
        """What it had acknowledged, and not read, counts as delivered."""
        self.end.stop()
        self.check()
        self.end.restart()
        self._counts["restarts"] += 1

    def _break(self):
        self._may_skip, self._unconfirmed = True, self.next - len(self.end.outbox)


def soak(seed, messages, counts, kinds=PYTHON):
    """One line, until so many messages have arrived."""
    rng = random.Random(seed)
    weathers = Weather([seed, 0]), Weather([seed, 1])
    half_duplex = seed % 3 == 2 and not {"small", "bare"} & set(kinds)
    line = picofec.line(
        baud=115_200,
        channel=list(weathers),
        latency_ms=rng.choice([0, 2, 30, 150]),
        half_duplex=half_duplex,
        turnaround_ms=rng.choice([0, 20]) if half_duplex else 0,
        echo=rng.random() < 0.3 and half_duplex,
        keep=0,
        simulated=True,
    )
    small = {"window": rng.choice([96, 4096]), "body": 64, "checks": rng.choice([0, 8, 136])}
    limits = small if seed % 4 == 3 else {}
    ends = (
        end_of(kinds[0], line, 0, seed, timeout_ms=5000, half_duplex=half_duplex),
        end_of(kinds[1], line, 1, seed, **limits),
    )
    programs = [Program(end, longest(*ends), counts) for end in ends]
    while sum(len(each.got) for each in programs) < messages:
        for program, weather in zip(programs, weathers, strict=True):
            if rng.random() < 0.1:
                weather.change(rng.choice(LINES))
            if rng.random() < 0.01:
                program.restart()
            program.end.is_reading = rng.random() < 0.9
            program.end.is_running = rng.random() < 0.95
            program.send(rng.choice([0, 1, 3, 100, 400]))
        line.run(rng.choice([3, 40, 400, 1500]))
        for program in programs:
            program.check()

    for program, weather in zip(programs, weathers, strict=True):
        weather.change("clean")
        program.end.is_reading = program.end.is_running = True
    line.run(1)
    run_until(line, lambda: all(end.is_flushed() for end in ends), step_ms=1000)
    for program in programs:
        program.check()
    for program, peer in programs, programs[::-1]:
        assert program.confirmed <= peer.got, "acknowledged, but lost"
        counts["messages"] += len(program.got)
        counts["confirmed"] += len(program.confirmed)
    counts["bytes on the line"] += sum(each.sent for each in line.totals)
    return counts


def soak_many(messages, first_seed=0, kinds=PYTHON):
    counts, seed = Counter(), first_seed
    while counts["messages"] < messages:
        soak(seed, 20_000, counts, kinds)
        seed += 1
    return counts


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdecimal()]
    kinds = [word for word in sys.argv[1:] if not word.isdecimal()]
    print(dict(soak_many(*numbers or [1_000_000], kinds=kinds or PYTHON)))
