"""One end's dealings with one peer: what a packet means, and what to send next."""

import struct
from builtins import len, max, min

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
from .watchdog import Watchdog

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
_BATCH = const(16)  # messages that are cut from the stream at a time
_ALL = const(0xFFFFFF)
_NOW = const(0)

# Why a session ends.
RESTARTED = const(0)
SILENT = const(1)
TOO_LONG = const(2)
FORMAT_1 = const(3)
PORT = const(4)
STUCK = const(5)


class Failure:
    """The end of a session. It stands in the inbox, after the messages that came before."""

    is_reported = in_doubt = False
    unacknowledged = 0  # bytes

    def __init__(self, reason: int, was_open: bool, cause: OSError | None) -> None:
        self.reason, self.was_open, self.cause = reason, was_open, cause


class Session:
    """It starts anew after each failure. `address` is the peer's on a bus, and else 0."""

    def __init__(self, station: "Station", address: int) -> None:
        self._station, self._line, self.address = station, station.line, address
        self.callers = 0  # that wait for it to open
        self.failure: Failure | None = None  # the last
        self.sent = self.received = self.repeated = self.corrected = self.repaired = 0
        self.data_at: float | None = None  # when the peer last sent data, or asked about it
        self._heard_at: float = 0
        self._asked_at: float = 0
        self._missed_opening = False
        self._start()

    def _start(self) -> None:
        own = self._station.limits
        self.handshake = handshake.Handshake(own, self._station.random())
        self.receiver = Receiver(own.window, own.message)
        self._new_sender()
        self._owes_hello = self.owes_ack = False
        self._acknowledged = 0  # the offset in its last ACK
        self.watchdog = Watchdog(self._station.timeout_ms)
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
        self.watchdog.handle_answer()

    def fail(self, reason: int, cause: OSError | None = None) -> None:
        """End the session. What has arrived whole is still delivered."""
        self.deliver(_ALL, False)
        sender, last = self.sender, self.failure
        failure = Failure(reason, self.handshake.is_open, cause)
        if last and not last.is_reported:  # then nothing has been sent since
            failure.unacknowledged, failure.in_doubt = last.unacknowledged, last.in_doubt
            is_news = False
        else:
            failure.unacknowledged, failure.in_doubt = len(sender.buffer), sender.is_in_doubt()
            is_news = reason != RESTARTED
        if is_news or sender.offset or sender.buffer or self.receiver.offset:
            self.failure = failure
            self._station.inbox.append((self.address, failure))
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
            if shake.is_open or packet.tag == shake.own_tag:
                return False
            self._line.half_duplex |= bool(control & MORE)  # this end may have forgotten that
            self._line.handle_opening(self.address, control)
            self._owes_hello |= bool(control & POLL)  # which tells it that its session is gone
            return bool(control & POLL)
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
        if kind == ACK:
            self._handle_ack(control & NUMBER, fields, now)
        return True

    def _handle_ack(self, number: int, fields: bytes, now: float) -> None:
        sender, waiting = self.sender, len(self.sender.buffer)
        if sender.handle(number, fields, now):
            self.watchdog.handle_answer()
            if sender.flight:
                self._await_answer(sender.flight[-1][4], now)
        if len(sender.buffer) < waiting:
            self.watchdog.repeats = 0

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
            self._station.adopt(handshake.Limits(*hello[2:]))
            if opens:
                self._open()
        self._owes_hello |= bool(control & POLL)
        return True

    def _handle_data(self, packet: "Packet", control: int, fields: bytes, now: float) -> None:
        missed = self.receiver.handle(packet, control & NUMBER, fields)
        if missed:
            self.receiver.explain(missed, self._station.failures, self._station.slips)
        if control & POLL or (missed and not self._line.half_duplex):
            self.owes_ack = True
        if len(fields) > 2 or (self.data_at is not None and self.owes_ack):
            self.data_at = now

    def _await_answer(self, sent_at: float, now: float) -> None:
        self.watchdog.await_answer(sent_at + self.timeout(), now)

    def timeout(self) -> int:
        """How long an answer may take."""
        timeout = self.sender.timeout()
        if self.sender.round_trip is None:
            timeout += self._line.airtime(HEADER + MIN_BODY)
        return self.watchdog.back_off(timeout)

    def tick(self, now: float) -> None:
        """Give up if it is time."""
        watchdog = self.watchdog
        watchdog.tick(now)
        if not (self.handshake.is_open or self.callers):
            watchdog.handle_answer()
        elif watchdog.is_silent(now):
            self.fail(SILENT)
        elif watchdog.is_stuck(now):
            self.fail(STUCK)

    def acknowledge(self) -> None:
        """Send an ACK for all that has arrived, without waiting for a POLL."""
        self.owes_ack |= self.receiver.offset != self._acknowledged

    def due_at(self) -> float | None:
        """When it has something to send."""
        if self._owes_hello or self.owes_ack or self._line.holder == self.address:
            return _NOW
        if not self.handshake.is_open:
            return (self.watchdog.probe_at or _NOW) if self.callers else None
        if self._has_data() or self.receiver.has_made_room():
            return _NOW
        return self._next_probe()

    def _next_probe(self) -> float | None:
        if self.watchdog.probe_at is not None:
            return self.watchdog.probe_at
        if self.sender.buffer:  # the ACK that made room may have been lost
            return self._asked_at + _QUIET_MS
        return self._heard_at + _QUIET_MS if self._station.keep_alive else None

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
            elif self.sender.flight and self._missed_opening:
                is_asking = True  # for the ACK with which the peer's turn began
            flags, self._missed_opening = MISSED if self._missed_opening else 0, True
        elif line.half_duplex:
            is_asking = True  # the turn must end with a POLL

        if self._owes_hello or not self.handshake.is_open:
            return self._hello(flags, now)
        packets = b""
        if opens_turn or self.owes_ack or self.receiver.has_made_room():
            goes_on = line.half_duplex and (has_data or is_asking)
            packets = self._ack(flags | (MORE if goes_on else 0), now)
        if has_data:
            return packets + self._data(now)
        if is_asking:
            self.watchdog.probes += 1
            return packets + self._probe(now)
        return packets

    def _hello(self, flags: int, now: float) -> bytes:
        is_asking = self.callers and not self.handshake.is_open
        self._owes_hello = False
        control = HELLO | flags | (POLL if is_asking else 0)
        checks = _code_up_to(min(_HELLO_CHECKS, self._station.limits.checks))
        packet = self._packet(control, self.handshake.hello(), checks, now)
        if is_asking:
            self.watchdog.probes += 1
            self._await_answer(self._line.free_at, now)
        return packet

    def _ack(self, flags: int, now: float) -> bytes:
        receiver = self.receiver
        self.owes_ack, self._acknowledged = False, receiver.offset
        checks = self._control_checks(receiver.checks)
        return self._packet(ACK | flags | receiver.number, receiver.ack(), checks, now)

    def _data(self, now: float) -> bytes:
        line, sender = self._line, self.sender
        start, end, checks, is_repeated = sender.cut()
        if is_repeated:
            self.repeated += 1
            self.watchdog.count_repeat(now)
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
            or not self._line.rate  # then only ACKs can tell how much the line carries
        )

    def _probe(self, now: float) -> bytes:
        """A packet with no data, whose ACK tells the fate of all before it."""
        self.sender.drop_probe()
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
