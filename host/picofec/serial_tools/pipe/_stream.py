"""A pipe's protocol, on top of `StopAndWait`. It has no I/O and no clock, and counts in ms.

docs/formats/packets.md has the messages, and docs/guides/pipe.md says when a pipe ends.
"""

from collections import deque

from picofec.errors import DeliveryError
from picofec.packets._shared import port, stop_and_wait
from picofec.serial_ports.lines import BITS_A_BYTE
from picofec.serial_tools.pipe._ledger import Ledger, Piped

_END = b""  # the payload that marks the end: it adds nothing to what a plain Port receives
_BUSY = stop_and_wait.message(stop_and_wait.SEQ_REQUEST, 0)  # a plain Port just answers it
_START, _SUMMARY, _RECEIPT, _RECEIPT_FROM_SENDER, _LISTENING = range(7, 12)  # a Port ignores these

_COPIES = 3  # of an end mark that is not acknowledged, and of a summary that is not answered
_BUSY_CALLS = 4  # in the time that an acknowledgement may take
_LEAST_WAIT = 1000
_REPEATS_AWAITED = 4  # times that of an acknowledgement, before a silent end is left
_BUFFERED = 32_768  # bytes that a driver or a pseudo-terminal may hold back
_LONGEST_DRAIN = 10_000  # since the baud rate of a USB port or a socket is only nominal


