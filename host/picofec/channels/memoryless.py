"""Channels that treat every bit alike, whatever happened before."""

import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BoolArray
from picofec.channels.base import Errors, FlippingChannel
from picofec.parsing.spec import Spec


class Clean(FlippingChannel):
    """No noise."""

    family = example = spec = "clean"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls()

    def errors(self, rng: "np.random.Generator") -> Errors:
        return lambda frames, size: np.zeros((frames, size), bool)


class Bsc(FlippingChannel):
    """The binary symmetric channel: each bit flips with probability p."""

    family, example = "bsc", "bsc:0.01"

    def __init__(self, p: float) -> None:
        self.p, self.spec = p, f"bsc:{p:.12g}"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls(spec.real("p", positional=True))

    def errors(self, rng: "np.random.Generator") -> Errors:
        return Trials(self.p, rng)


class Trials:
    """Independent events of probability p. It draws the gaps between them, so rare is cheap."""

    _DRAWS = 1024  # at a time; fixed, so that the events do not depend on who asks for how many

    def __init__(self, p: float, rng: "np.random.Generator") -> None:
        self._p, self._rng = p, rng
        self._ahead = np.array([], np.int64)  # the coming events, counted from the next trial

    def __call__(self, frames: int, size: int) -> BoolArray:
        hits = np.zeros(frames * size, bool)
        hits[self.events(hits.size)] = True
        return hits.reshape(frames, size)

    def events(self, trials: int) -> NDArray[np.int64]:
        """Which of the next so many trials are events, in rising order."""
        parts, last = [self._ahead], self._ahead[-1] if self._ahead.size else -1
        while self._p > 0 and last < trials:
            parts.append(last + self._gaps().cumsum())
            last = parts[-1][-1]
        events = np.concatenate(parts)
        now = events.searchsorted(trials)
        self._ahead = events[now:] - trials
        return events[:now]

    def _gaps(self) -> NDArray[np.int64]:
        if self._p >= 1 / 3:
            return self._rng.geometric(self._p, self._DRAWS)
        # What `geometric` does here, without taking the logarithm anew for every draw.
        rate = max(-math.log1p(-self._p), 1e-300)
        gaps = np.ceil(self._rng.standard_exponential(self._DRAWS) / rate)
        return np.minimum(gaps, 2**52).astype(np.int64)
