"""The matrices of a code whose codewords are the multiples of a polynomial."""

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, binary
from picofec.codes.syndrome import systematic


def by_division(generator: int, n: int) -> tuple[BitArray, BitArray]:
    """G and H for a message m followed by x^r m(x) modulo the generator, highest power first.

    The syndrome of a word is then its remainder.

    >>> by_division(0b1011, 7)[0].tolist()[-1]
    [0, 0, 0, 1, 0, 1, 1]
    """
    r = poly.degree(generator)
    return systematic(binary(poly.powers_of_x(generator, n)[r:][::-1], r))
