"""Frames of whole bytes on their way along a line, where bytes may be lost and inserted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Octets = NDArray[np.uint8]
Counts = NDArray[np.int64]  # one for each frame


@dataclass(frozen=True)
class Traffic:
    """The bytes that are on the line now, and where each of them came from."""

    sent: Octets  # a row for each frame
    data: Octets
    origin: NDArray[np.int64]  # which of the sent bytes each one is, or was inserted after
    stray: NDArray[np.bool_]  # whether it was inserted

    @classmethod
    def of(cls, sent: Octets) -> Self:
        return cls(sent, sent.ravel(), np.arange(sent.size), np.zeros(sent.size, bool))

    def sizes(self) -> Counts:
        """The bytes that each frame has now."""
        return self._by_frame(np.ones_like(self.stray))

    def inserted(self) -> Counts:
        return self._by_frame(self.stray)

    def dropped(self) -> Counts:
        return np.asarray(self.sent.shape[1] - self._by_frame(~self.stray))

    def flips(self, first: int | None = None) -> Counts:
        """The wrong bits in what is left of each frame, or of its `first` bytes."""
        wrong = np.bitwise_count(self.data ^ self.sent.ravel()[self.origin]) * ~self.stray
        if first is not None:
            wrong *= self.origin % self.sent.shape[1] < first
        return self._by_frame(wrong)

    def _by_frame(self, counts: Octets | NDArray[np.bool_]) -> Counts:
        frames, size = self.sent.shape
        return np.bincount(self.origin // max(1, size), counts, frames).astype(np.int64)


# Like `Noise`, for traffic: it takes the rate too, and keeps its state from call to call.
Line = Callable[[Traffic, float], Traffic]
