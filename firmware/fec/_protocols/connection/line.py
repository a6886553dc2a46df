"""When an end may transmit: pacing, and taking turns on a half-duplex line."""

from .layout import MISSED, MORE, POLL, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# What is written ahead of the line. More would sit in a driver's queue, in a code that is stale.
_LEAD_MS = const(20)
_LEAD_BYTES = const(128)

_FIRST_GUARD = const(100)  # the pause before an answer, which lets the other end turn around
_FIRST_GUARD_BYTES = const(40)  # on a slow line, where a second try costs much more
_MAX_GUARD = const(1100)
_GUARD_BYTES = const(2)  # the least pause
_SLOTS = const(16)  # of that length, among which the nodes of a bus draw one
_JAM_MS = const(5000)  # of bytes without any packet, which are then taken for noise
_TURNS = const(12)  # a turn lasts so many times as long as handing the line over and back
_SHORTEST_TURN = const(100)
_LONGEST_TURN = const(3000)
_TURN_PACKETS = const(48)  # one ACK must be able to report on them all
_DRAW = const(0xFF)


class Line:
    """Sessions are told apart by their peer's address."""

    def __init__(
        self, rate: int, half_duplex: bool, is_bus: bool, random: "Callable[[], int]"
    ) -> None:
        """`rate` is in bytes a second, and 0 if it is not known."""
        self.rate, self.half_duplex, self._is_bus, self._random = rate, half_duplex, is_bus, random
        self.free_at: float = 0  # when all that has been written will have been transmitted
        self._rest = 0  # of that, below a millisecond, in units of 1 / rate

        self.holder: int | None = None  # the session that is in the middle of its turn
        self._turn_ends: float = 0
        self._turn_packets = 0
        self._granted: int | None = None  # the session whose peer has handed the line over
        self._is_free = False  # on a bus: the last turn has asked for no answer
        self._heard_at: float | None = None  # when the line was last in use
        self._junk_since: float | None = None
        self._polls = 0  # that have come since this end's last turn
        self._draw = 0  # a random backoff, up to _DRAW
        guard = min(max(self.airtime(_FIRST_GUARD_BYTES), _FIRST_GUARD), _MAX_GUARD)
        self.guard = 0 if is_bus else guard
        self._growth = 1  # it grows by one part in so many after each turn that was missed,
        self._decay = 4  # and shrinks by one in so many after each that was heard
        # The sessions whose last turn has put it to the test, and whether that ended with a POLL.
        self._guarded: dict[int, int] = {}

    def airtime(self, size: int) -> int:
        return 1000 * size // self.rate if self.rate else 0

    def transmit(self, size: int, now: float) -> None:
        """Note a packet that is written."""
        if now > self.free_at:
            self.free_at, self._rest = now, 0
        if self.rate:
            duration, self._rest = divmod(1000 * size + self._rest, self.rate)
            self.free_at += duration
        self._turn_packets += 1

    def ready_at(self, session: int, timeout: int) -> float:
        """When a session may write. `timeout` is how long an answer may take."""
        if not self.half_duplex or self.holder is not None:
            return self.free_at - _LEAD_MS - self.airtime(_LEAD_BYTES)
        if self._heard_at is None:
            return 0
        slot = self.airtime(_GUARD_BYTES) + 1
        if self._granted == session:
            # A repeated POLL shows that the program calls too rarely to wait for the guard time.
            wait = 0 if self._polls > 1 else slot + self.guard
        elif self._is_free:
            wait = slot + self.guard + _SLOTS * slot * self._draw // _DRAW
        else:  # someone may be about to answer, or is in the middle of a turn
            wait = slot + self.guard + timeout + timeout * self._draw // _DRAW
        return max(self._heard_at, self.free_at) + wait

    def begin_turn(self, session: int, round_trip: float, now: float) -> bool:
        """Whether the turn may carry data. On a bus an answer may not, lest two nodes keep it."""
        is_answer = self._granted == session
        if self._guarded.pop(session, 0) and not is_answer:
            self._lengthen_guard()  # the peer cannot report a turn that it has missed altogether
        if is_answer:
            self._guarded[session] = 0
        length = min(max(_TURNS * int(round_trip + self.guard), _SHORTEST_TURN), _LONGEST_TURN)
        self.holder, self._turn_ends, self._turn_packets = session, now + length, 0
        return not (is_answer and self._is_bus)

    def has_time(self, size: int) -> bool:
        """Whether the turn may go on after a packet of this size."""
        is_early = self.free_at + self.airtime(size) < self._turn_ends
        return is_early and self._turn_packets < _TURN_PACKETS

    def end_turn(self, control: int) -> None:
        if self.holder in self._guarded:
            self._guarded[self.holder] = control & POLL
        self.holder, self._heard_at, self._polls = None, self.free_at, 0
        self.handle_packet(None, control)

    def handle_bytes(self, now: float, ends_with_packet: bool) -> None:
        if not ends_with_packet:
            self._granted, self._is_free = None, False
            if self._junk_since is None:
                self._junk_since = now
        if self._junk_since is None or now - self._junk_since < _JAM_MS:
            self._heard_at = now

    def handle_packet(self, session: int | None, control: int) -> None:
        """Note a good packet. `session` is None if it is not for this end."""
        is_last = not control & MORE
        self._is_free = self._is_bus and is_last and not control & POLL
        self._granted = session if is_last and not self._is_free else None
        self._junk_since = None
        self._polls += session is not None and control & POLL != 0
        if self.half_duplex and is_last:
            self._draw = self._random() & _DRAW

    def handle_opening(self, session: int, control: int) -> None:
        """The first packet of the peer's turn says whether ours began too soon."""
        if self._guarded.pop(session, None) is None:
            return
        if control & MISSED:
            self._lengthen_guard()
        else:
            self.guard, self._growth = self.guard * (self._decay - 1) // self._decay, 2

    def _lengthen_guard(self) -> None:
        self.guard, self._decay = min(self.guard + self.guard // self._growth + 2, _MAX_GUARD), 16
