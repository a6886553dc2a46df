"""Every layout that some frames can have, each with a cost: a likely one costs few bits.

The costs decide between layouts that fit alike. They also share out the chance of a false match,
so that the many odd layouts do not drown the few likely ones.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice, product
from math import log2
from typing import NamedTuple

from picofec.identification import wrappings
from picofec.identification.fields import Field, fields
from picofec.identification.layout import Layout, Sample

MAX_HEADER = 8  # bytes at the start that the check does not cover
MAX_GAP = 2  # bytes between what it covers and the check
MAX_TRAILER = 4  # bytes after the check
MAX_OFFSET = 12  # bytes before a check that is counted from the start
MAX_DAMAGED = 10

_FRAMES_FOR_EACH_DAMAGED = 5
_SCREENED = 4  # frames on which a rule is tried first, and two more for each that may be damaged
_NIBBLE = 4  # bits

# Costs, in bits.
_OF_WIDTH = {8: 0, 16: 0, 32: 2, 4: 3, 24: 3}
_OF_OTHER_WIDTHS = 5
_OF_DIGITS = -2  # frames seldom have hex digits in one place for another reason
_OF_HEADER = 3
_OF_DELIMITER = 1
_OF_STRAY_BYTES = 5  # that vary, and are not covered
_OF_STRAY_BIT = 2
_OF_OFFSET = 5
_MOST, _MOST_IF_QUICK = 13, 7  # for a layout that is not ordinary


def most_damaged(frames: int) -> int:
    """How many of so many frames may fail a check that is still named.

    >>> [most_damaged(frames) for frames in (2, 3, 20, 1000)]
    [0, 1, 4, 10]
    """
    return 0 if frames < 3 else min(max(1, frames // _FRAMES_FOR_EACH_DAMAGED), MAX_DAMAGED)


@dataclass(frozen=True)
class Cut:
    """The frames, unwrapped, in one layout."""

    layout: Layout
    frames: Sequence[bytes]
    cost: float
    is_ordinary: bool  # the check comes last, but for delimiters

    @cached_property
    def first(self) -> list[Sample]:
        """A few samples, of which a rule that fits has no more than `may_fail` wrong."""
        return list(islice(self.sampled(), 2 * self.may_fail + _SCREENED))

    @cached_property
    def may_fail(self) -> int:
        return most_damaged(len(self.frames))

    @property
    def needed(self) -> int:
        return len(self.frames) - self.may_fail

    def sampled(self) -> Iterator[Sample]:
        """They are not kept: each of thousands of cuts would hold a copy of the frames."""
        return filter(None, map(self.layout.sample, self.frames, range(len(self.frames))))


class _Edge(NamedTuple):
    """Bytes near the end of the frames that are not covered."""

    size: int
    delimiter: bytes  # if they never change
    cost: float

    @property
    def is_stray(self) -> bool:
        return self.size > len(self.delimiter)


def of(
    frames: Sequence[bytes],
    ways: Iterable[wrappings.Way],
    widths: Iterable[int],
    quick: bool = False,
) -> list[Cut]:
    """The likeliest first. Their costs are scaled so that the sum of 2^-cost is 1.

    Only the likeliest way gets the odder layouts, and none does if the search must be `quick`.
    """
    found = []
    every_field = [field for width in widths for field in fields(width)]
    for rank, (wrapping, cost) in enumerate(sorted(ways, key=lambda way: way.cost)):
        most = _MOST_IF_QUICK if quick or rank else _MOST
        inner = _Frames(list(map(wrapping.undo, frames)))
        for field in every_field:
            base = cost + _OF_WIDTH.get(field.width, _OF_OTHER_WIDTHS) + _OF_DIGITS * field.digits
            for layout, more, is_ordinary in (*inner.at_end(field), *inner.at_offset(field)):
                if (is_ordinary or base + more <= most) and layout.shortest <= inner.shortest:
                    layout = replace(layout, wrapping=wrapping) if wrapping.name else layout
                    found.append((base + more, layout, inner.frames, is_ordinary))
    scale = log2(sum(2**-cost for cost, *_ in found) or 1)
    cuts = (Cut(layout, inner, cost + scale, plain) for cost, layout, inner, plain in found)
    return sorted(cuts, key=lambda cut: cut.cost)


class _Frames:
    def __init__(self, frames: list[bytes]) -> None:
        self.frames = frames
        self.needed = len(frames) - most_damaged(len(frames))
        self.shortest = sorted(map(len, frames))[-self.needed]  # but for the damaged
        self._edges = cache(lambda before, most: list(self._find_edges(before, most)))

    def at_end(self, field: Field) -> Iterator[tuple[Layout, float, bool]]:
        for trailer in self._edges(0, MAX_TRAILER):
            at = -trailer.size - field.size
            if (stray := self._cost_of_field(field, at)) is None:
                continue
            for gap, header in product(self._edges(-at, MAX_GAP), range(MAX_HEADER + 1)):
                stop = at - gap.size
                layout = Layout(field, at, header, stop, None, gap.delimiter, trailer.delimiter)
                cost = stray + trailer.cost + gap.cost + _cost_of_header(header)
                yield layout, cost, not (stray or gap.is_stray or trailer.is_stray)
                if field.width == _NIBBLE and not gap.size:  # the other half of its byte is covered
                    yield replace(layout, stop=-trailer.size or None, hole="zeroed"), cost, False

    def at_offset(self, field: Field) -> Iterator[tuple[Layout, float, bool]]:
        """The check covers what follows it, what is around it, or what comes before it."""
        ends = [each for each in self._edges(0, MAX_TRAILER) if not each.is_stray]
        longest = max(map(len, self.frames))
        for at in range(min(MAX_OFFSET + 1, longest - field.size)):
            if (stray := self._cost_of_field(field, at)) is None:
                continue
            cost = stray + _OF_OFFSET + log2(1 + at)
            for end in ends:
                after = Layout(field, at, at + field.size, -end.size or None, trailer=end.delimiter)
                yield after, cost + end.cost, False
                for header in range(at + 1):
                    around = cost + end.cost + 1 + _cost_of_header(header)
                    if not field.digits:
                        yield replace(after, header=header, hole="zeroed"), around, False
                    if header < at:
                        yield replace(after, header=header, hole="skipped"), around, False
            is_near_end = self.shortest == longest and longest - at - field.size <= MAX_TRAILER
            for header in range(0 if is_near_end else at):  # else `at_end` has it
                yield Layout(field, at, header, at), cost + 2 + _cost_of_header(header), False

    def _cost_of_field(self, field: Field, at: int) -> float | None:
        """None if it cannot stand there. Only beside a nibble may several spare bits hold data."""
        written = [frame[at:][: field.size] for frame in self.frames]
        if len(written) > 1 and len(set(written)) == 1:
            return None
        if field.digits:
            values = [field.read(each) for each in written if len(each) == field.size]
            return 0 if len(values) - values.count(None) >= self.needed else None
        if not field.spare or field.width == _NIBBLE:
            return 0
        fillings = Counter(int.from_bytes(each, field.order) & field.spare_mask for each in written)
        zeros, ones = fillings[0], fillings[field.spare_mask]
        if zeros + ones < self.needed:
            return None
        return 0 if max(zeros, ones) >= self.needed else _OF_STRAY_BIT

    def _find_edges(self, before: int, most: int) -> Iterator[_Edge]:
        """What the frames have just before their last `before` bytes, from nothing on."""
        yield _Edge(0, b"", 0)
        for size in range(1, most + 1):
            found = Counter(frame[-before - size :][:size] for frame in self.frames)
            [(common, count)] = found.most_common(1)
            if count >= max(self.needed, min(len(self.frames), 3)) and len(common) == size:
                is_sure = len(self.frames) > 1  # of one frame, every byte is constant
                yield _Edge(size, common, _OF_DELIMITER if is_sure else 1 + _cost_of_header(size))
            else:
                yield _Edge(size, b"", _OF_STRAY_BYTES + size)


def _cost_of_header(size: int) -> float:
    return _OF_HEADER + log2(size) if size else 0
