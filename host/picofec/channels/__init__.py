"""Simulated noise, and the specs that name it."""

from picofec.channels.base import Channel
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst, Flip, Trace
from picofec.channels.soft import Awgn, Erasure
from picofec.spec import MAX_LENGTH, Spec, check_length

__all__ = ["FAMILIES", "Channel", "ChannelLike", "channel"]

_LONGEST_TRACE = 2_100_000  # characters: a mask of 1 MiB in hex

_CLASSES: list[type[Channel]] = [Clean, Bsc, Flip, Burst, Gilbert, Erasure, Awgn, Trace]
FAMILIES = {cls.family: cls for cls in _CLASSES}


ChannelLike = Channel | str


def channel(spec: ChannelLike) -> Channel:
    """The channel that a spec names. Wherever picofec wants a channel, either will do.

    Args:
        spec: Such as "bsc:0.01". A channel is returned as it is.

    >>> channel("BSC:1e-2")
    channel('bsc:0.01')
    """
    if isinstance(spec, Channel):
        return spec
    if not isinstance(spec, str):
        kind = type(spec).__name__
        raise TypeError(f'a channel is a spec such as "bsc:0.01", or a Channel; this is {kind}')
    check_length(spec, _LONGEST_TRACE if spec.lstrip().lower().startswith("trace") else MAX_LENGTH)
    parsed = Spec(spec, FAMILIES, "channel")
    made = FAMILIES[parsed.family].parse(parsed)
    parsed.finish()
    return made
