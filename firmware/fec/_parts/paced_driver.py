"""A `Driver` for a line that is never idle. It runs its protocol about once for each packet."""

import time
from builtins import len, max, min

from fec import const
from fec._driver import Driver, baud_of, setting_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fec._protocols.driver import Machine, Steps

_STEP_BYTES = const(128)  # half of a UART's usual buffers, which are served at least that often
_LONGEST_STEP_MS = const(20)
_BITS_A_BYTE = const(10)


def driver_for(uart: "Any", machine: "Machine", awaited: "Callable[[], int]") -> Driver:
    """`awaited` gives the bytes that are still to come of the packet under way."""
    if setting_of(uart, "txbuf") and baud_of(uart):
        return _PacedDriver(uart, machine, awaited)
    return Driver(uart, machine)


class _PacedDriver(Driver):
    """For a `machine.UART`, whose `write` would spin until its buffer has taken all.

    Nothing could be read meanwhile. So it is given only what, by the clock, it has room for.
    """

    def __init__(self, uart: "Any", machine: "Machine", awaited: "Callable[[], int]") -> None:
        super().__init__(uart, machine)
        self._awaited, self._rate = awaited, baud_of(uart) // _BITS_A_BYTE
        self._txbuf = setting_of(uart, "txbuf")
        step = min(_STEP_BYTES, self._txbuf // 2, (setting_of(uart, "rxbuf") or self._txbuf) // 2)
        self._step_ms = max(1, min(1000 * step // self._rate, _LONGEST_STEP_MS))
        self._queued = self._queued_at = 0  # the bytes in the UART's buffer, and when
        self._held = b""  # what has been read, and the protocol has not seen yet
        self._fresh_until: float = 0  # a step after it last saw all

    def poll(self) -> None:
        if not self._unwritten or self.now() >= self._fresh_until:
            Driver.poll(self)

    def until(
        self, done: "Callable[[], object]", timeout_ms: float | None = None, reading: bool = True
    ) -> "Steps[None]":
        if self.now() >= self._fresh_until or not done():
            yield from Driver.until(self, done, timeout_ms, reading)

    def _poll(self, now: float, reading: bool) -> None:
        """It reads once. That takes so long that another read would always find a byte."""
        self._hold()
        if now < self._fresh_until and self._nap():
            reading = False
        else:
            self._fresh_until = now + self._step_ms
        Driver._poll(self, now, reading)

    def _hold(self) -> None:
        if count := self.uart.any():
            self._held += self.uart.read(count) or b""

    def _nap(self) -> int:
        """The milliseconds until the packet under way is complete, rounded up."""
        missing = self._awaited() - len(self._held)
        return 1000 * missing // self._rate + 1 if missing > 0 else 0

    def _read_some(self, most: int) -> bytes | None:
        chunk, self._held = self._held, b""
        return chunk

    def _write_some(self, data: "bytes | bytearray") -> int | None:
        if self.enable:
            return Driver._write_some(self, data)
        now = self.now()
        queued = max(0, self._queued - (now - self._queued_at) * self._rate // 1000)
        room = self._txbuf - queued
        if room < len(data) and now == self._queued_at:
            return 0
        count: int = self.uart.write(data[:room]) or 0
        self._queued, self._queued_at = queued + count, now
        return count

    def _pause(self) -> int:
        return self._step_ms if self._unwritten else min(self._nap() or 2, self._step_ms)

    def _sleep(self, wake: float | None, reading: bool) -> None:
        """While a packet is on its way, in or out, only the UART's buffers need any care."""
        nap, step = self._nap(), self._step_ms
        if not (nap or self._unwritten):
            Driver._sleep(self, wake, reading)
            return
        left = self._left(wake) or (step if self._unwritten else 0)
        end = self.now() + min(nap or left, left)
        while (left := end - self.now()) > step:
            time.sleep_ms(step)
            self._hold()
            if self._unwritten and not self.enable and (count := self._write_some(self._unwritten)):
                self._unwritten, self._blocked_at = self._unwritten[count:], None
                if not self._unwritten:
                    return
            if self._held and not nap:
                return
        time.sleep_ms(max(0, left))
