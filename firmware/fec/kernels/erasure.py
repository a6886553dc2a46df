"""Lagrange's interpolation in GF(256), byte by byte across blocks, on the tables of a `Field`.

Block i is the value of a polynomial at the point 0 for i = 0, and else at alpha^(i - 1).
"""

from builtins import len

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8

_ORDER = const(255)


@micropython.viper
def distances(out: ptr8, points: ptr8, log: ptr8, count: int) -> object:
    """For each point, the logarithm of the product of its differences from all others."""
    for i in range(count):
        total = 0
        for j in range(count):
            if j != i:
                total += log[points[i] ^ points[j]]
                if total >= _ORDER:
                    total -= _ORDER
        out[i] = total


@micropython.viper
def weigh(out: ptr8, points: ptr8, log: ptr8, apart: ptr8, count: int, x: int) -> object:
    """The logarithm of each point's factor in the value at a new x. `apart` has the distances."""
    total = 0
    for j in range(count):
        total += log[points[j] ^ x]
        if total >= _ORDER:
            total -= _ORDER
    for j in range(count):
        factor = total - log[points[j] ^ x] - apart[j]
        while factor < 0:
            factor += _ORDER
        out[j] = factor


@micropython.viper
def add_multiples(out: ptr8, exp: ptr8, log: ptr8, factors: ptr8, blocks: object) -> object:
    """Add each block times alpha to the power of its factor."""
    parts: Any = blocks
    j = 0
    for each in parts:
        block = ptr8(each)
        factor = factors[j]
        for at in range(int(len(each))):  # noqa: RUF046
            byte = block[at]
            if byte:
                out[at] = out[at] ^ exp[log[byte] + factor]
        j += 1  # noqa: SIM113


def passes() -> bool:
    """On tables in which each byte is its own logarithm."""
    out, factors, table = bytearray(b"\1\1"), bytearray(3), bytes(range(8))
    add_multiples(out, table, table, b"\3", [b"\0\2"])
    distances(factors, b"\0\1\2", table, 3)
    return out == b"\1\4" and factors == b"\3\4\5"
