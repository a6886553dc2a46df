"""Packets over a UART: timeouts, and acknowledged delivery. docs/wire.md has the messages."""

import os
import struct
import time

from fec import const
from fec.code import size_of
from fec.packets import MAX_PAYLOAD, Framer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from fec.code import Code
    from fec.types import Readable

_HELLO = const(0)
_ASK = const(1)
_DATA = const(2)
_AGAIN = const(3)
_TAKEN = const(4)
_OFFER = const(5)
_UNKNOWN = const(6)
_HEAD = const(5)  # bytes of a message's kind and number
_LONGEST_ANSWER = const(9)
_LAST_NUMBER = const(0x3FFFFFFF)

_POLL_MS = const(2)
_FRESH_MS = const(100)  # after an acknowledgement: the other end cannot have restarted in it
_CHUNK = const(512)  # bytes that are read at a time, unless a packet may be longer
_BITS_A_BYTE = const(12)  # at most, with start, parity and stop bits

_clock: "Any" = time  # the stubs know no arithmetic on ticks


class DeliveryError(OSError):
    """A payload was not acknowledged. `in_doubt` says that it may have arrived all the same."""

    in_doubt = False


class Port:
    """Sends and receives packets on a `machine.UART`, or anything with `any`, `read` and `write`.

    With `retries`, `send` waits for an acknowledgement for `ack_ms` and the time on the wire, and
    tries again so many times. Any port acknowledges, until `backlog` payloads wait for `receive`.
    It reads only during a call, so give the UART an `rxbuf` that lasts between two. The UART's
    `write` must return the bytes that it took: None means none.

    `repeated` counts the packets that were sent again, and `dropped` the unacknowledged payloads
    that found the backlog full.
    """

    def __init__(
        self,
        uart: "Any",
        code: "Code",
        retries: int = 0,
        max_payload: int = 255,
        ack_ms: int = 200,
        backlog: int = 32,
    ) -> None:
        if not (hasattr(uart, "any") and hasattr(uart, "read") and hasattr(uart, "write")):
            raise TypeError("a Port takes a machine.UART, or the like")
        if retries < 0 or ack_ms < 1 or backlog < 1:
            raise ValueError("retries must be 0 or more, and ack_ms and backlog 1 or more")
        if not 0 <= max_payload <= MAX_PAYLOAD - _HEAD:
            raise ValueError("max_payload must be from 0 to %d" % (MAX_PAYLOAD - _HEAD))
        self.uart, self.retries, self.max_payload, self.ack_ms = uart, retries, max_payload, ack_ms
        self.framer = Framer(code, max(max_payload + _HEAD, _LONGEST_ANSWER))
        self.framer.on_numbered = self._hear
        self.repeated = self.dropped = 0
        self._longest = self.framer.wire_size(self.framer.max_payload)
        self._chunk = max(_CHUNK, self._longest)
        self._inbox: list[bytes] = []
        self._backlog, self._room, self._baud = backlog, True, _baud_of(uart)

        self._expected = _draw()  # the receiver owns the numbers
        self._taken = -1  # the last under which a payload was taken
        self._refused = -1  # the last whose first sending came here in vain

        self._number = -1  # that the other end expects, if that is known
        self._acknowledged = _clock.ticks_ms()  # when it last said so
        self._restarted = False  # whether it has said HELLO since
        self._awaited = -1  # the number that an answer must name
        self._answer: tuple[int, int] | None = None  # its kind, and the number that it offers
        self._busy = False  # a payload is under way
        if retries:
            self._say(_HELLO, 0)

    def send(self, payload: "Readable") -> None:
        """Send a payload. With `retries`, return once the other end has it, or raise."""
        steps = self._sending(payload)
        try:
            for _ in steps:
                _clock.sleep_ms(_POLL_MS)
        finally:
            steps.close()

    def receive(self, timeout_ms: int | None = None) -> bytes | None:
        """The next payload, or None if none comes in time. With no timeout, it waits for ever."""
        began = _clock.ticks_ms()
        while (payload := self._next()) is None and not _is_over(began, timeout_ms):
            _clock.sleep_ms(_POLL_MS)
        return payload

    async def send_async(self, payload: "Readable") -> None:
        """`send` for asyncio."""
        sleep_ms = _asyncio().sleep_ms
        await sleep_ms(0)  # a busy link must not starve the other tasks
        steps = self._sending(payload)
        try:
            for _ in steps:
                await sleep_ms(_POLL_MS)
        finally:
            steps.close()

    async def receive_async(self, timeout_ms: int | None = None) -> bytes | None:
        """`receive` for asyncio. Cancelling it loses nothing."""
        sleep_ms = _asyncio().sleep_ms
        began = _clock.ticks_ms()
        await sleep_ms(0)
        while (payload := self._next()) is None and not _is_over(began, timeout_ms):
            await sleep_ms(_POLL_MS)
        return payload

    def _next(self) -> bytes | None:
        if len(self._inbox) < self._backlog:
            self._read()
        return self._inbox.pop(0) if self._inbox else None

    def _sending(self, payload: "Readable") -> "Generator[None, None, None]":
        """Yields whenever it has to wait."""
        if size_of(payload) > self.max_payload:
            raise ValueError(
                "a payload of %d bytes is not within max_payload=%d"
                % (size_of(payload), self.max_payload)
            )
        if not self.retries:
            self._write(self.framer.encode(payload))
            return
        payload = b"" + payload
        while self._busy:
            yield
        self._busy = True
        try:
            yield from self._deliver(payload)
        finally:
            self._busy = False

    def _deliver(self, payload: bytes) -> "Generator[None, None, None]":
        self._read()
        number, self._number = self._number, -1  # unknown, unless this ends well
        since = _clock.ticks_diff(_clock.ticks_ms(), self._acknowledged)  # negative after days
        if number < 0 or self._restarted or not 0 <= since <= _FRESH_MS:
            _, number = yield from self._exchange(_ASK, _draw(), b"")
        for _ in range(self.retries + 1):
            kind, offered = yield from self._exchange(_DATA, number, payload)
            if kind == _TAKEN:
                self._number, self._acknowledged = _after(number), _clock.ticks_ms()
                return
            if kind == _UNKNOWN:
                raise _failure("the other end has restarted", True)
            number = offered
        raise _failure("the other end keeps restarting", False)

    def _exchange(
        self, kind: int, number: int, payload: bytes
    ) -> "Generator[None, None, tuple[int, int]]":
        """Send a message until it is answered."""
        self._awaited, self._answer = number, None
        for attempt in range(self.retries + 1):
            self.repeated += attempt > 0
            size = self._say(_AGAIN if attempt and kind == _DATA else kind, number, payload)
            began, patience = _clock.ticks_ms(), self._patience(size)
            while True:
                late = _is_over(began, patience)  # judged first: the answer may wait unread
                self._read()
                if self._answer:
                    return self._answer
                if late:
                    break
                yield
        raise _failure("no answer in %d tries" % (self.retries + 1), kind == _DATA)

    def _patience(self, size: int) -> int:
        """How long to wait after writing `size` bytes. Each way, a packet may be ahead of ours."""
        size += self._longest + 2 * self.framer.wire_size(_LONGEST_ANSWER)
        return self.ack_ms + (self._baud and 1000 * _BITS_A_BYTE * size // self._baud)

    def _read(self) -> None:
        """Take in what has come, and answer it."""
        count = self.uart.any()
        if count and (chunk := self.uart.read(count if count < self._chunk else self._chunk)):
            self._room = len(self._inbox) < self._backlog
            self.framer.feed_to(self._keep, chunk)

    def _keep(self, payload: bytearray, size: int) -> None:
        if self._room:
            self._inbox.append(bytes(memoryview(payload)[:size]))
        else:
            self.dropped += 1

    def _hear(self, message: bytearray, size: int) -> None:
        if size < _HEAD or message[0] > _UNKNOWN:  # what a later version may add
            return
        kind, number = struct.unpack_from("<BI", message)
        if kind == _HELLO:
            self._restarted = True
        elif kind >= _TAKEN:
            if number == self._awaited and not self._answer:
                self._answer = kind, int.from_bytes(message[_HEAD:_LONGEST_ANSWER], "little")
                self._restarted = False
        elif kind == _ASK or number != self._expected:
            self._decline(kind, number)
        elif self._room:
            self._inbox.append(bytes(memoryview(message)[_HEAD:size]))
            self._taken, self._expected = number, _after(number)
            self._say(_TAKEN, number)

    def _decline(self, kind: int, number: int) -> None:
        """Answer a message that brings no new payload."""
        if kind != _ASK and number == self._taken:
            self._say(_TAKEN, number)
        elif kind == _AGAIN and number != self._refused:
            self._say(_UNKNOWN, number)
        else:
            if kind == _DATA:
                self._refused = number
            self._say(_OFFER, number, struct.pack("<I", self._expected))

    def _say(self, kind: int, number: int, rest: bytes = b"") -> int:
        return self._write(self.framer.encode(struct.pack("<BI", kind, number) + rest, True))

    def _write(self, packet: bytearray) -> int:
        """A UART takes as much as its buffer has room for."""
        size, began = len(packet), _clock.ticks_ms()
        done = self.uart.write(packet) or 0
        while done < size:
            _clock.sleep_ms(1)
            more = self.uart.write(memoryview(packet)[done:])
            if more:
                done, began = done + more, _clock.ticks_ms()
            elif _is_over(began, self._patience(size)):
                raise _failure("the UART takes no more bytes", True)
        return size


def _failure(cause: str, in_doubt: bool) -> DeliveryError:
    ending = "may or may not have arrived" if in_doubt else "has not arrived"
    error = DeliveryError("%s: the payload %s" % (cause, ending))
    error.in_doubt = in_doubt
    return error


def _asyncio() -> "Any":
    """A program that does not await should not pay for it."""
    return __import__("asyncio")


def _is_over(began: int, milliseconds: int | None) -> bool:
    if milliseconds is None:
        return False
    return bool(_clock.ticks_diff(_clock.ticks_ms(), began) >= milliseconds)


def _baud_of(uart: object) -> int:
    """A `machine.UART` tells its rate only in its repr. 0 if it is not there."""
    digits = repr(uart).partition("baudrate=")[2].partition(",")[0]
    return int(digits) if digits.isdigit() else 0


def _draw() -> int:
    return int.from_bytes(os.urandom(4), "little") & _LAST_NUMBER


def _after(number: int) -> int:
    return number + 1 if number < _LAST_NUMBER else 0
