"""How the value of a check is written in a frame."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

_HEX_DIGITS = re.compile(rb"[0-9A-Fa-f]+")

Order = Literal["big", "little"]
Align = Literal["low", "high", "packed"]


@dataclass(frozen=True)
class Field:
    """A value of `width` bits, in bytes, or as text in hex `digits`.

    If it does not fill its bytes, it has their "low" or their "high" bits. "packed" is how picofec
    sends it low byte first: what remains of it then has the high bits of the last byte.

    >>> Field(7, align="high").read(bytes([0x95])), Field(8, digits=True).read(b"4A")
    (74, 74)
    >>> Field(4).write(0xA, bytes([0x12])).hex()
    '1a'
    """

    width: int
    order: Order = "big"
    align: Align = "low"
    digits: bool = False

    @cached_property
    def spare(self) -> int:
        return -self.width % 8

    @cached_property
    def size(self) -> int:
        """The bytes that it takes in a frame."""
        whole = (self.width + self.spare) // 8
        return 2 * whole if self.digits else whole

    @cached_property
    def below(self) -> int:
        """The bits of the value that stand below the spare ones."""
        return {"low": self.width, "high": 0, "packed": self.width // 8 * 8}[self.align]

    @cached_property
    def spare_mask(self) -> int:
        return (1 << self.spare) - 1 << self.below

    def read(self, written: bytes) -> int | None:
        """The value, unless its digits are none."""
        if self.digits:
            if not _HEX_DIGITS.fullmatch(written):
                return None
            written = bytes.fromhex(written.decode())
        number = int.from_bytes(written, self.order)
        if not self.spare:
            return number
        return number >> self.below + self.spare << self.below | number & (1 << self.below) - 1

    def write(self, value: int, over: bytes) -> bytes:
        """The bytes for a value, with the spare bits of those that it is written `over`."""
        if self.digits:
            return value.to_bytes(self.size // 2, self.order).hex().upper().encode()
        above, rest = divmod(value, 1 << self.below)
        kept = int.from_bytes(over, self.order) & self.spare_mask
        return (above << self.below + self.spare | kept | rest).to_bytes(self.size, self.order)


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
