"""What can be said of a symbol code, worked out from its table."""

import math
from dataclasses import dataclass
from itertools import islice, pairwise
from statistics import fmean

import numpy as np

from picofec.symbol_codes import catalogue
from picofec.symbol_codes.table import SymbolCode
from picofec.theory import prefix

# Only Gray codes and UTF-8 have more. Their first 256 words have the properties of the whole.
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
    kraft_sum: float | None = None  # it and the next are None if a gap parts the words
    uniquely_decodable: bool | None = None
    ambiguity: list[str] | None = None  # bits, and two texts that they stand for


def analyse(code: SymbolCode | str) -> SymbolProperties:
    """A symbol code's table, distance, weights and redundancy.

    Args:
        code: A symbol code or its spec.

    >>> analyse("aiken").weights
    [2, 4, 2, 1]
    """
    code = catalogue.code(code)
    table = dict(islice(code.rows(), MAX_ROWS))
    counts = bool(code.width) and len(table) > 1 and set(table) == set(map(str, range(len(table))))
    words = [table[symbol] for symbol in (sorted(table, key=int) if counts else table)]
    lengths = code.lengths()
    mean = fmean(list(lengths), list(lengths.values())) + len(code.gap)
    information = math.log2(code.size)
    distance = prefix.distance(words) if code.width else None
    clash = None if code.gap else prefix.ambiguity(words)
    ways = (clash.one, clash.other) if clash else ()
    readings = [code.join([code.symbol(word) or "" for word in way]) for way in ways]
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
        prefix_free=prefix.is_prefix_free(words),
        table={symbol: code.write(word) for symbol, word in table.items()},
        notes=notes,
        kraft_sum=None if code.gap else sum(count / 2**bits for bits, count in lengths.items()),
        uniquely_decodable=None if code.gap else not clash,
        ambiguity=[clash.text, *readings] if clash else None,
    )


def _distance(one: str, other: str) -> int:
    return (int(one, 2) ^ int(other, 2)).bit_count()


def _weights(words: list[str]) -> list[int] | None:
    """Whole weights that give every digit from 1 up. 2-of-5 has no word that could add up to 0."""
    bits = np.array([list(map(int, word)) for word in words[1:]])
    digits = np.arange(1, len(words))
    weights = np.linalg.lstsq(bits, digits, rcond=None)[0].round().astype(int)
    return list(map(int, weights)) if np.array_equal(bits @ weights, digits) else None
