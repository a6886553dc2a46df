"""Two streams of bytes, one each way, over packets. docs/probe.md says how a pipe ends."""

import io
from dataclasses import dataclass
from typing import BinaryIO

from picofec import codes
from picofec.boards import lines
from picofec.boards.lines import PortLike
from picofec.errors import require_seconds, whole_argument
from picofec.experiments.pipe.flow import Flow
from picofec.experiments.pipe.port import PipePort


@dataclass(frozen=True)
class Piped:
    """What went through a pipe.

    >>> pipe("loop://", 115200, "none", io.BytesIO(b"hello"), io.BytesIO(), wait=0.1)
    Piped(sent=5, received=5, gaps=0, repeated=0, ended=True)
    """

    sent: int  # bytes
    received: int  # bytes
    gaps: int  # places in what was received where packets are missing
    repeated: int  # packets that were sent again
    ended: bool  # the other end has marked the end of its data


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
) -> Piped:
    """Send `source` in packets, and meanwhile write the payloads that arrive to `sink`.

    The other end is another pipe, or a `Port`. An empty payload marks the end of the data.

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
    with lines.opened(port, baud) as device:
        with lines.using(device):
            packets = PipePort(device, code, retries, max_payload, ack_ms)
        flow = Flow(packets, source, sink, wait)
        flow.run()
    gaps = packets.gaps(final=True)
    return Piped(flow.sent, flow.received, gaps, packets.repeated, flow.their_end.is_set())
