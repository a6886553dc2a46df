"""A Port that tells where packets are missing, and that can ask its peer to wait."""

import time
from itertools import takewhile
from typing import Any

from picofec.codes import Code
from picofec.errors import DeliveryError
from picofec.packets import Framer, Packet, Port
from picofec.packets.framer import Bytes
from picofec.packets.numbering import Kind, Message
from picofec.packets.port import Steps

END = b""  # the payload that marks the end: it adds nothing to what a plain Port receives

_BUSY = Message(Kind.ASK, 0)  # to a plain Port, a question like any other
_BUSY_CALLS = 4  # in the time that an acknowledgement may take


class PipePort(Port):
    """It does not give up on a peer that keeps saying that it is busy."""

    def __init__(self, uart: Any, code: Code, retries: int, max_payload: int, ack_ms: int) -> None:
        super().__init__(uart, code, retries, max_payload, ack_ms)
        self.framer = self._counter = _GapCounter(code, self.framer.max_payload)
        self._said_busy = 0.0  # when
        self._peer_is_busy = self._released = False

    def gaps(self, final: bool = False) -> int:
        """The places where packets are missing. In the `final` count, the very end may be one."""
        return self._counter.gaps(final) + bool(self.dropped)

    def say_busy(self) -> None:
        """Call this, in place of `receive`, for as long as there is no room for a payload."""
        is_due = time.monotonic() - self._said_busy > self.ack_ms / 1000 / _BUSY_CALLS
        if is_due and self._counter.numbered:
            self._said_busy = time.monotonic()
            self._say(_BUSY)

    def release(self) -> None:
        """Make any `send` that is under way give up, and leave the serial port alone."""
        with self._reading:
            self._released = True

    def _read(self) -> None:
        if self._released:
            raise DeliveryError("the pipe has ended", True)
        super()._read()

    def _hear(self, message: Message | None, room: bool) -> None:
        if message == _BUSY:
            self._peer_is_busy = True
        else:
            super()._hear(message, room)

    def _exchange(self, message: Message) -> Steps[Message]:
        failure = None
        while True:
            self._peer_is_busy = False
            try:
                return (yield from super()._exchange(message))
            except DeliveryError as error:
                failure = failure or error  # the first knows whether the payload went out
                if self._released or not self._peer_is_busy:
                    raise failure from None
            message = message.repetition()


class _GapCounter(Framer):
    """Notes the stretches between good packets in which a payload was lost for good."""

    def __init__(self, code: Code, max_payload: int) -> None:
        super().__init__(code, max_payload)
        self.numbered = False  # a numbered packet has arrived
        self._plain = self._ended = False  # data, and an end mark, that nobody would repeat
        self._gaps = 0
        self._text = 0  # bytes of ASCII with which the stream begins, as a board's greeting does
        self._fed = self._next = 0  # places: the end of the stream, and of the last good packet

    def gaps(self, final: bool) -> int:
        if self.numbered and not self._plain:
            return 0
        has_heard = bool(self._next or self.damaged)  # junk alone may be an RX that is open
        return self._gaps + (final and has_heard and self._is_gap(self._fed))

    def unpack(self, chunk: Bytes | None) -> list[Packet]:
        if self._text == self._fed:
            self._text += len(list(takewhile(lambda byte: chr(byte).isascii(), chunk or b"")))
        self._fed += len(chunk or b"")
        packets = super().unpack(chunk)
        for packet in packets:
            if not packet.numbered and packet.payload != END:
                self._plain, self._ended = True, False
            self._gaps += self._is_gap(packet.start)
            self._ended |= not packet.numbered and packet.payload == END
            self.numbered |= packet.numbered
            self._next = packet.start + self.wire_size(len(packet.payload))
        return packets

    def _is_gap(self, end: int) -> bool:
        """Whether what was skipped up to `end` is more than stray bytes, or a listener's mark."""
        if self._ended or end <= self._text:
            return False
        mark = self.wire_size(0)
        return end - self._next > (mark // 2 if self._plain else mark)
