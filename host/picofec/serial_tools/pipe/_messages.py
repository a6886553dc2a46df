"""A pipe's two streams as the messages of a `Connection`, with no I/O and no clock."""

import re
from typing import Any

from picofec.errors import DeliveryError, LimitError
from picofec.packets._shared import handshake, layout, session
from picofec.packets.connection import Connection
from picofec.serial_ports.lines import PortLike
from picofec.serial_tools.pipe._ledger import Piped

PIECE = 4096  # bytes in a message at most, since the other end writes only whole messages
_RECEIPT = b"\x06"  # between pipes, after the end mark: all of the other's data is written
_FILE_OFFER = re.compile(rb"\xf6[\0\1].{6}\0\0.{33}", re.DOTALL)  # see docs/formats/files.md
_WAIT_MS = 1000  # besides the time of a packet
_LONGEST_WAIT = 5  # times the usual, on a line that never falls silent
_UNSENT = (
    "the input was still open and had no data, so nothing was sent. If it is slow, raise `wait=`"
)
_TOO_LATE = "the input's data began after the end mark, and was not sent. Raise `wait=`"


class Link(Connection):
    """A `Connection` whose `station` a pipe runs itself."""

    def __init__(self, port: PortLike, **options: Any) -> None:
        super().__init__(port, **options)
        self.station = self._station
        self.station.limits.role = handshake.PIPE

    def error(self, failure: session.Failure) -> Exception:
        """The port's own, or a `DeliveryError`."""
        return failure.cause or self._report(failure, 0)

    def _explain(self, failure: session.Failure, peer: str) -> str:
        cause = super()._explain(failure, peer)
        if failure.reason == session.RESTARTED:  # a pipe that stops midway starts a new session
            cause = f"{peer} has stopped or restarted"
        return f"the transfer is incomplete: {cause}" if failure.was_open else cause


