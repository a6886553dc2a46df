"""Where in a frame the check stands, and what it covers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from picofec.identification.fields import Field
from picofec.identification.wrappings import NONE, Wrapping


class Unsent(NamedTuple):
    """A byte that the check covers after the rest, and that both ends know.

    If it depends on the kind of message, `key` is where the frame says which kind it is.
    """

    key: int | None
    values: tuple[tuple[int, int], ...]  # for each kind. With no key, all frames are of kind 0

    def of(self, frame: bytes) -> int | None:
        return dict(self.values).get(0 if self.key is None else frame[self.key])


class Sample(NamedTuple):
    """What a layout makes of one frame."""

    frame: int  # which, among the distinct ones
    covered: bytes
    written: bytes
    value: int


@dataclass(frozen=True)
class Layout:
    """Once its `wrapping` is undone, frame[header:stop] is covered, and the check is `at` a place.

    Places count as in Python. A check among the covered bytes is a `hole` in them. `gap` and
    `trailer` are the bytes before the check and at the end, if they are the same in every frame.
    """

    field: Field
    at: int
    header: int = 0
    stop: int | None = None
    hole: Literal["zeroed", "skipped"] | None = None
    gap: bytes = b""
    trailer: bytes = b""
    unsent: Unsent | None = None
    wrapping: Wrapping = NONE

    @property
    def covers(self) -> slice:
        return slice(self.header, self.stop)

    @property
    def place(self) -> slice:
        """That of the check."""
        return slice(self.at, self.at + self.field.size or None)

    @cached_property
    def shortest(self) -> int:
        """The bytes in a frame that has room for the check, and a covered byte besides."""
        size, after = self.field.size, -min(self.stop or 0, 0)
        if self.at < 0:
            needed = self.header + 1 + max(after, -self.at)
        else:
            needed = max(self.at + size, self.header + 1 + (size if self.hole else 0)) + after
        key = self.unsent and self.unsent.key
        return max(needed, (key or 0) + 1)

    def covered(self, frame: bytes) -> bytes | None:
        """What the check is computed over, unless a byte of that is unknown."""
        if self.hole:
            blank = self.field.write(0, frame[self.place]) if self.hole == "zeroed" else b""
            frame = self._with(frame, blank)
        if not self.unsent:
            return frame[self.covers]
        byte = self.unsent.of(frame)
        return None if byte is None else frame[self.covers] + bytes([byte])

    def sample(self, frame: bytes, number: int = 0) -> Sample | None:
        if len(frame) < self.shortest or (covered := self.covered(frame)) is None:
            return None
        value = self.field.read(written := frame[self.place])
        return None if value is None else Sample(number, covered, written, value)

    def with_check(self, frame: bytes, value: int) -> bytes:
        return self._with(frame, self.field.write(value, frame[self.place]))

    def _with(self, frame: bytes, written: bytes) -> bytes:
        return frame[: self.at] + written + frame[self.at :][self.field.size :]
