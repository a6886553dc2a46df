"""Packets over a UART, with optional stop-and-wait ARQ. See docs/guides/packets.md."""

from fec import _driver
from fec._driver import DeliveryError as DeliveryError
from fec._driver import Driver
from fec._parts.framer import MAX_PAYLOAD, Framer
from fec._protocols.port import BasePort
from fec._protocols.stop_and_wait import HEAD, StopAndWait, framer_limit
from fec.code import size_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec._protocols.stop_and_wait import Outcome
    from fec.code import Code
    from fec.types import Readable


class Port(BasePort):
    """Sends and receives packets on a `machine.UART`, or anything with `read`, `write`, and `any`
    or `in_waiting`.

    With `retries`, `send` waits for an ACK for `ack_ms` plus the transmission time, and retransmits
    up to so many times. Any port acknowledges, until `backlog` payloads wait for `receive`.
    It reads only during a call, so give the UART an `rxbuf` that lasts between two. The UART's
    `write` must return the bytes that it took: None means none.

    `repeated` counts the retransmissions, and `dropped` the packets that were too long or
    found the backlog full. `echo` says that the port has received its own packets.
    """

    _driver: Driver

    def __init__(
        self,
        uart: "Any",
        code: "Code",
        retries: int = 0,
        max_payload: int = 255,
        ack_ms: int = 200,
        backlog: int = 32,
    ) -> None:
        if retries < 0 or ack_ms < 1 or backlog < 1:
            raise ValueError("retries must be 0 or more, and ack_ms and backlog 1 or more")
        if not 0 <= max_payload <= MAX_PAYLOAD - HEAD:
            raise ValueError("max_payload must be from 0 to %d" % (MAX_PAYLOAD - HEAD))
        framer = Framer(code, framer_limit(max_payload))
        machine = StopAndWait(framer, retries, max_payload, ack_ms, backlog, _driver.random)
        machine.baud = _driver.baud_of(uart)
        super().__init__(machine, Driver(uart, machine))

    def send(self, payload: "Readable") -> None:
        """Send a payload. With `retries`, return once the other end has it, or raise."""
        self._driver.run(self._sending(self._checked(payload)))

    def receive(self, timeout_ms: int | None = None) -> bytes | None:
        """The next payload, or None if none comes in time. With no timeout, it waits for ever."""
        return self._driver.receive(timeout_ms)

    async def send_async(self, payload: "Readable") -> None:
        """`send` for asyncio."""
        await self._driver.run_async(self._sending(self._checked(payload)))

    async def receive_async(self, timeout_ms: int | None = None) -> bytes | None:
        """`receive` for asyncio. Cancelling it loses nothing."""
        return await self._driver.run_async(self._driver.receiving(timeout_ms))

    def _checked(self, payload: "Readable") -> bytes:
        if size_of(payload) > self._machine.max_payload:
            raise ValueError(
                "a payload of %d bytes is not within max_payload=%d"
                % (size_of(payload), self.max_payload)
            )
        return b"" + payload

    def _warn(self, text: str) -> None:
        print("warning:", text)

    def _error(self, outcome: "Outcome") -> DeliveryError:
        error = DeliveryError(outcome.failure)
        error.in_doubt = outcome.in_doubt
        return error
