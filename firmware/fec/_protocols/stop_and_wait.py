"""Acknowledged delivery in packet format 1: stop-and-wait ARQ, with no I/O and no clock.

docs/formats/packets.md has the messages. The receiver chooses the initial sequence number, at
random, and accepts no other than the next. So nothing that was meant for an earlier run of either
end passes for new.
"""

import struct
from builtins import bytes, len, memoryview

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

const = int  # MicroPython's compiler inlines what is assigned through this name

# The kinds of message.
HELLO = const(0)  # I have just started
SEQ_REQUEST = const(1)  # which sequence number do you expect?
DATA = const(2)  # a payload, sent for the first time under this number
RETRANSMIT = const(3)  # a retransmission
ACK = const(4)  # the payload is stored
SEQ_OFFER = const(5)  # nobody has accepted that; use this sequence number
RESTARTED = const(6)  # that was for an earlier run of mine, which may have accepted it
_PLAIN = const(-1)  # no message, but a payload that goes once

HEAD = const(5)  # bytes of a message's kind and sequence number
LONGEST_ANSWER = const(9)
MAX_SEQUENCE = const(0x3FFFFFFF)  # MicroPython's greatest small integer

_FRESH_MS = const(100)  # after an acknowledgement, in which the peer cannot have restarted
_BITS_A_BYTE = const(12)  # at most, with start, parity and stop bits
_MAX_POSTED = const(8)  # messages that wait for a blocked transmitter. The oldest give way

_UNANSWERED = (
    "Check that it is receiving, with the same code and baud rate. If opening the port restarts "
    "it, as it does an Uno, wait 2 s before sending"
)
_UNACKNOWLEDGED = "Check that it keeps receiving, with the same `max_payload=`"


class Outcome:
    """What has become of a payload, once it `is_final`."""

    is_final = False
    failure = ""  # why it was given up
    cause: object = None  # the same, as it was given to `abort`
    in_doubt = False  # it may have arrived all the same


