"""Simulated noise, and the specs that name it."""

from picofec.channels.base import Channel
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst, Flip
from picofec.spec import Spec, check_length

__all__ = ["FAMILIES", "Channel", "channel"]

_CLASSES: list[type[Channel]] = [Clean, Bsc, Flip, Burst]
FAMILIES = {cls.family: cls for cls in _CLASSES}


def channel(spec: str) -> Channel:
    """The channel that a spec names.

    >>> channel("BSC:1e-2")
    channel('bsc:0.01')
    """
    check_length(spec)
    parsed = Spec(spec, FAMILIES, "channel")
    made = FAMILIES[parsed.family].parse(parsed)
    parsed.finish()
    return made
