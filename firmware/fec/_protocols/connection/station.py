"""One end of a line, as a state machine for a `Driver`: bytes and the time in, bytes out."""

from builtins import len, max

from .deframer import Deframer
from .layout import ADDRESSED, CONTROL, HEADER, MAX_UNCODED, const
from .line import Line
from .session import FORMAT_1, PORT, Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .deframer import Packet
    from .handshake import Limits
    from .layout import Codec
    from .session import Failure

_FORMAT_1_SYNC = b"\x8d\xb4\xe8\xd2"
_STRAY = const(2)  # bytes that may follow a turn, as a driver that lets go of a bus makes them


class Station:
    """It has one session, or with an `address` one for each node of a bus that it deals with.

    `inbox` has pairs of the sender's address and a message, or the `Failure` of its session.
    """

    longest_packet = HEADER + MAX_UNCODED

    def __init__(
        self,
        codec: "Codec",
        limits: "Limits",
        rate: int,
        address: int | None,
        timeout_ms: int,
        random: "Callable[[], int]",
    ) -> None:
        """`rate` is the UART's in bytes a second, or 0. `random` gives 30 bits."""
        self.codec, self.limits, self.address = codec, limits, address
        self.timeout_ms, self.random = timeout_ms, random
        self._rate = limits.rate or rate
        self.line = Line(self._rate, bool(limits.half_duplex), address is not None, random)
        self.inbox: list[tuple[int, bytes | Failure]] = []
        self.sessions: list[Session] = []
        self.damaged = 0  # packets
        self.failures = self.slips = 0  # those since the last good one, by what happened to them
        self.keep_alive = self.has_echo = False
        self.junk = 0  # bytes since the last good packet
        self._deframer = Deframer(codec)
        self._packet_end = 0
        self._tail = b""  # the last bytes, in case a sync word of format 1 straddles two chunks
        if address is None:
            self.session(0)

    def session(self, address: int) -> Session:
        for session in self.sessions:
            if session.address == address:
                return session
        self.sessions.append(Session(self, address))
        return self.sessions[-1]

    def adopt(self, peer: "Limits") -> None:
        """What either end knows of the line holds for both."""
        if self.address is None:
            self.line.half_duplex = bool(self.limits.half_duplex or peer.half_duplex)
            self.line.rate = min(self._rate or peer.rate, peer.rate or self._rate)

    def input(self, chunk: bytes, now: float) -> None:
        if chunk:
            deframer = self._deframer
            for packet in deframer.feed(chunk):
                self._handle(packet, now)
            self.junk = deframer.position - self._packet_end
            if self.line.half_duplex:
                self.line.handle_bytes(now, self.junk <= _STRAY)
            if self.address is None and not self.sessions[0].handshake.is_open:
                self._look_for_format_1(chunk)
        has_room = not self.inbox
        for session in self.sessions:
            session.tick(now)
            if has_room:
                session.deliver()

    def output(self, now: float) -> bytes:
        """The next packets, or none."""
        sessions = self.sessions
        for session in sessions:
            start = self._start_of(session)
            if start is not None and now >= start:
                if len(sessions) > 1:  # the others come first next time
                    sessions.remove(session)
                    sessions.append(session)
                return session.emit(now)
        return b""

    @property
    def deadline(self) -> float | None:
        soonest = None
        for session in self.sessions:
            for time in self._start_of(session), session.watchdog.tick_at():
                if time is not None and (soonest is None or time < soonest):
                    soonest = time
        return soonest

    def awaited(self) -> int:
        """The bytes that are still to come of the packet under way."""
        return self._deframer.awaited()

    def wants_input(self) -> bool:
        return True

    def timeout(self) -> int:
        return self.timeout_ms

    def abort(self, cause: OSError) -> None:
        for session in self.sessions:
            if session.handshake.is_open or session.callers:
                session.fail(PORT, cause)

    def _start_of(self, session: Session) -> float | None:
        line, due = self.line, session.due_at()
        if due is None or line.holder not in (None, session.address):
            return None
        return max(due, line.ready_at(session.address, line.half_duplex and session.timeout()))

    def _handle(self, packet: "Packet", now: float) -> None:
        content = packet.content
        if content is None:
            self.damaged += 1
            self.failures += packet.slip == 0
            self.slips += 1 if packet.slip else 0
            return
        control, peer = content[0] | content[1] << 8, None
        if not control & ADDRESSED:
            if self.address is None and self.sessions[0].handle(
                packet, control, content[CONTROL:], now
            ):
                peer = 0
        elif len(content) >= CONTROL + 2 and content[CONTROL] == self.address:
            session = self.session(content[CONTROL + 1])
            if session.handle(packet, control, content[CONTROL + 2 :], now):
                peer = session.address
        self.line.handle_packet(peer, control)
        self.failures = self.slips = 0
        self._packet_end = packet.end

    def _look_for_format_1(self, chunk: bytes) -> None:
        recent = self._tail + chunk
        self._tail = recent[1 - len(_FORMAT_1_SYNC) :]
        if _FORMAT_1_SYNC in recent:
            self.sessions[0].fail(FORMAT_1)
