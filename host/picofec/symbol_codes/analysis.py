"""What can be said of a symbol code, worked out from its table."""

import math
from dataclasses import dataclass
from itertools import combinations, islice, pairwise
from statistics import fmean

import numpy as np

from picofec.symbol_codes import catalogue
from picofec.symbol_codes.table import SymbolCode

# Only a Gray code has more. Its first 256 words are gray:8, which has the same properties.
MAX_ROWS = 256


@dataclass(frozen=True)
class SymbolProperties:
    code: str
    symbols: int
    n: int | None  # the bits of a word, if all have as many
    shortest: int
    longest: int
    mean_length: float  # with the gap, if all symbols are equally likely
    k: float  # the bits of information in a symbol
    rate: float
    redundancy: float  # bits a symbol
    distance: int | None
    detects: int | None
    weights: list[int] | None  # of the bit positions, if a word's ones add up to its digit
    unit_distance: bool  # one bit changes from each word to the next
    cyclic: bool  # and from the last to the first
    self_complementing: bool  # inverting the word of d gives that of 9 - d
    prefix_free: bool
    table: dict[str, str]
    notes: list[str]


def analyse(code: SymbolCode | str) -> SymbolProperties:
    """A symbol code's table, distance, weights and redundancy.

    Args:
        code: A symbol code or its spec.

    >>> analyse("aiken").weights
    [2, 4, 2, 1]
    """
    code = catalogue.code(code)
    table = dict(islice(code.rows(), MAX_ROWS))
    words = list(table.values())
    lengths = [len(word) for word in words]
    mean, information = fmean(lengths) + len(code.gap), math.log2(code.size)
    distance = min(_distance(*pair) for pair in combinations(words, 2)) if code.width else None
    counts = bool(code.width) and all(symbol.isdecimal() for symbol in table)
    steps = counts and all(_distance(*pair) == 1 for pair in pairwise(words))
    mirrored = zip(words, reversed(words), strict=True)
    weights = _weights(words) if counts else None
    notes = []
    if weights and (zero := sum(w for w, bit in zip(weights, words[0], strict=True) if bit == "1")):
        notes.append(f"the word for 0 is an exception: its weights add up to {zero}")
    if code.gap:
        notes.append(f"a bit is the time of a dot, and {code.gap} stands between two symbols")
    if len(table) < code.size:
        notes.append(f"the table holds the first {len(table)} words")
    return SymbolProperties(
        code=code.spec,
        symbols=code.size,
        n=code.width,
        shortest=min(lengths),
        longest=max(lengths),
        mean_length=mean,
        k=information,
        rate=information / mean,
        redundancy=mean - information,
        distance=distance,
        detects=distance and distance - 1,
        weights=weights,
        unit_distance=steps,
        cyclic=steps and _distance(words[-1], words[0]) == 1,
        self_complementing=counts and all(_distance(*pair) == code.width for pair in mirrored),
        prefix_free=not any(late.startswith(early) for early, late in pairwise(sorted(words))),
        table={symbol: code.write(word) for symbol, word in table.items()},
        notes=notes,
    )


def _distance(one: str, other: str) -> int:
    return (int(one, 2) ^ int(other, 2)).bit_count()


def _weights(words: list[str]) -> list[int] | None:
    """Whole weights that give every digit from 1 up. 2-of-5 has no word that could add up to 0."""
    bits = np.array([list(map(int, word)) for word in words[1:]])
    digits = np.arange(1, len(words))
    weights = np.linalg.lstsq(bits, digits, rcond=None)[0].round().astype(int)
    return list(map(int, weights)) if np.array_equal(bits @ weights, digits) else None
