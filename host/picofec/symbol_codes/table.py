"""A symbol code: a table from symbols to words, and a rule for where a word ends."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from picofec.algebra.bits import Bits, BitsLike
from picofec.codes import Status
from picofec.errors import InputError, LimitError, quote

MAX_SYMBOLS = 2**20  # of a text, and words in what is decoded
MAX_BITS = 2**26
UNREADABLE = "\ufffd"  # stands for an invalid word

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00b7\u2022\u2219\u22c5", ".")
    | dict.fromkeys("_\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {"\u2026": "...", "|": "/"}
)


class InvalidWord(NamedTuple):
    symbol: int  # its index among the words
    position: int  # of its first bit
    word: str


@dataclass(frozen=True)
class Reading:
    symbols: list[str]
    text: str
    invalid: list[InvalidWord]
    message: Bits = field(default_factory=Bits, compare=False, repr=False)  # see `to_binary`
    other: str | None = None  # a second text that the same bits stand for

    @property
    def status(self) -> Status:
        return Status.DETECTED if self.invalid or self.other is not None else Status.CLEAN


@dataclass(frozen=True, eq=False)
class SymbolCode:
    """Words have one `width`, or end with their only `stop` bit, or have a `gap` between them."""

    spec: str
    summary: str
    table: Mapping[str, str] = field(repr=False)
    width: int | None = None
    stop: str = ""
    gap: str = ""
    marks: Mapping[str, str] = field(default_factory=dict)  # written for bits, with a 0 between

    @property
    def name(self) -> str:
        """What a message calls it."""
        return self.spec

    def word(self, symbol: str) -> str | None:
        return self.table.get(symbol) or self.table.get(symbol.upper())

    def symbol(self, word: str) -> str | None:
        return self._symbols.get(word)

    def rows(self) -> Iterable[tuple[str, str]]:
        """Each symbol with its word, in order."""
        return self.table.items()

    def lengths(self) -> dict[int, int]:
        """How many words there are of each length."""
        return {self.width: self.size} if self.width else Counter(map(len, self.table.values()))

    def is_left_over(self, bits: str) -> bool:
        """Whether bits that are no word are the start of one, and so the end of the input."""
        return not self.gap and any(word.startswith(bits) for word in self.table.values())

    def may_misread(self, padding: int) -> bool:
        """Whether so many zeros after the last word could be taken for more."""
        lengths = (length for length in self.lengths() if length <= padding and not self.gap)
        return any(self.symbol("0" * length) for length in lengths)

    @property
    def size(self) -> int:
        return len(self.table)

    @property
    def alphabet(self) -> str:
        """The symbols, for a message."""
        return "".join(symbol for symbol in self.table if symbol.isprintable())

    def cut(self, text: str) -> Iterator[tuple[int, str]]:
        """The symbols of a text, with their positions. White space counts as the table has it."""
        text = unicodedata.normalize("NFC", text)
        if "\n" in self.table:
            yield from enumerate(text)
            return
        pattern = r"\S|(?<=\S)\s+(?=\S)" if " " in self.table else r"\S"
        for match in re.finditer(pattern, text):
            yield match.start(), match[0].strip() or " "

    def join(self, symbols: list[str]) -> str:
        return "".join(symbols)

    def to_binary(self, symbols: list[str]) -> Bits:
        """The message as bits: its text in UTF-8, or for a Gray code its numbers in binary."""
        return Bits(self.join(symbols).encode(errors="surrogateescape"))

    def words(self, text: str) -> list[str]:
        if not isinstance(text, str):
            raise TypeError(f"{self.spec} encodes a text; this is {type(text).__name__}")
        if len(text) > MAX_SYMBOLS:
            raise LimitError(f"a symbol code takes at most {MAX_SYMBOLS:,} characters")
        words = []
        for position, symbol in self.cut(text):
            if not (word := self.word(symbol)):
                raise InputError(
                    f"{quote(symbol)} at position {position} is not in {self.name}, "
                    f"which has {self.alphabet}"
                )
            words.append(word)
        return words

    def encode(self, text: str) -> Bits:
        return Bits(self.gap.join(self.words(text)))

    def decode(self, bits: BitsLike, *, padded: bool = False) -> Reading:
        """If the bits are `padded` to whole bytes, last zeros that make no word are ignored."""
        if len(bits := Bits.of(bits)) > MAX_BITS:
            raise LimitError(f"a symbol code decodes at most {MAX_BITS:,} bits")
        symbols: list[str] = []
        invalid = []
        for position, word in self._split(str(bits)):
            symbol = self.symbol(word)
            if symbol is None:
                if padded and position > len(bits) - 8 and not int(bits[position:]):
                    break
                invalid.append(InvalidWord(len(symbols), position, word))
            symbols.append(symbol or UNREADABLE)
            if len(symbols) > MAX_SYMBOLS:
                raise LimitError(f"a symbol code decodes at most {MAX_SYMBOLS:,} words")
        return Reading(symbols, self.join(symbols), invalid, self.to_binary(symbols))

    def write(self, word: str) -> str:
        """A word as people write it: in marks, if the code has them and they fit."""
        marks = {bits: mark for mark, bits in self.marks.items()}
        parts = [word] if word in marks else word.split("0")
        return "".join(marks[part] for part in parts) if set(parts) <= set(marks) else word

    def is_written(self, text: str) -> bool:
        """Whether a file's content is marks, and not packed bits."""
        found = set("".join(text.translate(_LOOKALIKES).split()))
        return bool(found) and found <= set(self.marks)

    def read(self, written: str) -> Bits:
        """The bits of words as people write them. Three spaces or a new line do for a slash."""
        if not self.marks or re.fullmatch(r"[01\s]*", written):
            return Bits(written)
        text = written.translate(_LOOKALIKES)
        if stray := re.search(rf"[^\s{re.escape(''.join(self.marks))}]", text):
            raise InputError(
                f"{quote(stray[0])} at position {stray.start()} is no mark of {self.spec}, "
                f"which is written with {' '.join(self.marks)}"
            )
        groups = [group.split() for group in re.split(r"/|\n|\s{3}", text)]
        words = " / ".join(" ".join(group) for group in groups if group).split()
        return Bits(self.gap.join("0".join(self.marks[mark] for mark in word) for word in words))

    @cached_property
    def _symbols(self) -> dict[str, str]:
        return {word: symbol for symbol, word in self.table.items()}

    def _split(self, bits: str) -> Iterator[tuple[int, str]]:
        start, end = 0, len(bits)
        if self.width:
            pattern = f"(.{{1,{self.width}}})"
        elif self.stop:
            pattern = f"(.*?{self.stop}|.+)"
        else:  # the line is idle before the first word and after the last
            pattern = f"(.+?)(?:{self.gap}|$)"
            start, end = end - len(bits.lstrip("0")), len(bits.rstrip("0"))
        for match in re.compile(pattern).finditer(bits, start, end):
            yield match.start(), match[1]
