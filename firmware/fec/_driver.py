"""The board's part of a `Driver`: its clock, its random numbers and its way to sleep."""

import os
import time
from builtins import StopIteration, hasattr, int, max, min, next

from fec import const
from fec._protocols import driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec._protocols.driver import Machine, Steps, T

_CHUNK = const(512)  # bytes
_POLL_MS = const(2)
_LONGEST_SLEEP_MS = const(1000)
_TICKS = const(0x1FFFFFFF)  # the bits that every port's counter of milliseconds has
_30_BITS = const(0x3FFFFFFF)

_time: "Any" = time  # the stubs know no arithmetic on ticks
_stirred = 0


class DeliveryError(OSError):
    """A payload was not acknowledged. `in_doubt` says that it may have arrived all the same."""

    in_doubt = False
    address: int | None = None  # on a bus, the node that has failed


class Driver(driver.Driver):
    """For a `machine.UART`, CircuitPython's `busio.UART`, or the like."""

    def __init__(self, uart: "Any", machine: "Machine") -> None:
        counts = hasattr(uart, "any") or hasattr(uart, "in_waiting")
        if not (counts and hasattr(uart, "read") and hasattr(uart, "write")):
            raise TypeError(
                "this is no UART with read, write, and any or in_waiting. "
                "For the USB port, docs/guides/packets.md has a class"
            )
        super().__init__(uart, machine, _CHUNK)
        self._ticks_ms = getattr(_time, "ticks_ms", lambda: _time.monotonic_ns() // 1_000_000)
        self._ticks, self._now = self._ticks_ms(), 0
        self._polled, self._poller = None, None

    def now(self) -> int:
        ticks = self._ticks_ms()
        self._now += (ticks - self._ticks) & _TICKS
        self._ticks = ticks
        return self._now

    def receive(self, timeout_ms: int | None) -> bytes | None:
        """`receiving`, without its generators if there is nothing to wait for."""
        self._poll(self.now(), True)
        inbox = self.machine.inbox
        if self._unwritten or self.error or not (inbox or timeout_ms == 0):
            return self.run(self.receiving(timeout_ms))
        return inbox.pop(0) if inbox else None

    def run(self, steps: "Steps[T]") -> "T":
        try:
            while True:
                self._sleep(*next(steps))
        except StopIteration as end:
            return end.value
        finally:
            steps.close()

    async def run_async(self, steps: "Steps[T]") -> "T":
        """It polls, since MicroPython's asyncio lets only one task wait for a stream."""
        sleep = __import__("asyncio").sleep  # a program that does not await should not pay for it
        try:
            await sleep(0)  # a busy link must not starve the other tasks
            while True:
                next(steps)
                await sleep(self._pause() / 1000)
        except StopIteration as end:
            return end.value
        finally:
            steps.close()

    def _read_some(self, most: int) -> bytes | None:
        uart = self.uart
        count = uart.any() if hasattr(uart, "any") else uart.in_waiting
        return uart.read(count if count < most else most) if count else None

    def _pause(self) -> int:
        """The milliseconds between two polls of an async call."""
        return _POLL_MS

    def _left(self, wake: float | None) -> int:
        left = _LONGEST_SLEEP_MS if wake is None else wake - self.now()
        return int(max(0, min(left, _LONGEST_SLEEP_MS)))

    def _sleep(self, wake: float | None, reading: bool) -> None:
        if self._polled is not self.uart:
            self._polled, self._poller = self.uart, _poller_of(self.uart)
        if self._poller and reading and not self._unwritten:
            self._poller.poll(self._left(wake))
        elif hasattr(_time, "sleep_ms"):
            _time.sleep_ms(_POLL_MS)
        else:
            _time.sleep(_POLL_MS / 1000)


def baud_of(uart: object) -> int:
    return setting_of(uart, "baudrate")


def setting_of(uart: object, name: str) -> int:
    """A `machine.UART` tells its settings only in its repr. 0 if it is not known."""
    digits = repr(uart).partition(name + "=")[2].partition(",")[0]
    return int(digits) if digits.isdigit() else getattr(uart, name, 0) or 0


def random() -> int:
    """30 bits. A chip with no generator, such as an STM32F411, has only the time of each call."""
    global _stirred
    if hasattr(os, "urandom"):
        return int.from_bytes(os.urandom(4), "little") & _30_BITS
    ticks = _time.ticks_us() if hasattr(_time, "ticks_us") else _time.monotonic_ns() // 1000
    _stirred = ((_stirred + ticks) * 1664525 + 1013904223) & _30_BITS
    return _stirred


def _poller_of(uart: "Any") -> "Any":
    """What sleeps until a byte comes, if the UART is one of MicroPython's streams."""
    try:
        import select

        poller = select.poll()
        poller.register(uart, select.POLLIN)
        poller.poll(0)
    except (ImportError, AttributeError, OSError, TypeError):
        return None
    return poller
