"""A user's own code, `table:E=11,I=00`, whose words may have any lengths."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self
from urllib import parse

from picofec import parsing, tables
from picofec.algebra.bits import Bits, BitsLike
from picofec.errors import InputError, LimitError, quote
from picofec.symbol_codes.table import Reading, SymbolCode
from picofec.theory import prefix

MAX_WORDS = 256
MAX_WORD = 256  # bits
MAX_SEARCHED = 2**16  # bits that are decoded, unless it is a prefix code
_MAX_PADDING = 7  # bits

_SYMBOL = r"""'[^']+'|"[^"]+"|[^\s,;=:]+|[,;=:]"""
_WORD = r"""['"]?([01]+)['"]?"""
_ITEM = re.compile(rf"\s*(?:({_SYMBOL})\s*[=:]\s*)?{_WORD}(?:\s*[,;/]|\s|$)\s*")
_ROW = re.compile(rf"(?:({_SYMBOL})(?:\s*[,;=:]\s*|\s+))?{_WORD}")  # of a file


@dataclass(frozen=True, eq=False)
class OwnCode(SymbolCode):
    """It need not be a prefix code. Bits that can be read in two ways are not decoded as clean.

    >>> code = OwnCode.parse("a=0,b=01,c=10")
    >>> code.decode("001").text, code.decode("010").text, code.decode("010").other
    ('ab', 'ac', 'ba')
    """

    @classmethod
    def of(cls, table: Mapping[str, str]) -> Self:
        if len(table) > MAX_WORDS or max(map(len, table.values())) > MAX_WORD:
            raise LimitError(f"a table has up to {MAX_WORDS} words of up to {MAX_WORD} bits")
        [(word, count)] = Counter(table.values()).most_common(1)
        if count > 1:
            one, other, *_ = (quote(symbol) for symbol in table if table[symbol] == word)
            raise InputError(
                f"{one} and {other} both have the word {word}, so no one can decode it"
            )
        items = (
            f"{parse.quote(symbol, errors='surrogateescape')}={table[symbol]}" for symbol in table
        )
        width, *others = set(map(len, table.values()))
        summary = "A code of your own, with a word for each symbol."
        return cls(f"table:{','.join(items)}", summary, table, None if others else width)

    @classmethod
    def parse(cls, text: str) -> Self:
        """What follows `table:`. Words without symbols stand for 0, 1, 2 and so on."""
        text = text.strip()
        is_file = text.startswith("@") and not _ITEM.match(text)
        pairs = _of_file(os.path.expanduser(text[1:])) if is_file else _pairs(text)
        if not any(symbol for symbol, _ in pairs):
            pairs = [(str(number), word) for number, (_, word) in enumerate(pairs)]
        for symbol, count in Counter(symbol for symbol, _ in pairs).items():
            if not symbol:
                raise InputError(
                    "give every word of the table a symbol, as in A=0, or none of them"
                )
            if count > 1:
                raise InputError(f"the symbol {quote(symbol)} has two words in the table")
        return cls.of(dict(pairs))

    @cached_property
    def is_prefix_free(self) -> bool:
        return prefix.is_prefix_free(self.table.values())

    @property
    def name(self) -> str:
        return "the table"

    @property
    def alphabet(self) -> str:
        return " ".join(symbol if symbol.isalnum() else repr(symbol) for symbol in self.table)

    def word(self, symbol: str) -> str | None:
        return self.table.get(symbol)

    def cut(self, text: str) -> Iterator[tuple[int, str]]:
        """The longest symbol that fits, each time. What only parts the symbols is skipped."""
        symbols = "|".join(map(re.escape, sorted(self.table, key=len, reverse=True)))
        if re.search(r"\s", "".join(self.table)):  # then all counts but a file's last line end
            others = r"(?!\r?\n\Z)[\s\S]"
        else:
            others = r"[^\s,]" if self._separator else r"\S"
        return ((match.start(), match[0]) for match in re.finditer(f"{symbols}|{others}", text))

    def join(self, symbols: list[str]) -> str:
        return self._separator.join(symbols)

    def decode(self, bits: BitsLike, *, padded: bool = False) -> Reading:
        reading = super().decode(bits, padded=padded)
        others = self._readings(str(Bits.of(bits)), padded)
        other = next((symbols for symbols in others if symbols != reading.symbols), None)
        return reading if other is None else replace(reading, other=self.join(other))

    def may_misread(self, padding: int) -> bool:
        """Even with no padding, last zeros could be taken for it."""
        return not self.is_prefix_free or super().may_misread(_MAX_PADDING)

    def _readings(self, bits: str, padded: bool) -> Iterator[list[str]]:
        """The ways to read the bits, or the bits without the zeros that may be padding."""
        if not self.is_prefix_free:
            for words in self._splittings(bits)[1:]:
                yield [self._symbols[word] for word in words]
        if padded and self.may_misread(_MAX_PADDING):
            for end in range(max(len(bits.rstrip("0")), len(bits) - _MAX_PADDING), len(bits)):
                if not (shorter := super().decode(bits[:end])).invalid:
                    yield shorter.symbols

    @cached_property
    def _separator(self) -> str:
        """A space between names such as s1 and s2, but none between letters or their blocks."""
        lengths = set(map(len, self.table))
        is_plain = lengths == {1} or (
            len(lengths) == 1 and not re.search(r"\d", "".join(self.table))
        )
        return "" if is_plain or any(" " in symbol for symbol in self.table) else " "

    def _split(self, bits: str) -> Iterator[tuple[int, str]]:
        """Where the lengths differ, all after the last whole word is left over."""
        if self.width:
            yield from super()._split(bits)
        elif self.is_prefix_free:
            for match in re.finditer("|".join([*self.table.values(), ".+"]), bits):
                yield match.start(), match[0]
        else:
            at = 0
            for word in self._splittings(bits)[0]:
                yield at, word
                at += len(word)
            if at < len(bits):
                yield at, bits[at:]

    def _splittings(self, bits: str) -> list[list[str]]:
        """One way to cut as many of the bits as possible into words, and another if there is."""
        if len(bits) > MAX_SEARCHED:
            raise LimitError(f"a code that is no prefix code decodes up to {MAX_SEARCHED:,} bits")
        lengths = sorted(set(map(len, self.table.values())))
        last_words: dict[int, list[str]] = {0: []}  # by the position that they lead to
        for at in range(len(bits)):
            for word in (bits[at : at + n] for n in lengths if at in last_words):
                if word in self._symbols and word not in last_words.get(at + len(word), ()):
                    last_words.setdefault(at + len(word), []).append(word)

        def walk_back(turns: bool) -> list[str]:
            at, words = max(last_words), []
            while at:
                words.append(last_words[at][-1 if turns else 0])
                turns = turns and len(last_words[at]) == 1
                at -= len(words[-1])
            return words[::-1]

        first, second = walk_back(False), walk_back(True)
        return [first] if first == second else [first, second]


