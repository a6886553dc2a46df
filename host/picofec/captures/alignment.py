"""Which received byte is which sent byte, on a link that loses and inserts some."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from picofec.captures.gaps import (
    BYTE_COST,
    COMMON_SLIP_COST,
    SLIP_COST,
    Bytes,
    Numbers,
    evidence,
    slips_in,
)
from picofec.captures.tracking import WINDOW, Tracker

_SHORT = 16  # bytes. If no more are missing or extra at an end, that is a slip like any other
_WRONG_BY_A_SLIP = 3  # bytes, at most, that seem wrong for each slip that was found
_MOST_JUNK = 128  # bytes that may match nothing, where one capture starts or stops within the other


@dataclass(frozen=True)
class Alignment:
    """`before` and `after` are the bytes, sent and received, outside the part that both cover."""

    mask: Bytes  # the wrong bits of each byte that was sent and arrived
    slips: Numbers  # a row each: position in sent and in received, bytes lost, bytes inserted
    before: tuple[int, int] = (0, 0)
    after: tuple[int, int] = (0, 0)
    anchored: bool = True  # whether the two agree in any whole window
    repeats: bool = False  # whether what was sent repeats itself, which can hide or mimic a slip

    @property
    def lost(self) -> Numbers:
        """The length of each run of lost bytes."""
        return self.slips[self.slips[:, 2] > 0, 2]

    @property
    def inserted(self) -> Numbers:
        """The length of each run of inserted bytes."""
        return self.slips[self.slips[:, 3] > 0, 3]

    def sent_place(self, paired: int) -> int:
        """Convert a position in `mask` to one in what was sent."""
        lost = self.slips[:, 2]
        positions = self.slips[:, 0] - self.before[0] - (lost.cumsum() - lost)
        return self.before[0] + paired + int(lost[positions <= paired].sum())


def align(sent: bytes, received: bytes) -> Alignment:
    """In time that grows linearly. Whether the two are the same data at all is not checked here.

    >>> found = align(b"The quick brown fox jumps", b"The quck brown fox jumpz")
    >>> found.slips.tolist(), found.mask.nonzero()[0].tolist()
    ([[6, 6, 1, 0]], [23])
    """
    tracker = Tracker(sent, received)
    gaps = np.fromiter(chain.from_iterable(tracker.gaps()), np.int64).reshape(-1, 4)
    anchored = len(gaps) > 1 or bool(gaps[0, 0])
    one, other = np.frombuffer(sent, np.uint8), np.frombuffer(received, np.uint8)
    before = after = (0, 0)
    convincing = 8 * WINDOW if tracker.repeats else SLIP_COST  # bits: text agrees more by chance
    if len(gaps) > 1 and not gaps[0, 0]:
        i, j = gaps[0, 2:]
        before = _overhang(one[:i][::-1], other[:j][::-1], convincing)
        gaps[0, :2] = before
    i, j = gaps[-1, :2]
    after = _overhang(one[i:], other[j:], convincing)
    gaps[-1, 2:] -= after

    def solved(slip_cost: int) -> tuple[Numbers, Bytes]:
        slips = slips_in(one, other, gaps, slip_cost)
        mask = _paired(one, slips[:, ::2], before[0], after[0])
        return slips, mask ^ _paired(other, slips[:, 1::2], before[1], after[1])

    slips, mask = solved(SLIP_COST)
    # Slips that are close together pass for one slip and a burst. If that is what most of the
    # wrong bytes are, the link has more slips than noise, and a slip is the likelier reading.
    if 0 < (wrong := np.count_nonzero(mask)) < _WRONG_BY_A_SLIP * len(slips):
        more_slips, cleaner = solved(COMMON_SLIP_COST)
        if np.count_nonzero(cleaner) < wrong / 2:
            slips, mask = more_slips, cleaner
    if one.size == other.size > mask.size:  # a pattern may have led the tracker astray
        score = evidence(mask, np.zeros_like(mask)).sum() - SLIP_COST * len(slips)
        score -= 2 * BYTE_COST * (one.size - mask.size)
        if evidence(one, other).sum() >= score:
            return Alignment(one ^ other, slips[:0], anchored=anchored)
    return Alignment(mask, slips, before, after, anchored, tracker.repeats)


def _overhang(one: Bytes, other: Bytes, convincing: int) -> tuple[int, int]:
    """The bytes of each that lie beyond the common part, of two ends that start in step.

    None do if the ends differ little in length, or if their last bytes agree with `convincing`
    evidence, as after a slip.
    """
    size = min(one.size, other.size)
    if abs(one.size - other.size) <= _SHORT:
        return 0, 0
    from_start = np.pad(evidence(one[:size], other[:size]), (1, 0)).cumsum(dtype=np.int32)
    common = int(from_start.argmax())
    if size - common < WINDOW // 4:  # too few to be told from noise
        common = size
    rest = size - common
    from_end = evidence(one[::-1][:rest], other[::-1][:rest]).cumsum(dtype=np.int32)
    if rest > _MOST_JUNK or from_end.max(initial=0) > convincing:
        return 0, 0
    return one.size - common, other.size - common


def _paired(side: Bytes, skips: Numbers, before: int, after: int) -> Bytes:
    """A side without its ends, and without the runs that `skips` gives by position and length."""
    edges = np.r_[0, before, skips.cumsum(axis=1).ravel(), side.size - after, side.size]
    is_kept = np.arange(edges.size - 1) % 2 == 1
    return np.asarray(side[np.repeat(is_kept, np.diff(edges))])
