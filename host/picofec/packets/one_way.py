"""How a file is cut into packets for a line with no way back. See docs/formats/one-way.md."""

import math
from collections.abc import Iterator
from itertools import pairwise
from numbers import Real

from picofec.errors import InputError, LimitError

BLOCK = 107  # bytes of a file, or of its manifest, in a packet
PACKET_SIZES = {8: 128, 36: 160, 60: 192, 104: 224}  # on the line, by their check bytes
MANIFEST = 0xFFFF  # in place of a group's number
MAX_K = 128
MAX_SIZE = MANIFEST * MAX_K * BLOCK
OVERHEAD, CHECKS = 0.3, 8  # the defaults
MAX_OVERHEAD = 1000

_STRIPE = 64  # the most groups that are interleaved
_MANIFEST_EVERY = 64  # packets
_LEAST = 4  # spare blocks, and copies of the manifest


def cut(size: int) -> list[range]:
    """For each group, the numbers of its k blocks in the file.

    >>> cut(40_000)
    [range(0, 124), range(124, 249), range(249, 374)]
    """
    blocks = math.ceil(size / BLOCK)
    return _evenly(blocks, math.ceil(blocks / MAX_K))


def least_overhead(checks: int = CHECKS) -> float:
    """What the framing and the manifests of a large file cost, rounded up to a hundredth."""
    if checks not in PACKET_SIZES:
        raise InputError(f"`checks=` is one of {', '.join(map(str, PACKET_SIZES))}, not {checks!r}")
    cost = PACKET_SIZES[checks] / BLOCK * _MANIFEST_EVERY / (_MANIFEST_EVERY - 1)
    return math.ceil(100 * (cost - 1)) / 100


class Plan:
    """One sending of a file of `size` bytes, whose manifest takes `pieces` packets.

    Attributes:
        packet_size: The bytes of every packet on the line.
        groups: For each group, its k and the blocks that are sent. Of these, 256 can differ.
        manifests: The copies of the manifest.
        line_bytes: All that is sent. Only the minimum for a small file exceeds the overhead.

    >>> plan = Plan(40_000, 0.7)
    >>> plan.groups, plan.manifests, plan.line_bytes
    ([(124, 173), (125, 174), (125, 174)], 10, 67968)
    """

    def __init__(
        self, size: int, overhead: float = OVERHEAD, checks: int = CHECKS, pieces: int = 1
    ) -> None:
        _require_possible(size, overhead, checks)
        self.packet_size, self._pieces = PACKET_SIZES[checks], pieces
        ks = list(map(len, cut(size)))
        blocks, packets = sum(ks), int(size * (1 + overhead)) // self.packet_size
        spaced = 1 + math.ceil(packets / (_MANIFEST_EVERY * pieces))
        # An overhead that sends the data several times over is meant for a line that loses most.
        in_step = min(_LEAST * (packets // max(blocks, 1)), packets // (2 * pieces))
        self.manifests = max(_LEAST, spaced, in_step)
        spare = max(_LEAST, packets - blocks - self.manifests * pieces)
        shares = _evenly(spare, len(ks))
        self.groups = [(k, k + len(share)) for k, share in zip(ks, shares, strict=True)]
        self._blocks = sum(sent for _, sent in self.groups)
        self.line_bytes = (self._blocks + self.manifests * pieces) * self.packet_size

    def order(self) -> Iterator[tuple[int, int]]:
        """Each packet's group, or MANIFEST, and how many of that group or copy came before it.

        >>> [group for group, _ in Plan(200).order()]
        [65535, 0, 0, 65535, 0, 0, 65535, 0, 0, 65535]
        """
        manifest = [(MANIFEST, piece) for piece in range(self._pieces)]
        blocks = self._interleaved()
        yield from manifest
        for run in _evenly(self._blocks, self.manifests - 1):
            yield from (next(blocks) for _ in run)
            yield from manifest

    def _interleaved(self) -> Iterator[tuple[int, int]]:
        for stripe in _evenly(len(self.groups), math.ceil(len(self.groups) / _STRIPE)):
            for turn in range(max(self.groups[group][1] for group in stripe)):
                yield from ((group, turn) for group in stripe if turn < self.groups[group][1])


def _require_possible(size: int, overhead: float, checks: int) -> None:
    if not isinstance(overhead, Real):
        raise TypeError(f"`overhead=` is a share of the file, such as 0.3, not {overhead!r:.60}")
    if not overhead >= (least := least_overhead(checks)):
        raise InputError(
            f"`overhead=` must be at least {least:g}, not {overhead:g}. The packets alone cost "
            f"that with {checks} check bytes, and only the rest makes up for losses"
        )
    if overhead > MAX_OVERHEAD:
        raise LimitError(f"`overhead=` is at most {MAX_OVERHEAD:,}, not {overhead:g}")
    if size > MAX_SIZE:
        raise LimitError(f"a file that goes one way has at most {MAX_SIZE:,} bytes: split it")


def _evenly(count: int, parts: int) -> list[range]:
    starts = [count * part // parts for part in range(parts)]
    return [range(start, end) for start, end in pairwise([*starts, count])]
