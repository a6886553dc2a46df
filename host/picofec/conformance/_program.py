"""A program under test, whose standard input and output stand for a serial line."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, Queue
from threading import Thread
from typing import IO, Self

from picofec.errors import UnavailableError, quote

_READ_BYTES = 65_536
_STDERR_BYTES = 2000  # that are kept
_POLL = 0.02  # seconds
_EXIT_SECONDS = 1.0  # that it has to end by itself


class Program:
    """Each pipe has a thread, so that no call blocks, whatever the program does."""

    def __init__(self, command: list[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise UnavailableError(f"cannot start {quote(command[0])}: {error.strerror}") from None
        self._input: Queue[bytes] = Queue()
        self._output: Queue[bytes] = Queue(maxsize=4)  # a flood waits in its pipe
        self._stderr = b""
        self._start(self._write, self._process.stdin)
        self._reader = self._start(_read, self._process.stdout, self._output.put)
        self._logger = self._start(_read, self._process.stderr, self._log)

    def exchange(self, data: bytes) -> bytes:
        """Send `data`, and give what has come in. Raises EOFError once no more can come."""
        if data:
            self._input.put(data)
        try:
            received = self._output.get(block=not data, timeout=_POLL)
        except Empty:
            return b""
        if not received:
            raise EOFError(self._describe_end())
        return received

    def stderr(self) -> str:
        """The end of its standard error, with control characters escaped."""
        lines = self._stderr.decode(errors="replace").strip().splitlines()
        return "\n".join(
            "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)
            for line in lines
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        """Close its input, and kill what remains of it and its children."""
        self._input.put(b"")
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0 if error else _EXIT_SECONDS)
        finally:
            if sys.platform != "win32":
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.wait()
        self._logger.join(_EXIT_SECONDS)
        with suppress(Empty):
            while self._reader.is_alive() and self._output.get(timeout=_POLL):
                pass  # which lets the reader reach the end of a flood

    def _describe_end(self) -> str:
        try:
            status = self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            return "closed its standard output"
        if status < 0:
            return f"was killed by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status}"

    @staticmethod
    def _start(work: Callable[..., None], *arguments: object) -> Thread:
        thread = Thread(target=work, args=arguments, daemon=True)
        thread.start()
        return thread

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # the reader tells of a program that has gone
            while data := self._input.get():
                while data:
                    data = data[pipe.write(data) :]

    def _log(self, data: bytes) -> None:
        self._stderr = (self._stderr + data)[-_STDERR_BYTES:]


def _read(pipe: IO[bytes], take: Callable[[bytes], None]) -> None:
    with pipe:
        while data := pipe.read(_READ_BYTES):
            take(data)
    take(b"")
