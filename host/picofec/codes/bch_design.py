"""Which BCH codes exist, and the field and the generator of each."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from picofec.algebra import factors, locator, poly
from picofec.algebra.bits import Bits
from picofec.algebra.wide_field import wide_field
from picofec.errors import InputError, LimitError

# The field of each degree where none is named. From 9 on, they are those of Linux's BCH library.
FIELDS = poly.PRIMITIVE | {9: 0x211, 10: 0x409, 11: 0x805, 12: 0x1053, 13: 0x201B}
NARROW = 8  # the greatest degree of a field whose elements are bytes
MAX_LENGTH = 2 ** max(FIELDS) - 1
MAX_CHECK_BITS = 832  # 13 for each of 64 errors in a flash sector


class Design(NamedTuple):
    prim: int  # the polynomial of the field
    t: int
    generator: int


@lru_cache(maxsize=32)
def designs(m: int, prim: int | None = None) -> dict[int, tuple[int, int]]:
    """For the codes of length 2^m - 1, by their number of check bits: t and the generator.

    The generator for t errors is the least polynomial that has alpha, ..., alpha^2t as roots.

    >>> {r: (t, bin(g)) for r, (t, g) in designs(4).items()}[8]
    (2, '0b111010001')
    """
    order = 2**m - 1
    found, generator = {}, 1
    roots: set[int] = set()
    for t in range(1, order // 2 + 1):
        if (power := 2 * t - 1) not in roots:
            conjugates = {(power << i) % order for i in range(m)}
            if len(roots) + len(conjugates) > MAX_CHECK_BITS:
                break
            generator = poly.multiply(generator, _with_roots(prim or FIELDS[m], conjugates))
            roots |= conjugates
        found[len(roots)] = t, generator
    return found


def find(n: int, k: int, prim: int | None = None) -> Design | None:
    """Over the field of `prim`, or else over the least that has room for n and n - k check bits."""
    for field in _fields(n, prim) if 0 < k < n else ():
        if found := designs(poly.degree(field), field).get(n - k):
            return Design(field, *found)
    return None


def require(n: int, k: int, prim: int | None = None) -> Design:
    """Like `find`, but it says why there is no such code, and which are near."""
    name = f"bch:{n},{k}"
    if not 0 < k < n <= MAX_LENGTH or n < 3:
        raise InputError(f"{name} does not exist: it needs 0 < k < n and 3 <= n <= {MAX_LENGTH}")
    if n - k > MAX_CHECK_BITS:
        raise LimitError(
            f"{name} has {n - k:,} check bits, and at most {MAX_CHECK_BITS} are possible, which "
            "are enough for 64 errors in a block. Take shorter blocks"
        )
    if prim is not None:
        _require_field(prim, n)
    if design := find(n, k, prim):
        return design

    least, r = _fields(n, prim)[0], n - k
    m, option = poly.degree(least), "" if prim is None else f",prim={prim:#x}"
    known = designs(m, least)
    # A sector has its size, and the check bits are added to it. A textbook's code has its length.
    keeps_k = m > NARROW and n < 2**m - 1
    sizes = {checks: (k + checks, k) if keeps_k else (n, n - checks) for checks in known}
    near = [
        "bch:{},{}{} (t={})".format(*sizes[checks], option, known[checks][0])
        for checks in sorted(known, key=lambda checks: abs(checks - r))
        if checks < sizes[checks][0] < 2**m
    ][:2]
    if n & (n - 1) == 0 and find(n - 1, k, prim):
        near.insert(0, f"bch:{n - 1},{k}{option},extend (of {n} bits)")
    if prim is None and m <= NARROW:
        wider = [field for field in FIELDS.values() if find(n, k, field)]
        near += [f"{name},prim={field:#x}" for field in wider[:1]]
    hint = f"Did you mean {' or '.join(near)}?" if near else "Take a longer block"
    raise InputError(f"{name}{option} does not exist. {hint}")


def _fields(n: int, prim: int | None) -> list[int]:
    """Those that a code of length n may be shortened from, the least first."""
    least = n.bit_length()
    if prim is not None:
        return [prim] if least <= poly.degree(prim) else []
    if n == 2**least - 1:
        return [FIELDS[least]] if least in FIELDS else []
    return [FIELDS[m] for m in range(least, (NARROW if least <= NARROW else max(FIELDS)) + 1)]


def _require_field(prim: int, n: int) -> None:
    m, least = poly.degree(prim), n.bit_length()
    if prim < 0 or m not in FIELDS:
        raise InputError(
            f"prim={prim:#x} must have a degree from {min(FIELDS)} to {max(FIELDS)}, and its top "
            f"term. For {n} bits, the usual one is {FIELDS[least]:#x}"
        )
    if m < least:
        raise InputError(
            f"prim={prim:#x} has degree {m}, which allows at most {2**m - 1} bits, not {n}. "
            f"Give one of degree {least} with its top term, such as {FIELDS[least]:#x}"
            + (f". With `extend`, n leaves out the parity bit: write {n - 1}" if n == 2**m else "")
        )
    if factors.period(prim) != 2**m - 1:
        raise InputError(
            f"prim={prim:#x}, which is {poly.show(prim)}, is not primitive: the powers of x must "
            f"be all {2**m - 1:,} elements but 0. The usual one of degree {m} is {FIELDS[m]:#x}"
        )


def _with_roots(prim: int, exponents: set[int]) -> int:
    """The polynomial whose roots are those powers of alpha. For conjugates, it is binary."""
    gf = wide_field(prim)
    # Read from the highest power down, the product of (1 + X x) is that of (x + X).
    (product,) = locator.of_erasures(gf, gf.power([list(exponents)]), len(exponents) + 1)
    return int(Bits.from_array(product.astype(np.uint8)))
