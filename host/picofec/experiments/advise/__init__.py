"""Which code a link needs. docs/advice.md gives the method and its limits."""

from dataclasses import replace

from picofec import channels
from picofec.channels import ChannelLike
from picofec.channels.patterns import Trace
from picofec.errors import InputError, whole_argument
from picofec.experiments.advise import fitting, search
from picofec.experiments.advise.capture import Capture


def advise(
    channel: ChannelLike | None = None,
    *,
    sent: bytes | None = None,
    received: bytes | None = None,
    order: str | None = None,
    frame_bytes: int = 256,
    max_loss: float = 1e-6,
    max_undetected: float = 1e-12,
    top: int = 5,
) -> search.Advice:
    """The cheapest codes that a board runs, for a channel or for a capture of your own link.

    If no code meets the target, `ranked` is empty and `reasons` says why.

    Args:
        channel: The noise, as a channel or its spec. A `trace` is fitted, as a capture is.
        sent: In place of a channel, the bytes that were sent over the link: up to 16 MiB.
        received: The same bytes, as they arrived.
        order: Which bit of a captured byte went first: "msb" (the default), or "lsb" on a UART.
        frame_bytes: The message in a frame.
        max_loss: The share of frames that may fail to arrive intact.
        max_undetected: The share that may be wrong and taken for good.
        top: How many codes to rank.

    >>> advice = advise("bsc:1e-4", frame_bytes=64, top=1)
    >>> advice.code
    code('crc:CRC-32/ISCSI+rs:74,68')
    >>> advice.micropython.splitlines()[0]
    'from fec import DETECTED'
    """
    frame_bytes = whole_argument("frame_bytes", frame_bytes, least=1)
    top = whole_argument("top", top, least=1)
    target = search.Target(max_loss, max_undetected)
    if channel is None and sent is not None and received is not None:
        capture = Capture.compare(sent, received, str(order or "msb").lower())
    elif channel is None or sent is not None or received is not None:
        raise InputError("give either `channel=`, or both `sent=` and `received=`")
    elif order is not None:
        raise InputError("`order=` is for captures. A channel with memory takes `,order=lsb`")
    elif isinstance(noise := channels.channel(channel), Trace):
        capture = Capture.of_trace(noise)
    else:
        return search.advise(noise, frame_bytes, target, top)
    fit = fitting.fit(capture)
    return replace(search.advise(fit.cautious, frame_bytes, target, top, capture), fit=fit)
