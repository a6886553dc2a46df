"""One end's dealings with one peer: what to send next, and when to give up."""

import struct
from builtins import len

from . import handshake
from .layout import (
    ACK,
    ADDRESSED,
    CHECKS,
    CONTROL,
    CRC,
    DATA,
    HEADER,
    HELLO,
    KIND,
    MAX_CODED,
    MAX_UNCODED,
    MIN_BODY,
    MISSED,
    MORE,
    NUMBER,
    POLL,
    const,
)
from .receiver import Receiver
from .sender import POLL_MS, Sender
from .tuner import Tuner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .deframer import Packet
    from .station import Station

_HELLO_CHECKS = const(36)
_CONTROL_CHECKS = const(12)  # of an ACK or a probe
_STRONG = const(80)  # check bytes of the data, from which those get a HELLO's code
_LONGEST_PACKET_MS = const(2000)  # an ACK or a change of code may have to wait for one
_POLL_PACKETS = const(8)  # after which it asks for an ACK, at the latest
_QUIET_MS = const(1500)  # after which it asks a peer that has no room, or must be kept alive
_LONGEST_BACKOFF_MS = const(2000)
_TICK_MS = const(1000)  # between two looks at the time, while it waits for an answer
_BATCH = const(16)  # messages that are cut from the stream at a time
_NOW = const(0)

# Why a session ends.
RESTARTED = const(0)
SILENT = const(1)
TOO_LONG = const(2)
FORMAT_1 = const(3)
PORT = const(4)


class Failure:
    """The end of a session. It stands in the inbox, after the messages that came before."""

    is_reported = False
    cause: OSError | None = None

    def __init__(self, reason: int, was_open: bool, unacknowledged: int, in_doubt: bool) -> None:
        self.reason, self.was_open = reason, was_open
        self.unacknowledged, self.in_doubt = unacknowledged, in_doubt


