"""Messages over a serial port, with a code and a packet size that follow the line."""

from collections.abc import Callable
from functools import partial
from types import TracebackType
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from picofec.errors import DeliveryError, LimitError, RestartError, whole_argument
from picofec.packets import _driver, _format2
from picofec.packets._shared import calls, handshake, layout, session, station
from picofec.packets.framer import Bytes, as_bytes

if TYPE_CHECKING:
    from fec._protocols.driver import Steps

_MAX_ADDRESS = 255


class ConnectionStats(NamedTuple):
    """What a `Connection` has done so far, and how it sends at present.

    Attributes:
        sent: The messages that `send` has taken.
        received: The messages that have arrived.
        unacknowledged: The bytes that the other end is not yet known to have.
        repeated: The packets that carried data again.
        corrected: The bytes that the code has corrected at this end.
        repaired: The packets in which this end has repaired a lost or inserted byte.
        damaged: The packets that arrived beyond repair.
        round_trip_ms: From the end of a packet to its acknowledgement. None until measured.
        code: The code of the packets that this end sends, as a spec.
        packet_bytes: The data in a full one.

    >>> import io, picofec
    >>> picofec.Connection(io.BytesIO()).stats.sent
    0
    """

    sent: int
    received: int
    unacknowledged: int
    repeated: int
    corrected: int
    repaired: int
    damaged: int
    round_trip_ms: float | None
    code: str
    packet_bytes: int


class _Base(calls.Calls):
    """What `Connection` and `Bus` have in common."""

    _driver: _driver.Driver

    def __init__(
        self,
        uart: Any,
        address: int | None,
        half_duplex: bool,
        rate: int | None,
        max_message: int,
        timeout_ms: int,
    ) -> None:
        limits = handshake.Limits(
            _up_to("max_message", max_message, layout.MAX_MESSAGE),
            layout.MAX_WINDOW,
            rate=0 if rate is None else whole_argument("rate", rate, least=1),
            half_duplex=bool(half_duplex),
        )
        timeout_ms = whole_argument("timeout_ms", timeout_ms, least=1)
        _format2.prepare()
        machine = station.Station(
            _format2, limits, _rate_of(uart), address, timeout_ms, _driver.random
        )
        super().__init__(machine, _driver.Driver(uart, machine))

    def flush(self) -> None:
        """Return once all that was sent has been acknowledged.

        Raises:
            DeliveryError: Some of it may not have arrived.
        """
        self._driver.run(self._flushing())

    def close(self) -> None:
        """`flush`, and stay a second after the last data, in case its ACK was lost.

        The port stays open.
        """
        self._driver.run(self._closing())

    async def flush_async(self) -> None:
        """`flush` for asyncio."""
        await self._driver.run_async(self._flushing())

    async def close_async(self) -> None:
        """`close` for asyncio."""
        await self._driver.run_async(self._closing())

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is None:
            self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, kind: object, error: object, trace: object) -> None:
        if error is None:
            await self.close_async()

    def _receiving(self, timeout_ms: float | None) -> "Steps[tuple[int, bytes] | None]":
        return super()._receiving(_driver.timeout_argument(timeout_ms))

    def _too_long(self, text: str) -> Exception:
        return LimitError(text)

    def _error(self, text: str, failure: session.Failure, address: int) -> Exception:
        kind = RestartError if failure.reason == session.RESTARTED else DeliveryError
        error = _driver.delivery_error(text, failure.in_doubt, failure.cause, kind)
        error.address = None if self._station.address is None else address
        return error


