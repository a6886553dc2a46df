"""Berlekamp's dual basis of GF(256), in which CCSDS sends its Reed-Solomon symbols.

Any basis of any field has a dual. The standard picks one, in one field, and so does this module.
"""

from functools import cache

import numpy as np

from picofec.algebra.field import Elements, field

MODULUS = 0x187
STEP = 117  # the basis is dual to 1, x^117, x^234, and so on


@cache
def symbols() -> Elements:
    """The symbol for each element z. Its bit i, from the top, is the trace of x^(117 i) z.

    >>> hex(symbols()[1])
    '0x7b'
    """
    gf = field(MODULUS)
    conjugates = gf.multiply(np.arange(256)[:, None], gf.power(STEP * np.arange(8)))
    traces = np.zeros_like(conjugates)
    for _ in range(8):  # the trace of y is y + y^2 + y^4 + ... + y^128
        traces ^= conjugates
        conjugates = gf.multiply(conjugates, conjugates)
    return np.packbits(traces, axis=1).ravel()


@cache
def elements() -> Elements:
    """The element for each symbol."""
    return symbols().argsort().astype(np.uint8)
