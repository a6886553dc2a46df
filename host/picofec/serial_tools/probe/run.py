"""Sending a sequence round a line, and keeping what comes back."""

import re
import time
from collections.abc import Callable

from picofec.serial_ports.lines import BITS_A_BYTE, Line
from picofec.serial_ports.opening import LinkError
from picofec.serial_tools.probe import diagnosis

TIMEOUT = 2.0  # seconds of silence, beyond the transmission time, after which a line is dead

_PAUSE = 0.25  # seconds of silence after which what is still under way counts as lost
_QUIET = 0.05  # seconds of silence after which nothing stale, or inserted, is to come
_CHUNK_SECONDS = 0.1  # the transmission time of one write
_CHUNK_BYTES = 8, 512  # the least and the most
_CHUNKS_AHEAD = 4  # so that all that is under way fits into a driver's buffer of 4 KiB
_WINDOWS_UNCHECKED = 4  # that are sent at most before what came back is looked at
_STUCK_BYTES = 1024  # equal ones in a row
_ANCHOR_BYTES = 6  # that show where in the sequence the line was
_ANCHOR_REACH = 32768  # of the last bytes that were sent, in which they are looked for
_FOREIGN_BYTES = 4096  # without an anchor. Even a line that flips a tenth of its bits has some
# What may come from a device as it starts: text, and up to four other bytes from glitches on TX.
_GREETING = re.compile(rb"[ -~\s]*(?:[^ -~\s][ -~\s]*){,4}")


