"""Moving a pipe's bytes between its files and its `Stream` or its `Messages`."""

import io
import threading
import time
from collections.abc import Callable
from typing import BinaryIO

from picofec.errors import InputError, warn
from picofec.packets._driver import Driver
from picofec.serial_ports import lines
from picofec.serial_tools.pipe._ledger import Piped
from picofec.serial_tools.pipe._messages import Messages
from picofec.serial_tools.pipe._stream import Stream

_TICK = 0.02  # seconds between two tries of a file that does not block
_GRACE = 2  # seconds for which a sink may stall after Ctrl-C


class Flow:
    """A thread reads the source and a thread writes the sink, since either may block."""

    def __init__(self, stream: Stream | Messages, driver: Driver, max_payload: int) -> None:
        self._stream, self._driver, self._max_payload = stream, driver, max_payload
        self._failure: Exception | None = None  # of the source or the sink
        self._warned = 0

    def run(self, source: BinaryIO, sink: BinaryIO) -> Piped:
        stream, writer = self._stream, self._start(self._write, sink)
        self._start(self._send, source)
        try:
            while not stream.over:
                self._wait_until(lambda: len(stream.warnings) > self._warned)
                self._warn()
        except BaseException:
            with self._driver.changing():
                stream.over = True
            self._let_finish(writer)
            raise
        writer.join()  # what has been acknowledged is written, even after a failure
        if stream.failure:
            with lines.using(self._driver.uart):
                raise stream.failure
        if self._failure:
            raise self._failure
        piped = stream.result()
        self._warn()
        return piped

    def _start(self, work: Callable[[BinaryIO], None], file: BinaryIO) -> threading.Thread:
        def guarded() -> None:
            try:
                work(file)
            except Exception as error:
                with self._driver.changing():
                    self._failure, self._stream.over = self._failure or error, True

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread

    def _let_finish(self, writer: threading.Thread) -> None:
        inbox, left = self._stream.inbox, None
        while inbox and len(inbox) != left:
            left = len(inbox)
            writer.join(_GRACE)
        if lost := sum(map(len, inbox)):
            warn(f"the output has stalled: up to {lost:,} bytes that had arrived were not written")

    def _wait_until(self, done: Callable[[], object]) -> None:
        self._driver.run(self._driver.until(lambda: self._stream.over or done()))

    def _warn(self) -> None:
        for text in self._stream.warnings[self._warned :]:
            self._warned += 1
            warn(text)

    def _send(self, source: BinaryIO) -> None:
        stream = self._stream
        while (data := self._read(source)) and not stream.over:
            with self._driver.changing():
                stream.write(data)
            self._wait_until(stream.is_ready)
            if stream.over:
                return
        with self._driver.changing():
            stream.close()

    def _read(self, source: BinaryIO) -> bytes:
        """As much as there is, up to a payload, as soon as there is any."""
        read = getattr(source, "read1", source.read)
        try:
            while (data := read(self._max_payload)) is None and not self._stream.over:
                time.sleep(_TICK)
        except OSError as error:
            raise InputError(f"cannot read the input: {error.strerror or error}") from None
        return bytes(data or b"")

    def _write(self, sink: BinaryIO) -> None:
        inbox = self._stream.inbox
        while True:
            self._wait_until(lambda: inbox)
            if not inbox:
                return
            if rest := inbox[0]:
                _write_all(sink, rest)
            with self._driver.changing():
                self._stream.written()


def _write_all(sink: BinaryIO, rest: bytes) -> None:
    if isinstance(sink, io.RawIOBase):
        while rest := rest[sink.write(rest) or 0 :]:  # it may take part, or nothing yet
            time.sleep(_TICK)
    else:
        sink.write(rest)
        sink.flush()
