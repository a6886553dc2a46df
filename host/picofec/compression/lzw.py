"""LZW: LZ78 with the alphabet in the dictionary from the start, so that a token is one number."""

from collections.abc import Iterable, Sequence

from picofec.compression.expansion import LIMIT, require_room
from picofec.compression.prefix import S
from picofec.errors import DataError, InputError

BYTES = range(256)
LATIN_1 = "".join(map(chr, BYTES))


def tokens(symbols: Iterable[S], alphabet: Sequence[S] | None = None) -> list[int]:
    """The alphabet is by default LATIN_1 for a str, and else BYTES.

    >>> tokens("ABABABA")
    [65, 66, 256, 258]
    """
    default = LATIN_1 if isinstance(symbols, str) else BYTES
    letters: Sequence[object] = default if alphabet is None else alphabet
    numbers = {letter: number for number, letter in enumerate(letters)}
    known: dict[tuple[int, int], int] = {}
    result: list[int] = []
    phrase = None
    for symbol in symbols:
        if (number := numbers.get(symbol)) is None:
            raise InputError(f"{symbol!r} is not in the alphabet that the dictionary starts with")
        if phrase is None:
            phrase = number
        elif longer := known.get((phrase, number)):
            phrase = longer
        else:
            known[phrase, number] = len(letters) + len(result)
            result.append(phrase)
            phrase = number
    return result if phrase is None else [*result, phrase]


def phrases(
    tokens: Iterable[int], alphabet: Sequence[S], limit: int = LIMIT
) -> list[tuple[S, ...]]:
    """The dictionary: the alphabet, then a phrase for each token but the last."""
    result: list[tuple[S, ...]] = [(letter,) for letter in alphabet]
    previous: tuple[S, ...] = ()
    length = 0
    for token in tokens:
        if not 0 <= token < len(result) + bool(previous):
            raise DataError(f"a token names phrase {token}, which is not in the dictionary")
        if previous:
            # A token may name the very phrase that it completes, which starts as the previous did.
            first = result[token][0] if token < len(result) else previous[0]
            result.append((*previous, first))
        previous = result[token]
        length += len(previous)
        require_room(length, limit)
    return result


def expand(tokens: Sequence[int], alphabet: Sequence[S], limit: int = LIMIT) -> list[S]:
    """The inverse of `tokens`.

    >>> "".join(expand([65, 66, 256, 258], LATIN_1))
    'ABABABA'
    """
    dictionary = phrases(tokens, alphabet, limit)
    return [symbol for token in tokens for symbol in dictionary[token]]
