"""Packets over a serial port: timeouts, and acknowledged delivery."""

import io
import threading
import time
from collections import deque
from collections.abc import Generator
from contextlib import closing
from typing import Any, TypeVar

from picofec.codes import CodeLike
from picofec.errors import DeliveryError, LimitError, whole_argument
from picofec.packets import numbering
from picofec.packets.framer import Bytes, Framer, as_bytes, require_within
from picofec.packets.numbering import Kind, Message

T = TypeVar("T")
Steps = Generator[None, None, T]  # work that yields whenever it has to wait

_POLL = 0.001  # seconds
_FRESH = 0.1  # seconds after an acknowledgement in which the other end cannot have restarted
_CHUNK = 4096  # bytes that are read at a time, unless a packet may be longer
_BITS_A_BYTE = 12  # at most, with start, parity and stop bits


class Port:
    """Sends and receives packets on a serial port. Threads and tasks may share one.

    It reads only during a call. So keep calling `receive` for as long as the other end may wait
    for an acknowledgement.

    Args:
        uart: A pyserial port, or anything with `write`, `read`, and `in_waiting` or `any`.
            Without those two, its `read` must return at once, as that of a non-blocking socket's
            `makefile("rwb", buffering=0)` does.
        code: What protects each packet. Both ends need the same.
        retries: With 0, `send` sends a packet once. With more, it waits for an acknowledgement,
            and tries again so many times. Any port acknowledges, whatever its own setting.
        max_payload: The bytes of the longest payload.
        ack_ms: How long the other end may take to answer. The time on the wire is added, if
            `uart` has a `baudrate`.
        backlog: The payloads that may wait for `receive`. Further ones are not acknowledged.

    Attributes:
        framer: Its `Framer`, which counts the packets that were received and damaged.
        repeated: The packets that it has sent again for want of an answer.
        dropped: The unacknowledged payloads that found the backlog full.

    >>> import serial
    >>> port = Port(serial.serial_for_url("loop://"), "rs:255,247", retries=3)
    >>> port.send(b"hello")
    >>> port.receive(timeout_ms=100), port.receive(timeout_ms=0)
    (b'hello', None)
    """

    def __init__(
        self,
        uart: Any,
        code: CodeLike,
        retries: int = 0,
        max_payload: int = 255,
        ack_ms: int = 200,
        backlog: int = 1024,
    ) -> None:
        if not (hasattr(uart, "read") and hasattr(uart, "write")):
            raise TypeError(
                'a Port takes an open port, such as serial.Serial("/dev/ttyUSB0", 115200); '
                f"this is {type(uart).__name__}"
            )
        if isinstance(uart, io.BufferedRWPair | io.BufferedRandom):
            raise TypeError("a buffered file holds packets back: open it with buffering=0")
        self.uart = uart
        self.retries = whole_argument("retries", retries, least=0)
        self.max_payload = whole_argument("max_payload", max_payload, least=0)
        self.ack_ms = whole_argument("ack_ms", ack_ms, least=1)
        self._backlog = whole_argument("backlog", backlog, least=1)
        if self.max_payload > numbering.MAX_PAYLOAD:
            raise LimitError(f"`max_payload=` is at most {numbering.MAX_PAYLOAD:,} for a Port")
        self.framer = Framer(code, max(self.max_payload + numbering.HEAD, numbering.LONGEST_ANSWER))
        self.repeated = self.dropped = 0

        self._longest = self.framer.wire_size(self.framer.max_payload)
        self._inbox: deque[bytes] = deque()
        self._receiver = numbering.Receiver()
        self._number: int | None = None  # that the other end expects, as far as is known
        self._acknowledged = 0.0  # when it last said so
        self._restarted = False  # whether it has said HELLO since
        self._awaited: int | None = None  # the number that an answer must name
        self._answer: Message | None = None
        self._reading, self._writing = threading.Lock(), threading.Lock()
        self._turn = threading.Lock()  # of the one payload that is under way
        if self.retries:
            self._say(Message(Kind.HELLO))

    def send(self, payload: Bytes) -> None:
        """Send a payload. With `retries`, return once the other end has it.

        Raises:
            DeliveryError: It was not acknowledged. The port can be used again.
        """
        _run(self._sending(payload))

    def receive(self, timeout_ms: float | None = None) -> bytes | None:
        """The next payload, or None if none comes in time. With no timeout, it waits for ever."""
        return _run(self._receiving(timeout_ms))

    async def send_async(self, payload: Bytes) -> None:
        """`send` for asyncio."""
        await _run_async(self._sending(payload))

    async def receive_async(self, timeout_ms: float | None = None) -> bytes | None:
        """`receive` for asyncio. Cancelling it loses nothing."""
        return await _run_async(self._receiving(timeout_ms))

    def _receiving(self, timeout_ms: float | None) -> Steps[bytes | None]:
        if not isinstance(timeout_ms, int | float | None):
            raise TypeError(f"`timeout_ms=` takes a number or None, not {timeout_ms!r:.60}")
        deadline = time.monotonic() + (float("inf") if timeout_ms is None else timeout_ms / 1000)
        while True:
            with self._reading:
                if len(self._inbox) < self._backlog:
                    self._read()
                if self._inbox:
                    return self._inbox.popleft()
            if time.monotonic() >= deadline:
                return None
            yield

    def _sending(self, given: Bytes) -> Steps[None]:
        payload = as_bytes(given, "a payload")
        require_within(len(payload), self.max_payload)
        if not self.retries:
            self._write(self.framer.encode(payload))
            return
        while not self._turn.acquire(blocking=False):
            yield
        try:
            yield from self._deliver(payload)
        finally:
            self._turn.release()

    def _deliver(self, payload: bytes) -> Steps[None]:
        with self._reading:
            self._read()
            number, self._number = self._number, None  # unknown, unless this ends well
        if number is None or self._restarted or time.monotonic() - self._acknowledged > _FRESH:
            offer = yield from self._exchange(Message(Kind.ASK, numbering.draw()))
            number = offer.offered
        for _ in range(self.retries + 1):
            answer = yield from self._exchange(Message(Kind.DATA, number, payload))
            if answer.kind == Kind.TAKEN:
                self._number, self._acknowledged = numbering.after(number), time.monotonic()
                return
            if answer.kind == Kind.UNKNOWN:
                raise DeliveryError(
                    "the other end has restarted, and may have had the payload before it did", True
                )
            number = answer.offered
        raise DeliveryError("the other end keeps restarting: the payload has not arrived", False)

    def _exchange(self, message: Message) -> Steps[Message]:
        """Send a message until it is answered."""
        with self._reading:
            self._awaited, self._answer = message.number, None
        for attempt in range(self.retries + 1):
            self.repeated += attempt > 0
            size = self._say(message.repetition() if attempt else message)
            deadline = time.monotonic() + self._patience(size)
            while True:
                late = time.monotonic() >= deadline  # judged first: the answer may wait unread
                with self._reading:
                    self._read()
                if self._answer:
                    return self._answer
                if late:
                    break
                yield
        sent = message.kind == Kind.DATA
        raise DeliveryError(
            f"the other end did not answer in {self.retries + 1} tries: the payload "
            + ("may or may not have arrived" if sent else "was not sent")
            + ". Check that it calls `receive`, with the same code, baud rate and `max_payload=`",
            sent,
        )

    def _patience(self, size: int) -> float:
        """Seconds to wait after writing `size` bytes. Each way, a packet may be ahead of ours."""
        baud = getattr(self.uart, "baudrate", None)
        on_wire = size + self._longest + 2 * self.framer.wire_size(numbering.LONGEST_ANSWER)
        return self.ack_ms / 1000 + (on_wire * _BITS_A_BYTE / baud if baud else 0)

    def _read(self) -> None:
        """Take in what has come, and answer it. The caller holds `_reading`."""
        room = len(self._inbox) < self._backlog
        for packet in self.framer.unpack(_waiting(self.uart, max(_CHUNK, self._longest))):
            if packet.numbered:
                self._hear(Message.parse(packet.payload), room)
            elif room:
                self._inbox.append(packet.payload)
            else:
                self.dropped += 1

    def _hear(self, message: Message | None, room: bool) -> None:
        if message is None:
            return
        if message.kind == Kind.HELLO:
            self._restarted = True
        elif message.kind in numbering.ANSWERS:
            if message.number == self._awaited and not self._answer:
                self._answer, self._restarted = message, False
        elif room or not self._receiver.is_new(message):
            if self._receiver.is_new(message):
                self._inbox.append(message.rest)
            self._say(self._receiver.answer(message))

    def _say(self, message: Message) -> int:
        return self._write(self.framer.encode(message.to_bytes(), numbered=True))

    def _write(self, packet: bytes) -> int:
        with self._writing:
            rest, progressed = packet, time.monotonic()
            while (written := _write_some(self.uart, rest)) < len(rest):
                if written:
                    rest, progressed = rest[written:], time.monotonic()
                elif time.monotonic() - progressed > self._patience(len(packet)):
                    raise DeliveryError("the port takes no more bytes: check flow control", True)
                time.sleep(_POLL)
        return len(packet)


