"""Channels that treat every bit alike, whatever happened before."""

from typing import Self

import numpy as np

from picofec.algebra.bits import BoolArray
from picofec.channels.base import Errors, FlippingChannel
from picofec.spec import Spec


class Clean(FlippingChannel):
    """No noise."""

    family = example = spec = "clean"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls()

    def errors(self, rng: np.random.Generator) -> Errors:
        return lambda frames, size: np.zeros((frames, size), bool)


class Bsc(FlippingChannel):
    """The binary symmetric channel: each bit flips with probability p."""

    family, example = "bsc", "bsc:0.01"

    def __init__(self, p: float) -> None:
        self.p, self.spec = p, f"bsc:{p:.12g}"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls(spec.real("p", positional=True))

    def errors(self, rng: np.random.Generator) -> Errors:
        return Trials(self.p, rng)


class Trials:
    """Independent events of probability p. It draws the gaps between them, so rare is cheap."""

    _DRAWS = 1024  # at a time; fixed, so that the events do not depend on who asks for how many

    def __init__(self, p: float, rng: np.random.Generator) -> None:
        self._p, self._rng = p, rng
        self._ahead = np.array([], np.int64)  # the coming events, counted from the next trial

    def __call__(self, frames: int, size: int) -> BoolArray:
        hits = np.zeros(frames * size, bool)
        if self._p > 0:
            parts, last = [self._ahead], self._ahead[-1] if self._ahead.size else -1
            while last < hits.size:
                gaps = self._rng.geometric(self._p, self._DRAWS).clip(max=2**52)
                parts.append(last + gaps.cumsum())
                last = parts[-1][-1]
            events = np.concatenate(parts)
            now = events.searchsorted(hits.size)
            hits[events[:now]] = True
            self._ahead = events[now:] - hits.size
        return hits.reshape(frames, size)
