"""The reflected binary code, whose table is computed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from picofec.algebra.bits import Bits
from picofec.errors import InputError, LimitError
from picofec.symbol_codes.table import MAX_SYMBOLS, UNREADABLE, SymbolCode

MAX_WIDTH = 64


@dataclass(frozen=True, eq=False)
class Gray(SymbolCode):
    """Its symbols are the numbers below 2^width, in decimal, parted by spaces or commas.

    >>> Gray.of_width(4).words("7, 8")
    ['0100', '1100']
    """

    width: int = 1

    @classmethod
    def of_width(cls, width: int) -> Self:
        summary = f"Reflected binary code for numbers of 1 to {MAX_WIDTH} bits."
        return cls(f"gray:{width}", summary, {}, width)

    def word(self, symbol: str) -> str | None:
        if not re.fullmatch("[0-9]{1,30}", symbol) or (number := int(symbol)) >= self.size:
            return None
        return f"{number ^ number >> 1:0{self.width}b}"

    def symbol(self, word: str) -> str | None:
        number, shift = int(word, 2), 1
        while shift < self.width:  # each bit becomes the parity of itself and those above it
            number ^= number >> shift
            shift *= 2
        return str(number) if len(word) == self.width else None

    def rows(self) -> Iterable[tuple[str, str]]:
        return ((symbol, self.words(symbol)[0]) for symbol in map(str, range(self.size)))

    @property
    def size(self) -> int:
        return 1 << self.width

    @property
    def alphabet(self) -> str:
        return f"the numbers from 0 to {self.size - 1}"

    def cut(self, text: str) -> Iterator[tuple[int, str]]:
        return ((match.start(), match[0]) for match in re.finditer(r"[^\s,;]+", text))

    def join(self, symbols: list[str]) -> str:
        return " ".join(symbols)

    def from_binary(self, bits: Bits) -> str:
        """The text for numbers in plain binary."""
        if len(bits) > MAX_SYMBOLS:
            raise LimitError(f"{self.spec} takes at most {MAX_SYMBOLS:,} bits")
        if len(bits) % self.width:
            raise InputError(
                f"{self.spec} takes numbers of {self.width} bits; these are {len(bits)}"
            )
        return self.join([str(int(part, 2)) for part in re.findall("." * self.width, str(bits))])

    def to_binary(self, symbols: list[str]) -> Bits:
        numbers = (int(symbol) for symbol in symbols if symbol != UNREADABLE)
        return Bits("".join(f"{number:0{self.width}b}" for number in numbers))
