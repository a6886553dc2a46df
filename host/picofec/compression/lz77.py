"""LZ77: point back into a sliding window, then give the next symbol."""

from collections.abc import Iterable, Sequence
from typing import Generic, NamedTuple

from picofec.compression.expansion import LIMIT, require_room
from picofec.compression.prefix import S
from picofec.errors import DataError, InputError

WINDOW = 4096
LOOKAHEAD = 32


class Lz77Token(NamedTuple, Generic[S]):
    """Copy `length` symbols from `offset` places back, then append `symbol`."""

    offset: int
    length: int
    symbol: S


def tokens(
    symbols: Sequence[S], window: int = WINDOW, lookahead: int = LOOKAHEAD
) -> list[Lz77Token[S]]:
    """Take the longest match each time, and of those the nearest.

    The look-ahead holds the match and the symbol after it. A match may run on into itself.

    >>> [tuple(token) for token in tokens("ABABABC")]
    [(0, 0, 'A'), (0, 0, 'B'), (2, 4, 'C')]
    """
    if window < 1 or lookahead < 1:
        raise InputError("the window and the look-ahead each hold at least one symbol")
    letters = {symbol: chr(i) for i, symbol in enumerate(dict.fromkeys(symbols))}
    text = "".join(map(letters.__getitem__, symbols))  # which str.rfind can search
    result = []
    here = 0
    while here < len(text):
        oldest = max(0, here - window)
        longest = min(lookahead, len(text) - here) - 1
        start, length = here, 0
        while length < longest:
            # A longer match lies further back, so a token crosses the window only once.
            found = text.rfind(text[here : here + length + 1], oldest, start + length)
            if found < 0:
                break
            start, length = found, length + 1
            while length < longest and text[start + length] == text[here + length]:
                length += 1
        result.append(Lz77Token(here - start, length, symbols[here + length]))
        here += length + 1
    return result


def expand(tokens: Iterable[tuple[int, int, S]], limit: int = LIMIT) -> list[S]:
    """The inverse of `tokens`."""
    result: list[S] = []
    for offset, length, symbol in tokens:
        require_room(len(result) + length + 1, limit)
        if length:
            if not 0 < offset <= len(result):
                raise DataError(f"a token points {offset} back, after {len(result)} symbols")
            start = len(result) - offset
            piece = result[start : start + length]
            result += piece if length <= offset else (piece * (length // offset + 1))[:length]
        result.append(symbol)
    return result


def field_bits(window: int, lookahead: int) -> tuple[int, int]:
    """The bits for a token's offset, 1 to `window`, and its length, 0 to `lookahead` - 1."""
    return (window - 1).bit_length(), (lookahead - 1).bit_length()


def token_bits(window: int, lookahead: int, symbol_bits: int = 8) -> int:
    return sum(field_bits(window, lookahead)) + symbol_bits


Token = Lz77Token  # its released name
