"""The line in simulated time, which passes only while something waits for it."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from picofec.errors import LimitError, UnavailableError
from picofec.serial_tools.line._base import Line
from picofec.serial_tools.line._medium import Medium
from picofec.serial_tools.line._record import Record

_MAX_ROUNDS = 100_000  # at one instant


@dataclass
class _Task:
    poll: Callable[[], object]
    deadline: Callable[[], float | None]
    is_running: bool = False  # if it waits after all, the others go on without it

    def run(self) -> None:
        self.is_running = True
        try:
            self.poll()
        finally:
            self.is_running = False


class SimulatedLine(Line):
    """A line whose `ports` are open, and act like pyserial's. All runs in the caller's thread.

    >>> import picofec
    >>> line = picofec.line(baud=10_000, latency_ms=20, simulated=True)
    >>> near, far = line.ports
    >>> line.add(lambda: far.write(far.read(far.in_waiting).upper()))
    >>> near.write(b"ping"), near.read(4), line.now
    (4, b'PING', 45.0)
    """

    ports: list["SimulatedPort"]

    def __init__(
        self, medium: Medium, record: Record, seed: int, opened: ExitStack, baud: int
    ) -> None:
        super().__init__(medium, record, seed, opened)
        self.ports = [SimulatedPort(self, end, baud) for end in range(len(medium.arrived))]
        self._now = 0.0
        self._tasks: list[_Task] = []
        self._is_closed = False

    @property
    def now(self) -> float:
        return self._now

    def add(
        self, poll: Callable[[], object], deadline: Callable[[], float | None] = lambda: None
    ) -> None:
        """Run a program at one end.

        Args:
            poll: Does what it can without waiting. It is called at least as each write arrives.
            deadline: Gives the `now` at which `poll` must be called in any event, or None.
        """
        self._tasks.append(_Task(poll, deadline))

    def run(self, duration_ms: float | None = None) -> None:
        end = math.inf if duration_ms is None else self._now + duration_ms
        self._run_until(end, lambda: False, self._medium.next_transmission)

    def close(self) -> None:
        self._is_closed = True
        super().close()

    def _wait_for(self, arrived: bytearray, size: int, end: float) -> None:
        """Programs see each byte as it arrives. Without any, time may take longer steps."""

        def arrival() -> float:
            medium = self._medium
            return medium.next_byte() if self._tasks else medium.next_bytes(size - len(arrived))

        self._run_until(end, lambda: len(arrived) >= size, arrival)

    def _run_until(
        self, end: float, done: Callable[[], bool], arrival: Callable[[], float]
    ) -> None:
        rounds = 0
        while True:
            wake = self._poll()
            if done():
                return
            soonest = min(wake, arrival(), end)
            if soonest == math.inf or (self._now >= end and wake > self._now):
                return
            rounds = rounds + 1 if soonest <= self._now else 0
            if rounds > _MAX_ROUNDS:
                raise LimitError("a `deadline` stays in the past, so time cannot go on")
            self._now = max(self._now, soonest)
            self._medium.advance(self._now)

    def _poll(self) -> float:
        """Give each program its turn, and return the first of their deadlines."""
        idle = [task for task in self._tasks if not task.is_running]
        for task in idle:
            task.run()
        deadlines = (task.deadline() for task in idle)
        return min((each for each in deadlines if each is not None), default=math.inf)


class SimulatedPort:
    """One end. Its transmitter takes any number of bytes at once.

    Attributes:
        timeout: The simulated seconds for which `read` may wait. With None, as long as bytes can
            still come.
    """

    def __init__(self, line: SimulatedLine, end: int, baud: int) -> None:
        self._line, self._medium, self._end = line, line._medium, end
        self._arrived = self._medium.arrived[end]
        self.port, self.baudrate = line.totals[end].end, baud
        self.timeout: float | None = None
        self.picofec_clock = _Clock(line)  # a `Port` takes it in place of the module `time`

    @property
    def in_waiting(self) -> int:
        return len(self._arrived)

    @property
    def out_waiting(self) -> int:
        return self._medium.unsent(self._end, self._line.now)

    def read(self, size: int = 1) -> bytes:
        if len(self._arrived) < size and self.timeout != 0:
            end = math.inf if self.timeout is None else self._line.now + 1000 * self.timeout
            self._line._wait_for(self._arrived, size, end)
            if len(self._arrived) < size and self.timeout is None:
                raise UnavailableError(f"{self.port} would wait for ever: nothing more will arrive")
        data = bytes(self._arrived[:size])
        del self._arrived[:size]
        return data

    def write(self, data: bytes | bytearray | memoryview) -> int:
        if self._line._is_closed:
            raise UnavailableError(f"{self.port} has gone: its line has been closed")
        data = memoryview(data).tobytes()
        self._medium.write(self._end, data, self._line.now)
        return len(data)

    def flush(self) -> None:
        """Wait until all that was written has been transmitted."""
        self._line.run(max(0, self._medium.free_at(self._end) - self._line.now))

    def reset_input_buffer(self) -> None:
        self._arrived.clear()


class _Clock:
    is_simulated = True

    def __init__(self, line: SimulatedLine) -> None:
        self._line = line

    def monotonic(self) -> float:
        return self._line.now / 1000

    def sleep(self, seconds: float) -> None:
        self._line.run(1000 * seconds)
