"""Where the frames of a batch lie. Those of one length form a group, which is coded as an array."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import accumulate, groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray, Bits
from picofec.errors import InputError
from picofec.service import limits, messages
from picofec.service.messages import Batch

Group = Sequence[int]  # the indexes of frames, in ascending order


@contextmanager
def naming(frame: int, kind: type[InputError] = InputError) -> Iterator[None]:
    """Start the message of such an error with the frame that caused it."""
    try:
        yield
    except kind as error:
        raise type(error)(f"frame {frame}: {error}") from None


class Layout:
    """A request's frames: `frames` of one length without a gap, or whole bytes with `sizes`.

    >>> layout = Layout(Bits(b"abcd"), 0, [1, 2, 1])
    >>> layout.groups(), layout.runs()
    ([[0, 2], [1]], [range(0, 1), range(1, 2), range(2, 3)])
    """

    def __init__(self, bits: Bits, frames: int, sizes: Sequence[int] = ()) -> None:
        limits.require_frames(len(sizes) or frames)
        if not sizes:
            batch = Batch(bits, frames or 1)
            self.lengths = [batch.length] * batch.frames
        elif frames:
            raise InputError("give either `frames` or `sizes`, not both")
        elif 8 * sum(sizes) != len(bits):
            raise InputError(
                f"`sizes` add up to {sum(sizes):,} bytes, which is {8 * sum(sizes):,} bits, "
                f"but the data has {len(bits):,} bits"
            )
        else:
            self.lengths = [8 * size for size in sizes]
        self.bits, self.in_bytes = bits, bool(sizes)
        self.starts = [0, *accumulate(self.lengths)]

    def groups(self, keys: Iterable[Hashable] | None = None) -> list[Group]:
        """The frames of each length, or of each key, in the order of their first frames."""
        if not self.in_bytes:
            return [range(len(self.lengths))]
        found = defaultdict(list)
        for frame, key in enumerate(self.lengths if keys is None else keys):
            found[key].append(frame)
        return list(found.values())

    def runs(self) -> list[Group]:
        """Groups of neighbours alone, for a channel, which must meet the frames in order."""
        found: list[Group] = []
        start = 0
        for _, alike in groupby(self.lengths):
            found.append(range(start, start + len(list(alike))))
            start += len(found[-1])
        return found

    def rows(self, array: NDArray[Any], group: Group) -> NDArray[Any]:
        """A row for each frame of a group, from an array with an item for each bit of the batch."""
        length = self.lengths[group[0]]
        if len(group) == len(self.lengths):
            return array.reshape(len(group), length)
        return np.stack([array[self.starts[frame] : self.starts[frame + 1]] for frame in group])

    def naming(
        self, group: Group, kind: type[InputError] = InputError
    ) -> AbstractContextManager[None]:
        """Name the group's first frame in an error, unless all frames of the batch are alike."""
        return naming(group[0], kind) if self.in_bytes else nullcontext()

    def joined(self, results: Sequence[tuple[Group, BitArray]], field: str) -> dict[str, Any]:
        """A response's `field` and `sizes`, with each group's rows back in the request's order."""
        if not self.in_bytes:
            return {field: messages.from_bits(Bits.from_array(results[0][1]))}
        parts = [b""] * len(self.lengths)
        for group, rows in results:
            for frame, row in zip(group, np.packbits(rows, axis=1), strict=True):
                parts[frame] = row.tobytes()
        return {field: messages.from_bits(Bits(b"".join(parts))), "sizes": list(map(len, parts))}