class Connection(_Base):
    """Carries messages both ways: whole, once and in order. Threads and tasks may share one.

    It works only during a call. So end with `flush`, `close` or a `with` block, and keep calling
    `receive` for as long as the other end may send. Only one end needs `half_duplex` and `rate`.

    Args:
        uart: A pyserial port, or anything else that a `Port` takes.
        half_duplex: Take turns, on a line that carries one direction at a time.
        rate: The bytes a second that the line carries, if the port's baud rate does not tell.
        max_message: The bytes of the longest message that this end takes.
        timeout_ms: How long the other end may be silent while this one waits for it.

    >>> import picofec
    >>> line = picofec.line(channel="bsc:0.01", seed=1, simulated=True)
    >>> near, far = map(Connection, line.ports)
    >>> arrived = []
    >>> line.add(lambda: arrived.extend(filter(None, [far.receive(timeout_ms=0)])))
    >>> near.send(b"hello")
    >>> near.flush()
    >>> arrived
    [b'hello']
    """

    def __init__(
        self,
        uart: Any,
        *,
        half_duplex: bool = False,
        rate: int | None = None,
        max_message: int = layout.MAX_MESSAGE,
        timeout_ms: int = calls.TIMEOUT_MS,
    ) -> None:
        super().__init__(uart, None, half_duplex, rate, max_message, timeout_ms)

    @property
    def stats(self) -> ConnectionStats:
        """The counts so far, the round trip, and the present code."""
        return ConnectionStats(*self._stats(self._station.sessions[0]))

    def connect(self) -> int:
        """Wait for the other end, as `send` does by itself. Return the longest message it takes."""
        return self._driver.run(self._connecting(0))

    def send(self, payload: Bytes) -> None:
        """Send a message. It waits only for the other end to appear, and while the window is full.

        Raises:
            LimitError: The other end takes no message of that length.
            DeliveryError: The connection has failed, and this message was not sent. A
                `RestartError` says that the other end has restarted. The next call connects anew.
        """
        self._driver.run(self._sending(as_bytes(payload, "a message"), 0))

    def receive(self, timeout_ms: float | None = None) -> bytes | None:
        """The next message, or None if none comes in time. With no timeout, it waits for ever.

        Raises:
            DeliveryError: The connection has failed, and all that came before has been received.
        """
        entry = self._driver.run(self._receiving(timeout_ms))
        return entry and entry[1]

    async def connect_async(self) -> int:
        """`connect` for asyncio."""
        return await self._driver.run_async(self._connecting(0))

    async def send_async(self, payload: Bytes) -> None:
        """`send` for asyncio. If it is cancelled, nothing of the message is sent."""
        await self._driver.run_async(self._sending(as_bytes(payload, "a message"), 0))

    async def receive_async(self, timeout_ms: float | None = None) -> bytes | None:
        """`receive` for asyncio. Cancelling it loses nothing."""
        entry = await self._driver.run_async(self._receiving(timeout_ms))
        return entry and entry[1]


class Bus(_Base):
    """A `Connection` to each of several nodes that share a half-duplex line, such as RS-485.

    Any node may send at any time. A `DeliveryError` has the `address` of the node that has failed.

    Args:
        uart: A pyserial port, or anything else that a `Port` takes.
        address: This node's, from 0 to 255. No two may have the same.
        rts: Assert RTS while transmitting, for an adapter whose driver does not switch by itself.
        rate: The bytes a second that the line carries, if the port's baud rate does not tell.
        max_message: The bytes of the longest message that this node takes.
        timeout_ms: How long another node may be silent while this one waits for it.

    >>> import picofec
    >>> line = picofec.line("a", "b", "c", simulated=True)
    >>> first, second = Bus(line.ports[0], address=1), Bus(line.ports[1], address=2)
    >>> arrived = []
    >>> line.add(lambda: arrived.extend(filter(None, [second.receive(timeout_ms=0)])))
    >>> first.send(b"hello", to=2)
    >>> first.flush()
    >>> arrived
    [(1, b'hello')]
    """

    def __init__(
        self,
        uart: Any,
        address: int,
        *,
        rts: bool = False,
        rate: int | None = None,
        max_message: int = layout.MAX_MESSAGE,
        timeout_ms: int = calls.TIMEOUT_MS,
    ) -> None:
        address = _up_to("address", address, _MAX_ADDRESS)
        super().__init__(uart, address, True, rate, max_message, timeout_ms)
        if rts:
            enable: Callable[[bool], object] = partial(setattr, uart, "rts")
            self._driver.enable = enable
            enable(False)

    @property
    def stats(self) -> dict[int, ConnectionStats]:
        """For each node that this one has dealt with, by its address."""
        sessions = self._station.sessions
        return {each.address: ConnectionStats(*self._stats(each)) for each in sessions}

    def send(self, payload: Bytes, to: int) -> None:
        """Send a message to the node with the address `to`. See `Connection.send`."""
        self._driver.run(self._sending(as_bytes(payload, "a message"), self._other(to)))

    def receive(self, timeout_ms: float | None = None) -> tuple[int, bytes] | None:
        """The sender's address and the next message, or None. See `Connection.receive`."""
        return self._driver.run(self._receiving(timeout_ms))

    async def send_async(self, payload: Bytes, to: int) -> None:
        """`send` for asyncio."""
        await self._driver.run_async(self._sending(as_bytes(payload, "a message"), self._other(to)))

    async def receive_async(self, timeout_ms: float | None = None) -> tuple[int, bytes] | None:
        """`receive` for asyncio."""
        return await self._driver.run_async(self._receiving(timeout_ms))

    def _other(self, to: int) -> int:
        if to == self._station.address:
            raise LimitError(f"`to=` is {to}, which is this node's own address")
        return _up_to("to", to, _MAX_ADDRESS)


def _up_to(name: str, value: int, most: int) -> int:
    if (value := whole_argument(name, value, least=0)) > most:
        raise LimitError(f"`{name}=` is at most {most:,}, not {value:,}")
    return value


def _rate_of(uart: Any) -> int:
    """The bytes a second that a port's settings allow, or 0 if it has none."""
    has_parity = getattr(uart, "parity", "N") != "N"
    bits = 1 + getattr(uart, "bytesize", 8) + has_parity + getattr(uart, "stopbits", 1)
    return int((getattr(uart, "baudrate", None) or 0) / bits)
