"""Two streams of bytes, one each way, over packets. docs/guides/pipe.md has the guide."""

import io
from contextlib import suppress
from typing import BinaryIO

from picofec import codes, files
from picofec.errors import require_seconds, whole_argument
from picofec.packets._driver import Driver, random
from picofec.packets.port import new_machine
from picofec.serial_ports import lines
from picofec.serial_ports.lines import PortLike
from picofec.serial_ports.opening import GONE
from picofec.serial_tools.pipe._flow import Flow
from picofec.serial_tools.pipe._gaps import GapCounter
from picofec.serial_tools.pipe._ledger import Piped as Piped
from picofec.serial_tools.pipe._stream import Stream

_BACKLOG = 1024  # payloads that wait for a slow sink


def pipe(
    port: PortLike,
    baud: int | None,
    code: codes.CodeLike,
    source: BinaryIO,
    sink: BinaryIO,
    *,
    retries: int = 0,
    max_payload: int = 255,
    ack_ms: int = 200,
    wait: float | None = None,
    settle: float = 0,
) -> Piped:
    """Send `source` in packets, and meanwhile write the payloads that arrive to `sink`.

    The other end is another pipe, or a `Port`. An empty payload marks the end of the data.
    Two pipes then compare the size and the hash of each copy: see the result's `fault`. Where they
    cannot, it warns that the copy is unconfirmed.

    Args:
        port: A device or a pyserial URL, or an open pyserial port, which stays open.
        baud: The rate, or None for an open port's own.
        code: What protects each packet. Both ends need the same.
        source: A binary file, whose bytes go out as they come. If the pipe ends first, a thread
            is left waiting in its `read`.
        sink: A binary file, which is flushed after each payload.
        retries: How often to repeat a packet that is not acknowledged. With 0, none need be.
        max_payload: The bytes of the longest payload, in either direction.
        ack_ms: How long the other end may take to acknowledge.
        wait: The seconds of silence before it leaves. By default 1, or more on a slow link.
        settle: The seconds to wait after opening the port, for a device that restarts then.

    Raises:
        DeliveryError: It has given up on a packet.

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
    code, max_payload = codes.code(code), whole_argument("max_payload", max_payload, least=1)
    arq = new_machine(GapCounter, code, retries, max_payload, ack_ms, _BACKLOG)
    with lines.opened(port, baud, settle) as device:
        arq.baud = int(device.baudrate)
        stream = Stream(arq, None if wait is None else 1000 * wait, _is_file(source), random())
        piped = Flow(stream, Driver(device, stream), max_payload).run(source, sink)
        if device is not port:
            with suppress(*GONE):
                device.close()  # this way it sends what it still holds
    return piped


def _is_file(source: BinaryIO) -> bool:
    has_descriptor = hasattr(source, "fileno") and not isinstance(source, io.BytesIO)
    return has_descriptor and files.size_of(source) is not None
