"""The host's part of a `Driver`: its clock, and how threads and tasks share it and sleep."""

import io
import math
import os
import secrets
import select
import socket
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import serial

from picofec.errors import DeliveryError
from picofec.packets._shared import driver, stop_and_wait
from picofec.serial_ports import _nonblocking

if TYPE_CHECKING:
    from fec._protocols.driver import Machine, Steps

T = TypeVar("T")

_CHUNK = 4096  # bytes
_LONGEST_SLEEP = 0.1  # seconds. Nothing wakes a call whose port another thread closes


class _Sleep(NamedTuple):
    """For so many seconds, or until a descriptor can be read or written."""

    seconds: float
    readable: list[int]
    writable: list[int]


_POLL = _Sleep(0.001, [], [])  # where there is no descriptor to wait for


class _GoneError(DeliveryError, serial.SerialException):
    """A program that reconnects when pyserial raises sees this too."""


class _BlockedError(DeliveryError, serial.SerialTimeoutException):
    pass


class Driver(driver.Driver):
    """Threads and tasks may share one. Each step of a call holds a lock."""

    _blocked_error = serial.SerialTimeoutException

    def __init__(self, uart: Any, machine: "Machine") -> None:
        if not (hasattr(uart, "read") and hasattr(uart, "write")):
            raise TypeError(
                'it takes an open port, such as serial.Serial("/dev/ttyUSB0", 115200); '
                f"this is {type(uart).__name__}"
            )
        if isinstance(uart, io.BufferedRWPair | io.BufferedRandom):
            raise TypeError("a buffered file holds packets back: open it with buffering=0")
        super().__init__(uart, machine, _CHUNK)
        self._lock = threading.RLock()
        self._sleepers: set[socket.socket] = set()  # a byte sent to one wakes a call
        self._writing = False  # a thread is in the port's `write`, without the lock

    def now(self) -> float:
        seconds: float = self._clock().monotonic()
        return 1000 * seconds

    def _clock(self) -> Any:
        """A port of a simulated line brings its own. A mock, which has any attribute, does not."""
        clock = getattr(self.uart, "picofec_clock", None)
        return clock if getattr(clock, "is_simulated", None) is True else time

    def run(self, steps: "Steps[T]") -> T:
        with closing(self._sleeps(steps)) as sleeps:
            try:
                while True:
                    _sleep(next(sleeps), self._clock())
            except StopIteration as end:
                result: T = end.value
        return result

    async def run_async(self, steps: "Steps[T]") -> T:
        import asyncio

        with closing(self._sleeps(steps)) as sleeps:
            try:
                await asyncio.sleep(0)  # a busy link must not starve the other tasks
                while True:
                    await _sleep_async(next(sleeps), self._clock())
            except StopIteration as end:
                result: T = end.value
        return result

    @contextmanager
    def changing(self) -> Iterator[None]:
        """For a call of the protocol from outside `run`. The calls that sleep look again."""
        with self._lock:
            yield
            self._wake()

    def _sleeps(self, steps: "Steps[T]") -> Generator[_Sleep, None, T]:
        """Take the steps, and say how to sleep between them."""
        try:
            while True:
                with ExitStack() as awake:
                    with self._lock:
                        sleep = self._plan(*next(steps), awake)
                    yield sleep
        except StopIteration as end:
            result: T = end.value
            return result
        finally:
            with self.changing():
                steps.close()

    def _plan(self, wake: float | None, reading: bool, awake: ExitStack) -> _Sleep:
        if (descriptor := _nonblocking.descriptor(self.uart)) is None:
            return _POLL
        alarm, bell = map(awake.enter_context, socket.socketpair())
        if alarm.fileno() >= _nonblocking.SELECTABLE:
            return _POLL
        self._sleepers.add(bell)
        awake.callback(self._forget, bell)
        seconds = math.inf if wake is None else max(0, wake - self.now()) / 1000
        return _Sleep(
            min(seconds, _LONGEST_SLEEP),
            [alarm.fileno(), descriptor] if reading else [alarm.fileno()],
            [descriptor] if self._unwritten else [],
        )

    def _wake(self) -> None:
        while self._sleepers:
            self._sleepers.pop().send(b"!")

    def _forget(self, bell: socket.socket) -> None:
        with self._lock:
            self._sleepers.discard(bell)

    def _read_some(self, most: int) -> bytes | None:
        if chunk := _nonblocking.read(self.uart, most):
            self._wake()
        return chunk

    def _flush(self) -> None:
        if not self._writing:  # else that thread goes on until all is written
            super()._flush()

    def _write_some(self, data: bytes | bytearray) -> int:
        """A `write` may block, and meanwhile other threads must read, lest both ends block."""
        lock: Any = self._lock
        try:
            self._writing, held = True, lock._release_save()
            try:
                count = _nonblocking.write(self.uart, data)
            finally:
                lock._acquire_restore(held)  # as a Condition does: Ctrl-C can break `acquire`
        finally:
            self._writing = False
        if count:
            self._wake()
        return count

    def _write_timeout(self) -> float:
        seconds = self.uart.write_timeout if _nonblocking.is_device(self.uart) else 0
        return math.inf if seconds is None else 1000 * seconds or super()._write_timeout()


def timeout_argument(timeout_ms: float | None) -> float | None:
    if not isinstance(timeout_ms, int | float | None):
        raise TypeError(f"`timeout_ms=` takes a number or None, not {timeout_ms!r:.60}")
    return timeout_ms


def delivery_error(
    text: str, in_doubt: bool, cause: object, kind: type[DeliveryError] = DeliveryError
) -> DeliveryError:
    """If the port's own error is the `cause`, this is one of pyserial's too."""
    if not isinstance(cause, OSError):
        return kind(text, in_doubt)
    kind = _BlockedError if isinstance(cause, serial.SerialTimeoutException) else _GoneError
    error = kind(text, in_doubt)
    error.__cause__, error.errno = cause, cause.errno
    return error


def random() -> int:
    return secrets.randbelow(stop_and_wait.MAX_SEQUENCE + 1)


def _sleep(sleep: _Sleep, clock: Any) -> None:
    if sleep is _POLL:
        clock.sleep(sleep.seconds)
        return
    with suppress(OSError):  # the port has been closed, which the next step will find
        select.select(sleep.readable, sleep.writable, [], sleep.seconds)


async def _sleep_async(sleep: _Sleep, clock: Any) -> None:
    import asyncio

    if clock is not time:
        clock.sleep(sleep.seconds)
        await asyncio.sleep(0)
        return
    if sleep is _POLL:
        await asyncio.sleep(sleep.seconds)
        return
    loop, woken = asyncio.get_running_loop(), asyncio.Event()
    with ExitStack() as awake:
        for descriptors, add, remove in (
            (sleep.readable, loop.add_reader, loop.remove_reader),
            (sleep.writable, loop.add_writer, loop.remove_writer),
        ):
            for own in map(os.dup, descriptors):  # a loop has one handler for each descriptor
                awake.callback(os.close, own)
                add(own, woken.set)
                awake.callback(remove, own)
        awake.callback(loop.call_later(sleep.seconds, woken.set).cancel)
        await woken.wait()
