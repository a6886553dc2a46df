"""Berlekamp's dual basis of GF(256), in which CCSDS sends its Reed-Solomon symbols.

Bit i of a symbol, from the top, is the trace of x^(117 i) times the element that it stands for.
That map is linear, so the same divider and decoder serve, with other tables of logarithms.
"""

from fec import const
from fec.code import flag
from fec.field import Field

_CCSDS_FIELD = const(0x187)
_BASIS_STEP = const(117)


def adopt(field: Field, prim: int, dual: bool) -> None:
    """Rewrite a field's tables for symbols in the dual basis. It checks the code's arguments."""
    flag("dual", dual)
    if prim != _CCSDS_FIELD:
        raise ValueError("the dual basis is defined for the field of CCSDS alone: give prim=0x187")
    exp, log, order = field.exp, field.log, field.order
    traces = bytearray(order)  # of each power of the generator
    for power in range(order):
        for squarings in range(8):
            traces[power] ^= exp[(power << squarings) % order]
    step = _BASIS_STEP * log[0b10]
    symbols = bytearray(order)
    for power in range(order):
        for i in range(8):
            symbols[power] = symbols[power] << 1 | traces[(power + i * step) % order]

    # The kernels take the symbol 1 for the element 1. So read each symbol as its element divided
    # by that of the symbol 1: a multiple of a codeword is a codeword, and the code stays the same.
    first = bytes(symbols).index(b"\1")
    for power in range(order):
        symbol = symbols[(first + power) % order]
        exp[power] = exp[power + order] = symbol
        log[symbol] = power
