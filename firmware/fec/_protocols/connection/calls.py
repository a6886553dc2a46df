"""What `Connection` and `Bus` are on every platform: a `Station` on a `Driver`."""

from builtins import isinstance, len

from .layout import HEADER, MAX_CODED, const
from .session import FORMAT_1, PORT, RESTARTED, STUCK, TOO_LONG, Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..driver import Driver, Steps
    from .session import Session
    from .station import Station

    Stats = tuple[int, int, int, int, int, int, int, float | None, str, int]

TIMEOUT_MS = const(25_000)
_LINGER_MS = const(1000)  # in which a peer that has missed the last ACK asks again, twice or more
_LONGEST_LINGER = const(5)  # times that, for a peer that never stops asking


class Calls:
    """Each call is written once, as `Steps`. A peer is named by its address, or 0 off a bus."""

    def __init__(self, station: "Station", driver: "Driver") -> None:
        self._station, self._driver = station, driver
        self._receivers = 0  # calls that wait for a message
        self._is_shared = False  # among threads or tasks: one has called while another received
        self._losses: dict[int, Failure] = {}  # by peer, if only `receive` has reported them

    @property
    def keep_alive(self) -> bool:
        """Set it to notice a silent peer even while this end has nothing to send."""
        return self._station.keep_alive

    @keep_alive.setter
    def keep_alive(self, value: bool) -> None:
        self._station.keep_alive = value

    def _connecting(self, to: int) -> "Steps[int]":
        """The longest message that the peer takes."""
        session = self._station.session(to)
        session.callers += 1
        try:
            yield from self._until(session, lambda: session.handshake.is_open)
        finally:
            session.callers -= 1
        return session.handshake.limits.message

    def _sending(self, message: bytes, to: int) -> "Steps[None]":
        session, window = self._station.session(to), self._station.limits.window
        limit = yield from self._connecting(to)
        if len(message) > limit:
            raise self._too_long(
                "a message of %d bytes is too long: %s takes up to %d"
                % (len(message), self._name(to), limit)
            )
        yield from self._until(session, lambda: len(session.sender.buffer) < window)
        session.sender.add(message)
        session.sent += 1
        self._driver.poll()

    def _flushing(self) -> "Steps[None]":
        for session in self._station.sessions[:]:
            yield from self._flushing_one(session)

    def _flushing_one(self, session: "Session") -> "Steps[None]":
        """The program may sleep or end next, so the peer gets its ACK too."""
        yield from self._until(session, lambda: not session.sender.buffer)
        session.acknowledge()
        yield from self._until(session, lambda: not session.owes_ack)
        loss = self._losses.pop(session.address, None)
        if loss and self._is_shared:
            raise self._report(loss, session.address)

    def _receiving(self, timeout_ms: float | None) -> "Steps[tuple[int, bytes] | None]":
        driver, inbox = self._driver, self._station.inbox
        self._receivers += 1
        try:
            yield from driver.until(lambda: inbox or driver.error, timeout_ms)
        finally:
            self._receivers -= 1
        if not inbox:
            error, driver.error = driver.error, None
            if error:
                raise error
            return None
        address, message = inbox.pop(0)
        if isinstance(message, Failure):
            if message.unacknowledged and not message.is_reported:
                self._losses[address] = message
            raise self._report(message, address)
        return address, message

    def _closing(self) -> "Steps[None]":
        """Flush, and then stay for as long as a peer may ask for its last ACK again."""
        yield from self._flushing()
        driver, station = self._driver, self._station
        linger = _LINGER_MS + 2 * station.line.guard + station.line.airtime(HEADER + MAX_CODED)
        latest = driver.now() + _LONGEST_LINGER * linger
        while not driver.error:
            times = [each.data_at for each in station.sessions if each.data_at is not None]
            left = min(max(times) + linger, latest) - driver.now() if times else 0
            if left <= 0:
                return
            yield from driver.until(lambda: driver.error, left)

    def _until(self, session: "Session", done: "Callable[[], object]") -> "Steps[None]":
        """Raise a failure that no call has reported yet, or that happens meanwhile."""
        self._is_shared |= self._receivers > 0
        known = session.failure if session.failure and session.failure.is_reported else None
        if session.failure is known and not done():
            yield from self._driver.until(lambda: session.failure is not known or done())
        failure = session.failure
        if failure and failure is not known:
            self._withdraw(failure, session.address)
            self._losses.pop(session.address, None)
            raise self._report(failure, session.address)

    def _withdraw(self, failure: Failure, address: int) -> None:
        """`receive` need not report it again, unless it waits now or has earlier messages."""
        inbox = self._station.inbox
        theirs = [entry for entry in inbox if entry[0] == address]
        if theirs and theirs[0][1] is failure and not self._receivers:
            inbox.remove(theirs[0])

    def _report(self, failure: Failure, address: int) -> Exception:
        failure.is_reported = True
        if failure.cause is self._driver.error:
            self._driver.error = None
        text = self._explain(failure, self._name(address))
        if failure.unacknowledged:
            text += ". The last %d bytes were not acknowledged" % failure.unacknowledged
        return self._error(text, failure, address)

    def _explain(self, failure: Failure, peer: str) -> str:
        station, reason = self._station, failure.reason
        if reason == RESTARTED:
            return "%s has restarted, or had given up on this one" % peer
        if reason == PORT:
            return "the port has failed: %s" % failure.cause
        if reason == TOO_LONG:
            return "%s has sent a message of more than %d bytes" % (peer, station.limits.message)
        if reason == STUCK:
            return (
                "%s answers, but the data does not get through. The line is too noisy, "
                "or drops certain bytes, as XON/XOFF does" % peer
            )
        if reason == FORMAT_1:
            return (
                "%s speaks packet format 1, as a Port and `pipe --code` do. "
                "Use a Connection at both ends, or a Port at both" % peer
            )
        silence = "%s has not answered for %g s" % (peer, station.timeout_ms / 1000)
        if failure.was_open:
            return silence
        if station.junk > HEADER:
            return silence + ". Bytes arrive that are no packets: check the baud rate"
        if station.has_echo:
            silence += ", and this end hears its own echo"
        return silence + ". Check the cable and the baud rate, and that it runs a Connection"

    def _name(self, address: int) -> str:
        return "the other end" if self._station.address is None else "node %d" % address

    def _stats(self, session: "Session") -> "Stats":
        sender = session.sender
        checks = sender.tuner.checks
        return (
            session.sent,
            session.received,
            len(sender.buffer),
            session.repeated,
            session.corrected,
            session.repaired,
            self._station.damaged,
            sender.round_trip,
            "rs:%d,%d" % (MAX_CODED, MAX_CODED - checks) if checks else "none",
            sender.tuner.size,
        )

    def _too_long(self, text: str) -> Exception:
        raise NotImplementedError

    def _error(self, text: str, failure: Failure, address: int) -> Exception:
        raise NotImplementedError
