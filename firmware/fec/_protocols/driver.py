"""Moves bytes between a UART and a protocol. Each platform adds its clock, and its way to sleep."""

from builtins import len

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any, Protocol, TypeAlias, TypeVar

    T = TypeVar("T")
    # Work that yields when it has to wait: until a time, if any, and whether until a byte comes.
    Steps: TypeAlias = Generator[tuple[float | None, bool], None, T]

    class Machine(Protocol):
        """A protocol with no I/O and no clock. `StopAndWait` says what each member is for."""

        longest_packet: int
        inbox: list[Any]

        @property
        def deadline(self) -> float | None: ...
        def wants_input(self) -> bool: ...
        def input(self, chunk: bytes, now: float) -> None: ...
        def output(self, now: float) -> bytes | bytearray: ...
        def timeout(self) -> int: ...
        def abort(self, cause: OSError) -> None: ...


class _BlockedError(OSError):
    """The UART takes no bytes. That fails a payload, but an answer can be done without."""


class Driver:
    """Nothing here blocks. A call is written once, as `Steps`, which `run` or `run_async` takes.

    An error of the UART is never raised at once: the bytes before it go to the protocol first.
    It is kept in `error` until a call has reported it.
    """

    _blocked_error: "type[OSError]" = _BlockedError

    def __init__(self, uart: "Any", machine: "Machine", chunk: int) -> None:
        """`chunk` is the bytes to read at a time, unless a packet may be longer."""
        self.uart, self.machine = uart, machine
        self._chunk = max(chunk, machine.longest_packet)
        self.error: OSError | None = None
        self.enable: Callable[[bool], object] | None = None  # switches an RS-485 driver
        self._unwritten: bytes | bytearray = b""
        self._blocked_at: float | None = None  # since when the UART has taken nothing

    def now(self) -> float:
        """Milliseconds, which never wrap."""
        raise NotImplementedError

    def run(self, steps: "Steps[T]") -> "T":
        raise NotImplementedError

    async def run_async(self, steps: "Steps[T]") -> "T":
        raise NotImplementedError

    def poll(self) -> None:
        """Read and write what can be, without waiting."""
        self._poll(self.now(), True)

    def until(
        self, done: "Callable[[], object]", timeout_ms: float | None = None, reading: bool = True
    ) -> "Steps[None]":
        """Keep the protocol going until `done()`, or until the time is up."""
        now = self.now()
        end = None if timeout_ms is None else now + timeout_ms
        while True:
            self._poll(now, reading)
            if done() or (end is not None and now >= end):
                return
            wake = self.machine.deadline
            if self._unwritten and wake is not None and wake <= now:
                wake = None  # what is due has to wait for the UART
            if wake is None or (end is not None and end < wake):
                wake = end
            yield wake, reading and self.machine.wants_input()
            now = self.now()

    def receiving(self, timeout_ms: float | None) -> "Steps[bytes | None]":
        """The next payload, or None. If the UART has failed, that is raised after the last one."""
        inbox = self.machine.inbox
        yield from self.until(lambda: inbox or self.error, timeout_ms)
        if not inbox:
            error, self.error = self.error, None
            if error:
                raise error
            return None
        payload: bytes = inbox.pop(0)
        if self._unwritten:  # its acknowledgement should not wait for the next call
            try:
                yield from self.until(self._is_flushed, None, False)
            except BaseException:  # the call is cancelled
                inbox.insert(0, payload)
                raise
        return payload

    def _poll(self, now: float, reading: bool) -> None:
        """Read and write what can be. `now` is from before the read, so no answer seems late."""
        machine, chunk, failure = self.machine, b"", None
        try:
            room = self._chunk if reading and machine.wants_input() else 0
            while room > 0 and (more := self._read_some(room)):  # some own up to one byte at a time
                chunk, room = chunk + more, room - len(more)
        except OSError as error:
            failure = self.error = error
        machine.input(chunk, now)
        if failure:
            machine.abort(failure)
        try:
            self._flush()
        except OSError as error:
            machine.abort(error)
            if not isinstance(error, self._blocked_error):
                self.error = self.error or error

    def _read_some(self, most: int) -> bytes | None:
        """What can be read at once."""
        raise NotImplementedError

    def _flush(self) -> None:
        while packet := self._unwritten or self.machine.output(self.now()):
            self._unwritten = b""  # after an error, nothing is written twice
            enable = self.enable
            count = (self._drive(packet, enable) if enable else self._write_some(packet)) or 0
            if count:
                self._blocked_at = None
            elif self._blocked_at is None:
                self._blocked_at = self.now()
            elif self.now() - self._blocked_at > self._write_timeout():
                self._blocked_at = None
                raise self._blocked_error("the port takes no more bytes. Check flow control")
            if count < len(packet):
                self._unwritten = packet[count:]
            if not count:
                return

    def _drive(self, data: "bytes | bytearray", enable: "Callable[[bool], object]") -> int | None:
        """Hold the bus until the last bit has left. That cannot wait for a later call."""
        enable(True)
        try:
            count = self._write_some(data)
            self.uart.flush()
        finally:
            enable(False)
        return count

    def _write_some(self, data: "bytes | bytearray") -> int | None:
        """The bytes that the UART took."""
        count: int | None = self.uart.write(data)
        return count

    def _write_timeout(self) -> float:
        return self.machine.timeout()

    def _is_flushed(self) -> bool:
        """Whether all has been written, or there is no sense in waiting for that."""
        since = self._blocked_at
        return since is None or self.now() - since > self.machine.timeout()
