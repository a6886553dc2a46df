"""The polynomial of an unknown CRC, as a common divisor of what the frames have in common.

Take the L covered bits of a frame and then its CRC as one polynomial F. With the generator g,

    F = init * x^L + xorout   (mod g).

So g divides the sum of two frames of one length. Of three frames with different lengths it divides
a combination from which init and xorout drop out. The GCD of a few such multiples is g, times
whatever small factors they share by chance.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from math import gcd
from typing import NamedTuple, TypeVar

from picofec.algebra import factors, poly

# Multiples share spare factors of degree d about once in 2^d times. If they share more than this,
# they are one multiple in several guises, and any divisor of it would fit.
_MOST_SPARE = 24
_ENOUGH = 6  # frames, for their multiples to leave little to spare

W = TypeVar("W")
Multiples = Iterator[tuple[int, int]]  # of the generator, each with how many words it needs


class Word(NamedTuple):
    """A frame as a polynomial. Words sort by length, and short ones are the quickest to divide."""

    length: int  # covered bits
    polynomial: int


def candidates(
    words: Sequence[W], width: int, may_fail: bool, multiples: Callable[[Sequence[W]], Multiples]
) -> set[int]:
    """Generators of that degree. The true one is among them even if one word `may_fail`."""

    def among(part: Sequence[W]) -> tuple[set[int], int]:
        return _divisors(multiples(part), width, len(part))

    found, used = among(words)
    if may_fail and len(words) - used >= _ENOUGH:  # a damaged word is in one part or the other
        found |= among(words[used:])[0]
    elif may_fail:
        for suspect in range(used):
            found |= among([*words[:suspect], *words[suspect + 1 :]])[0]
    return found


def _divisors(multiples: Multiples, width: int, words: int) -> tuple[set[int], int]:
    """The generators that the first words allow, and how many words it took to tell."""
    common, used = 0, 0
    for count, (multiple, used) in enumerate(multiples, 1):
        common = _odd_gcd(common, multiple)
        if common and poly.degree(common) < width:
            return set(), used
        if count > 1 and poly.degree(common) == width:
            return {common}, used
    if used < 3 or not common or poly.degree(common) > width + _MOST_SPARE:
        return set(), words
    products = {1}
    for factor in factors.factor(common):
        products |= {poly.multiply(each, factor) for each in products}
    return {each for each in products if poly.degree(each) == width}, words


def of_crc(words: Sequence[Word]) -> Multiples:
    """Those from sorted words."""
    firsts: list[Word] = []  # of each length
    for used, word in enumerate(words, 1):
        if firsts and firsts[-1].length == word.length:
            yield firsts[-1].polynomial ^ word.polynomial, used
            continue
        firsts.append(word)
        if len(firsts) >= 3:
            yield _without_init(*firsts[-3:]), used


def _without_init(short: Word, middle: Word, long: Word) -> int:
    """A multiple of the generator, from three words of different lengths.

    If the others are a and b bits longer than the shortest, their sums with it are
    init * x^L * (x^a + 1) and init * x^L * (x^b + 1). Each is multiplied by what the other has
    beyond their common factor x^gcd(a, b) + 1, which makes them equal.
    """
    a, b = middle.length - short.length, long.length - short.length
    step = gcd(a, b)
    multiple = 0
    for word, other in ((middle, b), (long, a)):
        difference = word.polynomial ^ short.polynomial
        for shift in range(0, other, step):
            multiple ^= difference << shift
    return multiple


@lru_cache(maxsize=4096)  # other widths and headers, and leaving out a word, repeat most work
def _odd_gcd(a: int, b: int) -> int:
    """The GCD without its factors x, which no generator has.

    The search spends its time here, so unlike `poly.gcd` this makes no calls and no quotients.
    """
    while b:
        size = b.bit_length()
        while (shift := a.bit_length() - size) >= 0:
            a ^= b << shift
        a, b = b, a
    return a and a // (a & -a)
