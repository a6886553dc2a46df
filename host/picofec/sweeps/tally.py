"""Counts of errors that can be merged, and that remember how the errors clustered."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

# Frames not delivered intact, wrong bits, and the two kinds of such frames.
FIGURES = LOST, BITS, UNDETECTED, DETECTED = range(4)


class Count(NamedTuple):
    """Sums over groups of frames, of which one has n frames and x errors."""

    total: int = 0  # of x
    squares: int = 0  # of x * x
    products: int = 0  # of x * n
    groups: int = 0  # with x > 0

    @classmethod
    def of(cls, errors: NDArray[np.int64], sizes: NDArray[np.int64]) -> Self:
        sums = errors.sum(), errors @ errors, errors @ sizes, np.count_nonzero(errors)
        return cls(*map(int, sums))

    def plus(self, other: "Count") -> "Count":
        return Count(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True)
class Tally:
    """What became of some frames. Groups of frames are independent; frames in one need not be."""

    chunks: int = 0
    frames: int = 0
    size_squares: int = 0  # the sum of n * n
    counts: tuple[Count, ...] = (Count(),) * len(FIGURES)
    dropped: int = 0  # bytes
    inserted: int = 0

    @classmethod
    def of(
        cls, frames: int, group: int, lost: NDArray[np.int64], *errors: NDArray[np.int64]
    ) -> Self:
        """One chunk: the numbers of its `lost` frames, and for each figure their errors."""
        groups, starts = np.unique(lost // group, return_index=True)
        sizes = np.minimum(group, frames - groups * group)
        whole, rest = divmod(frames, group)
        counts = tuple(Count.of(np.add.reduceat(each, starts), sizes) for each in errors)
        return cls(1, frames, whole * group**2 + rest**2, counts)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.chunks + other.chunks,
            self.frames + other.frames,
            self.size_squares + other.size_squares,
            tuple(map(Count.plus, self.counts, other.counts)),
            self.dropped + other.dropped,
            self.inserted + other.inserted,
        )
