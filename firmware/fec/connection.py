"""Messages over a UART, with a code and a packet size that follow the line.

See docs/guides/connection.md.
"""

from collections import namedtuple

from fec import _driver, const
from fec._driver import DeliveryError
from fec._parts.format2 import Codec
from fec._parts.paced_driver import driver_for
from fec._protocols.connection.calls import TIMEOUT_MS, Calls
from fec._protocols.connection.handshake import Limits
from fec._protocols.connection.layout import MAX_MESSAGE
from fec._protocols.connection.session import RESTARTED
from fec._protocols.connection.station import Station

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec._protocols.connection.session import Failure
    from fec.types import Readable

_WINDOW = const(4096)  # bytes
_MESSAGE = const(1024)
_BITS_A_BYTE = const(10)
_MAX_ADDRESS = const(255)

Stats = namedtuple(
    "Stats",
    "sent received unacknowledged repeated corrected repaired damaged round_trip_ms code "
    "packet_bytes",
)


class RestartError(DeliveryError):
    """The other end has restarted."""


class _Base(Calls):
    """What `Connection` and `Bus` have in common."""

    def __init__(
        self,
        uart: "Any",
        address: int | None,
        half_duplex: bool,
        rate: int | None,
        max_message: int,
        timeout_ms: int,
    ) -> None:
        if not 0 <= max_message <= MAX_MESSAGE:
            raise ValueError("max_message must be from 0 to %d" % MAX_MESSAGE)
        if timeout_ms < 1 or (rate is not None and rate < 1):
            raise ValueError("timeout_ms and rate must be 1 or more")
        limits = Limits(max_message, _WINDOW, rate=int(rate or 0), half_duplex=bool(half_duplex))
        baud = _driver.baud_of(uart)
        station = Station(
            Codec(), limits, baud // _BITS_A_BYTE, address, int(timeout_ms), _driver.random
        )
        super().__init__(station, driver_for(uart, station, station.awaited))

    def flush(self) -> None:
        """Return once all that was sent has been acknowledged, or raise `DeliveryError`."""
        self._driver.run(self._flushing())

    def close(self) -> None:
        """`flush`, and stay a second after the last data, in case its ACK was lost."""
        self._driver.run(self._closing())

    async def flush_async(self) -> None:
        await self._driver.run_async(self._flushing())

    async def close_async(self) -> None:
        await self._driver.run_async(self._closing())

    def __enter__(self) -> "Any":
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        if error is None:
            self.close()

    async def __aenter__(self) -> "Any":
        return self

    async def __aexit__(self, kind: object, error: object, trace: object) -> None:
        if error is None:
            await self.close_async()

    def _too_long(self, text: str) -> Exception:
        return ValueError(text)

    def _error(self, text: str, failure: "Failure", address: int) -> Exception:
        error = (RestartError if failure.reason == RESTARTED else DeliveryError)(text)
        error.in_doubt = failure.in_doubt
        error.address = None if self._station.address is None else address
        return error


class Connection(_Base):
    """Carries messages both ways on a `machine.UART`, or the like: whole, once and in order.

    It works only during a call. So end with `flush` or `close`, and give the UART an `rxbuf` that
    lasts between two calls. A call raises `DeliveryError` once if the connection has failed, and
    the next one connects anew.

    With `half_duplex` the ends take turns. `rate` is the bytes a second that the line carries, if
    that is less than the UART does. Only one end needs these two. `max_message` is the longest
    message that this end takes, and `timeout_ms` how long the other may be silent.
    """

    def __init__(
        self,
        uart: "Any",
        *,
        half_duplex: bool = False,
        rate: int | None = None,
        max_message: int = _MESSAGE,
        timeout_ms: int = TIMEOUT_MS,
    ) -> None:
        super().__init__(uart, None, half_duplex, rate, max_message, timeout_ms)

    @property
    def stats(self) -> Stats:
        return Stats(*self._stats(self._station.sessions[0]))

    def connect(self) -> int:
        """Wait for the other end, as `send` does by itself. Return the longest message it takes."""
        return self._driver.run(self._connecting(0))

    def send(self, payload: "Readable") -> None:
        """Send a message. It waits only for the other end to appear, and for room in the window."""
        self._driver.run(self._sending(b"" + payload, 0))

    def receive(self, timeout_ms: int | None = None) -> bytes | None:
        """The next message, or None if none comes in time. With no timeout, it waits for ever."""
        entry = self._driver.run(self._receiving(timeout_ms))
        return entry and entry[1]

    async def connect_async(self) -> int:
        return await self._driver.run_async(self._connecting(0))

    async def send_async(self, payload: "Readable") -> None:
        await self._driver.run_async(self._sending(b"" + payload, 0))

    async def receive_async(self, timeout_ms: int | None = None) -> bytes | None:
        entry = await self._driver.run_async(self._receiving(timeout_ms))
        return entry and entry[1]


class Bus(_Base):
    """A `Connection` to each of several nodes that share a half-duplex line, such as RS-485.

    `address` is from 0 to 255. `enable` is the `machine.Pin` of the transceiver's driver, which is
    high while this node transmits. A `DeliveryError` has the `address` of the node that has failed.
    """

    def __init__(
        self,
        uart: "Any",
        address: int,
        *,
        enable: "Any" = None,
        rate: int | None = None,
        max_message: int = _MESSAGE,
        timeout_ms: int = TIMEOUT_MS,
    ) -> None:
        if not 0 <= address <= _MAX_ADDRESS:
            raise ValueError("an address is from 0 to %d" % _MAX_ADDRESS)
        super().__init__(uart, address, True, rate, max_message, timeout_ms)
        if enable is not None:
            self._driver.enable = enable
            enable(False)

    @property
    def stats(self) -> dict[int, Stats]:
        return {each.address: Stats(*self._stats(each)) for each in self._station.sessions}

    def send(self, payload: "Readable", to: int) -> None:
        self._driver.run(self._sending(b"" + payload, self._other(to)))

    def receive(self, timeout_ms: int | None = None) -> tuple[int, bytes] | None:
        """The sender's address and the next message, or None."""
        return self._driver.run(self._receiving(timeout_ms))

    async def send_async(self, payload: "Readable", to: int) -> None:
        await self._driver.run_async(self._sending(b"" + payload, self._other(to)))

    async def receive_async(self, timeout_ms: int | None = None) -> tuple[int, bytes] | None:
        return await self._driver.run_async(self._receiving(timeout_ms))

    def _other(self, to: int) -> int:
        if not 0 <= to <= _MAX_ADDRESS or to == self._station.address:
            raise ValueError("`to` is another node's address, from 0 to %d" % _MAX_ADDRESS)
        return to
