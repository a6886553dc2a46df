"""Advice for a link that loses whole packets and has no way back."""

import math
from dataclasses import dataclass

from picofec import channels
from picofec.advice import parity, sides
from picofec.advice.arrivals import Arrivals, lost_in
from picofec.advice.byte_link import ByteLink
from picofec.advice.delivery import BAUD
from picofec.advice.packet_loss import PacketLoss, warn_of_limits
from picofec.advice.parity import Grouping, Sending
from picofec.advice.target import require_chance
from picofec.captures.alignment import Alignment
from picofec.channels.drop import Drop
from picofec.errors import InputError, LimitError, warn, whole_argument
from picofec.packets import one_way
from picofec.packets._shared import datagrams
from picofec.serial_ports.lines import BITS_A_BYTE, require_baud

_DATAGRAM, _MAX_DATAGRAM = 32, 65_536  # bytes
_TOP = 5


@dataclass(frozen=True)
class OneWayAdvice:
    """What `picofec.advise_one_way` found.

    >>> print(advise_one_way(loss=0.05, max_loss=1e-3, max_delay=12).usage)
    sender = DatagramEncoder(10, 13, max_datagram=32)
    receiver = DatagramDecoder()
    """

    met: bool  # whether the target is. If not, `ranked` has only the closest
    ranked: list[Grouping] | list[Sending]  # for datagrams or a file; the least overhead first
    packet_bytes: int  # of a datagram, or of the radio's packet under a file
    baud: int | None

    @property
    def usage(self) -> str:
        """The lines of Python for datagrams, or the command for a file."""
        if isinstance(best := self.ranked[0], Grouping):
            return (
                f"sender = DatagramEncoder({best.k}, {best.n}, max_datagram={self.packet_bytes})\n"
                "receiver = DatagramDecoder()"
            )
        checks = "" if best.checks == one_way.CHECKS else f" --checks {best.checks}"
        return (
            f"picofec send-file FILE --port DEVICE --baud {self.baud} --one-way "
            f"--overhead {best.overhead:g}{checks}"
        )

    def seconds(self, choice: Grouping | Sending) -> float | None:
        """The delay of datagrams that go back to back, or the time for a file. It needs `baud`."""
        if isinstance(choice, Sending):
            size = choice.line_bytes
        else:
            size = choice.delay * self.packet_bytes
        return size * BITS_A_BYTE / self.baud if self.baud else None


def advise_one_way(
    channel: channels.ChannelLike | None = None,
    *,
    loss: float | None = None,
    burst: float | None = None,
    arrivals: Arrivals | None = None,
    sent: sides.Side | None = None,
    received: sides.Side | None = None,
    format: str | None = None,
    frame_bytes: int | None = None,
    file_bytes: int | None = None,
    max_loss: float = 1e-6,
    max_delay: int | None = None,
    top: int | None = None,
    baud: int | None = None,
) -> OneWayAdvice:
    """The least parity against lost packets: k and n for datagrams, or the overhead for a file.

    Args:
        channel: The link, as a channel or its spec. The size of a `drop` is that of a datagram.
        loss: In place of a channel, the share of packets that are lost.
        burst: With `loss` or a `drop`, how many packets are lost in a row on average.
        arrivals: In place of a channel, the sequence numbers that arrived, or for each packet 1
            if it arrived and 0 if not. Or the path of a text file of either.
        sent: In place of a channel, the bytes that were sent, as for `advise`.
        received: The same, as they arrived.
        format: How to read those two, as for `advise`.
        frame_bytes: The longest payload, by default 28. A packet of the link has 4 bytes more.
        file_bytes: The size of a file, to advise `send_file` in place of datagrams.
        max_loss: The share of payloads that may be lost for good, or the chance for the file.
        max_delay: The most datagrams that may follow a lost one before it is rebuilt.
        top: How many choices of k and n to rank, by default 5.
        baud: The rate of the line, for the times. For a file it is 115,200 by default.

    >>> best = advise_one_way("drop:0.05,size=32", max_loss=1e-4).ranked[0]
    >>> best.k, best.n, best.delay
    (59, 69, 68)
    """
    require_chance("max_loss", max_loss)
    baud = None if baud is None else require_baud(baud)
    if file_bytes is not None and (max_delay, top) != (None, None):
        raise InputError("`max_delay=` and `top=` are for datagrams, not for `file_bytes=`")
    if format is not None and sent is None:
        raise InputError("`format=` is for captures, which come as `sent=` and `received=`")
    given = sum(each is not None for each in (channel, loss, arrivals, sent))
    if given != 1 or (sent is None) != (received is None):
        raise InputError(
            "give one of `channel=`, `loss=` and `arrivals=`, or both `sent=` and `received=`"
        )
    chain = None if channel is None else channels.channel(channel)
    size = _packet_bytes(chain, frame_bytes)
    loss = chain.p if isinstance(chain, Drop) else loss
    if loss is None and burst is not None:
        raise InputError("`burst=` goes with `loss=`, or with a channel that is one `drop`")
    if loss is None and arrivals is None and None not in (file_bytes, frame_bytes):
        raise InputError("on this link a file goes in packets of its own: leave out `frame_bytes=`")

    link: PacketLoss | ByteLink
    if loss is not None:
        link = PacketLoss.of(loss, burst)
    elif arrivals is not None:
        link = PacketLoss.fit(lost := lost_in(arrivals))
        warn_of_limits(lost, max_loss)
    else:
        link = ByteLink(chain or _aligned(sent, received, format))
    if file_bytes is None:
        groupings = _for_datagrams(link, size, max_loss, max_delay, top)
        return OneWayAdvice(groupings[0].loss <= max_loss, groupings, size, baud)
    sending = _for_a_file(link, size, whole_argument("file_bytes", file_bytes, least=1), max_loss)
    return OneWayAdvice(sending.loss <= max_loss, [sending], size, baud or BAUD)


