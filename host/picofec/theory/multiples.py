"""Searches for the multiples of a polynomial that have few terms: the errors that a CRC misses.

x does not divide the polynomial, so a multiple can be shifted until it has the term 1. Its span is
its degree plus one. Terms make a multiple if their remainders add up to 0, so a search lists the
sums of half the terms, and meets them with the sums of the other half.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from math import comb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import factors, poly

MAX_SUMS = 6_000_000  # in one list
MAX_POWERS = 1 << 20
_WIDE_COST = 40  # how much slower remainders of more than 64 bits are
_PAIRS_PER_GAP = 15
_FAR = 3**80  # a shift after which even a sparse polynomial has well-mixed remainders

Remainders = NDArray[Any]


class Search(NamedTuple):
    span: int  # no multiple of that weight fits into so many bits
    found: bool  # and one fits into one more


@lru_cache(maxsize=256)
def search(generator: int, weight: int, limit: int) -> Search:
    """Look for the shortest multiple of that weight in `limit` bits, where none is lighter.

    A span below the limit with nothing found means that the search was too large to finish.

    >>> search(0b1011, 2, 100), search(0b1011, 3, 7)
    (Search(span=7, found=True), Search(span=3, found=True))
    """
    degree = poly.degree(generator)
    if weight == generator.bit_count() and limit > degree:
        return Search(degree, True)
    if weight == 1 or (weight % 2 and generator.bit_count() % 2 == 0):  # x+1 is a factor
        return Search(limit, False)
    if weight == 2:
        period = factors.period(generator)
        assert period is not None
        return Search(min(period, limit), period < limit)

    def cost(span: int) -> int:
        sums = 3 * _PAIRS_PER_GAP * span if weight == 4 else comb(span - 1, weight // 2)
        return sums * (_WIDE_COST if degree > 64 else 1)

    reach = bisect_right(range(1, min(limit, MAX_POWERS) + 1), MAX_SUMS, key=cost)
    span = degree
    while span < reach:  # short spans first: they are cheap, and long ones may hold a great many
        span = min(reach, 3 * span if weight <= 4 else span + max(1, span // (weight // 2)))
        least = _four_terms(generator, span) if weight == 4 else _meet(generator, weight, span)
        if least is not None:
            return Search(least, True)
    return Search(min(span, limit), False)


def _meet(generator: int, weight: int, span: int) -> int | None:
    """The least degree, below `span`, of a multiple of that weight."""
    powers = _powers(generator, span)[1:]
    sizes = (weight - 1) // 2, weight // 2
    halves = _subset_sums(powers, sizes[0]) ^ 1, _subset_sums(powers, sizes[1])
    common = _common(*halves)
    if not common.size:
        return None
    degrees = []
    for sums, size in zip(halves, sizes, strict=True):
        indices = np.flatnonzero(_among(sums, common))
        first = indices[np.unique(sums[indices], return_index=True)[1]]
        degrees.append(np.searchsorted([comb(top, size) for top in range(span)], first, "right"))
    return int(np.maximum(*degrees).min())


def _four_terms(generator: int, span: int) -> int | None:
    """`_meet` for a weight of 4, with about `span` sums where that would need its square.

    Every shift of 1 + x^a + x^b + x^c is a multiple too, and for some shifts the remainders of the
    first two terms agree in their low bits. Then so do those of the last two. So only pairs that
    agree are listed, and a gap a for which there is no such shift is tried by itself.
    """
    powers = _powers(generator, 2 * span, _FAR)
    mask = (1 << max(0, (span // _PAIRS_PER_GAP).bit_length() - 1)) - 1
    low, high = _equal_pairs((powers & mask).astype(np.int64), span)
    one, other = _equal_pairs(powers[low] ^ powers[high], len(low))
    degrees = np.maximum(high[one], high[other]) - np.minimum(low[one], low[other])
    least = int(degrees.min(initial=span))
    listed = np.bincount((high - low)[low < span], minlength=span)
    for gap in np.flatnonzero(listed[1:] == 0) + 1:
        later, first_two = powers[gap + 1 : least], int(powers[0] ^ powers[gap])
        if (common := _common(later, later ^ first_two)).size:
            index = {value: at for at, value in enumerate(later.tolist(), int(gap) + 1)}
            least = min(max(index[value], index[value ^ first_two]) for value in common.tolist())
    return least if least < span else None


def _equal_pairs(keys: Remainders, within: int) -> NDArray[np.int64]:
    """The indices i < j < i + within at which the keys are equal: a row of i, and a row of j."""
    order = np.argsort(keys)
    ranked = keys[order]

    def by_offset() -> Iterator[NDArray[np.int64]]:
        at = np.arange(len(keys))
        for offset in count(1):
            at = at[at + offset < len(keys)]
            at = at[ranked[at] == ranked[at + offset]]
            one, other = order[at], order[at + offset]
            pairs = np.array([np.minimum(one, other), np.maximum(one, other)])
            yield pairs[:, pairs[1] - pairs[0] < within]
            if not at.size:
                return

    return np.hstack(list(by_offset()))


def _powers(generator: int, size: int, first: int = 0) -> Remainders:
    """The remainders of x^first and of the powers after it."""
    value, powers = factors.power_of_x(first, generator), []
    degree = poly.degree(generator)
    for _ in range(size):
        powers.append(value)
        value <<= 1
        if value >> degree:
            value ^= generator
    kind = np.uint32 if degree <= 32 else np.uint64 if degree <= 64 else object
    return np.array(powers, kind)


def _subset_sums(values: Remainders, size: int) -> Remainders:
    """The sum of each subset of that size. Those of the first t values are the first C(t, size)."""
    sums = values
    for taken in range(1, size):
        sums = np.concatenate([sums[: comb(t, taken)] ^ value for t, value in enumerate(values)])
    return sums


def _common(few: Remainders, many: Remainders) -> Remainders:
    """The values that are in both, in order."""
    few = np.sort(few)  # which makes looking them up several times faster
    return few[_among(few, np.sort(many))]


def _among(values: Remainders, ordered: Remainders) -> NDArray[np.bool_]:
    return np.asarray(ordered.take(np.searchsorted(ordered, values), mode="clip") == values)
