"""Packets over a serial port, with acknowledged delivery."""

from typing import TYPE_CHECKING, Any

from picofec.codes import CodeLike
from picofec.errors import DeliveryError, LimitError, warn, whole_argument
from picofec.packets import _driver, header
from picofec.packets._shared import port, stop_and_wait
from picofec.packets.framer import Bytes, Framer, as_bytes, require_within

if TYPE_CHECKING:
    from fec._protocols.driver import Steps

MAX_PAYLOAD = header.MAX_LENGTH - stop_and_wait.HEAD


class Port(port.BasePort):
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
        ack_ms: How long the other end may take to answer. The transmission time is added, if
            `uart` has a `baudrate`.
        backlog: The payloads that may wait for `receive`. Further ones are not acknowledged.

    Attributes:
        framer: Its `Framer`, which counts the packets that were received and damaged.
        repeated: The packets that it has retransmitted after a timeout.
        dropped: The packets that were too long, and the plain ones that found the backlog full.
        echo: Whether it has received its own packets, as on a looped line. It warns of that once.

    >>> import serial
    >>> port = Port(serial.serial_for_url("loop://"), "rs:255,247")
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
        machine = new_machine(Framer, code, retries, max_payload, ack_ms, backlog)
        super().__init__(machine, _driver.Driver(uart, machine))

    def send(self, payload: Bytes) -> None:
        """Send a payload. With `retries`, return once the other end has it.

        Raises:
            DeliveryError: It was not acknowledged, or the port failed: see its `__cause__`.
        """
        self._driver.run(self._sending(self._checked(payload)))

    def receive(self, timeout_ms: float | None = None) -> bytes | None:
        """The next payload, or None if none comes in time. With no timeout, it waits for ever.

        Raises:
            OSError: The port has gone, and all that came before has been received.
        """
        return self._driver.run(self._receiving(timeout_ms))

    async def send_async(self, payload: Bytes) -> None:
        """`send` for asyncio."""
        await self._driver.run_async(self._sending(self._checked(payload)))

    async def receive_async(self, timeout_ms: float | None = None) -> bytes | None:
        """`receive` for asyncio. Cancelling it loses nothing."""
        return await self._driver.run_async(self._receiving(timeout_ms))

    def _checked(self, given: Bytes) -> bytes:
        payload = as_bytes(given, "a payload")
        require_within(len(payload), self.max_payload)
        self._machine.baud = int(getattr(self.uart, "baudrate", None) or 0)  # it may have changed
        return payload

    def _receiving(self, timeout_ms: float | None) -> "Steps[bytes | None]":
        return self._driver.receiving(_driver.timeout_argument(timeout_ms))

    def _warn(self, text: str) -> None:
        warn(text)

    def _error(self, outcome: stop_and_wait.Outcome) -> DeliveryError:
        return _driver.delivery_error(outcome.failure, outcome.in_doubt, outcome.cause)


def new_machine(
    framer: type[Framer], code: CodeLike, retries: int, max_payload: int, ack_ms: int, backlog: int
) -> stop_and_wait.StopAndWait:
    """The protocol for a user's arguments, which are checked here."""
    retries = whole_argument("retries", retries, least=0)
    max_payload = whole_argument("max_payload", max_payload, least=0)
    ack_ms = whole_argument("ack_ms", ack_ms, least=1)
    backlog = whole_argument("backlog", backlog, least=1)
    if max_payload > MAX_PAYLOAD:
        raise LimitError(f"`max_payload=` is at most {MAX_PAYLOAD:,} for a Port")
    framing = framer(code, stop_and_wait.framer_limit(max_payload))
    return stop_and_wait.StopAndWait(framing, retries, max_payload, ack_ms, backlog, _driver.random)
