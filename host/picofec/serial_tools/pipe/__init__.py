"""Two streams of bytes, one each way, over packets. docs/guides/pipe.md has the guide."""

import io
from contextlib import suppress
from typing import Any, BinaryIO

from picofec import codes, files
from picofec.errors import InputError, PicofecError, require_seconds, whole_argument
from picofec.packets._driver import Driver, random
from picofec.packets.connection import Connection
from picofec.packets.port import new_machine
from picofec.serial_ports import lines
from picofec.serial_ports.lines import PortLike
from picofec.serial_ports.opening import GONE
from picofec.serial_tools.pipe._flow import Flow
from picofec.serial_tools.pipe._gaps import GapCounter
from picofec.serial_tools.pipe._ledger import Piped as Piped
from picofec.serial_tools.pipe._messages import PIECE, Link, Messages
from picofec.serial_tools.pipe._stream import Stream

_BACKLOG = 1024  # payloads that wait for a slow sink
_FAREWELL_MS = 1000  # for which a pipe that stops midway tries to tell the other end


def pipe(
    port: PortLike,
    baud: int | None,
    code: codes.CodeLike | None,
    source: BinaryIO,
    sink: BinaryIO,
    *,
    retries: int = 0,
    max_payload: int = 255,
    ack_ms: int = 200,
    wait: float | None = None,
    settle: float = 0,
    half_duplex: bool = False,
    rate: int | None = None,
) -> Piped:
    """Send `source` in packets, and meanwhile write the payloads that arrive to `sink`.

    An empty payload marks the end of the data. With no code, the other end is such a pipe or a
    `Connection`, and the call raises unless all has arrived.

    With a code, it is a pipe with that code, or a `Port`. Two pipes compare the size and the hash
    of each copy: see the result's `fault`. Where they cannot, it warns that it is unconfirmed.

    Args:
        port: A device or a pyserial URL, or an open pyserial port, which stays open.
        baud: The rate, or None for an open port's own.
        code: None, for the one that the line needs. Or a fixed code, the same at both ends.
        source: A binary file, whose bytes go out as they come. If the pipe ends first, a thread
            is left waiting in its `read`.
        sink: A binary file, which is flushed after each payload.
        retries: With a code, how often to repeat an unacknowledged packet. 0 asks for no ACKs.
        max_payload: With a code, the bytes of the longest payload, in either direction.
        ack_ms: With a code, how long the other end may take to acknowledge.
        wait: The seconds of silence before it leaves. By default 1, or more on a slow link.
        settle: The seconds to wait after opening the port, for a device that restarts then.
        half_duplex: With no code, take turns on a line that carries one direction at a time.
        rate: With no code, the bytes a second that the line carries, if `baud` does not tell.

    Raises:
        DeliveryError: It has given up on a packet. With no code: the other end has restarted
            or fallen silent midway. The messages that had arrived are in `sink`.

    >>> copy = io.BytesIO()
    >>> pipe("loop://", 115200, "rs:255,247", io.BytesIO(b"hello"), copy, wait=0.1).gaps
    0
    >>> copy.getvalue()
    b'hello'
    """
    for name, file, method in ("source", source, "read"), ("sink", sink, "write"):
        if not hasattr(file, method) or isinstance(file, io.TextIOBase):
            raise TypeError(f"`{name}=` is a binary file, not {type(file).__name__}")
    require_seconds("wait", wait)
    wait_ms = None if wait is None else 1000 * wait
    if code is None:
        given = {"retries": retries, "max_payload": max_payload != 255, "ack_ms": ack_ms != 200}
        _refuse(given, "needs `code=`. Without a code, the ends find their settings themselves")
    else:
        given = {"half_duplex": half_duplex, "rate": rate is not None}
        _refuse(given, "does not go with `code=`. Leave the code out at both ends")
        code, max_payload = codes.code(code), whole_argument("max_payload", max_payload, least=1)
        arq = new_machine(GapCounter, code, retries, max_payload, ack_ms, _BACKLOG)
    with lines.opened(port, baud, settle) as device:
        if code is None:
            piped = _connected(device, source, sink, wait_ms, half_duplex=half_duplex, rate=rate)
        else:
            arq.baud = int(device.baudrate)
            stream = Stream(arq, wait_ms, _is_file(source), random())
            piped = Flow(stream, Driver(device, stream), max_payload).run(source, sink)
        if device is not port:
            with suppress(*GONE):
                device.close()  # this way it sends what it still holds
    return piped


def _refuse(given: dict[str, int], reason: str) -> None:
    for name, is_given in given.items():
        if is_given:
            raise InputError(f"`{name}=` {reason}")


def _connected(
    device: PortLike, source: BinaryIO, sink: BinaryIO, wait_ms: float | None, **line: Any
) -> Piped:
    is_tty = hasattr(source, "isatty") and source.isatty()
    stream = Messages(Link(device, **line), wait_ms, _is_file(source), is_tty)
    try:
        return Flow(stream, Driver(device, stream), PIECE).run(source, sink)
    except BaseException:
        if stream.is_midway() and not stream.failure:
            with suppress(PicofecError, *GONE):  # a new session tells that this one has failed
                Connection(device, timeout_ms=_FAREWELL_MS, **line).connect()
        raise


def _is_file(source: BinaryIO) -> bool:
    has_descriptor = hasattr(source, "fileno") and not isinstance(source, io.BytesIO)
    return has_descriptor and files.size_of(source) is not None