class Session:
    """It starts anew after each failure. `address` is the peer's on a bus, and else 0."""

    def __init__(self, station: "Station", address: int) -> None:
        self._station, self._line, self.address = station, station.line, address
        self.callers = 0  # that wait for it to open
        self.failure: Failure | None = None  # the last
        self.sent = self.received = self.repeated = self.corrected = self.repaired = 0
        self.data_at: float | None = None  # when the peer last sent data, or asked about it
        self._ticked_at: float = 0
        self._heard_at: float = 0
        self._asked_at: float = 0
        self._missed_opening = False
        self._start()

    def _start(self) -> None:
        own = self._station.limits
        self.handshake = handshake.Handshake(own, self._station.random())
        self.receiver = Receiver(own.window, own.message)
        self._new_sender()
        self._owes_hello = self._owes_ack = False
        self._probe_at: float | None = None
        self._give_up_at: float | None = None
        self._probes = 0  # since the last answer
        self._unpolled = self._unpolled_size = 0  # packets since the last POLL, and their data

    def _new_sender(self) -> None:
        station, line, peer = self._station, self._line, self.handshake.limits
        is_shared = station.address is not None or station.limits.rate or peer.rate
        body = min(peer.body, MAX_CODED if is_shared else MAX_UNCODED)
        if line.rate:
            body = min(body, max(line.rate * _LONGEST_PACKET_MS // 1000, MIN_BODY))
        overhead = CONTROL + 2 + CRC + (0 if station.address is None else 2)
        checks = min(peer.checks, station.limits.checks)
        self.sender = Sender(peer.window, Tuner(body, checks, overhead, peer.window))

    def _open(self) -> None:
        self.handshake.is_open = True
        self._new_sender()
        self._handle_answer()

    def fail(self, reason: int, cause: OSError | None = None) -> None:
        """End the session. What has arrived whole is still delivered."""
        self.deliver(self._station.limits.window + self._station.limits.message, False)
        sender, inbox = self.sender, self._station.inbox
        is_unused = not (sender.offset or sender.buffer or self.receiver.offset)
        if not (reason == RESTARTED and is_unused):
            failure = Failure(
                reason, self.handshake.is_open, len(sender.buffer), sender.is_in_doubt()
            )
            self.failure, failure.cause = failure, cause
            inbox.append((self.address, failure))
        if self._line.holder == self.address:
            self._line.end_turn(0)
        self._start()

    def deliver(self, most: int = _BATCH, may_fail: bool = True) -> None:
        """Move complete messages to the inbox."""
        try:
            for message in self.receiver.take(most):
                self.received += 1
                self._station.inbox.append((self.address, message))
        except ValueError:
            if may_fail:
                self.fail(TOO_LONG)

    def handle(self, packet: "Packet", control: int, fields: bytes, now: float) -> bool:
        """Take in a good packet. Whether it was the peer's."""
        shake, kind = self.handshake, control & KIND
        if kind == HELLO:
            if not self._handle_hello(packet, control, fields):
                return False
        elif packet.tag != shake.peer_tag:
            if control & POLL and not shake.is_open and packet.tag != shake.own_tag:
                self._owes_hello = True  # which tells its sender that its session is gone
                return True
            return False
        elif not shake.is_open:
            self._open()
        self._heard_at = now
        self.corrected += packet.corrected
        self.repaired += 1 if packet.slip else 0
        if kind == DATA:
            self._handle_data(packet, control, fields, now)
            return True
        self._missed_opening = False
        self._line.handle_opening(self.address, control)
        if kind == ACK and self.sender.handle(control & NUMBER, fields, now):
            self._handle_answer()
            if self.sender.flight:
                self._await_answer(self.sender.flight[-1][4], now)
        return True

    def _handle_hello(self, packet: "Packet", control: int, fields: bytes) -> bool:
        hello = None if packet.tag else handshake.parse(fields)
        if hello is None:
            return False
        if self.handshake.is_own(hello):
            self._station.has_echo = True
            return False
        if self.handshake.is_broken_by(hello):
            self.fail(RESTARTED)
        if not self.handshake.is_open:
            opens = self.handshake.handle(hello)
            self._station.adopt(self.handshake.limits)
            if opens:
                self._open()
        self._owes_hello = self._owes_hello or bool(control & POLL)
        return True

    def _handle_data(self, packet: "Packet", control: int, fields: bytes, now: float) -> None:
        missed = self.receiver.handle(packet, control & NUMBER, fields)
        if missed:
            self.receiver.explain(missed, self._station.failures, self._station.slips)
        if control & POLL or (missed and not self._line.half_duplex):
            self._owes_ack = True
        if len(fields) > 2 or (self.data_at is not None and self._owes_ack):
            self.data_at = now

    def _handle_answer(self) -> None:
        self._probe_at = self._give_up_at = None
        self._probes = 0

    def _await_answer(self, sent_at: float, now: float) -> None:
        self._probe_at = sent_at + self.timeout()
        if self._give_up_at is None:
            self._give_up_at = now + self._station.timeout_ms

    def timeout(self) -> int:
        """How long an answer may take. That grows while none comes."""
        timeout = self.sender.timeout()
        if self.sender.round_trip is None:
            timeout += self._line.airtime(HEADER + MIN_BODY)
        backoff = timeout * max(0, self._probes - 1) // 4
        return timeout + min(backoff, _LONGEST_BACKOFF_MS)

    def tick(self, now: float) -> None:
        """Give up if it is time. While the program made no call, the peer was not asked."""
        away, self._ticked_at = now - self._ticked_at, now
        if self._give_up_at is None:
            return
        if not (self.handshake.is_open or self.callers):
            self._handle_answer()
        elif away > 2 * _TICK_MS:
            self._give_up_at += away
        elif now >= self._give_up_at:
            self.fail(SILENT)

    def tick_at(self) -> float | None:
        if self._give_up_at is None:
            return None
        return min(self._give_up_at, self._ticked_at + _TICK_MS)

    def due_at(self) -> float | None:
        """When it has something to send."""
        if self._owes_hello or self._owes_ack or self._line.holder == self.address:
            return _NOW
        if not self.handshake.is_open:
            return (self._probe_at or _NOW) if self.callers else None
        if self._has_data() or self.receiver.has_made_room():
            return _NOW
        return self._next_probe()

    def _next_probe(self) -> float | None:
        if self._probe_at is None and (self._station.keep_alive or self.sender.buffer):
            return self._heard_at + _QUIET_MS
        return self._probe_at

    def _has_data(self) -> bool:
        line = self._line
        if not line.half_duplex:
            return self.sender.is_ready(line.rate)
        is_waiting = line.holder is None and self.sender.flight  # for the ACK of its last turn
        return not is_waiting and self.sender.is_ready(None)

    def emit(self, now: float) -> bytes:
        """What is due: a HELLO, or any of an ACK, a packet of data and a probe, in that order."""
        line = self._line
        probe_at = self._next_probe()
        is_asking = probe_at is not None and now >= probe_at
        has_data, flags = self._has_data(), 0
        opens_turn = line.half_duplex and line.holder is None
        if opens_turn:
            if not line.begin_turn(self.address, self.sender.round_trip or 0, now):
                has_data = is_asking = False
            elif self.sender.flight:
                is_asking = True  # the peer's turn has not settled them
            flags, self._missed_opening = MISSED if self._missed_opening else 0, True
        elif line.half_duplex:
            is_asking = True  # the turn must end with a POLL

        if self._owes_hello or not self.handshake.is_open:
            return self._hello(flags, now)
        packets = b""
        if opens_turn or self._owes_ack or self.receiver.has_made_room():
            goes_on = line.half_duplex and (has_data or is_asking)
            packets = self._ack(flags | (MORE if goes_on else 0), now)
        if has_data:
            return packets + self._data(now)
        if is_asking:
            self._probes += 1
            return packets + self._probe(now)
        return packets

    def _hello(self, flags: int, now: float) -> bytes:
        is_asking = self.callers and not self.handshake.is_open
        self._owes_hello = False
        control = HELLO | flags | (POLL if is_asking else 0)
        checks = _code_up_to(min(_HELLO_CHECKS, self._station.limits.checks))
        packet = self._packet(control, self.handshake.hello(), checks, now)
        if is_asking:
            self._probes += 1
            self._await_answer(self._line.free_at, now)
        return packet

    def _ack(self, flags: int, now: float) -> bytes:
        self._owes_ack = False
        receiver = self.receiver
        checks = self._control_checks(receiver.checks)
        return self._packet(ACK | flags | receiver.number, receiver.ack(), checks, now)

    def _data(self, now: float) -> bytes:
        line, sender = self._line, self.sender
        start, end, checks, is_repeated = sender.cut()
        self.repeated += is_repeated
        self._unpolled += 1
        self._unpolled_size += end - start
        is_last = not sender.is_ready(None) or (line.half_duplex and not line.has_time(end - start))
        # Where packets get lost, a probe behind the last one reveals its loss without a timeout.
        adds_probe = is_last and sender.tuner.is_lossy
        if line.half_duplex:
            flags = POLL if is_last and not adds_probe else MORE
        else:
            flags = POLL if is_last or self._is_time_to_poll(now) else 0
        packet = self._numbered(flags, start, end, checks, now)
        return packet + self._probe(now) if adds_probe else packet

    def _is_time_to_poll(self, now: float) -> bool:
        window = min(self.handshake.limits.window, self._station.limits.window)
        return (
            self._unpolled >= _POLL_PACKETS
            or self._unpolled_size >= window // 4
            or now - self._asked_at >= POLL_MS
        )

    def _probe(self, now: float) -> bytes:
        """A packet with no data, whose ACK tells the fate of all before it."""
        offset, checks = self.sender.offset, self._control_checks(self.sender.tuner.checks)
        return self._numbered(POLL, offset, offset, checks, now)

    def _numbered(self, flags: int, start: int, end: int, checks: int, now: float) -> bytes:
        sender = self.sender
        control = DATA | flags | sender.next_number()
        packet = self._packet(control, sender.fields(start, end), checks, now)
        sender.sent(start, end, len(packet), checks, self._line.free_at)
        self._await_answer(self._line.free_at, now)
        if flags & POLL:
            self._unpolled, self._unpolled_size, self._asked_at = 0, 0, now
        return packet

    def _control_checks(self, beside: int) -> int:
        wanted = _HELLO_CHECKS if beside >= _STRONG else _CONTROL_CHECKS
        return _code_up_to(min(wanted, self.handshake.limits.checks, self._station.limits.checks))

    def _packet(self, control: int, fields: bytes, checks: int, now: float) -> bytes:
        station, line = self._station, self._line
        if station.address is None:
            head = struct.pack("<H", control)
        else:
            head = struct.pack("<HBB", control | ADDRESSED, self.address, station.address)
        tag = 0 if control & KIND == HELLO else self.handshake.own_tag
        packet = station.codec.encode(head + fields, checks, tag)
        line.transmit(len(packet), now)
        if line.half_duplex and not control & MORE:
            line.end_turn(control)
        return packet


def _code_up_to(checks: int) -> int:
    while checks not in CHECKS:
        checks -= 1
    return checks
