"""What a CRC detects. Only its polynomial matters, and for bursts the order of the bits."""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from functools import lru_cache
from itertools import count
from math import comb, log10
from typing import NamedTuple

import numpy as np

from picofec.algebra import factors, poly
from picofec.algebra.bits import binary
from picofec.errors import InputError
from picofec.theory import multiples
from picofec.theory.weights import least_weight, linear_weights, macwilliams

MAX_DUAL_WIDTH = 20  # up to here the dual code is listed
MAX_LISTED_BITS = 22  # of data: up to here the code itself is
MAX_WEIGHTS_BITS = 2200  # in a codeword whose whole weight distribution is worked out
_QUICK_SUMS = 100_000
_ENDLESS = 1 << 130  # more bits than any period


class Distance(NamedTuple):
    value: int
    exact: bool  # else a lower bound


class Chance(NamedTuple):
    value: float
    exact: bool  # else an estimate, and no bound


class Reach(NamedTuple):
    """The distance is at least `distance` up to `data_bits`."""

    distance: int
    data_bits: int
    exact: bool  # one more bit lowers it; else the search ended here


@lru_cache(maxsize=256)
def distance(generator: int, data_bits: int) -> Distance:
    """The fewest wrong bits, in the data and the CRC, that can go unnoticed.

    >>> distance(0x104C11DB7, 268), distance(0x104C11DB7, 269)
    (Distance(value=6, exact=True), Distance(value=5, exact=True))
    """
    generator = _core(generator, data_bits)
    if data_bits <= MAX_LISTED_BITS:
        return Distance(least_weight(_listed(generator, data_bits)), True)
    n, weight = data_bits + poly.degree(generator), 1
    while (result := multiples.search(generator, weight, n)).span == n:
        weight += 1
    return Distance(weight, result.found)