def _pairs(text: str) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    at, text = 0, text[1:-1] if text[:1] + text[-1:] == "{}" else text
    while at < len(text) or not pairs:
        if not (item := _ITEM.match(text, at)):
            raise InputError(
                f"the table goes wrong at {quote(text[at:])}. Give each symbol a word of 0 and 1, "
                "as in table:A=0,B=10,C=11. `picofec entropy --words` tests words of other letters"
            )
        pairs.append((_symbol(item[1] or ""), item[2]))
        at = item.end()
    return pairs


def _symbol(text: str) -> str:
    if len(text) > 2 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    return parse.unquote(text, errors="surrogateescape")


def _of_file(path: str) -> list[tuple[str, str]]:
    """A symbol and its word on each line; or what the spec would have; or any table of words."""
    lines = [cut for line in parsing.read_lines(path) if (cut := line.strip().rstrip(",; \t"))]
    if len(lines) > 1 and not re.search(r"\d", lines[0]):  # a header
        del lines[0]
    rows = [row for line in lines if (row := _ROW.fullmatch(line))]
    if len(rows) == len(lines) > 1:
        return [(_symbol(row[1] or ""), row[2]) for row in rows]
    if len(lines) == 1 or (lines and all("=" in line for line in lines)):
        return _pairs(" ".join(lines))
    with suppress(InputError):
        words, symbols = tables.read_code(f"@{path}")
        if symbols and not "".join(words).strip("01"):
            return list(zip(symbols, words, strict=True))
    odd = next((line for line in lines if not _ROW.fullmatch(line)), None)
    raise InputError(
        f"{path} {f'goes wrong at {quote(odd)}' if odd else 'is empty'}. On each line, give a "
        "symbol and then its word of 0 and 1, as in A=0, or %20=10 for a space"
    )