class Messages:
    """The link's state machine, with what a `Flow` needs. It never uses a second session for data.

    An empty file sends two end marks, since a lone one says only that its sender is listening.
    """

    def __init__(self, link: Link, wait_ms: float | None, is_file: bool, is_tty: bool) -> None:
        self._link, self._station, self._session = link, link.station, link.station.sessions[0]
        self._wait_ms, self._is_file, self._is_tty = wait_ms, is_file, is_tty
        self.inbox: list[bytes] = []
        self.warnings: list[str] = []
        self.over = False
        self.failure: Exception | None = None
        self._unsent, self._sent, self._received = b"", 0, 0
        self._closed = self._has_input_ended = self._is_acknowledged = self._is_receiving = False
        self._own_marks = self._marks = 0  # sent, and received since the last data
        self._peer_is_pipe = self._owes_receipt = self._has_receipt = False
        self._activity: object = None
        self._whole_at = self._active_at = 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._station, name)

    def write(self, data: bytes) -> None:
        if not self._closed:
            self._unsent, self._sent = data, self._sent + len(data)
        elif not self._is_tty:
            self.failure = self.failure or DeliveryError(_TOO_LATE, False)

    def is_ready(self) -> bool:
        return not self._unsent

    def close(self) -> None:
        self._has_input_ended, self._closed = not self._closed, True

    def written(self) -> None:
        self.inbox.pop(0)

    def result(self) -> Piped:
        if not (self._has_input_ended or self._is_tty):
            self.warnings.append(_UNSENT)
        repeated, ended = self._session.repeated, bool(self._marks)
        return Piped(self._sent, self._received, 0, repeated, ended, confirmed=True)

    def is_midway(self) -> bool:
        return self._has_begun() and bool(self.inbox or not self._is_whole())

    def abort(self, cause: OSError) -> None:
        if not self.over:
            self._session.fail(session.PORT, cause)
            self._take()

    def output(self, now: float) -> bytes:
        return b"" if self.over else self._station.output(now)

    def input(self, chunk: bytes, now: float) -> None:
        if self.over:
            return
        self._station.input(chunk, now)
        if (peer := self._session.handshake).is_open:
            self._peer_is_pipe = peer.limits.role == handshake.PIPE
        if not self.inbox or self._session.failure:  # else the window fills, and the sender waits
            self._take()
        if not self.over:
            self._send()
            self._link.keep_alive = self._has_begun() and not self._is_whole()
            self._leave_if_due(now)

    def _take(self) -> None:
        entries, data = self._station.inbox, bytearray()
        while entries and not self.over:
            _, message = entries.pop(0)
            if isinstance(message, session.Failure):
                self._handle_failure(message)
            elif self._peer_is_pipe and self._marks and message == _RECEIPT:
                self._has_receipt = True
            elif not (self._peer_is_pipe or self._received) and _FILE_OFFER.match(message):
                text = "the other end runs `send-file`. Use `picofec receive-file` at this one"
                self.over, self.failure = True, DeliveryError(text, False)
            else:
                data += message
                self._owes_receipt |= self._peer_is_pipe and bool(message)
                self._received += len(message)
                self._marks = 0 if message else self._marks + 1
        self.inbox += [bytes(data)] if data else []
        self._is_receiving |= self._received > 0 or self._session.receiver.offset > self._marks

    def _handle_failure(self, failure: session.Failure) -> None:
        reason, self._session.failure = failure.reason, None
        self._is_receiving |= self._received > 0
        if self._is_whole():
            self.over = self._closed = True
        elif reason in (session.RESTARTED, session.SILENT) and not self._has_begun():
            self._own_marks, self._marks, self._is_acknowledged = 0, 0, False
        else:
            self.over, self.failure = True, self._link.error(failure)

    def _send(self) -> None:
        peer, sender = self._session.handshake, self._session.sender
        self._session.callers = int(not peer.is_open and bool(self._unsent or self._closed))
        if not peer.is_open:
            return
        if self._unsent and not peer.limits.message:
            self.over, self.failure = True, LimitError("the other end takes only empty messages")
            return
        while self._unsent and len(sender.buffer) < peer.limits.window:
            sender.add(self._unsent[: peer.limits.message])
            self._unsent = self._unsent[peer.limits.message :]
        marks = 2 if self._is_file and not self._sent else 1
        while self._closed and self._own_marks < marks:
            sender.add(b"")
            self._own_marks += 1
        self._is_acknowledged |= bool(self._own_marks) and not sender.buffer
        if self._owes_receipt and self._own_marks and self._marks and not self.inbox:
            sender.add(_RECEIPT)
            self._owes_receipt = False

    def _has_begun(self) -> bool:
        return bool(self._sent) or self._is_receiving

    def _is_whole(self) -> bool:
        if self._sent and self._peer_is_pipe:
            return self._has_receipt
        if self._sent or self._is_file:  # a Connection that only receives need not mark an end
            awaits_mark = self._is_receiving or self._peer_is_pipe
            return self._is_acknowledged and bool(self._marks or not awaits_mark)
        return self._marks >= (1 if self._closed or self._received else 2)

    def _leave_if_due(self, now: float) -> None:
        """It stays a while: its last ACK may be lost, or the data of either end may yet begin."""
        line, activity = self._station.line, (self._session.data_at, self._station.damaged)
        if not self._is_whole():
            self._activity = None
            return
        if self._activity is None:
            self._whole_at = now
        if activity != self._activity:
            self._activity, self._active_at = activity, now
        wait = self._wait_ms
        if wait is None:
            wait = _WAIT_MS + 2 * line.guard + line.airtime(layout.HEADER + layout.MAX_CODED)
        is_due = now >= min(self._active_at + wait, self._whole_at + _LONGEST_WAIT * wait)
        if self._closed:
            is_awaited = self._peer_is_pipe and (self._owes_receipt or self._session.sender.buffer)
            self.over = is_due and not (is_awaited or self._session.owes_ack)
        elif is_due or self._is_tty:
            self._closed, self._activity = True, None
            self._send()
