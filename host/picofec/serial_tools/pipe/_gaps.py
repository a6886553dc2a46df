"""Telling from the bytes between good packets that a payload was lost."""

from itertools import takewhile

from picofec.codes import CodeLike
from picofec.packets import Framer, Packet, _format2
from picofec.packets._shared import deframer
from picofec.packets.framer import Bytes


class GapCounter(Framer):
    """Notes the stretches between good packets in which a payload was lost for good."""

    def __init__(self, code: CodeLike, max_payload: int) -> None:
        super().__init__(code, max_payload)
        self.is_repeated = False  # what is lost comes again, unless it is a plain packet
        self._plain = self._ended = False  # data, and an end mark, that nobody would repeat
        self._gaps = 0
        self._text = 0  # bytes of ASCII with which the stream begins, as a board's greeting does
        self._fed = self._next = 0  # positions: the end of the stream, and of the last good packet
        self.has_format2, self._deframer = False, deframer.Deframer(_format2)

    def gaps(self, final: bool = False) -> int:
        """In the `final` count, the very end of the stream may be one."""
        if self.is_repeated and not self._plain:
            return 0
        has_packets = bool(self._next or self.damaged)  # junk alone may be an RX that is open
        return self._gaps + (final and has_packets and self._is_gap(self._fed))

    def unpack(self, chunk: Bytes | None) -> list[Packet]:
        if self._text == self._fed:
            self._text += len(list(takewhile(lambda byte: chr(byte).isascii(), chunk or b"")))
        if chunk and not self._next:
            self.has_format2 |= any(each.content for each in self._deframer.feed(bytes(chunk)))
        self._fed += len(chunk or b"")
        packets = super().unpack(chunk)
        for packet in packets:
            if not packet.numbered and packet.payload:
                self._plain, self._ended = True, False
            self._gaps += self._is_gap(packet.start)
            self._ended |= not (packet.numbered or packet.payload)
            self._next = packet.start + self.wire_size(len(packet.payload))
        return packets

    def _is_gap(self, end: int) -> bool:
        """Whether what was skipped up to `end` is more than stray bytes, or a listener's mark."""
        if self._ended or end <= self._text:
            return False
        mark = self.wire_size(0)
        return end - self._next > (mark // 2 if self._plain else mark)
