"""Simulated noise, and the specs that name it."""

from picofec.channels.base import Channel
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst, Flip, Trace
from picofec.channels.soft import Awgn, Erasure
from picofec.spec import MAX_LENGTH, Spec, check_length

__all__ = ["FAMILIES", "Channel", "channel"]

_LONGEST_TRACE = 2_100_000  # characters: a mask of 1 MiB in hex

_CLASSES: list[type[Channel]] = [Clean, Bsc, Flip, Burst, Gilbert, Erasure, Awgn, Trace]
FAMILIES = {cls.family: cls for cls in _CLASSES}


def channel(spec: str) -> Channel:
    """The channel that a spec names.

    >>> channel("BSC:1e-2")
    channel('bsc:0.01')
    """
    check_length(spec, _LONGEST_TRACE if spec.lstrip().lower().startswith("trace") else MAX_LENGTH)
    parsed = Spec(spec, FAMILIES, "channel")
    made = FAMILIES[parsed.family].parse(parsed)
    parsed.finish()
    return made
