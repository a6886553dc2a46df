"""The matrices of a code whose codewords are the multiples of a polynomial."""

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, binary
from picofec.codes.syndrome import systematic
from picofec.parsing.spec import Spec


def by_division(generator: int, n: int) -> tuple[BitArray, BitArray]:
    """G and H for a message m followed by x^r m(x) modulo the generator, highest power first.

    The syndrome of a word is then its remainder.

    >>> by_division(0b1011, 7)[0].tolist()[-1]
    [0, 0, 0, 1, 0, 1, 1]
    """
    return systematic(remainders(generator, n)[: n - poly.degree(generator)])


def field_polynomial(spec: Spec) -> int | None:
    """A spec's `prim`, which is a number or a sum of terms."""
    if not (text := spec.take("prim")):
        return None
    return poly.parse(text) if "+" in text else spec.whole_number("prim", text)


def remainders(generator: int, n: int) -> BitArray:
    """Those of x^(n-1), ..., x, 1, a row each: the columns of H."""
    return binary(poly.powers_of_x(generator, n)[::-1], poly.degree(generator))
