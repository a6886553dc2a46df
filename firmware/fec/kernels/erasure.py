"""Lagrange's interpolation in GF(256), byte by byte across blocks, on the tables of a `Field`.

Block i is the value of a polynomial at the point 0 for i = 0, and else at alpha^(i - 1).
"""

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8

_ORDER = const(255)


@micropython.viper
def distance(points: ptr8, log: ptr8, count: int, x: int) -> int:
    """The logarithm of the product of all differences between x and the other points."""
    total = 0
    for j in range(count):
        if points[j] != x:
            total += log[points[j] ^ x]
            if total >= _ORDER:
                total -= _ORDER
    return total


@micropython.viper
def add_multiple(out: ptr8, block: ptr8, exp: ptr8, log: ptr8, factor: int, size: int) -> object:
    """Add a block times alpha^factor."""
    for at in range(size):
        byte = block[at]
        if byte:
            out[at] = out[at] ^ exp[log[byte] + factor]


@micropython.viper
def evaluate(out: object, known: object, field: object, x: int) -> object:
    """Add the value at a new point x. `known` has the blocks, their points and their distances."""
    parts: Any = known
    blocks, points, distances = parts
    parts = field
    exp, log = parts.exp, parts.log
    count = int(len(blocks))  # noqa: RUF046
    total = int(distance(points, log, count, x))
    for j in range(count):
        factor = total - ptr8(log)[ptr8(points)[j] ^ x] - ptr8(distances)[j]
        while factor < 0:
            factor += _ORDER
        block = blocks[j]
        add_multiple(out, block, exp, log, factor, len(block))


def passes() -> bool:
    """On tables in which each byte is its own logarithm."""
    out, table = bytearray(b"\1\1"), bytes(range(8))
    add_multiple(out, b"\0\2", table, table, 3, 2)
    return out == b"\1\4" and distance(b"\0\1\2", table, 3, 1) == 4
