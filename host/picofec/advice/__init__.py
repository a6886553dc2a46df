"""Which code a link needs. docs/internals/advice.md gives the method and its limits."""

from dataclasses import replace

from picofec import channels
from picofec.advice import fitting, hazards, search, sides
from picofec.advice.capture import Capture
from picofec.advice.delivery import BAUD
from picofec.advice.sides import Side
from picofec.channels import ChannelLike
from picofec.channels.patterns import Trace
from picofec.channels.series import Series
from picofec.errors import InputError, whole_argument
from picofec.serial_ports.lines import require_baud


def advise(
    channel: ChannelLike | None = None,
    *,
    sent: Side | None = None,
    received: Side | None = None,
    order: str | None = None,
    frame_bytes: int = 256,
    max_loss: float = 1e-6,
    max_undetected: float = 1e-12,
    top: int = 5,
    format: str | None = None,
    baud: int = BAUD,
) -> search.Advice:
    """The cheapest codes that a board runs, for a channel or for a capture of your own link.

    `ranked` has the codes that meet the target by themselves. If it is empty, `reasons` says why.
    `packets` has the code and the retries for a `Port`, and `board` and `pc` the programs.

    Args:
        channel: The noise, as a channel or its spec, with any `slip` or `drop` stages.
            A `trace` is fitted.
        sent: In place of a channel, the bytes that were sent over the link, or the path of a
            file that holds them in any form that is recognised: up to 16 MiB.
        received: The same, as it arrived.
        order: Which bit of a captured byte went first: "msb" (the default), or "lsb" on a UART.
        frame_bytes: The message in a frame.
        max_loss: The share of frames that may fail to arrive intact.
        max_undetected: The share that may be wrong without detection.
        top: How many codes to rank.
        format: How to read both sides: "raw", "hex" or "csv", or one for each, as "raw,hex".
            By default bytes are raw, and the form of a file is recognised.
        baud: The rate of the line, for the programs and the times of `packets`.

    >>> advice = advise("bsc:1e-4", frame_bytes=64, top=1)
    >>> advice.code
    code('crc:CRC-32/ISCSI+rs:74,68')
    >>> advice.micropython.splitlines()[0]
    'from fec import DETECTED'
    >>> advice = advise("bsc:1e-3+slip:1e-4", frame_bytes=64)
    >>> advice.ranked, advice.packets.retries, "retries=3" in advice.board
    ([], 3, True)
    """
    frame_bytes = whole_argument("frame_bytes", frame_bytes, least=1)
    top = whole_argument("top", top, least=1)
    baud = require_baud(baud)
    target = search.Target(max_loss, max_undetected)
    if channel is None and sent is not None and received is not None:
        capture, forms = sides.compare(sent, received, format, order)
        fit = fitting.fit(capture, frame_bytes)
        advice = search.advise(fit.cautious, frame_bytes, target, top, capture, baud)
        return replace(advice, fit=fit, forms=forms)
    if channel is None or sent is not None or received is not None:
        raise InputError("give either `channel=`, or both `sent=` and `received=`")
    if order is not None:
        raise InputError("`order=` is for captures. A channel with memory takes `,order=lsb`")
    if format is not None:
        raise InputError("`format=` is for captures, which come as `sent=` and `received=`")
    noise, slips = hazards.split(chain := channels.channel(channel))
    if not isinstance(noise, Trace):
        return search.advise(chain, frame_bytes, target, top, baud=baud)
    fit = fitting.fit(capture := Capture.of_trace(noise))
    cautious = Series(fit.cautious, *slips) if slips else fit.cautious
    return replace(search.advise(cautious, frame_bytes, target, top, capture, baud), fit=fit)
