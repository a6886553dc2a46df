"""Where in a frame a check may stand, what it may cover, and how its value may be written."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

MAX_HEADER = 8  # bytes at the start that the check does not cover
MAX_GAP = 2  # bytes of a delimiter between what it covers and the check
MAX_TRAILER = 4  # bytes of a delimiter after the check
MAX_DAMAGED = 10

_FRAMES_FOR_EACH_DAMAGED = 5
_HEX_DIGITS = re.compile(rb"[0-9A-Fa-f]+")

Order = Literal["big", "little"]
Align = Literal["low", "high", "packed"]


def most_damaged(frames: int) -> int:
    """How many of so many frames may fail a check that is still named.

    >>> [most_damaged(frames) for frames in (2, 3, 20, 1000)]
    [0, 1, 4, 10]
    """
    return 0 if frames < 3 else min(max(1, frames // _FRAMES_FOR_EACH_DAMAGED), MAX_DAMAGED)


@dataclass(frozen=True)
class Field:
    """How a value of `width` bits is written: in bytes, or as text in hex `digits`.

    If it does not fill its bytes, it has their "low" or their "high" bits. "packed" is how picofec
    sends it low byte first: what remains of it then has the high bits of the last byte.

    >>> Field(7, align="high").read(bytes([0x95])), Field(8, digits=True).read(b"4A")
    (74, 74)
    """

    width: int
    order: Order = "big"
    align: Align = "low"
    digits: bool = False

    @property
    def spare(self) -> int:
        return -self.width % 8

    @property
    def size(self) -> int:
        """The bytes that it takes in a frame."""
        whole = (self.width + self.spare) // 8
        return 2 * whole if self.digits else whole

    def read(self, written: bytes) -> int | None:
        """The value, unless this cannot be one: spare bits are all zeros, or all ones."""
        if self.digits:
            if not _HEX_DIGITS.fullmatch(written):
                return None
            written = bytes.fromhex(written.decode())
        number = int.from_bytes(written, self.order)
        if not self.spare:
            return number
        below = {"low": self.width, "high": 0, "packed": self.width // 8 * 8}[self.align]
        above, rest = divmod(number, 1 << below)
        above, filling = divmod(above, 1 << self.spare)
        return above << below | rest if filling in (0, (1 << self.spare) - 1) else None


def fields(width: int) -> Iterator[Field]:
    """The ways to write a value of that width."""
    orders: tuple[Order, ...] = ("big", "little") if width > 8 else ("big",)
    for order in orders:
        yield Field(width, order)
        if width % 8:
            yield Field(width, order, "high")
        else:
            yield Field(width, order, digits=True)
    if width % 8 and width > 8:
        yield Field(width, "little", "packed")


@dataclass(frozen=True)
class Layout:
    """A frame is a header, the covered bytes, a gap, the check's field, and a trailer.

    The header may hold anything. The gap and the trailer are delimiters, the same in every frame.
    """

    field: Field
    header: int = 0
    gap: bytes = b""
    trailer: bytes = b""

    @property
    def tail(self) -> int:
        """The bytes after the covered ones."""
        return len(self.gap) + self.field.size + len(self.trailer)

    @property
    def uncovered(self) -> int:
        return self.header + len(self.gap) + len(self.trailer)


class Sample(NamedTuple):
    """What a layout makes of one frame."""

    frame: int  # which, among the distinct ones
    covered: bytes
    written: bytes
    value: int


class Cut(NamedTuple):
    """The frames that can have a layout, and how many of those may yet turn out damaged."""

    layout: Layout
    samples: list[Sample]
    may_fail: int


def cuts(frames: Sequence[bytes], width: int) -> Iterator[Cut]:
    """The frames in each layout that they can have, with a check of that width."""
    needed = len(frames) - most_damaged(len(frames))
    for trailer in delimiters(frames, 0, MAX_TRAILER):
        for field in fields(width):
            start = len(trailer) + field.size
            written = [frame[-start:][: field.size] for frame in frames]
            values = [field.read(each) if len(each) == field.size else None for each in written]
            if len(values) - values.count(None) < needed:
                continue
            for gap in delimiters(frames, start, MAX_GAP):
                bodies = [
                    Sample(number, frame[: -start - len(gap)], written[number], value)
                    for number, (frame, value) in enumerate(zip(frames, values, strict=True))
                    if value is not None and frame.endswith(gap + written[number] + trailer)
                ]
                for header in range(MAX_HEADER + 1):
                    samples = [
                        Sample(number, body[header:], check, value)
                        for number, body, check, value in bodies
                        if len(body) > header
                    ]
                    if len(samples) < needed:
                        break
                    yield Cut(Layout(field, header, gap, trailer), samples, len(samples) - needed)


def delimiters(frames: Sequence[bytes], before: int, most: int) -> Iterator[bytes]:
    """What all frames but the damaged have just before their last `before` bytes; b"" first."""
    needed = max(len(frames) - most_damaged(len(frames)), min(len(frames), 3))
    yield b""
    for size in range(1, most + 1):
        found = Counter(frame[-before - size :][:size] for frame in frames)
        [(delimiter, count)] = found.most_common(1)
        if count < needed or len(delimiter) < size:
            return
        yield delimiter
