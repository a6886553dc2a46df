"""Moving a pipe's bytes, and deciding when it is over."""

import io
import queue
import threading
import time
from collections.abc import Callable
from typing import BinaryIO

from picofec import files
from picofec.boards import lines
from picofec.errors import DeliveryError, InputError, warn
from picofec.experiments.pipe.port import END, PipePort

_COPIES = 3  # of the end mark, where none is acknowledged
_BACKLOG = 256  # payloads that wait for a slow sink
_TICK = 0.02  # seconds
_LEAST_WAIT = 1.0  # seconds
_REPEATS_AWAITED = 4  # so many in a row would have to vanish for an end to leave too early


class Flow:
    """A thread sends and a thread writes, since either may block. The caller's receives."""

    def __init__(
        self, port: PipePort, source: BinaryIO, sink: BinaryIO, wait: float | None
    ) -> None:
        self.sent = self.received = 0  # bytes
        self.their_end = threading.Event()  # the other end's mark has come
        self._port, self._source, self._sink = port, source, sink
        self._wait = _usual_wait(port) if wait is None else wait
        self._payloads = 0  # that have arrived, with the end marks
        self._from_file = _is_file(source)
        self._input_over = False
        self._unconfirmed = False  # our end mark got no acknowledgement
        self._over = threading.Event()
        self._unwritten: queue.Queue[bytes] = queue.Queue(_BACKLOG)
        self._failure: Exception | None = None  # the first, of any thread

    def run(self) -> None:
        writer = threading.Thread(target=self._guard, args=[self._write], daemon=True)
        writer.start()
        threading.Thread(target=self._guard, args=[self._send], daemon=True).start()
        try:
            self._guard(self._receive)
        finally:
            self._over.set()
            self._port.release()
        writer.join()  # what has been acknowledged is written, even after a failure
        if self._failure:
            raise self._failure
        if self._unconfirmed and self.sent and not self.their_end.is_set():
            warn("all the data has arrived, but the other end did not acknowledge its end")

    def _guard(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self._failure = self._failure or error

    def _receive(self) -> None:
        """Take payloads, and acknowledge repeated ones, until it is time to leave."""
        port, warned = self._port, False
        state, since = None, time.monotonic()
        while not self._failure:
            asked = time.monotonic()  # silence is judged up to here, in case this process stalls
            with lines.using(port.uart):
                if self._unwritten.full():
                    port.say_busy()
                    time.sleep(_TICK)
                    state = None
                elif (payload := port.receive(1000 * _TICK)) is not None:
                    self._take(payload)
            if port.gaps() and not warned:
                warn(f"packets were lost, after some {self.received:,} bytes had come")
                warned = True
            may_leave = self._may_leave()
            now = port.framer.received, port.framer.damaged, self._payloads, may_leave
            if now != state:
                state, since = now, time.monotonic()
            elif may_leave and asked - since >= self._wait:
                return

    def _take(self, payload: bytes) -> None:
        self._payloads += 1
        self.received += len(payload)
        if payload == END:
            self.their_end.set()
        else:
            self._unwritten.put(payload)

    def _may_leave(self) -> bool:
        if self._input_over:  # a plain Port never marks an end, so a sender cannot wait for one
            return self.their_end.is_set() or self._is_sender()
        # A lone mark says only that the other end is listening.
        return self.their_end.is_set() and self._payloads > 1 and not self.sent

    def _is_sender(self) -> bool:
        """An empty file is data too, unlike /dev/null or a pipe that closes at once."""
        return bool(self.sent) or self._from_file

    def _send(self) -> None:
        while (payload := self._read()) != END and not self._over.is_set():
            self._deliver(payload)
        if self._is_sender():
            self._mark_end(1 if self._port.retries and self.sent else _COPIES)
            self._input_over = True
            return
        self._input_over = True
        self._mark_end(1)
        while not self._over.is_set():  # the other end may have started too late to hear that
            if self.their_end.wait(_TICK):
                self._mark_end(1)
                return

    def _read(self) -> bytes:
        """As much as there is, up to a payload, as soon as there is any."""
        read = getattr(self._source, "read1", self._source.read)
        try:
            while (data := read(self._port.max_payload)) is None:  # from a file that never blocks
                if self._over.wait(_TICK):
                    return END
        except OSError as error:
            raise InputError(f"cannot read the input: {error.strerror or error}") from None
        return bytes(data)

    def _deliver(self, payload: bytes) -> None:
        arrived, self.sent = self.sent, self.sent + len(payload)
        try:
            with lines.using(self._port.uart):
                self._port.send(payload)
        except DeliveryError as error:
            raise DeliveryError(
                f"gave up after {arrived:,} bytes: {error}. If it is slow or the line is bad, "
                "raise `ack_ms=` or `retries=`",
                error.in_doubt,
            ) from None

    def _mark_end(self, copies: int) -> None:
        for _ in range(copies):
            if self._over.is_set():
                return
            try:
                with lines.using(self._port.uart):
                    self._port.send(END)
                    self._port.uart.flush()  # closing would drop what is not yet on the wire
            except DeliveryError:
                self._unconfirmed = True
                return

    def _write(self) -> None:
        while not (self._over.is_set() and self._unwritten.empty()):
            try:
                rest = self._unwritten.get(timeout=_TICK)
            except queue.Empty:
                continue
            if not isinstance(self._sink, io.RawIOBase):
                self._sink.write(rest)
                self._sink.flush()
                continue
            while rest := rest[self._sink.write(rest) or 0 :]:  # it may take part, or nothing yet
                time.sleep(_TICK)


def _usual_wait(port: PipePort) -> float:
    """Long enough for a peer that has missed our last acknowledgement to ask for it again."""
    longest = port.framer.wire_size(port.framer.max_payload)
    on_wire: float = longest * lines.BITS_A_BYTE / port.uart.baudrate
    return max(_LEAST_WAIT, _REPEATS_AWAITED * (port.ack_ms / 1000 + 2 * on_wire))


def _is_file(source: BinaryIO) -> bool:
    has_descriptor = hasattr(source, "fileno") and not isinstance(source, io.BytesIO)
    return has_descriptor and files.size_of(source) is not None
