"""Simulated noise, and the specs that name it."""

import re

from picofec.channels.base import Channel
from picofec.channels.drop import Drop
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst, Flip, Trace
from picofec.channels.series import Series
from picofec.channels.slip import Slip
from picofec.channels.soft import Awgn, Erasure
from picofec.errors import LimitError
from picofec.parsing.spec import MAX_LENGTH, Spec, check_length

__all__ = ["FAMILIES", "Channel", "ChannelLike", "channel"]

_LONGEST_TRACE = 2_100_000  # characters: a mask of 1 MiB in hex
_MAX_STAGES = 8
_NEXT_STAGE = re.compile(r"\+(?=\s*[a-z])", re.IGNORECASE)  # not the sign in 1e+3

_CLASSES: list[type[Channel]] = [
    Clean,
    Bsc,
    Flip,
    Burst,
    Gilbert,
    Erasure,
    Awgn,
    Trace,
    Slip,
    Drop,
]
FAMILIES = {cls.family: cls for cls in _CLASSES}


ChannelLike = Channel | str


def channel(spec: ChannelLike) -> Channel:
    """The channel that a spec names. Wherever picofec wants a channel, either will do.

    Args:
        spec: Such as "bsc:0.01", or several joined by "+". A channel is returned as it is.

    >>> channel("BSC:1e-2")
    channel('bsc:0.01')
    """
    if isinstance(spec, Channel):
        return spec
    if not isinstance(spec, str):
        kind = type(spec).__name__
        raise TypeError(f'a channel is a spec such as "bsc:0.01", or a Channel; this is {kind}')
    stages = [_stage(part) for part in parts(spec)]
    return stages[0] if len(stages) == 1 else Series(*stages)


def parts(spec: str) -> list[str]:
    """The spec of each stage.

    >>> parts("awgn:1e+1+slip")
    ['awgn:1e+1', 'slip']
    """
    check_length(spec, _LONGEST_TRACE if "trace" in spec.lower() else MAX_LENGTH)
    found = _NEXT_STAGE.split(spec)
    if len(found) > _MAX_STAGES:
        raise LimitError(f"a chain has at most {_MAX_STAGES} channels; this has {len(found):,}")
    return found


def _stage(spec: str) -> Channel:
    check_length(spec, _LONGEST_TRACE if spec.lstrip().lower().startswith("trace") else MAX_LENGTH)
    parsed = Spec(spec, FAMILIES, "channel")
    made = FAMILIES[parsed.family].parse(parsed)
    parsed.finish()
    return made