def _aligned(sent: sides.Side | None, received: sides.Side | None, format: str | None) -> Alignment:
    assert sent is not None and received is not None
    capture, _ = sides.compare(sent, received, format)
    for warning in capture.warnings:
        warn(warning)
    assert capture.aligned
    return capture.aligned


def _packet_bytes(channel: channels.Channel | None, frame_bytes: int | None) -> int:
    sizes = [stage.size for stage in (channel.stages if channel else ()) if isinstance(stage, Drop)]
    if frame_bytes is None:
        return min(sizes, default=_DATAGRAM)
    size = whole_argument("frame_bytes", frame_bytes, least=1) + datagrams.OVERHEAD
    if size > (most := min(sizes, default=_MAX_DATAGRAM)):
        raise LimitError(
            f"a datagram has {datagrams.OVERHEAD} bytes more than its payload, and {size:,} do not "
            f"fit a packet of {most:,}: lower `frame_bytes=`"
        )
    return min(sizes, default=size)


def _for_datagrams(
    link: PacketLoss | ByteLink, size: int, max_loss: float, max_delay: int | None, top: int | None
) -> list[Grouping]:
    most = math.inf if max_delay is None else whole_argument("max_delay", max_delay, least=0)
    top = _TOP if top is None else whole_argument("top", top, least=1)
    if size <= datagrams.OVERHEAD:
        raise InputError(f"a datagram needs more than {datagrams.OVERHEAD} bytes: raise the `size`")
    if isinstance(link, ByteLink):
        link.warn_of_limits(lost := link.lost_datagrams(size), max_loss)
        link = PacketLoss.fit(lost)
    choices = [each for each in parity.groupings(link) if each.delay <= most]
    good = [each for each in choices if each.loss <= max_loss]
    return parity.trade_offs(good, top) or [min(choices, key=lambda each: each.loss)]


def _for_a_file(link: PacketLoss | ByteLink, radio: int, size: int, max_loss: float) -> Sending:
    if isinstance(link, PacketLoss):  # check bytes repair no lost packet, so the fewest will do
        return parity.cheapest_sending(link, radio, size, one_way.CHECKS, max_loss)
    sendings: list[Sending] = []
    lost = {}
    for checks, packet_size in one_way.PACKET_SIZES.items():
        least = one_way.least_overhead(checks)
        if not any(each.loss <= max_loss and each.overhead <= least for each in sendings):
            lost[checks] = link.lost_packets(packet_size, checks)
            fitted = PacketLoss.fit(lost[checks])
            sendings.append(parity.cheapest_sending(fitted, packet_size, size, checks, max_loss))
    best = min(sendings, key=lambda each: (max(each.loss, max_loss), each.line_bytes))
    link.warn_of_limits(lost[best.checks], max_loss)
    return best