def _write_some(uart: Any, data: bytes) -> int:
    """The bytes that it took. None means none from a raw file, and all from any other port."""
    written: int | None = uart.write(data)
    if written is not None:
        return written
    is_raw_file = isinstance(uart, io.RawIOBase) and not hasattr(uart, "in_waiting")
    return 0 if is_raw_file else len(data)


def _waiting(uart: Any, most: int) -> bytes:
    """What can be read without blocking. Some of pyserial's ports own up to one byte at a time."""
    chunk = b""
    while (room := most - len(chunk)) > 0:
        count = getattr(uart, "in_waiting", None)
        if count is None:
            count = uart.any() if hasattr(uart, "any") else room
        if not (more := count and uart.read(min(count, room))):
            break
        chunk += more
    return chunk


def _run(steps: Steps[T]) -> T:
    with closing(steps):
        try:
            while True:
                next(steps)
                time.sleep(_POLL)
        except StopIteration as end:
            result: T = end.value
    return result


async def _run_async(steps: Steps[T]) -> T:
    import asyncio

    with closing(steps):
        try:
            await asyncio.sleep(0)  # a busy link must not starve the other tasks
            while True:
                next(steps)
                await asyncio.sleep(_POLL)
        except StopIteration as end:
            result: T = end.value
    return result
