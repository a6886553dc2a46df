"""The line in real time: a thread moves bytes between the ends and the model."""

import select
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack

from picofec.errors import warn
from picofec.serial_tools.line._base import Line
from picofec.serial_tools.line._ends import End
from picofec.serial_tools.line._medium import Medium
from picofec.serial_tools.line._record import Record

_TICK_MS = 1  # bytes are delivered this often, and a port with no descriptor is polled
_IDLE_MS = 20  # the longest sleep, which is how long `close` may take
_SLACK_MS = 50  # by which the thread may be late before the line runs dry, and it warns
_LEAST_BUFFER = 4096  # bytes of a transmitter, as in a serial driver
_UNREAD = 65_536  # bytes that are held for an end that does not read


class RealLine(Line):
    def __init__(
        self, medium: Medium, record: Record, seed: int, opened: ExitStack, ends: Sequence[End]
    ) -> None:
        super().__init__(medium, record, seed, opened)
        self._ends, self.ports = ends, [end.name for end in ends]
        self._buffer = max(_LEAST_BUFFER, int(2 * _SLACK_MS / medium.timing.byte_ms))
        self._started = time.monotonic()
        self._over = threading.Event()
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._carry, name="picofec line", daemon=True)
        self._thread.start()

    @property
    def now(self) -> float:
        return 1000 * (time.monotonic() - self._started)

    def run(self, duration_ms: float | None = None) -> None:
        self._over.wait(None if duration_ms is None else duration_ms / 1000)
        self._raise_error()

    def close(self) -> None:
        self._over.set()
        try:
            self._thread.join()
        finally:
            super().close()
        self._raise_error()

    def _raise_error(self) -> None:
        error, self._error = self._error, None
        if error:
            raise error

    def _carry(self) -> None:
        try:
            while not self._over.is_set():
                now = self.now
                self._note_delay(now - self._medium.next_byte())
                self._take(now)
                self._medium.advance(now)
                self._deliver()
                self._sleep()
        except Exception as error:  # `run` or `close` raises it in the user's thread
            self._error = error
        finally:
            self._over.set()

    def _wants_input(self, end: int, now: float) -> bool:
        """Only once its buffer is half empty, so that the record has few, long entries."""
        return self._medium.unsent(end, now) <= self._buffer // 2

    def _take(self, now: float) -> None:
        for number, end in enumerate(self._ends):
            while self._wants_input(number, now) and (data := end.read(self._buffer // 2)):
                self._medium.write(number, data, self.now)  # they may be newer than `now`

    def _deliver(self) -> None:
        for end, arrived, totals in zip(self._ends, self._medium.arrived, self.totals, strict=True):
            while arrived and (count := end.write(arrived)):
                del arrived[:count]
            if len(arrived) > _UNREAD:
                if not totals.overrun:
                    warn(f"{end.name} is not being read, so bytes for it are discarded")
                totals.overrun += len(arrived) - _UNREAD
                del arrived[_UNREAD:]

    def _sleep(self) -> None:
        now, readable, writable = self.now, [], []
        wait = min(_IDLE_MS, max(_TICK_MS, self._medium.next_byte() - now))
        for number, end in enumerate(self._ends):
            if end.descriptor is None:
                wait = _TICK_MS
                continue
            if self._wants_input(number, now):
                readable.append(end.descriptor)
            if self._medium.arrived[number]:
                writable.append(end.descriptor)
        if readable or writable:
            select.select(readable, writable, [], wait / 1000)
        else:
            self._over.wait(wait / 1000)

    def _note_delay(self, late_ms: float) -> None:
        if late_ms <= self.behind_ms:
            return
        if late_ms > _SLACK_MS >= self.behind_ms:
            warn(
                f"the line has fallen {late_ms:.0f} ms behind, so its timing is off. "
                "Lower `baud=`, or give this computer less to do"
            )
        self.behind_ms = late_ms