class Stream:
    """`write` and `close` take the input. The sink takes `inbox[0]`, and then calls `written`.

    Once it is `over`, what is left in `inbox` must still be written. Then `failure` is the error
    that ended it, or else `result` has the outcome. `warnings` grows all the while.

    `arq` has a `GapCounter`. With `from_file`, an empty input is data too. `nonce` is random.
    """

    def __init__(
        self, arq: stop_and_wait.StopAndWait, wait: float | None, from_file: bool, nonce: int
    ) -> None:
        self.framer, self.inbox, self.longest_packet = arq.framer, arq.inbox, arq.longest_packet
        self.over = False
        self.failure: Exception | None = None
        self.warnings: list[str] = []
        self._arq, self._from_file, self._ledger = arq, from_file, Ledger()
        self._own = {kind: stop_and_wait.message(kind, nonce) for kind in (_START, _LISTENING)}
        self._default_wait = max(_LEAST_WAIT, _REPEATS_AWAITED * arq.timeout())
        self._wait = self._default_wait if wait is None else wait
        arq.on_message = self._handle

        self._queue: deque[bytes] = deque()  # payloads to send
        self._under_way: bytes | None = None
        self._outcome = stop_and_wait.Outcome()
        self._closed = False
        self._drained: float = 0  # when all that was written will have been transmitted
        self._summaries = 0  # that went unanswered
        self._summary_due: float = 0

        self._entered = 0  # payloads in the inbox that the ledger has
        self._payloads = 0  # that have arrived, with the end marks
        self._ended = False  # the other end has marked an end
        self._peer_has_arq = False  # it has sent a numbered packet, and so may heed one
        self._marked_again = self._owes_receipt = self._warned_of_loss = False
        self._busy_due: float = 0
        self._activity: object = None  # whatever breaks the silence changes this
        self._silent_since: float = 0

    def is_ready(self) -> bool:
        """Whether to give it more input."""
        return not self._queue

    def write(self, data: bytes) -> None:
        self._announce()
        self._queue.append(data)

    def close(self) -> None:
        """The input has ended. If it had no data, this end only listens."""
        is_acknowledged = self._arq.retries and self._is_sender()
        if self._from_file:
            self._announce()
        self._queue += [_END] * (_COPIES if self._is_sender() and not is_acknowledged else 1)
        self._closed = True

    def written(self) -> None:
        self.inbox.pop(0)
        self._entered -= 1

    def result(self) -> Piped:
        arq = self._arq
        gaps = self.framer.gaps(final=True) + bool(arq.dropped)
        piped, warnings = self._ledger.close(gaps, arq.repeated, self._ended, arq.echo)
        self.warnings += warnings
        return piped

    def _fail(self, error: Exception) -> None:
        if not self.over:
            self.over, self.failure = True, error
            self._arq.abort(error)

    def abort(self, cause: OSError) -> None:
        """The port has gone. That does no harm if this end was only waiting to leave."""
        sent, received = self._ledger.outgoing, self._ledger.incoming
        if (sent.theirs or not sent.exists()) and (received.ended or not received.exists()):
            self.over |= self._may_leave()
        self._fail(cause)

    def timeout(self) -> int:
        return self._arq.timeout()

    def wants_input(self) -> bool:
        return not self.over and self._arq.wants_input()

    @property
    def deadline(self) -> float | None:
        times = (
            self._arq.deadline,
            self._busy_due if self._is_busy() else None,
            self._summary_due if self._is_summarising() and self.wants_input() else None,
            self._leaving_time() if self._may_leave() and not self.inbox else None,
        )
        return min((each for each in times if each is not None), default=None)

    def input(self, chunk: bytes, now: float) -> None:
        if self.over:
            return
        arq = self._arq
        arq.input(chunk, now)
        self._enter_payloads()
        self._send_next(now)
        if self._is_summarising() and self.wants_input() and now >= self._summary_due:
            self._summarise(now)
        if self._owes_receipt and not self.inbox:  # it vouches for what the sink has
            kind = _RECEIPT_FROM_SENDER if self._is_sender() else _RECEIPT
            arq.post(bytes([kind]) + self._ledger.incoming.summary())
            self._owes_receipt = False
        if self._is_busy() and now >= self._busy_due:
            arq.post(_BUSY)
            self._busy_due = now + arq.ack_ms / _BUSY_CALLS
        self._watch()

        activity = self.framer.received, self.framer.damaged, self._has_sent_all(), bool(self.inbox)
        if activity != self._activity:
            self._activity, self._silent_since = activity, now
        self.over |= self._may_leave() and not self.inbox and now >= self._leaving_time()

    def output(self, now: float) -> bytes | bytearray:
        if not (packet := self._arq.output(now)):
            self._send_next(now)
            packet = self._arq.output(now)
        ms_a_byte = 1000 * BITS_A_BYTE / self._arq.baud
        drained = max(self._drained, now) + len(packet) * ms_a_byte
        self._drained = min(drained, now + _BUFFERED * ms_a_byte, now + _LONGEST_DRAIN)
        return packet

    def _announce(self) -> None:
        if not self._is_sender():
            self._ledger.outgoing.announced = True
            self._arq.post(self._own[_START])
            self.framer.is_repeated |= self._arq.retries > 0  # as far as answers go

    def _send_next(self, now: float) -> None:
        arq, sent = self._arq, self._ledger.outgoing
        if arq.sending or self.over:
            return
        failure = self._outcome.failure
        if failure and self._under_way:
            story = f"gave up after {sent.size - len(self._under_way):,} bytes: {failure}"
            advice = "If it is slow or the line is bad, raise `settle=`, `ack_ms=` or `retries=`"
            self._fail(DeliveryError(f"{story}. {advice}", self._outcome.in_doubt))
            return
        if self._under_way == _END and not self._is_sender():
            arq.post(self._own[_LISTENING])
        if failure and self._under_way == _END:
            self._queue.clear()
        elif arq.retries and self._under_way is not None:
            self._drained = now
        self._under_way = self._queue.popleft() if self._queue else None
        if self._under_way is not None:
            sent.add(self._under_way)
            self._outcome = arq.send(self._under_way, now)

    def _summarise(self, now: float) -> None:
        if self._summaries < self._most_summaries():
            self._arq.post(bytes([_SUMMARY]) + self._ledger.outgoing.summary())
            wait = self._arq.timeout(backoff=self._summaries > 0)
            self._summary_due = max(now, self._drained) + wait
        self._summaries += 1

    def _most_summaries(self) -> int:
        """A Port never answers, so only a line that has needed retries gets them here."""
        return _COPIES + min(self._arq.retries, self._arq.repeated)

    def _enter_payloads(self) -> None:
        ledger = self._ledger
        for payload in self.inbox[self._entered :]:
            if payload:
                ledger.begin_stream(announced=False)
            ledger.incoming.add(payload)
            self._payloads += 1
            if payload == _END:
                self._note_end()
        self._entered = len(self.inbox)

    def _note_end(self) -> None:
        self._ended = self._ledger.incoming.ended = True
        if self._closed and not (self._is_sender() or self._marked_again):
            self._queue.append(_END)  # the other end may have started too late to receive the first
            self._marked_again = True

    def _handle(self, message: bytes) -> bool:
        """Act on a numbered message. True keeps it from `StopAndWait`."""
        self._enter_payloads()
        ledger, kind, summary = self._ledger, message[0], message[1:9]
        self._peer_has_arq = True
        if message == _BUSY:
            self._arq.keep_trying()
            self._summaries = 0
            return True
        if kind in (stop_and_wait.SEQ_REQUEST, stop_and_wait.DATA, stop_and_wait.RETRANSMIT):
            self.framer.is_repeated = True
        data, is_own = ledger.incoming, message == self._own.get(kind)
        self._arq.echo |= is_own
        if kind in (stop_and_wait.HELLO, _START) and data.size and not data.ended:
            self._report_restart(f"it had sent {data.size:,} bytes, so the output is not one copy")
        if kind == _START:
            ledger.begin_stream(announced=True)
            self._ended = False
        elif kind == _LISTENING and is_own and not data.exists():  # then so was the mark before it
            self._ended = data.ended = False
        elif kind == _SUMMARY:
            if self._summary_due and not (data.announced or self._arq.retries):
                self._arq.echo |= summary == ledger.outgoing.summary()  # its own START was lost
            data.theirs, self._owes_receipt = summary, True
            self._note_end()
        elif kind in (_RECEIPT, _RECEIPT_FROM_SENDER) and self._summary_due:
            ledger.outgoing.theirs, ledger.peer_has_no_data = summary, kind == _RECEIPT
            data.announced |= kind == _RECEIPT_FROM_SENDER
        return False

    def _report_restart(self, when: str) -> None:
        if not self._ledger.restart:
            self._ledger.restart = f"the other end restarted after {when}"
            self._warn("the other end has restarted in mid-transfer")

    def _watch(self) -> None:
        """Warn at once of what will spoil the result."""
        arq, ledger = self._arq, self._ledger
        if arq.echo:
            self._warn(port.ECHO)
        if self.framer.has_format2:
            self._warn("the other end speaks packet format 2, as a Connection does. Drop `code=`")
        if arq.peer_restarts and ledger.outgoing.size:
            self._report_restart("it had received some of the data, so its copy is not whole")
        if not self._warned_of_loss and (arq.dropped or (ledger.incoming.size and self._has_gap())):
            self._warn(f"packets may have been lost, after some {ledger.received:,} bytes had come")
            self._warned_of_loss = True

    def _has_gap(self) -> bool:
        return bool(self.framer.gaps()) and not self._ledger.incoming.ended

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def _is_sender(self) -> bool:
        return self._ledger.outgoing.announced

    def _is_busy(self) -> bool:
        is_full = len(self.inbox) >= self._arq.backlog
        return self._peer_has_arq and (is_full or self._owes_receipt)

    def _has_sent_all(self) -> bool:
        return self._closed and not self._queue and self._under_way is None

    def _is_summarising(self) -> bool:
        is_open = self._ledger.outgoing.theirs is None and self._summaries <= self._most_summaries()
        return self._is_sender() and self._has_sent_all() and is_open

    def _may_leave(self) -> bool:
        if self._is_sender():  # a plain Port never marks an end, so a sender cannot wait for one
            return self._has_sent_all() and not self._is_summarising()
        # While the input is open, a lone mark says only that the other end is listening.
        is_data = self._payloads > 1 or self._ledger.incoming.theirs is not None
        return self._ended and (self._closed or is_data)

    def _leaving_time(self) -> float:
        awaits_summary = self._ledger.incoming.announced and self._ledger.incoming.theirs is None
        return self._silent_since + max(self._wait, 2 * self._default_wait if awaits_summary else 0)
