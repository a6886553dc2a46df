"""LZ78: name a phrase of the dictionary and the symbol after it, which makes a new phrase."""

from collections.abc import Iterable
from typing import Generic, NamedTuple

from picofec.compression.expansion import LIMIT, require_room
from picofec.compression.prefix import S
from picofec.errors import DataError


class Lz78Token(NamedTuple, Generic[S]):
    """Phrase 0 is empty, and the nth token makes phrase n."""

    phrase: int
    symbol: S


def tokens(symbols: Iterable[S]) -> list[Lz78Token[S]]:
    """If the input ends within a known phrase, the last token repeats the one that made it.

    >>> [tuple(token) for token in tokens("ABABA")]
    [(0, 'A'), (0, 'B'), (1, 'B'), (0, 'A')]
    """
    known: dict[tuple[int, S], int] = {}
    result: list[Lz78Token[S]] = []
    phrase = 0
    for symbol in symbols:
        if longer := known.get((phrase, symbol)):
            phrase = longer
        else:
            result.append(Lz78Token(phrase, symbol))
            known[phrase, symbol] = len(result)
            phrase = 0
    if phrase:
        result.append(result[phrase - 1])
    return result


def phrases(tokens: Iterable[tuple[int, S]], limit: int = LIMIT) -> list[tuple[S, ...]]:
    """The dictionary, with the empty phrase first. The nth token stands for phrase n."""
    result: list[tuple[S, ...]] = [()]
    length = 0
    for phrase, symbol in tokens:
        if not 0 <= phrase < len(result):
            raise DataError(f"a token names phrase {phrase}, which is not in the dictionary")
        length += len(result[phrase]) + 1
        require_room(length, limit)
        result.append((*result[phrase], symbol))
    return result


def expand(tokens: Iterable[tuple[int, S]], limit: int = LIMIT) -> list[S]:
    """The inverse of `tokens`."""
    return [symbol for phrase in phrases(tokens, limit) for symbol in phrase]


Token = Lz78Token  # its released name
