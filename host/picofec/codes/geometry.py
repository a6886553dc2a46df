"""The size of a block code and what follows from it, without building the code."""

from math import gcd
from typing import NamedTuple


class Geometry(NamedTuple):
    """`k` bits are sent as `n`, and two codewords differ in at least `distance` symbols.

    >>> golay = Geometry(24, 12, 8)
    >>> golay.corrects, golay.misled_by, golay.cut(30)
    (3, 5, {12: 2, 6: 1})
    """

    n: int
    k: int
    distance: int
    symbol_bits: int = 1

    @property
    def corrects(self) -> int:
        """So many wrong symbols in a block are always repaired."""
        return (self.distance - 1) // 2

    @property
    def misled_by(self) -> int:
        """It takes so many to bring a block within the decoder's reach of another codeword."""
        return self.distance - self.corrects

    def blocks(self, length: int) -> int:
        """How many a message of `length` bits makes, a short last one included."""
        return -(-length // self.k)

    def cut(self, length: int) -> dict[int, int]:
        """The same by their message bits: the whole blocks, and then a short one."""
        whole, rest = divmod(length, self.k)
        return {bits: count for bits, count in ((self.k, whole), (rest, 1)) if bits and count}

    def encoded_length(self, length: int) -> int:
        """The bits that are sent for a message, if its padding is not."""
        return length + self.blocks(length) * (self.n - self.k)


class Shape(NamedTuple):
    """Codes of one family that differ only in how far they are shortened. All count symbols."""

    checks: int
    distance: int
    ks: range
    symbol_bits: int = 1


def symbols_touched(bits: int, symbol_bits: int, shift: int = 0) -> int:
    """The most symbols that one of a row of blocks of `bits` touches, if it starts `shift` late.

    >>> symbols_touched(8, 8), symbols_touched(12, 8), symbols_touched(8, 8, shift=3)
    (1, 2, 2)
    """
    step = gcd(bits, symbol_bits)
    latest_start = symbol_bits - step + shift % step
    return -(-(latest_start + bits) // symbol_bits)