def reaches(generator: int) -> Iterator[Reach]:
    """Up to which length each distance from 3 up holds, as far as that is quick to find.

    >>> [(reach.distance, reach.data_bits) for reach in reaches(0x11021)]
    [(4, 32751)]
    """
    generator = _core(generator)
    width, limit, exact = poly.degree(generator), _ENDLESS, True
    for weight in count(2, 1 + detects_odd(generator)):
        if limit <= width or generator == 1:
            return
        if not exact or (weight > 8 and comb(limit, weight // 2) > _QUICK_SUMS):
            yield Reach(weight, limit - width, exact)
            return
        result = multiples.search(generator, weight, limit)
        if result.span < limit:
            if weight > 2:
                yield Reach(weight, limit - width, True)
            limit, exact = result


def burst(generator: int) -> int:
    """The length up to which every burst is detected, in the order of the CRC's own register."""
    return poly.degree(_core(generator))


def independent_run(syndromes: Sequence[int]) -> int:
    """The length up to which every burst is detected, given the syndrome of each bit as it is sent.

    A burst passes if some of the syndromes that it spans add up to 0.

    >>> independent_run([0b001, 0b010, 0b100, 0b011]), independent_run([0b001, 0b010, 0b011, 0b100])
    (3, 2)
    """
    longest = len(syndromes)
    for start in range(len(syndromes)):
        by_top_bit: dict[int, int] = {}
        for syndrome in syndromes[start : start + longest]:
            while syndrome.bit_length() in by_top_bit:
                syndrome ^= by_top_bit[syndrome.bit_length()]
            if not syndrome:
                longest = len(by_top_bit)
                break
            by_top_bit[syndrome.bit_length()] = syndrome
    return longest


def detects_odd(generator: int) -> bool:
    """Whether every odd number of errors is detected, which is when x+1 is a factor."""
    return generator.bit_count() % 2 == 0


def weights(generator: int, data_bits: int) -> list[int] | None:
    """A_0 to A_n at that length, or None if that is too much work."""
    core = _core(generator, data_bits)
    unused = [0] * (poly.degree(generator) - poly.degree(core))
    if data_bits <= MAX_LISTED_BITS:
        return _listed(core, data_bits) + unused
    n = data_bits + poly.degree(core)
    if poly.degree(core) > MAX_DUAL_WIDTH or n > MAX_WEIGHTS_BITS:
        return None
    dual = _dual_weights(core, n)
    return macwilliams([dual.get(weight, 0) for weight in range(n + 1)]) + unused


def undetected_probability(generator: int, data_bits: int, p: float) -> Chance:
    """The chance that a frame is damaged and passes, if each bit flips with probability p.

    It is exact for narrow CRCs and for very short frames. Otherwise it is an estimate: of the
    errors that reach the distance, one in 2^width passes.

    >>> undetected_probability(0b11, 1, 0.25)
    Chance(value=0.0625, exact=True)
    """
    if not 0 <= p <= 1:
        raise InputError(f"a probability is from 0 to 1, not {p}")
    core = _core(generator, data_bits)
    n = data_bits + poly.degree(core)
    if p == 0:
        return Chance(0.0, True)
    rest_intact = (1 - p) ** (poly.degree(generator) - poly.degree(core))
    if poly.degree(core) <= MAX_DUAL_WIDTH:
        return Chance(rest_intact * _through_dual(core, n, p), True)
    if data_bits <= MAX_LISTED_BITS:
        counts = enumerate(_listed(core, data_bits))
        total = sum(words * p**w * (1 - p) ** (n - w) for w, words in counts if w)
        return Chance(rest_intact * total, True)
    return Chance(rest_intact * _estimate(core, data_bits, p), False)


def _core(generator: int, data_bits: int = 1) -> int:
    """The polynomial without its factors x, each of which only adds a bit that never changes."""
    if generator < 2 or data_bits < 1:
        raise InputError("a CRC needs a polynomial of degree 1 or more, and at least one data bit")
    return generator // (generator & -generator)


@lru_cache(maxsize=16)
def _listed(generator: int, data_bits: int) -> list[int]:
    shifts = [generator << shift for shift in range(data_bits)]
    found = linear_weights(binary(shifts, data_bits + poly.degree(generator)))
    assert found is not None
    return found


@lru_cache(maxsize=64)
def _dual_weights(generator: int, n: int) -> dict[int, int]:
    """How many words of the dual have each weight: the Walsh transform of the columns of H."""
    period = factors.period(generator)
    assert period is not None
    rounds, rest = divmod(n, period)
    columns = poly.powers_of_x(generator, min(n, period))
    sums = np.zeros(1 << poly.degree(generator), np.int64)
    sums[columns] = rounds
    sums[columns[:rest]] += 1
    for _ in range(poly.degree(generator)):
        sums = np.concatenate([sums[::2] + sums[1::2], sums[::2] - sums[1::2]])
    found, words = np.unique((n - sums) // 2, return_counts=True)
    return dict(zip(found.tolist(), words.tolist(), strict=True))


def _through_dual(generator: int, n: int, p: float) -> float:
    """MacWilliams' identity. Its terms all but cancel, so they get the digits that it takes."""
    with localcontext(prec=30 + min(330, int(-log10(p) * generator.bit_count())) + 300 * (p > 0.5)):
        flip = Decimal(p)
        total, power, before = Decimal(0), Decimal(1), 0
        for weight, words in _dual_weights(generator, n).items():
            if weight:
                power *= (1 - 2 * flip) ** (weight - before)
            total, before = total + words * power, weight
        return max(0.0, float(total / (1 << poly.degree(generator)) - (1 - flip) ** n))


def _estimate(generator: int, data_bits: int, p: float) -> float:
    """The share 2^-width of the errors that could pass, or more if known codewords show more."""
    from scipy.special import bdtrc

    width, least = poly.degree(generator), distance(generator, data_bits)
    n = data_bits + width
    if detects_odd(generator) and n * p < 100:  # twice the share, of the even weights alone
        tails = bdtrc(np.arange(least.value - 1, least.value + 399).clip(max=n), n, p)
        heavy = 2 * (tails[::2] - tails[1::2]).sum()
    else:
        heavy = bdtrc(least.value - 1, n, p)
    known = [(generator.bit_count(), data_bits)]  # weights, and the shifts of a word that has it
    if least.exact:
        known.append((least.value, n - multiples.search(generator, least.value, n).span))
    floor = max(shifts * p**weight * (1 - p) ** (n - weight) for weight, shifts in known)
    return max(float(heavy) / 2.0**width, floor)


Estimate = Chance  # its released name