class StopAndWait:
    """One end of a link, as a state machine for a `Driver`. Times are in milliseconds.

    `send` starts on a payload, and `sending` holds until that is over. What arrives is in `inbox`.
    `framer` must take `framer_limit(max_payload)` bytes. `random` gives up to `MAX_SEQUENCE`.
    """

    def __init__(
        self,
        framer: "Any",
        retries: int,
        max_payload: int,
        ack_ms: int,
        backlog: int,
        random: "Callable[[], int]",
    ) -> None:
        self.framer, self.retries, self.max_payload = framer, retries, max_payload
        self.ack_ms, self.backlog, self._random = ack_ms, backlog, random
        self.longest_packet: int = framer.wire_size(framer.max_payload)
        self.baud = 0  # if it is known, timeouts include the transmission time
        self.repeated = self.dropped = 0
        self.echo = False  # it has received a message of its own
        self.peer_restarts = 0  # breaks in the sequence numbers that the peer has acknowledged
        # Sees each message first, those of unknown kinds too. If it returns true, that is all.
        self.on_message: Callable[[bytes], bool] | None = None

        self.inbox: list[bytes] = []
        self._has_room = True  # for the plain payloads in the chunk at hand
        self._expected: int | None = None
        self._accepted: int | None = None  # the last number under which a payload was stored
        self._refused: int | None = None  # the last one whose DATA was turned down
        self._posted: list[bytes] = []

        self.sending, self._outcome = False, Outcome()
        self.deadline: float | None = None  # by which `input` must be called again
        self._payload = b""
        self._kind = self._sequence = self._size = 0  # of the message under way, and its packet
        self._due = False  # it waits for `output`
        self._tries = self._offers = 0
        self._next: int | None = None  # the number after the last that the peer acknowledged
        self._now: float = 0
        self._fresh_until: float | None = None  # till then, `_next` is used without asking
        if retries:
            self.post(message(HELLO, 0))

    def send(self, payload: bytes, now: float) -> Outcome:
        """Start on a payload. No other may be under way."""
        is_fresh = self._fresh_until is not None and now <= self._fresh_until
        outcome = self._outcome = Outcome()
        self._payload, self._offers, self._fresh_until = payload, 0, None
        if not self.retries:
            self._begin(_PLAIN, 0)
        elif is_fresh and self._next is not None:
            self._begin(DATA, self._next)
        else:
            self._begin(SEQ_REQUEST, self._random())
        return outcome

    def abort(self, cause: object) -> None:
        """Give up on the payload that is under way, if there is one."""
        if self.sending:
            outcome, self._next = self._outcome, None
            fate = "may or may not have arrived" if outcome.in_doubt else "has not arrived"
            outcome.failure, outcome.cause = "the payload " + fate + ": " + str(cause), cause
            self._finish()

    def keep_trying(self) -> None:
        """Give the message that is under way all its retries again."""
        self._tries = 0

    def post(self, content: bytes) -> None:
        """Send a message once."""
        self._posted.append(content)
        if len(self._posted) > _MAX_POSTED:
            self._posted.pop(0)

    def wants_input(self) -> bool:
        """With a full backlog, bytes are better left in the UART, unless an answer is awaited."""
        return len(self.inbox) < self.backlog or (self.sending and self._kind != _PLAIN)

    def input(self, chunk: bytes, now: float) -> None:
        """Take all that had arrived by `now`, which may be nothing, and then check the timeout."""
        if chunk:
            self._now, self._has_room = now, len(self.inbox) < self.backlog
            framer = self.framer
            framer.on_numbered, too_long = self._handle, framer.too_long
            framer.feed_to(self._store, chunk)
            self.dropped += framer.too_long - too_long
        if self.deadline is None or now < self.deadline:
            return
        if self._tries < self.retries:
            self.repeated += 1
            self._tries += 1
            self._kind = RETRANSMIT if self._kind == DATA else self._kind
            self._due, self.deadline = True, None
            return
        hint = _UNANSWERED if self._kind == SEQ_REQUEST else _UNACKNOWLEDGED
        self.abort("the other end did not answer in " + str(self.retries + 1) + " tries. " + hint)

    def output(self, now: float) -> "bytes | bytearray":
        """The next packet, or nothing. Its timeout starts at the next call, once it has gone."""
        if self.sending and not self._due and self.deadline is None:
            if self._kind == _PLAIN:
                self._finish()
            else:
                self.deadline = now + self.timeout(self._size, backoff=self._tries > 0)
        packet: bytes
        if self._posted:
            packet = self.framer.encode(self._posted.pop(0), True)
        elif not self._due:
            packet = b""
        else:
            if self._kind == _PLAIN:
                packet = self.framer.encode(self._payload)
            else:
                rest = b"" if self._kind == SEQ_REQUEST else self._payload
                packet = self.framer.encode(message(self._kind, self._sequence, rest), True)
            self._due, self._size = False, len(packet)
            self._outcome.in_doubt = self._kind != SEQ_REQUEST
        return packet

    def timeout(self, size: int = 0, backoff: bool = False) -> int:
        """How long the answer to `size` bytes may take. Each way, a packet may be ahead of it.

        With `backoff` it is one to three times that, at random. Two ends of a half-duplex line
        would otherwise go on colliding in step.
        """
        wait, framer = self.ack_ms, self.framer
        if self.baud:
            size += framer.wire_size(framer.max_payload) + 2 * framer.wire_size(LONGEST_ANSWER)
            wait += 1000 * _BITS_A_BYTE * size // self.baud
        if backoff:
            wait += wait * (self._random() >> 22) // 128  # the top 8 bits
        return wait

    def _begin(self, kind: int, sequence: int) -> None:
        self._kind, self._sequence, self._tries = kind, sequence, 0
        self._due, self.deadline, self.sending = True, None, True

    def _finish(self) -> None:
        self._outcome.is_final = True
        self.sending, self._due, self.deadline, self._payload = False, False, None, b""

    def _store(self, buffer: bytes, size: int) -> None:
        if self._has_room and size <= self.max_payload:
            self.inbox.append(bytes(memoryview(buffer)[:size]))
        else:
            self.dropped += 1

    def _handle(self, buffer: bytes, size: int) -> None:
        if size < HEAD or (self.on_message and self.on_message(bytes(buffer[:size]))):
            return
        kind, sequence = struct.unpack_from("<BI", buffer)
        if kind > RESTARTED or sequence > MAX_SEQUENCE:
            return
        if kind == HELLO:
            self._fresh_until = None
        elif kind < ACK:
            self._handle_request(kind, sequence, memoryview(buffer)[HEAD:size])
        elif self.sending and self._kind != _PLAIN and sequence == self._sequence:
            self._handle_answer(kind, memoryview(buffer)[HEAD:size])

    def _handle_request(self, kind: int, sequence: int, payload: memoryview) -> None:
        """The receiver's part: SEQ_REQUEST, DATA or RETRANSMIT has come."""
        if self._expected is None:  # only now, since some chips have only a clock for entropy
            self._expected = self._random()
        if kind == SEQ_REQUEST:
            if self.sending and self._kind == kind and sequence == self._sequence:
                self.echo = True
        elif len(payload) > self.max_payload:
            self.dropped += 1
            return
        elif sequence == self._expected:
            if len(self.inbox) >= self.backlog:
                return
            self.inbox.append(bytes(payload))
            self._accepted, self._expected = sequence, _after(sequence)

        if kind != SEQ_REQUEST and sequence == self._accepted:
            self.post(message(ACK, sequence))
        elif kind == RETRANSMIT and sequence != self._refused:
            self.post(message(RESTARTED, sequence))
        else:
            if kind == DATA:
                self._refused = sequence
            self.post(message(SEQ_OFFER, sequence, struct.pack("<I", self._expected)))

    def _handle_answer(self, kind: int, rest: memoryview) -> None:
        """The sender's part: an answer names the message that is under way."""
        if kind == SEQ_OFFER:
            if len(rest) < LONGEST_ANSWER - HEAD:
                return
            offered = struct.unpack_from("<I", rest)[0]
            if offered > MAX_SEQUENCE:
                return
            self._outcome.in_doubt = False
            self._offers += self._kind != SEQ_REQUEST
            if self._offers > self.retries:
                self.abort("the other end keeps restarting")
            else:
                self._begin(DATA, offered)
        elif self._kind == SEQ_REQUEST:
            return
        elif kind == RESTARTED:
            self.abort("the other end has restarted")
        else:
            self.peer_restarts += self._next not in (None, self._sequence)
            self._next, self._fresh_until = _after(self._sequence), self._now + _FRESH_MS
            self._finish()


def framer_limit(max_payload: int) -> int:
    """The bytes of the longest message."""
    return max(max_payload + HEAD, LONGEST_ANSWER)


def message(kind: int, sequence: int, rest: bytes = b"") -> bytes:
    return struct.pack("<BI", kind, sequence) + rest


def _after(sequence: int) -> int:
    return sequence + 1 if sequence < MAX_SEQUENCE else 0