class Run:
    """One pass of `sequence`. After any exception, `salvage` leaves the part that was measured.

    It never has more under way than the receiver's buffer holds. So however slow this program
    is, it causes no overrun, and a write cannot wait for a read.
    """

    def __init__(self, line: Line, sequence: bytes) -> None:
        self.received = bytearray()
        self._plausible = False  # what came back was seen to resemble what was sent
        self._line, self._sequence = line, sequence
        self._count = 0  # bytes that were sent
        self._first_try = b""  # what was sent in vain, before the run began again
        self._byte_seconds = BITS_A_BYTE / line.baud
        least, most = _CHUNK_BYTES
        self._chunk = min(max(least, int(_CHUNK_SECONDS / self._byte_seconds)), most)
        self._window = _CHUNKS_AHEAD * self._chunk
        self._under_way = 0  # bytes that were sent, and have neither come nor been written off
        self._latency = 0.0  # seconds: the longest silence that an answer has ended
        self._active = time.monotonic()  # when a byte last went or came
        self._unanswered: float | None = None  # when the first byte went since one came
        self._anchor: tuple[int, int] | None = None  # where the last one ends: sent, and received
        self._anchored = self._active  # when it came

    @property
    def sent(self) -> bytes:
        return self._sequence[: self._count]

    def measure(self, advance: Callable[[int], None]) -> None:
        """`advance` is told the size of each write. Raises a LinkError if the line is no good.

        If nothing answers, it tries once more: opening the port may have restarted the device.
        """
        self._discard_stale()
        try:
            self._send_all(advance)
        except LinkError:
            if self._is_answered():
                raise
            self._begin_again()
            self._send_all(advance)

    def salvage(self) -> bool:
        """Keep what was measured before an early end, and say whether there is any."""
        if not self._plausible and self._fault():
            return False
        self._cut()
        return len(self.received) >= _ANCHOR_BYTES

    def _send_all(self, advance: Callable[[int], None]) -> None:
        while self._count < len(self._sequence):
            if self._under_way + self._chunk <= self._window:
                size = self._send()
                if self._count > len(self._first_try):
                    advance(size)
            elif self._listen() > self._pause():
                self._write_off()
        while self._listen() <= self._last_wait():
            pass
        self._require_plausible()

    def _is_answered(self) -> bool:
        return self._anchor is not None or not _GREETING.fullmatch(self.received)

    def _begin_again(self) -> None:
        """With other bytes, so that a late echo of the first try is not taken for the second's."""
        self._first_try, self._sequence = self.sent, self._sequence[::-1]
        self._count = self._under_way = 0
        self._latency, self._unanswered = 0.0, None
        self.received.clear()
        self._discard_stale()

    def _cut(self) -> None:
        """End both sides at the last bytes that came round, so that the rest is not called lost."""
        shorter = min(self._count, len(self.received))
        self._count, end = self._anchor or (shorter, shorter)
        del self.received[end:]

    def _send(self) -> int:
        data = self._sequence[self._count : self._count + self._chunk]
        self._count += len(data)
        self._under_way += len(data)
        answer = self._line.exchange(data)
        self._active = time.monotonic()
        self._unanswered = self._unanswered or self._active
        self._take(answer)
        return len(data)

    def _listen(self) -> float:
        """Take what has come, and give the seconds for which the line has been silent."""
        asked = time.monotonic()  # silence is measured up to here, in case this process stalls
        if answer := self._line.exchange(b""):
            self._latency = max(self._latency, asked - self._active)
            self._take(answer)
        elif self._unanswered and asked - self._unanswered > self._timeout():
            self._fall_silent()
        return asked - self._active

    def _take(self, answer: bytes) -> None:
        if answer:
            self._keep(answer)
            self._under_way = max(0, self._under_way - len(answer))
            self._active = time.monotonic()
            if self._is_answered():
                self._unanswered = None
            self._inspect()

    def _keep(self, answer: bytes) -> None:
        """Add it to what has come, and note the last of its bytes that are from the sequence."""
        known = max(len(self.received), _ANCHOR_BYTES - 1)
        self.received += answer
        earliest = max(0, self._count - _ANCHOR_REACH)
        for end in range(len(self.received), known, -1):
            anchor = self.received[end - _ANCHOR_BYTES : end]
            if (at := self._sequence.rfind(anchor, earliest, self._count)) >= 0:
                self._anchor, self._anchored = (at + _ANCHOR_BYTES, end), time.monotonic()
                return

    def _write_off(self) -> None:
        """Lost bytes would fill the window for good."""
        if self._is_answered():
            self._under_way = 0

    def _timeout(self) -> float:
        return TIMEOUT + self._window * self._byte_seconds

    def _pause(self) -> float:
        return max(_PAUSE, 2 * self._latency) + self._under_way * self._byte_seconds

    def _last_wait(self) -> float:
        if self._unanswered or self._under_way >= self._chunk:
            return self._timeout()
        return self._pause() if self._under_way else _QUIET + 2 * self._byte_seconds

    def _discard_stale(self) -> None:
        began = last_byte = time.monotonic()
        while True:
            asked = time.monotonic()
            if stale := self._line.exchange(b""):
                last_byte = time.monotonic()
                if last_byte - began > TIMEOUT:
                    raise LinkError(diagnosis.babble(self._line.name, stale))
            elif asked - last_byte > _QUIET + 2 * self._byte_seconds:
                return

    def _inspect(self) -> None:
        """Stop early on a line that is of no use."""
        sample = min(diagnosis.SAMPLE, 2 * self._window)
        if len(self.received) >= sample or self._count > _WINDOWS_UNCHECKED * self._window:
            self._require_plausible()
        last = self.received[-_STUCK_BYTES:]
        if last.count(last[-1]) == _STUCK_BYTES:
            raise LinkError(diagnosis.stuck(self._line.name, last[-1]))
        too_many = len(self.received) > diagnosis.MOST_ANSWERS * (self._count + self._window)
        if too_many or self._is_foreign():
            raise LinkError(diagnosis.babble(self._line.name, last))

    def _is_foreign(self) -> bool:
        """Whether bytes have been coming for long that are none of ours, as on an open RX."""
        if self._anchor is None or self._active - self._anchored <= self._timeout():
            return False
        return len(self.received) - self._anchor[1] > _FOREIGN_BYTES

    def _fall_silent(self) -> None:
        """Raise, unless it is only the last bytes that are missing."""
        self._require_plausible()
        if self._count < len(self._sequence):
            raise LinkError(
                f"{self._line.name} fell silent after {len(self.received):,} bytes. Check the cable"
            )

    def _require_plausible(self) -> None:
        if not self._plausible and self._fault():
            self._await_the_rest()
            if fault := self._fault():
                raise LinkError(fault)
        self._plausible = True

    def _await_the_rest(self) -> None:
        """How many bytes come back for those that were sent tells of the receiver's rate."""
        deadline = time.monotonic() + self._timeout()
        while (now := time.monotonic()) < min(deadline, self._active + self._pause()):
            if answer := self._line.exchange(b""):
                self._keep(answer)
                self._active = now

    def _fault(self) -> str | None:
        if self._first_try and self._first_try[:_ANCHOR_BYTES] in self.received:
            return (
                f"{self._line.name} took over {TIMEOUT:g} s to answer, which is too long. If "
                "the device was still starting, give it time with `settle=`"
            )
        return diagnosis.fault(self._line.name, self._line.baud, self.sent, bytes(self.received))
