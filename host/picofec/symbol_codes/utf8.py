"""UTF-8 as a prefix code for the characters of Unicode (RFC 3629)."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from picofec.algebra.bits import Bits
from picofec.symbol_codes.table import SymbolCode

# A character takes the shortest pattern that has room for the bits of its number.
PATTERNS = (
    "0xxxxxxx",
    "110xxxxx10xxxxxx",
    "1110xxxx10xxxxxx10xxxxxx",
    "11110xxx10xxxxxx10xxxxxx10xxxxxx",
)
_CHARACTERS = 0x110000
_SURROGATES = range(0xD800, 0xE000)
# A first byte and as many of its further bytes as are there, or else any byte.
_WORD = re.compile("110.{5}(?:10.{6})?|1110.{4}(?:10.{6}){0,2}|11110.{3}(?:10.{6}){0,3}|.{1,8}")


@dataclass(frozen=True, eq=False)
class Utf8(SymbolCode):
    """
    >>> UTF_8.write(UTF_8.word("€")), UTF_8.fault("1100000010000000")
    ('e2 82 ac', 'overlong: U+0000 has a shorter word')
    """

    def word(self, symbol: str) -> str | None:
        if (number := ord(symbol)) in _SURROGATES:
            return None
        pattern = next(each for each in PATTERNS if not number >> each.count("x"))
        return pattern.replace("x", "{}").format(*f"{number:0{pattern.count('x')}b}")

    def symbol(self, word: str) -> str | None:
        return None if self.fault(word) else chr(_number(word, pattern_of(word)))

    def fault(self, word: str) -> str:
        """Why bits are no word, or nothing if they are one."""
        if len(word) % 8:
            return "less than a byte"
        if not (pattern := pattern_of(word)):
            return "no character starts with this byte"
        if len(word) < len(pattern):
            return f"cut short: the first byte announces {len(pattern) // 8} bytes"
        if (number := _number(word, pattern)) >= _CHARACTERS or number in _SURROGATES:
            return f"U+{number:04X} is no character"
        return (
            "" if self.word(chr(number)) == word else f"overlong: U+{number:04X} has a shorter word"
        )

    def rows(self) -> Iterable[tuple[str, str]]:
        words = ((symbol, self.word(symbol)) for symbol in map(chr, range(_CHARACTERS)))
        return ((symbol, word) for symbol, word in words if word)

    def lengths(self) -> dict[int, int]:
        return {8: 0x80, 16: 0x780, 24: 0xF800 - len(_SURROGATES), 32: _CHARACTERS - 0x10000}

    @property
    def size(self) -> int:
        return _CHARACTERS - len(_SURROGATES)

    @property
    def alphabet(self) -> str:
        return "the characters of Unicode"

    def cut(self, text: str) -> Iterator[tuple[int, str]]:
        return enumerate(text)

    def write(self, word: str) -> str:
        return word if len(word) % 8 else Bits(word).data.hex(" ")

    def read(self, written: str) -> Bits:
        """Bytes in hex, as `write` has them, or bits."""
        is_binary = re.fullmatch(r"\s*(?:[01]{3,}\s*)*+", written)
        return Bits(written) if is_binary else Bits.from_hex(written)

    def _split(self, bits: str) -> Iterator[tuple[int, str]]:
        return ((match.start(), match[0]) for match in _WORD.finditer(bits))


UTF_8 = Utf8("utf-8", "The characters of Unicode, in one to four bytes each.", {})


def pattern_of(word: str) -> str:
    """That which the first bits of a word announce, if any."""
    return next((each for each in PATTERNS if word.startswith(each.partition("x")[0])), "")


def _number(word: str, pattern: str) -> int:
    return int("".join(bit for bit, mark in zip(word, pattern, strict=True) if mark == "x"), 2)
