"""The channel on which whole runs of bytes are lost, as a radio loses its packets."""

from typing import Self

import numpy as np

from picofec.channels._chance import Chance, generator
from picofec.channels.base import SlippingChannel
from picofec.channels.memoryless import Trials
from picofec.channels.traffic import Line, Traffic
from picofec.parsing.spec import Spec

_DEFAULT_SIZE, _MAX_SIZE = 32, 65_536  # bytes


class Drop(SlippingChannel):
    """Each run of `size` bytes is lost whole with probability p, as a radio's packet is.

    The stream begins `start` bytes into a run.

    >>> Drop(0.5, size=4).apply(b"one two six ten ", seed=1).data
    b'one six ten '
    """

    family, example = "drop", "drop:0.05,size=32"

    def __init__(self, p: float, size: int = _DEFAULT_SIZE, start: int = 0) -> None:
        self.p, self.size, self._start = p, size, start % size
        self.chance, self.spec = p, f"drop:{p:.12g},size={size}"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        p = spec.real("p", positional=True)
        return cls(p, spec.integer("size", 1, _MAX_SIZE, default=_DEFAULT_SIZE))

    def open_line(self, rng: Chance) -> Line:
        losses = Trials(self.p, generator(rng))
        offset, current = self._start, losses(1, 1)[0]  # in the next byte's run, and if it is lost

        def line(traffic: Traffic, rate: float) -> Traffic:
            nonlocal offset, current
            end = offset + traffic.data.size
            lost = np.concatenate([current, losses(1, end // self.size)[0]])
            kept = ~lost[np.arange(offset, end) // self.size]
            offset, current = end % self.size, lost[-1:]
            return Traffic(
                traffic.sent, traffic.data[kept], traffic.origin[kept], traffic.stray[kept]
            )

        return line
