"""A bad cable between a host and a virtual or emulated board, for the soak and fault tests."""

import os
import random
import select
import threading
import time
import tty
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, Self

from picofec.boards import virtual
from picofec.boards.child import Child

# What takes the place of a byte.
FAULTS: dict[str, Callable[[bytes, random.Random], bytes]] = {
    "dropped": lambda byte, rng: b"",
    "flipped": lambda byte, rng: bytes([byte[0] ^ 1 << rng.randrange(8)]),
    "repeated": lambda byte, rng: 2 * byte,
    "inserted": lambda byte, rng: rng.randbytes(rng.randint(1, 8)) + byte,
    "AT": lambda byte, rng: rng.choice([b"AT\r", b"AT+GCAP\r", b"ATE0 V1\r\n"]) + byte,
}

# reset: the board starts afresh and the port stays. unplugged: the port goes, and comes back as
# another device. killed: both. frozen: the port stays, and nothing passes.
Mishap = Literal["reset", "unplugged", "killed", "frozen"]

_TICK = 0.01


class Injector:
    """Damages one byte in `gap`, on average. The seed alone decides which bytes, and how."""

    def __init__(self, seed: str, gap: float, faults: Sequence[str] = tuple(FAULTS)) -> None:
        self.done: Counter[str] = Counter()
        self._rng, self._gap, self._faults = random.Random(seed), gap, faults
        self._next = self._draw()

    def __call__(self, data: bytes) -> bytes:
        passed = b""
        while (at := self._next) < len(data):
            fault = self._rng.choice(self._faults)
            self.done[fault] += 1
            passed += data[:at] + FAULTS[fault](data[at : at + 1], self._rng)
            data, self._next = data[at + 1 :], self._draw()
        self._next -= len(data)
        return passed + data

    def _draw(self) -> int:
        return int(self._rng.expovariate(1 / self._gap))


class Cable:
    """Offers a board at `path`, a link to a pseudo-terminal, as /dev/serial/by-id does.

    Bytes pass through `to_board` and `to_host`, which may be replaced at any time.
    """

    def __init__(self, path: Path, start: Callable[[], Child] = virtual.start) -> None:
        self.path = path
        self.to_board: Callable[[bytes], bytes] = bytes
        self.to_host: Callable[[bytes], bytes] = bytes
        self.suffered: Counter[str] = Counter()
        self._start = start
        self._plans: deque[tuple[Mishap, float]] = deque()
        self._after = self._passed = 0
        self._down_until = 0.0
        self._closing = threading.Event()
        self._power_on()
        self._plug(*os.openpty())
        self._thread = threading.Thread(target=self._run, name="cable", daemon=True)
        self._thread.start()

    def plan(self, mishap: Mishap, after: int = 0, lasting: float = 0) -> None:
        """Strike when `after` more bytes have gone to the board, for `lasting` seconds."""
        self._after = self._passed + after
        self._plans.append((mishap, lasting))

    def mend(self) -> None:
        """End a mishap now."""
        self._down_until = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._closing.set()
        self._thread.join()
        self._unplug()
        self._power_off()

    def _run(self) -> None:
        while not self._closing.is_set():
            if self._plans and self._passed >= self._after:
                self._suffer(*self._plans.popleft())
            self._carry()

    def _carry(self) -> None:
        """Move what can be moved. An end that does not read holds the other back."""
        ways = (
            (self._host, self._board, self._for_board),
            (self._board, self._host, self._for_host),
        )
        readable, writable, _ = select.select(
            [source for source, _, waiting in ways if not waiting],
            [sink for _, sink, waiting in ways if waiting],
            [],
            _TICK,
        )
        for source, sink, waiting in ways:
            with suppress(BlockingIOError):
                if source in readable:
                    data = os.read(source, 4096)
                    self._passed += len(data) * (sink == self._board)
                    waiting += (self.to_board if sink == self._board else self.to_host)(data)
                elif sink in writable:
                    del waiting[: os.write(sink, waiting)]

    def _suffer(self, mishap: Mishap, lasting: float) -> None:
        self._down_until = time.monotonic() + lasting
        self.suffered[mishap] += 1
        other = os.openpty() if mishap in ("unplugged", "killed") else None  # so a new name
        if other:
            self._unplug()
        if mishap in ("reset", "killed"):
            self._power_off()
            self._power_on()
        while time.monotonic() < self._down_until and not self._closing.wait(_TICK):
            pass
        if other:
            self._plug(*other)

    def _power_on(self) -> None:
        self._child, self._for_board = self._start(), bytearray()
        self._board = os.open(self._child.device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)

    def _power_off(self) -> None:
        os.close(self._board)
        self._child.close()

    def _plug(self, master: int, slave: int) -> None:
        tty.setraw(slave)
        os.set_blocking(master, False)
        self._host, self._port, self._for_host = master, slave, bytearray()
        self.path.symlink_to(os.ttyname(slave))

    def _unplug(self) -> None:
        self.path.unlink()
        os.close(self._host)
        os.close(self._port)
